"""Which of a sheet's columns could be each field of a table, by its header and by its cells."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from pipeline.drafting import clues
from pipeline.drafting.diagnostics import column_of_names
from pipeline.drafting.survey import Profile, Sheet
from pipeline.ingest.cells.measures import unit_in
from pipeline.ingest.layout.headers import Headers, header_keys, year_in
from pipeline.ingest.layout.periods import periods_in
from pipeline.ingest.tables import Field, fields_in
from pipeline.names import known_values, word_key

#: The strength of a header that is our own name, one that the reader is sure of, and one that it finds likely.
_OURS, _KNOWN, _USUAL = clues.LIKELY + 2, clues.LIKELY + 1, clues.LIKELY - 2
#: A column of coded values has no more different ones than this.
_MOST_CODES = 40


@dataclass(frozen=True)
class Guess:
    """The columns that could be one field, best first."""

    candidates: tuple[Profile, ...]
    firm: bool

    @property
    def best(self) -> Profile:
        return self.candidates[0]


@dataclass
class Columns:
    """A sheet, taken as one table. Its key is not here, since that depends on the other tables."""

    sheet: Sheet
    table: str
    guesses: dict[str, Guess] = field(default_factory=dict)
    #: The fields that the reader would find by itself, in a column whose cells are something else.
    misleading: dict[str, Profile] = field(default_factory=dict)
    #: The columns that each hold one year's or one month's hours.
    periods: list[Profile] = field(default_factory=list)

    def firm(self) -> dict[str, Profile]:
        return {name: guess.best for name, guess in self.guesses.items() if guess.firm}


def guess_columns(sheet: Sheet, table: str) -> Columns:
    found = Columns(sheet, table, periods=_periods(sheet) if table == "hours" else [])
    fields = {f.name: f for f in fields_in(table) if f.name != "unit_id"}
    if table == "diagnostics":
        # The reader finds the others by itself, and any of them may be headed Unit.
        fields = {name: fields[name] for name in ("date", "value")}
    free = [column for column in sheet.columns if column not in found.periods]
    ranked: dict[str, list[tuple[int, Profile]]] = {}
    for name, ours in fields.items():
        strengths = [(header_strength(column.header, ours, table), column) for column in free]
        fitting = [pair for pair in strengths if _is_candidate(ours, *pair)]
        # A header that says nothing is no rival to one that does.
        fitting = [pair for pair in fitting if pair[0] > clues.SILENT] or fitting
        ranked[name] = sorted(fitting, key=lambda pair: (-pair[0], -clues.strength(pair[1].header, name)))
    taken: set[Profile] = set()
    # The strongest claims choose first, so that no column is two things.
    for name in sorted(ranked, key=lambda name: -max((points for points, _ in ranked[name]), default=0)):
        if left := [(points, column) for points, column in ranked[name] if column not in taken]:
            found.guesses[name] = guess = Guess(tuple(column for _, column in left), _is_firm(fields[name], left))
            taken.update([guess.best] if guess.firm else [])
    if table == "hours":
        _choose_form_of_hours(found)
    for name, ours in fields.items():
        known = [column for column in free if header_strength(column.header, ours, table) >= _KNOWN]
        wrong = [column for column in known if column not in taken and not column.is_empty and not _fits(column, ours)]
        if wrong and name not in found.firm() and not (ours.required or ours.tolerant):
            found.misleading[name] = wrong[0]
    found.guesses = {name: found.guesses[name] for name in fields if name in found.guesses}
    if table == "diagnostics":
        _choose_form_of_tests(found)
    return found


def header_strength(header: str, ours: Field, table: str) -> int:
    if header_keys(header)[0] == header_keys(ours.name)[0]:
        return _OURS
    (known, usual), suggested = _reader_names(ours, table), clues.strength(header, ours.name)
    # A log's own names for its columns are as loose as "date" and "type", so a fuller one comes first.
    if not known.isdisjoint(header_keys(header)):
        return _KNOWN if table not in ("outages", "diagnostics") else max(suggested, _USUAL)
    return suggested if usual.isdisjoint(header_keys(header)) else max(suggested, _USUAL)


@cache
def _reader_names(ours: Field, table: str) -> tuple[set[str], set[str]]:
    """The headers that the reader is sure of, and those that it finds likely."""
    headers = Headers([ours], {}, "", table)
    return set(map(word_key, headers.names_of(ours))), set(map(word_key, headers.likely_names(ours)))


def _periods(sheet: Sheet) -> list[Profile]:
    dated = periods_in(sheet.grid.header)
    periods = [column for column in sheet.columns if column.position in dated and not column.is_words]
    return periods if len(periods) > 1 or any(year_in(column.header) for column in periods) else []


def _is_candidate(ours: Field, points: int, column: Profile) -> bool:
    """A header that says nothing will do only for a field that must be there, or a column of our own words."""
    if points < clues.SILENT or column.is_empty:
        return False
    return (points > clues.SILENT or _needs_no_header(ours, column)) and _fits(column, ours)


def _needs_no_header(ours: Field, column: Profile) -> bool:
    if ours.name == "kind" and len(column.counts) <= _MOST_CODES:
        hints = clues.clues()["values"]["kind"]
        if any(clues.suggests(text, hints["hydro"]["likely"]) and len(text) < 20 for text in column.counts):
            return (
                sum(rows for text, rows in column.counts.items() if _is_placed(text, ours)) > column.grid.rows.size / 2
            )
    if ours.kind == "choice":
        return _known_share(column, ours) > 0.5
    if ours.kind in ("date", "time"):
        return (ours.required or ours.name in ("commissioned", "ended")) and column.is_dates
    return ours.name in ("year", "hours") and len(column.figures) > 0 and column.is_years == (ours.name == "year")


def _fits(column: Profile, ours: Field) -> bool:
    if ours.kind in ("date", "time"):
        day_numbers = len(column.figures) > 0 and bool(((column.figures > 10_000) & (column.figures < 80_000)).all())
        return column.is_dates or day_numbers or (column.is_years and ours.kind == "date")
    if ours.kind == "month":
        return column.is_dates or column.share_read_as(ours) > 0.8
    if ours.kind in ("number", "whole", "year"):
        return column.share_read_as(ours) > 0.8
    if ours.kind == "choice":
        # Any code can be a cause. Cooling or kind with no value that we can place is about something else.
        placed = ours.name not in ("cooling", "kind") or any(
            _is_placed(text, ours) for text in list(column.counts)[:20]
        )
        return (
            placed and not column.is_dates and (len(column.counts) <= _MOST_CODES or _known_share(column, ours) > 0.5)
        )
    return column.is_words if ours.name in ("description", "insulation", "manufacturer") else not column.is_dates


def _is_placed(text: str, ours: Field) -> bool:
    hints = [clue for value in clues.clues()["values"][ours.name].values() for clue in value.values()]
    return len(text) == 1 or word_key(text) in known_values(ours.name) or any(clues.suggests(text, h) for h in hints)


def _known_share(column: Profile, ours: Field) -> float:
    """The share of its rows that hold one of our own values."""
    if len(column.cells.texts) > 5 * _MOST_CODES:
        return 0
    known = known_values(ours.choices or ours.name)
    return sum(rows for text, rows in column.counts.items() if word_key(text) in known) / sum(column.counts.values())


def _is_firm(ours: Field, ranked: list[tuple[int, Profile]]) -> bool:
    points, column = ranked[0]
    rivals = [other for others, other in ranked[1:] if others == points]
    if ours.tolerant:
        # Once settings name such a column, a cell that does not fit stops a run. A rating must say what it is in.
        measured = ours.measure not in ("mw", "mva") or unit_in(column.header, ours.measure) is not None
        return points > clues.PERHAPS and not rivals and measured and column.is_all_read_as(ours)
    if points >= _KNOWN:
        # The reader would stop between two that it knows, and for a column that is not required either will do.
        return not rivals or not ours.required
    if ours.name == "kind":
        # It is not worth a stop for each code that is left over.
        return points > clues.PERHAPS and column.is_all_read_as(ours)
    if points > clues.PERHAPS:
        return not rivals
    if ours.kind == "choice":
        return _known_share(column, ours) > 0.9 and not rivals
    # The only dates of a list of events are its dates, and the only years of hours are its years.
    return len(ranked) == 1 and ours.name in ("date", "started", "year") and (column.is_dates or column.is_years)


def _choose_form_of_hours(found: Columns) -> None:
    """Keeps the guesses of one form: a column per period, a row per period, or meter readings."""
    guesses, firm = found.guesses, found.firm()
    if found.periods:
        wanted = {"year", "month"} & firm.keys()
    elif "total_hours" in guesses and "hours" not in firm and "date" in guesses and _is_meter(guesses["total_hours"]):
        wanted = {"total_hours", "date"}
    elif "year" in guesses and (guesses["year"].firm or "date" not in guesses):
        wanted = {"year", "hours", "starts"} | {"month"} & guesses.keys()
    else:
        wanted = {"hours", "starts", "month" if "month" in firm or "date" not in guesses else "date"}
    found.guesses = {name: guess for name, guess in guesses.items() if name in wanted}


def _choose_form_of_tests(found: Columns) -> None:
    """A column of values goes with one of tests' names. With none that says so, it may be any one of figures."""
    names, value = column_of_names(found.sheet), found.guesses.pop("value", None)
    figures = tuple(column for column in found.sheet.columns if len(column.figures) and len(column.header) > 2)
    if names:
        found.guesses["test"] = Guess((names,), True)
    if names and (value or len(figures) == 1):
        found.guesses["value"] = value or Guess(figures, True)


def _is_meter(guess: Guess) -> bool:
    return guess.firm or bool(len(guess.best.figures) and np.median(guess.best.figures) > 9_000)
