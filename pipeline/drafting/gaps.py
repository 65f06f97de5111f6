"""The settings for what the files do not say, found by reading them with the draft so far."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.drafting.fleet import Fleet
from pipeline.drafting.lines import Line
from pipeline.drafting.survey import describe
from pipeline.ingest.cells.records import Records
from pipeline.ingest.issues import Issues
from pipeline.ingest.supply import Supply
from pipeline.ingest.tables import DECLARED, TABLES
from pipeline.settings import load_settings

#: Generators of this many megawatts or more are mostly cooled by hydrogen, unless water drives them.
_HYDROGEN_FROM_MW = 200
_RATINGS = [field for field in TABLES["units"] if field.measure in ("mw", "mva")]
#: Hours that start this many years before the first failure on record suggest that earlier ones were not kept.
_SILENT_YEARS = 10


def gaps(fleet: Fleet, source: Path, drafted: dict[str, Any], issues: Issues | None = None) -> Iterator[Line]:
    """`drafted` is the parsed draft, with its doubtful lines accepted. `issues` gets what the reading finds."""
    mappings = {name: drafted.get(name, {}) for name in ("files", "columns", "values")}
    issues = issues or Issues()
    first_years: dict[str, int] = {}
    units: list[Records] = []
    for records in Supply(source, replace(load_settings(), **mappings), issues).records():
        units += [records] if records.table == "units" else []
        if year := _first_year(records):
            group = "hours" if records.table in ("hours", "meter_readings") else "events"
            first_years[group] = min(first_years.get(group, year), year)
    yield from _input(fleet, issues)
    yield from _defaults(fleet, units)
    if first_years.get("events", 0) - first_years.get("hours", 9999) >= _SILENT_YEARS:
        remark = f"The hours start in {first_years['hours']}. Accept this if earlier failures were not kept."
        yield Line("failures", "recorded_from", first_years["events"], False, remark=remark)


def _first_year(records: Records) -> int | None:
    table = DECLARED[records.table]
    first = pc.min(records.columns[table.dated]).as_py() if table.is_core and table.dated in records.columns else None
    return getattr(first, "year", first)


def _input(fleet: Fleet, issues: Issues) -> Iterator[Line]:
    """The reader's own remedies name the setting that each unclear column wants."""
    found = issues.of("error", "warning")
    choices = {
        "date_order": _date_orders(fleet),
        "decimal_mark": (".", ","),
        "fiscal_years": ("last", "first"),
    }
    for key, (best, *others) in choices.items():
        asking = found.filter(pc.match_substring(found["remedy"], key)).sort_by("severity")
        for issue in asking.slice(0, 1).to_pylist():
            remark = f"{describe(issue['file'], issue['sheet'])}, column '{issue['column_name']}': {issue['message']}"
            yield Line("input", key, best, False, others, remark, issue["severity"] == "error")
    unused = pc.unique(found.filter(pc.field("kind") == "column not used")["column_name"]).drop_null().to_pylist()
    if unused:
        yield Line("input", "unused", unused, False, remark="Accept this if no result should use these columns.")


def _date_orders(fleet: Fleet) -> tuple[str, str]:
    """The likelier first, by any other column of the input that shows it."""
    columns = [column for table in fleet.tables.values() for column in table.columns.sheet.columns if column.is_dates]
    month_first = any(column.cells.matching(r"^(0?[1-9]|1[0-2])[/-](1[3-9]|[23]\d)[/-]").any() for column in columns)
    return ("month-first", "day-first") if month_first else ("day-first", "month-first")


def _defaults(fleet: Fleet, units: Sequence[Records]) -> Iterator[Line]:
    """Only where a run would stop without one. A default area would outrank those that ratings give."""

    def cells(name: str) -> list[Any]:
        blanks = [pa.nulls(len(records.bad)) for records in units]
        columns = [records.columns.get(name, blank) for records, blank in zip(units, blanks, strict=True)]
        return [value for column in columns for value in column.to_pylist()]

    def remark(lacking: int) -> str:
        return f"For units with none, unless their type is in the catalogue: {lacking:,} of {len(kinds):,}."

    kinds, gases, areas = cells("kind"), cells("cooling"), cells("area_m2")
    if lacking := sum(gas is None and kind != "hydro" for gas, kind in zip(gases, kinds, strict=True)):
        likeliest = statistics.mode(filter(None, gases)) if any(gases) else _gas_by_size(fleet, kinds)
        other = "air" if likeliest == "hydrogen" else "hydrogen"
        yield Line("defaults", "cooling", likeliest, False, [other], remark(lacking), needed=True)
    lacking = areas.count(None)
    if 0 < lacking <= len(areas) / 2 and not any(any(cells(field.name)) for field in _RATINGS):
        area = math.ceil(statistics.median(filter(None, areas)))
        yield Line("defaults", "area_m2", area, False, remark=remark(lacking), needed=True)


def _gas_by_size(fleet: Fleet, kinds: Sequence[str]) -> str:
    guesses = fleet.tables["units"].columns.guesses if "units" in fleet.tables else {}
    ratings = [guesses[field.name].best.read(field) for field in _RATINGS if field.name in guesses]
    large = any(len(figures) and np.median(figures) >= _HYDROGEN_FROM_MW for figures in ratings)
    return "hydrogen" if large and 2 * kinds.count("hydro") <= len(kinds) else "air"
