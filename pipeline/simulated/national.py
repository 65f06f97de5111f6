"""A simulated national fleet with five planted faults, and plants that wear their windings by starting often."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pipeline.settings.curves import load_curves
from pipeline.simulated.names import CONTRACTORS, MAKERS, PLANTS, unit_names
from pipeline.simulated.simulation import LAST_YEAR, NEVER, Days, Tables, dates, new_year, random_days
from pipeline.simulated.windings import Habits, Windings, live
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.typical import AREA_UNIT_M2, INTERVAL_HOURS

BAD_DESIGN = "DEMO-H04"
BADLY_RUN_PLANT = "Teapot Falls"
UNDER_REPORTING_PLANT = "Marzipan Dam"
POOR_CONTRACTOR = "Patchwork Coils"
LATELY_BAD_PLANT = "Noodle Falls"
BAD_SINCE = 2019

SETTINGS = """\
[report]
title = "Demo fleet"
simulated = true
currency = "EUR"

[rewinds]
failure_cost = 2000000
rewind_cost = 1500000
discount_rate = 0.05
yearly_budget = 12000000
"""

#: The first half are hydro.
_TYPES = np.array([f"DEMO-{kind}{number:02}" for kind in "HT" for number in range(1, 13)], object)
_UTILITIES = np.array([f"{side} Toyland Power" for side in ("North", "South", "East", "West", "Mid")], object)
_UNITS = 600
_LARGE_PLANTS = (BADLY_RUN_PLANT, UNDER_REPORTING_PLANT, LATELY_BAD_PLANT)
#: Every sixth plant follows the peaks of demand.
_STARTS = np.where(np.arange(len(PLANTS)) % 6 == 5, 400.0, 40.0)
_PEAKING_RATIO = 2.6


@dataclass(frozen=True)
class _Register:
    """One value per unit. Plants and types are places in the lists of names."""

    plant: IntArray
    new_plant: IntArray
    type: IntArray
    area_m2: FloatArray
    commissioned: Days
    retired: Days
    rewound: Days
    moved: Days

    @property
    def turbo(self) -> BoolArray:
        return self.type >= len(_TYPES) // 2

    @property
    def hydrogen(self) -> BoolArray:
        """The four smallest turbo designs are air-cooled."""
        return self.type >= 16

    def plant_on(self, day: Days) -> IntArray:
        return np.where(day > self.moved, self.new_plant, self.plant)


def demo_tables(seed: int = 3) -> Tables:
    rng = np.random.default_rng(seed)
    register = _register(rng)
    tables, ids = live(rng, _habits(rng, register), LAST_YEAR), unit_names(register.plant)
    rewinds = tables["rewinds"]
    upgraded = (rewinds["date"].to_numpy() >= new_year(1998)) & (rng.random(len(rewinds)) < 0.4)
    moves = {
        "unit_id": ids,
        "date": register.moved,
        "plant": PLANTS[register.new_plant],
        "utility": _UTILITIES[register.new_plant % len(_UTILITIES)],
    }
    return tables | {
        "units": _units(register),
        "failures": _with_other_causes(rng, register, tables["failures"]),
        "rewinds": rewinds.append_column("insulation", pa.array(["thermoset"] * len(rewinds), mask=~upgraded)),
        "moves": pa.table(moves).filter(register.moved < NEVER),
    }


def _register(rng: np.random.Generator) -> _Register:
    size = rng.uniform(3, 11, len(PLANTS))
    size[np.isin(PLANTS, _LARGE_PLANTS)] = 14
    plant = np.sort(rng.choice(len(PLANTS), _UNITS, p=size / size.sum()))
    turbo = plant >= len(PLANTS) // 2
    owned = rng.integers(0, len(_TYPES) // 2, (len(PLANTS), 3))
    design = owned[plant, rng.choice(3, _UNITS, p=[0.5, 0.3, 0.2])] + turbo * (len(_TYPES) // 2)
    built = rng.integers(1968, 2004, len(PLANTS))
    built[np.isin(PLANTS, _LARGE_PLANTS)] = 1976
    year = built[plant] + rng.integers(0, 12, _UNITS)

    def event(share: float, first_age: int, last_age: int) -> Days:
        day = random_days(rng, new_year(year + first_age), new_year(year + last_age))
        return np.where((rng.random(_UNITS) < share) & (day < new_year(LAST_YEAR)), day, NEVER)

    return _Register(
        plant=plant,
        new_plant=plant + np.where((plant + 1) % (len(PLANTS) // 2), 1, -1),
        type=design,
        area_m2=(np.concatenate([rng.integers(25, 80, 12), rng.integers(18, 38, 12)]) * 10.0)[design],
        commissioned=random_days(rng, new_year(year), new_year(year + 1)),
        retired=event(0.2, 36, 52),
        rewound=event(0.3, 15, 35),
        moved=np.where(turbo, event(0.05, 8, 25), NEVER),
    )


def _habits(rng: np.random.Generator, register: _Register) -> Habits:
    typical = np.array([curve.interval_rates(60) for curve in load_curves()]) / (AREA_UNIT_M2 * INTERVAL_HOURS)
    hours = np.where(register.turbo, 6200, 4300) * rng.uniform(0.8, 1.2, _UNITS)

    def faults(day: Days, now: Windings) -> FloatArray:
        plant = PLANTS[register.plant_on(day)]
        times = np.select(
            [plant == BADLY_RUN_PLANT, (plant == LATELY_BAD_PLANT) & (day >= new_year(BAD_SINCE))], [3.5, 8], 1
        )
        poor = (now.contractor >= 0) & (CONTRACTORS[now.contractor] == POOR_CONTRACTOR)
        return np.asarray(times * np.where(_TYPES[register.type] == BAD_DESIGN, 3, 1) * np.where(poor, 4, 1))

    def rate(day: Days, now: Windings) -> FloatArray:
        plant = register.plant_on(day)
        by_age = typical[register.hydrogen.astype(int), (now.age_hours // INTERVAL_HOURS).astype(int)]
        by_plant = np.where(_STARTS[plant] > 100, _PEAKING_RATIO, 1) * np.where(
            PLANTS[plant] == UNDER_REPORTING_PLANT, 0.04, 1
        )
        return np.asarray(by_age * register.area_m2 * hours * by_plant * faults(day, now))

    return Habits(
        ids=unit_names(register.plant),
        commissioned=register.commissioned,
        retired=register.retired,
        planned_rewind=register.rewound,
        annual_hours=hours,
        starts=lambda day: _STARTS[register.plant_on(day)],
        rate=rate,
        shows=faults,
        weakness_variance=0.05,
        forced=(0.1, 0.3, 0.6, 0.9),
        contractors=CONTRACTORS,
        tested=rng.random(_UNITS) < 0.6,
        usual_qm=np.where(register.hydrogen, 15.0, 70.0),
    )


def _units(register: _Register) -> pa.Table:
    return pa.table(
        {
            "unit_id": unit_names(register.plant),
            "plant": PLANTS[register.plant],
            "type": _TYPES[register.type],
            "manufacturer": MAKERS[register.type % len(MAKERS)],
            "utility": _UTILITIES[register.plant % len(_UTILITIES)],
            "kind": np.where(register.turbo, "turbo", "hydro"),
            "voltage_kv": np.array([10.5, 13.8, 15.75])[register.type % 3],
            "insulation": np.where(register.commissioned < new_year(1998), "mica tape", "thermoset"),
            "cooling": np.where(register.hydrogen, "hydrogen", "air"),
            "area_m2": register.area_m2,
            "rating_mva": np.round(np.where(register.hydrogen, 300, 60) * (register.area_m2 / 300) ** 1.5, -1),
            "commissioned": register.commissioned,
            "retired": dates(register.retired),
        }
    )


def _with_other_causes(rng: np.random.Generator, register: _Register, failures: pa.Table) -> pa.Table:
    others = rng.choice(_UNITS, 90, replace=False)
    end = np.minimum(register.retired, new_year(LAST_YEAR + 1))
    return pa.table(
        {
            "unit_id": [*failures["unit_id"].to_pylist(), *unit_names(register.plant)[others]],
            "date": np.append(
                failures["date"].to_numpy(), random_days(rng, register.commissioned[others], end[others])
            ),
            "cause": ["insulation"] * len(failures) + ["external"] * 30 + ["test"] * 60,
            "bars_replaced": rng.geometric(0.35, len(failures) + len(others)),
        }
    ).sort_by([("date", "ascending"), ("unit_id", "ascending")])
