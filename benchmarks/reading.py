"""The processor time to read a simulated fleet into the warehouse's tables and check it.

It is timed as CSV, as Parquet, and with its first 500,000 rows of hours as a workbook. The files are kept in FOLDER,
so that another version of the package can be timed on the same ones.
"""

import argparse
import shutil
import time
from pathlib import Path

import xlsxwriter
from pyarrow import csv, parquet

from pipeline.ingest.fleet import load_fleet
from pipeline.ingest.issues import FATAL
from pipeline.settings import load_settings
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect

FORMS = ("csv", "parquet", "xlsx")
WORKBOOK_ROWS = 500_000
#: Every release reads all the other columns, so their times can be compared.
LEFT_OUT = ("starts", "rating_mw")


def write_forms(folder: Path, units: int) -> None:
    from benchmarks.fleet_files import write_fleet

    write_fleet(folder / "csv", units)
    for form in FORMS[1:]:
        (folder / form).mkdir()
    for path in (folder / "csv").glob("*.csv"):
        table = csv.read_csv(path)
        table = table.select([name for name in table.column_names if name not in LEFT_OUT])
        if path.stem == "units":
            table = table.drop_columns("area_m2").append_column("area_m2", table["area_m2"].fill_null(250))
        csv.write_csv(table, path, csv.WriteOptions(quoting_style="none", quoting_header="none"))
        parquet.write_table(table, folder / "parquet" / f"{path.stem}.parquet")
    shutil.copy(folder / "csv" / "units.csv", folder / "xlsx")
    hours = csv.read_csv(folder / "csv" / "hours.csv")[:WORKBOOK_ROWS].to_pydict()
    with xlsxwriter.Workbook(folder / "xlsx" / "hours.xlsx") as book:
        sheet = book.add_worksheet()
        for position, (name, cells) in enumerate(hours.items()):
            sheet.write_column(0, position, [name, *cells])


def seconds_to_read(source: Path) -> float:
    settings = load_settings()
    with connect() as db:
        schema.create(db)
        start = time.process_time()
        issues = load_fleet(db, source, settings).issues
        seconds = time.process_time() - start
    assert not len(issues.of(*FATAL)), issues.describe(*FATAL, most=3)
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--units", type=int, default=50_000)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    if not (options.folder / "csv").exists():
        write_forms(options.folder, options.units)
    for form in options.forms:
        times = [seconds_to_read(options.folder / form) for _ in range(options.runs)]
        print(f"{form}: {min(times):.3f} s, the least of {options.runs} runs")
