"""A file or sheet as typed records of one input table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import suggestion
from pipeline.ingest.fields import BOOKKEEPING, TABLES, Field, fields_in
from pipeline.ingest.grid import Grid
from pipeline.ingest.headers import Headers, join_second_row, year_in
from pipeline.ingest.issues import Issues, Place, Unreadable
from pipeline.ingest.reading import Reader
from pipeline.ingest.sources import Source
from pipeline.ingest.tidying import drop_clutter, fill_down, looks_merged
from pipeline.settings import Settings
from pipeline.stats.arrays import BoolArray

Positions = Mapping[str, Sequence[int]]


@dataclass(frozen=True)
class Records:
    table: str
    place: Place
    #: Our columns that the source has, its other columns, and source_row.
    columns: dict[str, pa.Array]
    #: What the source calls each of our columns.
    headers: dict[str, str]
    bad: BoolArray
    ignored: BoolArray
    rough: BoolArray


def read_source(source: Source, settings: Settings, issues: Issues) -> Iterator[Records]:
    table = source.table
    headers = Headers(fields_in(table), settings.columns.get(table, {}), f"[columns.{table}] in the settings")
    grid = join_second_row(source.file.read(source.place, headers.score, settings.input.encoding, issues))
    found = headers.locate(grid)
    headers.require(grid, TABLES[table][:1], found)
    grid = _fill_merged(drop_clutter(grid, found["unit_id"][-1], issues), found, settings, issues)
    reader = Reader(grid, settings.input, settings.values, issues)
    reader.leave_out(found)
    check_overflow(reader)
    if table == "hours":
        yield from _hours(reader, found, headers)
    else:
        headers.require(grid, TABLES[table], found)
        _warn_of_near_misses(grid, table, found, issues)
        yield _records(table, reader, found)


def _fill_merged(grid: Grid, found: Positions, settings: Settings, issues: Issues) -> Grid:
    if settings.input.fill_down is not None:
        return fill_down(grid, [at for name in settings.input.fill_down for at in found.get(name, ())])
    merged = [at for at in {*found.get("plant", ()), *found["unit_id"][:-1]} if looks_merged(grid.columns[at])]
    for position in merged:
        issues.add(
            "warning",
            "blank cells filled",
            grid.place,
            "Each name stands once above a run of blanks, as when cells were merged. The blanks take that name.",
            "If they are truly unknown, set fill_down = [] under [input] in the settings.",
            row=int(grid.rows[~grid.columns[position].filled()][0]),
            column=grid.header[position],
        )
    return fill_down(grid, merged)


def check_overflow(reader: Reader) -> None:
    """A separator inside an unquoted cell, such as a decimal comma, pushes the rest of its row along."""
    grid = reader.grid
    if grid.place.sheet is None:
        for position in range(max(at for at, name in enumerate(grid.header) if name) + 1, len(grid.header)):
            column = replace(reader.column(Field("", "name"), position), header=str(position + 1))
            column.reject(
                ~column.blank,
                "too many cells",
                "This row has more cells than the header.",
                "Put quotation marks around cells that hold the separator, or name the column.",
            )


def _warn_of_near_misses(grid: Grid, table: str, found: Positions, issues: Issues) -> None:
    """An optional column with a misspelt header would otherwise be passed over without a word."""
    absent = [field.name for field in TABLES[table] if field.name not in found]
    for header in _others(grid, found).values():
        hint = suggestion(grid.header[header].lower(), absent, cutoff=0.85)
        if hint.endswith("?"):
            remedy = f"If so, rename it, or name it under [columns.{table}] in the settings."
            message = f"This column is kept but not used. {hint}"
            issues.add(
                "warning",
                "column not used",
                grid.place,
                message,
                remedy,
                row=grid.header_row,
                column=grid.header[header],
            )


def _others(grid: Grid, found: Positions) -> dict[str, int]:
    """The columns that are kept as text, each under a name that no other has."""
    used = {positions[0] for positions in found.values() if len(positions) == 1}
    taken = {*BOOKKEEPING, *found, "rowid"}
    others = {}
    for position, header in enumerate(grid.header):
        if position not in used and (header or grid.columns[position].filled().any()):
            name = header[:200] or f"column {position + 1}"
            while name.casefold() in taken:
                name += " (input)"
            taken.add(name.casefold())
            others[name] = position
    return others


def _records(table: str, reader: Reader, found: Positions, **known: pa.Array) -> Records:
    grid = reader.grid
    fields = {field.name: field for field in TABLES[table]}
    columns = {name: reader.read(fields[name], found[name]) for name in fields if name in found and name not in known}
    unused = dict.fromkeys(fields, ()) | {name: at for name, at in found.items() if name in fields}
    for name, position in _others(grid, unused | {n: at for n, at in found.items() if n.isdigit()}).items():
        cells = grid.columns[position]
        columns[name] = pc.if_else(pc.equal(cells.texts, ""), None, cells.texts).take(cells.codes)
    headers = {name: " + ".join(grid.header[at] for at in positions) for name, positions in found.items()}
    columns |= known | {"source_row": pa.array(grid.rows)}
    return Records(table, grid.place, columns, headers, reader.bad, reader.ignored, reader.rough)


def _hours(reader: Reader, found: Positions, headers: Headers) -> Iterator[Records]:
    """Hours by year, by month, with a column per year, or as meter readings."""
    grid = reader.grid
    years = [(year, at) for at, header in enumerate(grid.header) if (year := year_in(header))]
    if years and "year" not in found:
        yield from _wide(reader, found, years)
    elif {"total_hours", "date"} <= found.keys() and not {"year", "hours"} <= found.keys():
        yield _records("meter_readings", reader, found)
    elif "year" not in found and "hours" in found and (known := _periods(reader, found)):
        yield _records("hours", reader, found, **known)
    elif "total_hours" in found and "hours" not in found:
        raise Unreadable(
            "missing column",
            "Total hours could be a year's total or a meter's reading.",
            'Under [columns.hours] in the settings, name this column as "hours", or name the readings\' "date".',
            grid.header_row,
            grid.header[found["total_hours"][0]],
        )
    else:
        headers.require(grid, TABLES["hours"], found)
        yield _records("hours", reader, found)


def _periods(reader: Reader, found: Positions) -> dict[str, pa.Array]:
    """Years from a column of months such as 2024-03, or else from a name such as hours_2024.csv."""
    grid = reader.grid
    at = found.get("month") or found.get("date")
    if at and grid.columns[at[0]].matching(r"\d{4}|\pL.*\d").any():
        dates = reader.read(Field("month", "date", required=True), at)
        monthly = "month" in found or pc.count_distinct(pc.month(dates)).as_py() > 1
        return {"year": pc.year(dates)} | ({"month": pc.month(dates)} if monthly else {})
    named = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", f"{grid.place.sheet} {PurePath(grid.place.file).stem}")
    if len(set(named)) != 1:
        return {}
    message = f"There is no year column, so the year is taken from the name: {named[0]}."
    reader.issues.add("warning", "year assumed", grid.place, message, "Add a year column.")
    return {"year": pa.repeat(int(named[0]), len(grid.rows))}


def _wide(reader: Reader, found: Positions, years: list[tuple[int, int]]) -> Iterator[Records]:
    """Blank cells before a unit's first figure and after its last are no rows."""
    field = next(field for field in TABLES["hours"] if field.name == "hours")
    years = sorted(years)
    kept = {name: at for name, at in found.items() if name in ("unit_id", "month")}
    shared = _records("hours", reader, kept | {str(at): (at,) for _, at in years})
    figures = np.array([~(c := reader.column(field, at)).cells.rows(c.blank) for _, at in years])
    inside = np.logical_or.accumulate(figures) & np.logical_or.accumulate(figures[::-1])[::-1]
    for (year, position), rows in zip(years, inside, strict=True):
        fork = reader.fork()
        own = {"year": pa.repeat(year, len(rows)), "hours": fork.read(field, [position])}
        columns = {name: values.filter(rows) for name, values in (shared.columns | own).items()}
        yield replace(shared, columns=columns, bad=fork.bad[rows], ignored=fork.ignored[rows], rough=fork.rough[rows])
