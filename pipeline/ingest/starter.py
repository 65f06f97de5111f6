"""Empty templates and commented settings, for `statorwatch init`."""

from pathlib import Path

import xlsxwriter

from pipeline.errors import InputError
from pipeline.ingest.tables import SUPPLIED, TABLES
from pipeline.names import known_values
from pipeline.resources import CONFIG
from pipeline.settings import SETTINGS_FILE
from pipeline.warehouse import schema

WORKBOOK = "fleet.xlsx"


def write_templates(folder: Path) -> list[Path]:
    """Overwrites nothing. A run reads the CSV files and the workbook alike, so either can stay empty."""
    paths = [folder / name for name in (*(f"{table}.csv" for table in SUPPLIED), WORKBOOK, SETTINGS_FILE)]
    if present := [path for path in paths if path.exists()] or [folder] * folder.is_file():
        raise InputError(f"{present[0]} exists, and nothing was written. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for table, path in zip(SUPPLIED, paths, strict=False):
        path.write_text(",".join(field.name for field in TABLES[table]) + "\n", encoding="utf-8")
    _write_workbook(folder / WORKBOOK)
    (folder / SETTINGS_FILE).write_bytes((CONFIG / "defaults.toml").read_bytes())
    return paths


def _write_workbook(path: Path) -> None:
    comments = {table.name: {c.name: c.comment for c in table.columns} for table in schema.tables()}
    with xlsxwriter.Workbook(path) as book:
        as_text = book.add_format({"num_format": "@"})
        for table in SUPPLIED:
            sheet = book.add_worksheet(table)
            sheet.freeze_panes(1, 1)
            for position, field in enumerate(TABLES[table]):
                # Dates stay unformatted, so that a bare year is not shown as a day in 1905.
                sheet.set_column(position, position, 16, as_text if field.kind == "id" else None)
                sheet.write(0, position, field.name, book.add_format({"bold": field.required, "bottom": 1}))
                sheet.write_comment(0, position, comments[table][field.name].replace("NULL", "Blank"))
                if field.kind == "choice":
                    choices = list(dict.fromkeys(known_values(field.choices or field.name).values()))
                    sheet.data_validation(1, position, 100_000, position, {"validate": "list", "source": choices})
