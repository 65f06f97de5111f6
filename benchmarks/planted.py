"""Simulated fleets with known causes: 2,000 units, 400 plants, 80 types and 6 makers, aged 3 to 50 years."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pyarrow as pa

from pipeline.analysis.fleet.exposure import build_exposure
from pipeline.ingest.checks.completing import complete_units
from pipeline.ingest.issues import Issues
from pipeline.running.context import Request, Run
from pipeline.settings import load_settings
from pipeline.settings.curves import load_curves
from pipeline.simulated.simulation import NEVER, Lives, Tables, new_year, simulate
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.warehouse.database import insert, run_sql
from pipeline.warehouse.workspace import trial_workspace

YEAR = 2025
UNITS, PLANTS, TYPES, MAKERS = 2000, 400, 80, 6
#: How many groups, their true ratio, and the expected failures that a group needs to be chosen.
_PLANTINGS = (("plant", 1, 0.05, 12), ("type", 3, 4.0, 3), ("plant", 2, 5.0, 2))


class HasTables(Protocol):
    @property
    def tables(self) -> Tables: ...


@dataclass(frozen=True)
class Fleet:
    tables: Tables
    planted: set[tuple[str, str]]
    #: Each unit's true failure rate over the typical one, in the order of the units table.
    ratio: FloatArray


def planted_fleet(seed: int, *, plant: bool = True, level: float = 1.0, unit_variance: float = 0.0) -> Fleet:
    rng = np.random.default_rng(seed)
    site = rng.integers(0, PLANTS, UNITS)
    design = rng.integers(0, TYPES, (PLANTS, 2))[site, rng.integers(0, 2, UNITS)]
    hydrogen = rng.random(TYPES) < 0.5
    never, ones = np.full(UNITS, NEVER), np.ones(UNITS)
    lives = Lives(
        commissioned=new_year(YEAR + 1 - rng.integers(3, 51, UNITS)),
        retired=never,
        rewound=never,
        moved=never,
        hydrogen=hydrogen[design],
        area_m2=np.where(hydrogen, rng.uniform(150, 400, TYPES), rng.uniform(100, 800, TYPES)).round()[design],
        annual_hours=rng.uniform(3500, 7000, UNITS),
        ratio=level * (rng.gamma(1 / unit_variance, unit_variance, UNITS) if unit_variance else ones),
        rewind_factor=ones,
        move_factor=ones,
    )
    codes: dict[str, IntArray] = {"plant": site, "type": design, "manufacturer": rng.integers(0, MAKERS, TYPES)[design]}
    planted: set[tuple[str, str]] = set()
    if plant:
        lives = replace(lives, ratio=np.multiply(lives.ratio, _plant_faults(rng, lives, codes, planted)))
    record = simulate(rng, lives, YEAR)
    ids = np.array([f"U{number:04}" for number in range(UNITS)], dtype=object)
    units = {
        "unit_id": ids,
        **{name: [_name(name, code) for code in values] for name, values in codes.items()},
        "cooling": np.where(lives.hydrogen, "hydrogen", "air"),
        "area_m2": lives.area_m2,
        "commissioned": lives.commissioned,
    }
    tables = {
        "units": pa.table(units),
        "hours": pa.table({"unit_id": ids[record.unit], "year": record.year, "hours": record.hours}),
        "failures": pa.table({"unit_id": ids[record.failed_unit], "date": record.failed_on}),
    }
    return Fleet(tables, planted, lives.ratio)


def _name(dimension: str, code: int) -> str:
    return f"{dimension[0].upper()}{code:03}"


def _plant_faults(
    rng: np.random.Generator, lives: Lives, codes: dict[str, IntArray], planted: set[tuple[str, str]]
) -> FloatArray:
    hours = lives.annual_hours * (new_year(YEAR + 1) - lives.commissioned).astype(int) / 365.25
    air, hydrogen = (curve.expected(lives.area_m2, 0, hours) for curve in load_curves())
    expected, ratio = np.where(lives.hydrogen, hydrogen, air), np.ones(UNITS)
    for dimension, count, factor, least in _PLANTINGS:
        large = np.flatnonzero(np.bincount(codes[dimension], expected) >= least).tolist()
        free = [code for code in large if (dimension, _name(dimension, code)) not in planted]
        for code in rng.choice(free, count, replace=False):
            ratio[codes[dimension] == code] *= factor
            planted.add((dimension, _name(dimension, code)))
    return ratio


@contextmanager
def analysed(fleet: HasTables, *stages: Callable[[Run], None]) -> Iterator[Run]:
    """The product's own stages on the fleet's tables, without the files and the report."""
    settings = load_settings()
    with trial_workspace(None, "1GB") as workspace:
        run = Run(Request(workspace.out), settings, load_curves(), workspace, year=YEAR, has_failures=True)
        for name, table in fleet.tables.items():
            columns = {column: table[column] for column in table.column_names}
            insert(run.db, name, columns | ({"cause": "insulation"} if name == "failures" else {}))
        if "area_m2" not in fleet.tables["units"].column_names:
            run_sql(run.db, "ingest/scratch_tables")
            complete_units(run.db, settings, Issues())
        for stage in (build_exposure, *stages):
            stage(run)
            run.wait_for()
        yield run
