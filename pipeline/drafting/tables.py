"""Which table each file or sheet holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

from pipeline.drafting import clues
from pipeline.drafting.columns import Columns, guess_columns
from pipeline.drafting.diagnostics import signs_of_tests
from pipeline.drafting.survey import Sheet
from pipeline.ingest.issues import Place
from pipeline.ingest.tables import DECLARED, SUPPLIED, TABLES

#: The points for a name that the reader knows, for another that suggests the table, and for a header that does.
_KNOWN_NAME, _NAME, _HEADER = 5, 4, 2
#: Any table may repeat these, so they say little about which table it is.
_COMMON = ("plant", "type", "utility", "year", "date", "started", "description")
#: Any list of units and dates could be one of these.
_LOOK_ALIKES = ("failures", "outages", "rewinds")


@dataclass(frozen=True)
class Role:
    columns: Columns
    points: float
    firm: bool
    #: The other tables that it could be.
    others: tuple[str, ...]


def guess_role(sheet: Sheet, named: Mapping[Place, str]) -> Role | None:
    """`named` gives the table that the reader takes a file or sheet for, by its name."""
    if len(sheet.columns) < 2 and sheet.place not in named:
        return None
    taken = {table: guess_columns(sheet, table) for table in SUPPLIED}
    if not sheet.rows:
        return Role(taken[named[sheet.place]], 0, True, ()) if sheet.place in named else None
    possible = [table for table in SUPPLIED if _is_complete(taken[table])]
    said = {table: _what_names_say(sheet, table, named) for table in possible}
    points = {table: said[table] + _what_cells_say(taken[table]) for table in possible}
    # These would never be guessed from their columns alone.
    ranked = sorted((table for table in possible if said[table] or DECLARED[table].is_core), key=lambda t: -points[t])
    if not ranked or not (points[ranked[0]] or ranked[0] in _LOOK_ALIKES):
        return Role(taken[named[sheet.place]], 0, True, ()) if sheet.place in named else None
    best, margin = ranked[0], points[ranked[0]] - max((points[table] for table in ranked[1:]), default=0)
    # A list of events that is taken for stator failures makes accusations, so something must say that it is one.
    vouched = said[best] > 0 or points[best] >= (2 if best in ("units", "hours") else 3)
    firm = vouched and (margin >= 1 or named.get(sheet.place) == best)
    others = [table for table in (*ranked[1:], *_LOOK_ALIKES) if table != best and table in possible]
    return Role(taken[best], points[best], firm, tuple(dict.fromkeys(others)))


def _is_complete(columns: Columns) -> bool:
    """Whether each column that the table must have has a candidate."""
    sheet, guesses = columns.sheet, columns.guesses
    if columns.table == "hours":
        dated = not guesses.keys().isdisjoint({"year", "month", "date"})
        dated |= clues.suggests(_name(sheet), r"(19|20)\d\d\b")
        figures = [guesses[name].best.header for name in ("hours", "total_hours") if name in guesses]
        # Any list of events has dates and figures, so beside dates the header must suggest hours.
        suggested = "year" in guesses or "date" not in guesses or "hours" in columns.firm()
        suggested |= any(clues.strength(h, name) > clues.SILENT for h in figures for name in ("hours", "total_hours"))
        return bool(columns.periods) or (dated and bool(figures) and suggested)
    if columns.table == "diagnostics":
        return "date" in guesses and (signs_of_tests(sheet) > 0 or any(len(column.figures) for column in sheet.columns))
    return all(field.name in guesses for field in TABLES[columns.table] if field.required and field.kind != "id")


def _name(sheet: Sheet) -> str:
    return f"{PurePath(sheet.place.file).with_suffix('')} {sheet.place.sheet or ''}"


def _what_names_say(sheet: Sheet, table: str, named: Mapping[Place, str]) -> int:
    clue = clues.clues()["tables"].get(table, {})
    # A workbook's name is about all its sheets, so it counts only where the sheet's own says nothing.
    own = sheet.place.sheet or ""
    speaks = any(clues.suggests(own, other["name"]) for other in clues.clues()["tables"].values())
    by_name = _NAME * clues.suggests(own if speaks else _name(sheet), clue.get("name"))
    by_header = _HEADER * any(clues.suggests(column.header, clue.get("header")) for column in sheet.columns)
    if table == "diagnostics":
        by_header = _HEADER * min(signs_of_tests(sheet), 3)
    # "Unit outages" and "fleet failures" are not registers.
    if table == "units":
        return (_NAME if named.get(sheet.place) == table else by_name) // 2
    return (_KNOWN_NAME if named.get(sheet.place) == table else by_name) + by_header


def _what_cells_say(columns: Columns) -> float:
    firm = columns.firm()
    points = sum(0.5 if name in _COMMON else 1 for name in firm)
    if columns.table == "hours":
        sure = bool(columns.periods) or not firm.keys().isdisjoint({"hours", "total_hours"})
        return points + (4 if sure else 1.5 * ("year" in firm or "month" in firm))
    if columns.table == "outages":
        return points + ("ended" in firm)
    if columns.table == "units":
        return points + ("commissioned" in firm and len(firm) > 2)
    return points
