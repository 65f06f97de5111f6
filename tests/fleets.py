"""Fleets for tests: as files, or loaded straight into a working warehouse.

A fleet is a dict of tables by name. A table is an Arrow table, or a list of dicts with dates as ISO text.
"""

import csv
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from pipeline.analysis.exposure import build_exposure
from pipeline.analysis.screening import screen_groups
from pipeline.analysis.totals import add_up
from pipeline.context import Request, Run
from pipeline.settings import load_settings
from pipeline.settings.curves import load_curves
from pipeline.warehouse.database import insert, scalar
from pipeline.warehouse.workspace import open_workspace

HEADERS = {
    "failures": ["unit_id", "date"],
    "rewinds": ["unit_id", "date"],
    "moves": ["unit_id", "date", "plant"],
}


def _columns(name, table):
    if isinstance(table, pa.Table):
        return table.to_pydict()
    names = list(dict.fromkeys(key for row in table for key in row)) or HEADERS[name]
    return {key: [row.get(key) for row in table] for key in names}


def write_fleet(folder, fleet, settings=""):
    """Writes the fleet as CSV files, with its settings as TOML text, and returns the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in fleet.items():
        columns = _columns(name, table)
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    (folder / "statorwatch.toml").write_text(settings, encoding="utf-8")
    return folder


@contextmanager
def analysed(fleet, *stages, year=None, settings=""):
    """The Run after exposure, totals, screening and then `stages`. The fleet must be clean and complete."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_fleet(Path(scratch), {}, settings)
        loaded = load_settings(folder / "statorwatch.toml")
        with open_workspace(folder / "out", loaded.warehouse.memory_limit) as workspace:
            run = Run(Request(folder, folder / "out"), loaded, load_curves(loaded), workspace)
            for name, table in fleet.items():
                arrow = isinstance(table, pa.Table)
                insert(
                    run.db,
                    name,
                    {c: table[c] for c in table.column_names} if arrow else _columns(name, table),
                )
            run.db.execute("UPDATE failures SET cause = 'insulation' WHERE cause IS NULL")
            run.db.execute("UPDATE rewinds SET scope = 'full' WHERE scope IS NULL")
            run.year = year or scalar(run.db, "SELECT max(year) FROM hours WHERE hours IS NOT NULL")
            run.has_failures = "failures" in fleet
            for stage in (build_exposure, add_up, screen_groups, *stages):
                stage(run)
            yield run


def rows(db, query):
    """A query's result as a list of dicts."""
    return db.sql(query).to_arrow_table().to_pylist()


def steady_units(count, prefix="U", years=range(2001, 2021), hours=5000, **columns):
    """Units and hours for machines that are all alike: 100 m² in air, unless `columns` say otherwise."""
    ids = [f"{prefix}{number}" for number in range(1, count + 1)]
    return {
        "units": [{"unit_id": unit, "cooling": "air", "area_m2": 100.0, **columns} for unit in ids],
        "hours": [{"unit_id": unit, "year": year, "hours": float(hours)} for unit in ids for year in years],
    }


def joined(*fleets):
    """The fleets' lists of rows, end to end."""
    names = dict.fromkeys(name for fleet in fleets for name in fleet)
    return {name: [row for fleet in fleets for row in fleet.get(name, [])] for name in names}
