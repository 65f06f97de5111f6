"""A file or sheet as a grid of records, with our columns found in it."""

import re
from dataclasses import dataclass

import numpy as np

from pipeline.ingest.cells.dates import month_number
from pipeline.ingest.formats.grid import NO_VALUE, SAVE_AGAIN, Cells, Grid
from pipeline.ingest.issues import Issues, Unreadable
from pipeline.ingest.layout.headers import Headers, headed, join_row_above, join_second_row, year_in
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.periods import periods_in
from pipeline.ingest.layout.tidying import drop_clutter, fill_down, looks_merged, report_rows_above
from pipeline.ingest.sources import Source
from pipeline.ingest.tables import DECLARED, REMOVE, TABLES, fields_in
from pipeline.names import synonyms
from pipeline.settings import Settings

Found = dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Opened:
    source: Source
    grid: Grid
    headers: Headers


def open_source(source: Source, settings: Settings, issues: Issues) -> Opened:
    table = source.table
    setting = f"[columns.{table}] in the settings"
    headers = Headers((*fields_in(table), REMOVE), settings.columns.get(table, {}), setting, table)
    grid = join_second_row(source.file.read(source.place, headers.score, settings.input.encoding, issues))
    if NO_VALUE in grid.header:
        message = "This header is a formula that has never been worked out, so the file holds no value for it."
        column = str(grid.header.index(NO_VALUE) + 1)
        raise Unreadable("formula without a value", message, SAVE_AGAIN, grid.header_row, column)
    if headers.by_period and not headed(grid.header, ["year", *synonyms()["columns"]["year"]]):
        grid = join_row_above(grid)
    return Opened(source, grid, headers)


def drop_absent_names(opened: Opened) -> dict[str, Unreadable]:
    """Stops looking for the columns that settings name and this sheet lacks, and gives the fault for each."""
    absent = {}
    for ours, names in list(opened.headers.given.items()):
        try:
            for name in names:
                opened.headers.given_position(opened.grid, ours, name)
        except Unreadable as fault:
            if fault.kind == "missing column":
                absent[ours] = fault
                del opened.headers.given[ours]
    return absent


def find_columns(opened: Opened, settings: Settings, issues: Issues, register: Register) -> tuple[Grid, Found]:
    """The grid without the rows that are not records, and the positions of the columns that it surely has."""
    grid, headers, table = opened.grid, opened.headers, opened.source.table
    subject = DECLARED[table].field(DECLARED[table].subject)
    is_open = subject.kind == "id" and subject.name not in headers.given
    key = register.key_of(grid, headers, table, issues) if is_open else None
    periods = periods_in(grid.header) if headers.by_period else {}
    found = headers.locate(grid, {"unit_id": key} if key else {}, apart=periods if len(periods) > 1 else ())
    headers.require(grid, [subject], found)
    is_wide = any(year_in(grid.header[at]) for at in periods) and "year" not in found
    if not is_wide and not {"total_hours", "date"} <= found.keys():
        _add_required(grid, headers, table, found)
    _add_times_of_day(grid, headers, found)
    report_rows_above(grid, issues)
    grid = _without_idle_errors(grid, found)
    return _fill_merged(drop_clutter(grid, found[subject.name][-1], issues), found, settings, issues), found


def _add_required(grid: Grid, headers: Headers, table: str, found: Found) -> None:
    """A likely name will do for a column that the table cannot be read without."""
    placed = {at for positions in found.values() for at in positions}
    for field in (field for field in headers.fields if field.name not in found):
        matches = [at for at in headed(grid.header, headers.likely_names(field)) if at not in placed]
        if field.kind in ("year", "month"):
            matches = [at for at in matches if _holds_periods(grid.columns[at])]
        if matches and field.required and field in TABLES[table]:
            found[field.name] = (headers.only(grid, field.name, matches),)
        elif matches and field.name == "month" and _needs_months(grid, found):
            has_years = "year" not in found and grid.columns[matches[0]].matching(r"^(\d{4}(\.0)?|\D*)$").all()
            names_months = any(map(month_number, grid.columns[matches[0]].texts.to_pylist()))
            found["year" if has_years and not names_months else "month"] = (matches[0],)


def _holds_periods(cells: Cells) -> bool:
    texts = cells.texts[:20].to_pylist()
    return not texts or any(re.search(r"\d", text) or month_number(text) for text in texts)


def _needs_months(grid: Grid, found: Found) -> bool:
    """Whether the years are absent, or most units have several rows a year."""
    if "year" not in found:
        return True
    keys = np.column_stack([grid.columns[at].codes[:10_000] for at in (*found["unit_id"], *found["year"])])
    return 3 * len(np.unique(keys, axis=0)) <= 2 * len(keys)


def _add_times_of_day(grid: Grid, headers: Headers, found: Found) -> None:
    for name in (name for name in ("started", "ended") if name in found and name not in headers.given):
        for at in [at for at in headed(grid.header, synonyms()["partners"][name]) if at != found[name][0]][:1]:
            has_times = grid.columns[found[name][0]].matching(r"\d:\d\d") & ~grid.columns[found[name][0]].matching(
                " 0?0:00(:00)?$"
            )
            if not has_times.any():
                found[name] += (at,)


def _without_idle_errors(grid: Grid, found: Found) -> Grid:
    """A row that holds only errors, in columns that are none of ours, is a formula that was copied too far down."""
    ours = {at for positions in found.values() for at in positions}
    errors = {at: flags for at, cells in enumerate(grid.columns) if at not in ours and (flags := cells.errors()).any()}
    if not errors:
        return grid
    real = np.zeros(len(grid.rows), dtype=bool)
    for at, cells in enumerate(grid.columns):
        real |= cells.filled() & ~cells.rows(errors[at]) if at in errors else cells.filled()
    return grid.take(np.flatnonzero(real))


def _fill_merged(grid: Grid, found: Found, settings: Settings, issues: Issues) -> Grid:
    if settings.input.fill_down is not None:
        return fill_down(grid, [at for name in settings.input.fill_down for at in found.get(name, ())])
    merged = [at for at in {*found.get("plant", ()), *found.get("unit_id", ())[:-1]} if looks_merged(grid.columns[at])]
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
