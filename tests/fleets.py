"""Fleets for tests. A fleet is a dict of tables by name; a table is an Arrow table or a list of dicts."""

import csv
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from pipeline.analysis.causes.screening import screen_groups
from pipeline.analysis.fleet.exposure import build_exposure
from pipeline.analysis.fleet.totals import add_up
from pipeline.ingest.fleet import load_fleet
from pipeline.running.context import Request, Run
from pipeline.running.loading import load_input
from pipeline.settings import find_settings, load_settings
from pipeline.settings.curves import load_curves
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect, records
from pipeline.warehouse.opening import open_read_only
from pipeline.warehouse.workspace import open_workspace

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "pipeline"]

#: Table 1 of the instruction, typed apart from config/.
_PER_THOUSAND = "8 8 9 9 10 11 12 13 15 16 18 20 22 24 26 29 31 34 37 40 44 47 51 54 58 62 67 71 79 84 90 96 102 108"
AIR = [int(p) / 1000 for p in _PER_THOUSAND.split()]


def columns_of(table):
    if isinstance(table, pa.Table):
        return table.to_pydict()
    names = list(dict.fromkeys(key for row in table for key in row)) or ["unit_id", "date", "plant"]
    return {key: [row.get(key) for row in table] for key in names}


def write_fleet(folder, fleet, settings=""):
    """Writes the fleet as CSV files, with its settings as TOML text, and returns the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in fleet.items():
        columns = columns_of(table)
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    (folder / "statorwatch.toml").write_text(settings, encoding="utf-8")
    return folder


def write_files(folder, **files):
    """units="…" writes units.csv, and settings="…" the settings."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = folder / ("statorwatch.toml" if name == "settings" else f"{name}.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def ingested(source, **options):
    """An in-memory warehouse with the input loaded, and the problems as a list of dicts."""
    db = connect()
    schema.create(db, commented=False)
    return db, load_fleet(db, source, load_settings(find_settings(source)), **options).issues.table.to_pylist()


@contextmanager
def analysed(fleet, *stages, year=None, settings=""):
    """The Run after ingest, exposure, totals, screening and then `stages`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_fleet(Path(scratch) / "in", fleet, settings)
        loaded, out = load_settings(folder / "statorwatch.toml"), Path(scratch) / "out"
        with open_workspace(out, loaded.warehouse.memory_limit) as workspace:
            run = Run(Request(folder, out, year), loaded, load_curves(loaded), workspace)
            for stage in (load_input, build_exposure, add_up, screen_groups, *stages):
                stage(run)
                run.wait_for()
            yield run


def published(out, query):
    with open_read_only(out / "warehouse.duckdb") as db:
        return records(db, query)


def results_of(out, year=None):
    """Every result, without what depends on the files' names and rows, to ten significant figures."""
    tables = [name for name in schema.result_tables() if name != "data_issues"]
    queries = {name: f"FROM {name} WHERE report_year = {year or 'report_year'}" for name in tables}
    with open_read_only(out / "warehouse.duckdb") as db:
        return {
            name: sorted(
                repr([f"{v:.10g}" if isinstance(v, float) else v for v in row]) for row in db.execute(query).fetchall()
            )
            for name, query in (queries | {"exposure": "FROM exposure"}).items()
        }


def command(*arguments, **options):
    """The statorwatch command, in a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=400, **options
    )


def steady_units(count, prefix="U", years=range(2001, 2021), hours=5000, **columns):
    """Units and hours for machines that are all alike: 100 m² in air, unless `columns` say otherwise."""
    ids = [f"{prefix}{number}" for number in range(1, count + 1)]
    return {
        "units": [{"unit_id": unit, "cooling": "air", "area_m2": 100.0, **columns} for unit in ids],
        "hours": [{"unit_id": unit, "year": year, "hours": float(hours)} for unit in ids for year in years],
    }


def failing(fleet, count, years=range(2001, 2021), **columns):
    """The fleet with `count` failures, dealt in turn to its units and evenly over `years`."""
    ids = [unit["unit_id"] for unit in fleet["units"]]
    days = [f"{years[n * len(years) // count]}-{n % 12 + 1:02}-{n // 12 % 28 + 1:02}" for n in range(count)]
    return fleet | {"failures": [{"unit_id": ids[n % len(ids)], "date": day, **columns} for n, day in enumerate(days)]}


def joined(*fleets):
    """The fleets' lists of rows, end to end."""
    names = dict.fromkeys(name for fleet in fleets for name in fleet)
    return {name: [row for fleet in fleets for row in fleet.get(name, [])] for name in names}
