"""Reads a file of lives as a sample."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pipeline.errors import InputError, suggestion
from pipeline.ingest.fields import Field
from pipeline.ingest.single import Sheet, read_sheet
from pipeline.life.sample import Sample, faults
from pipeline.names import name_key, synonyms
from pipeline.settings.sections import Input
from pipeline.stats.arrays import BoolArray, TextArray

_LIFE_FIELDS = (
    Field("time", "number", required=True, may_be_blank=True, high=1e100),
    Field("event", "name"),
    Field("entry", "number", high=1e100),
    Field("count", "whole", high=1e12),
    Field("time_to", "number", high=1e100),
    Field("position", "id"),
    Field("mode", "name"),
)


@dataclass(frozen=True)
class Events:
    """The file's own words for what became of an item. With `mode`, failures of any other mode are survivors."""

    failed: Collection[str] = ()
    survived: Collection[str] = ()
    left: Collection[str] = ()
    mode: Collection[str] = ()


def read_lives(
    path: Path, names: Mapping[str, str], events: Events, options: Input, sheet: str | None
) -> tuple[Sample, TextArray | None, str]:
    """The sample, each row's position if the file has them, and the warnings."""
    table = read_sheet(path, _LIFE_FIELDS, names, options, sheet)
    size, columns = len(table.rows), table.columns
    time, time_to = columns["time"].astype(float), columns.get("time_to", np.full(size, np.nan))
    failed, left = _outcomes(table, events, bounded="time_to" in columns)
    # A blank time with a time_to, or an event that says so, is a failure before the first inspection.
    time_to = np.where(left & np.isnan(time_to), time, time_to)
    time = np.where(left | (np.isnan(time) & ~np.isnan(time_to)), 0, time)
    if "mode" in columns and events.mode:
        other = failed & ~_matching(table, "mode", events.mode, must_occur=True)
        time_to, failed = np.where(other, np.nan, time_to), failed & ~other
    entry, count = (
        np.nan_to_num(columns.get("entry", np.zeros(size))),
        np.nan_to_num(columns.get("count", np.ones(size)), nan=1),
    )
    spoilt = np.isin(table.rows, table.issues.of("bad row")["row_number"].to_numpy())
    for column, rows, message, remedy in faults(time, failed.astype(float), entry, count, time_to):
        table.reject(rows & ~spoilt, column if column in columns else "time", f"bad {column}", message, remedy)
    warnings = "\n".join(filter(None, [table.finish(), _unread_columns(table)]))
    return Sample.of(time, failed, entry, count, time_to), columns.get("position"), warnings


def _unread_columns(table: Sheet) -> str:
    if "event" in table.columns or not table.unread:
        return ""
    return (
        f"Warning: {table.place.file} has no event column, so every row counts as a failure. "
        f"If one of {', '.join(table.unread)} says which items failed, name it with --event-column."
    )


def _matching(table: Sheet, column: str, words: Collection[str], *, must_occur: bool = False) -> BoolArray:
    texts, position = np.unique(table.columns[column].astype(str), return_inverse=True)
    keys = [name_key(text) for text in texts]
    if must_occur and (absent := [word for word in words if name_key(word) not in keys]):
        raise InputError(
            f"{table.place.file}: column '{table.headers[column]}' never holds '{absent[0]}'. "
            f"{suggestion(absent[0], texts[:50])}"
        )
    return np.isin(keys, [name_key(word) for word in words])[position]


def _outcomes(table: Sheet, events: Events, *, bounded: bool) -> tuple[BoolArray, BoolArray]:
    """Which rows failed, and which of those did so before their time."""
    size, known = len(table.rows), synonyms()["events"]
    if "event" not in table.columns:
        if events.failed or events.survived or events.left or (events.mode and "mode" not in table.columns):
            raise InputError(f"{table.place.file}: there is no event column. Name it with --event-column.")
        return np.ones(size, dtype=bool), np.zeros(size, dtype=bool)
    chosen = [*events.failed, *(events.mode if "mode" not in table.columns else ())]
    given = _matching(table, "event", chosen, must_occur=True)
    survived = _matching(table, "event", events.survived or known["survived"]) & ~given
    left = _matching(table, "event", events.left or (() if chosen else known["left"])) & ~given & ~survived
    blank = np.equal(table.columns["event"], np.array(None))
    if chosen or events.survived:
        # The user has named one side, so every other word is the other.
        failed = (given | left) if chosen else ~survived
        unknown = blank | (~failed & ~survived & bool(chosen and events.survived and not events.mode))
    else:
        failed = _matching(table, "event", [*known["failed"], *(known["bounded"] if bounded else ())]) | left
        unknown = ~failed & ~survived
    table.reject(
        unknown,
        "event",
        "unknown event",
        "This does not say whether the item failed.",
        "Use 1 and 0, or name the file's own words with --failed, --survived, --left or --mode.",
    )
    return failed, left
