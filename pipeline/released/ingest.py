"""Parts of the reader that only programs written against a release call."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from pipeline.ingest.cells.records import Records, read_records
from pipeline.ingest.formats.grid import Cells, check_width, text_columns
from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.opening import open_source
from pipeline.ingest.single import Sheet, open_sheet
from pipeline.ingest.sources import Source
from pipeline.ingest.store.history import keep_columns, restore_rows
from pipeline.ingest.store.last_settings import as_json
from pipeline.ingest.tables import DECLARED, TABLES, Field
from pipeline.running.context import Request
from pipeline.running.loading import try_input
from pipeline.settings import Settings
from pipeline.settings.sections import Input
from pipeline.warehouse.database import Connection, scalar


def bring_back(db: Connection, unit_columns: set[str]) -> None:
    keep_columns(db, "units", unit_columns)
    for table in TABLES:
        restore_rows(db, table)


def check_input(source: Path, settings: Settings, list_all: bool) -> tuple[dict[str, int], int, str]:
    checked = try_input(Request(source), settings, list_all)
    return checked.rows, checked.last_year, checked.remarks


def key_of(table: str) -> tuple[str, ...]:
    return DECLARED.get(table, DECLARED["failures"]).key


def period_of(table: str) -> tuple[str, str]:
    return DECLARED.get(table, DECLARED["failures"]).period


def read_source(source: Source, settings: Settings, issues: Issues, *, append: bool = False) -> Iterator[Records]:
    yield read_records(open_source(source, settings, issues), settings, issues, Register(), append=append)


def transposed(rows: Sequence[Sequence[str]], width: int) -> list[Cells]:
    check_width(max(map(len, rows), default=0))
    return [Cells.of(column) for column in text_columns(rows, width)]


def read_sheet(
    path: Path, fields: Sequence[Field], names: Mapping[str, str], options: Input, sheet: str | None = None
) -> Sheet:
    table = open_sheet(path, fields, names, options, sheet)
    table.tidy(fields)
    return table.read(fields)


def report_lost_settings(db: Connection, defaults: Settings, place: Place, issues: Issues) -> None:
    last = json.loads(scalar(db, "SELECT arg_max(settings, run_id) FROM runs") or "{}")
    lost = [
        f"{section}.{name}"
        for section, values in json.loads(as_json(defaults)).items()
        if section not in ("files", "columns", "values", "input", "warehouse", "folder")
        for name, default in values.items()
        if last.get(section, {}).get(name, default) != default
    ]
    if lost:
        message = f"This input has no settings file, so these of the last run no longer hold: {', '.join(lost)}."
        remedy = "Put that run's statorwatch.toml beside the new files, or give it to --config, and append again."
        issues.add("warning", "settings left behind", place, message, remedy)
