"""Reads a file of lives as a sample."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.single import Sheet
from pipeline.life.sample import Sample, faults
from pipeline.settings.sections import Input
from pipeline.standalone.columns import printable, warn_of_unread
from pipeline.standalone.events import Events, Words, outcomes, survivors_among_modes
from pipeline.standalone.life_layout import Layout, read_layout
from pipeline.standalone.repairs import entries_of_repairs
from pipeline.stats.arrays import BoolArray, FloatArray, TextArray

__all__ = ["Events", "Lives", "load_lives", "read_lives"]

_BLANK_TIME_TO = "Give --blank-time-to survived or --blank-time-to failed, or add an event column."


@dataclass(frozen=True)
class Lives:
    sample: Sample
    #: Each row's position, if the file has them.
    position: TextArray | None
    warnings: str
    #: Which columns were used, and which words were taken for failures and for survivors.
    account: str


def read_lives(
    path: Path, names: Mapping[str, str], events: Events, options: Input, sheet: str | None
) -> tuple[Sample, TextArray | None, str]:
    """The sample, each row's position if the file has them, and the warnings."""
    lives = load_lives(path, names, events, options, sheet)
    return lives.sample, lives.position, lives.warnings


def load_lives(path: Path, names: Mapping[str, str], events: Events, options: Input, sheet: str | None) -> Lives:
    layout = read_layout(path, names, events, options, sheet)
    table = layout.table
    size, columns = len(table.rows), table.columns
    time, time_to = columns["time"].astype(float), columns.get("time_to", np.full(size, np.nan))
    failed, left, words = _fates(layout, events)
    # A blank time with a time_to, or an event that says so, is a failure before the first inspection.
    time_to = np.where(left & np.isnan(time_to), time, time_to)
    time = np.where(left | (np.isnan(time) & ~np.isnan(time_to)), 0, time)
    if "mode" in columns and events.mode:
        words = Words(table, "mode")
        words.require(events.mode)
        other = failed & ~words.rows(events.mode)
        time_to, failed = np.where(other, np.nan, time_to), failed & ~other
    entry = _filled(table, "entry", 0)
    count = np.nan_to_num(columns["count"].astype(float)) if "survivors" in columns else _filled(table, "count", 1)
    # A row of a life table with no failures may stand at any time.
    failed = failed & ((count > 0) | ("survivors" not in columns))
    spoilt = np.isin(table.rows, table.issues.of("bad row")["row_number"].to_numpy())
    for column, rows, message, remedy in faults(time, failed.astype(float), entry, count, time_to):
        table.reject(rows & ~spoilt, column if column in columns else "time", f"bad {column}", message, remedy)
    if "unit" in columns and "entry" not in columns and (count == 1).all() and np.isnan(time_to).all():
        entry = entries_of_repairs(table, time, failed, events.repeats)
    elif events.repeats == "ages":
        raise InputError(
            f"{table.place.file}: --repeats ages needs a column of units, which --unit-column can name, and exact "
            "times with no entry or count."
        )
    warn_of_unread(table, "If it matters, name it with an option such as --count-column or --entry-column.")
    warnings = "\n".join(filter(None, [table.finish(), _no_event_column(table, failed)]))
    account = printable(f"{table.columns_used()}\n{_tally(table, words, failed, count)}")
    if "survivors" in columns:
        withdrawn = np.nan_to_num(columns["survivors"].astype(float))
        failures = (time, failed, entry, count, time_to)
        survivors = (np.fmax(time, time_to), np.zeros(size), entry, withdrawn, np.full(size, np.nan))
        return Lives(Sample.of(*map(np.concatenate, zip(failures, survivors, strict=True))), None, warnings, account)
    position = columns["position"][count > 0] if "position" in columns else None
    return Lives(Sample.of(time, failed, entry, count, time_to), position, warnings, account)


def _fates(layout: Layout, events: Events) -> tuple[BoolArray, BoolArray, Words | None]:
    """Which rows failed, which of those did so before their time, and the column that says so."""
    table = layout.table
    named = bool(events.failed or events.survived or events.left)
    if "event" in table.columns:
        words = Words(table, "event")
        failed, left = outcomes(words, events)
        message = "The time is marked as a survivor's, but the event is a failure, or the other way round."
        clash = (failed & layout.outlasted) | (~failed & layout.before & (not events.mode))
        table.reject(clash, "event", "conflicting event", message, "Correct one of them.")
        if "mode" in table.columns and not named:
            message = "The mode is that of a survivor, but the event is a failure, and counts."
            modes = Words(table, "mode")
            table.warn(failed & survivors_among_modes(modes), "mode", "conflicting event", message, "Correct one.")
        return failed, left | (failed & layout.before), words
    failed = ~layout.outlasted & ~_open_ended(layout, events)
    if "mode" in table.columns and (named or failed.all()):
        words = Words(table, "mode")
        by_mode, left = outcomes(words, events)
        return failed & by_mode, left | layout.before, words
    if named or (events.mode and "mode" not in table.columns):
        raise InputError(f"{table.place.file}: there is no event column. Name it with --event-column.")
    return failed, layout.before, None


def _open_ended(layout: Layout, events: Events) -> BoolArray:
    """The rows whose blank time_to marks a survivor. In other files it marks a failure at exactly `time`."""
    table = layout.table
    none = np.zeros(len(table.rows), dtype=bool)
    if "time_to" not in table.columns or "survivors" in table.columns or events.blank_time_to == "failed":
        return none
    time, time_to = table.columns["time"], table.columns["time_to"]
    bounded = ~np.isnan(time_to)
    blank: BoolArray = ~bounded & ~layout.outlasted & ~layout.before
    if events.blank_time_to or layout.bounds:
        return blank
    said_by_mode = "mode" in table.columns and (events.survived or survivors_among_modes(Words(table, "mode")).any())
    if said_by_mode or not bounded.any() or not blank.any():
        return none
    if (time == time_to).any():
        message = "A blank time_to is taken as a survivor, since exact failures repeat their time there."
        table.warn(blank, "time_to", "blank time_to", message, _BLANK_TIME_TO)
        return blank
    # Survivors of a series of inspections were last seen at one of them, or after them all.
    seen = time[blank]
    inspected = np.isin(seen, [*time[bounded], *time_to[bounded]]) | (seen >= time_to[bounded].max())
    if inspected.all() and not layout.outlasted.any():
        message = "A blank time_to could mean a survivor, or a failure at exactly this row's time."
        table.reject(blank, "time_to", "blank time_to", message, _BLANK_TIME_TO)
    else:
        message = "A blank time_to is taken as a failure at exactly the row's time, not as a survivor."
        table.warn(blank, "time_to", "blank time_to", message, _BLANK_TIME_TO)
    return none


def _filled(table: Sheet, name: str, default: int) -> FloatArray:
    if name not in table.columns:
        return np.full(len(table.rows), float(default))
    values = table.columns[name].astype(float)
    table.warn(np.isnan(values), name, f"blank {name}", f"A blank {name} is taken as {default}.", "Fill it in.")
    return np.where(np.isnan(values), default, values)


def _no_event_column(table: Sheet, failed: BoolArray) -> str:
    if "event" in table.columns or "survivors" in table.columns or not table.unread or not failed.all():
        return ""
    return printable(
        f"Warning: {table.place.file} has no event column, so every row counts as a failure. "
        f"If one of {', '.join(table.unread)} says which items failed, name it with --event-column."
    )


def _tally(table: Sheet, words: Words | None, failed: BoolArray, count: FloatArray) -> str:
    """The failures and the survivors, each with the file's words for them."""
    withdrawn = np.nansum(table.columns.get("survivors", 0))
    sides = []
    for side, rows, more in (("failures", failed, 0), ("survivors", ~failed, withdrawn)):
        said = f" ({words.listed(rows)})" if words and rows.any() else ""
        sides.append(f"{side} {count[rows].sum() + more:,.0f}{said}")
    return "In the file: " + "; ".join(sides) + "."
