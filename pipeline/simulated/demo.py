"""A simulated fleet with five planted faults, and plants that wear their windings by starting often.

Every name in it is fictional.
"""

from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.errors import InputError
from pipeline.settings import SETTINGS_FILE
from pipeline.simulated.outage_log import demo_log
from pipeline.simulated.simulation import (
    NEVER,
    Lives,
    Record,
    Tables,
    dates,
    new_year,
    random_days,
    simulate,
    write_csv,
)
from pipeline.stats.arrays import IntArray, TextArray
from pipeline.warehouse.database import scalar
from pipeline.warehouse.opening import WAREHOUSE, open_read_only

LAST_YEAR = 2025

BAD_DESIGN = "DEMO-H04"
BADLY_RUN_PLANT = "Teapot Falls"
UNDER_REPORTING_PLANT = "Marzipan Dam"
POOR_CONTRACTOR = "Patchwork Coils"
LATELY_BAD_PLANT = "Noodle Falls"
BAD_SINCE = 2019

_SETTINGS = """\
# Settings for the simulated demo fleet. The costs are made up, like the fleet.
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

_WORDS = (
    "Teapot", "Marzipan", "Biscuit", "Noodle", "Pickle", "Waffle", "Crumpet", "Gumdrop", "Pretzel", "Muffin",
    "Toffee", "Dumpling", "Custard", "Nougat", "Popcorn", "Sherbet", "Bagel", "Truffle", "Meringue", "Porridge",
)  # fmt: skip
_PLANTS = np.array([f"{word} {site}" for site, word in product(("Falls", "Dam", "Point", "Heath"), _WORDS)], object)
_TYPES = np.array([f"DEMO-{kind}{number:02}" for kind in "HT" for number in range(1, 13)], object)
_MAKERS = np.array(["Gizmo Electric", "Widget Works", "Whirligig Motors", "Doodad Dynamo", "Thingummy Power"], object)
_UTILITIES = np.array([f"{side} Toyland Power" for side in ("North", "South", "East", "West", "Mid")], object)
_CONTRACTORS = np.array([POOR_CONTRACTOR, "Bobbin Rewinds", "Spool and Spindle", "Thimble Windings"], object)
_UNITS = 600
_LARGE_PLANTS = (BADLY_RUN_PLANT, UNDER_REPORTING_PLANT, LATELY_BAD_PLANT)
#: Every sixth plant follows the peaks of demand.
_STARTS = np.where(np.arange(len(_PLANTS)) % 6 == 5, 400, 40)
_PEAKING_RATIO = 2.6


@dataclass(frozen=True)
class _Register:
    """Each unit's place in the lists of names above. The first half of plants and of types is hydro."""

    plant: IntArray
    type: IntArray
    contractor: IntArray
    new_plant: IntArray

    @property
    def ids(self) -> TextArray:
        number = np.arange(_UNITS) - np.searchsorted(self.plant, self.plant) + 1
        return np.array([f"{name} {n}" for name, n in zip(_PLANTS[self.plant], number, strict=True)], object)


def demo_tables(seed: int = 1) -> Tables:
    rng = np.random.default_rng(seed)
    register = _register(rng)
    lives = _lives(rng, register)
    record = _with_late_fault(rng, register, lives, simulate(rng, lives, LAST_YEAR))
    ids, moved = register.ids, lives.moved < NEVER
    return {
        "units": _units(register, lives),
        "hours": _hours(rng, register, lives, record),
        "failures": _failures(rng, ids, lives, record),
        "rewinds": _rewinds(rng, register, lives),
        "moves": pa.table(
            {
                "unit_id": ids[moved],
                "date": lives.moved[moved],
                "plant": _PLANTS[register.new_plant[moved]],
                "utility": _UTILITIES[register.new_plant[moved] % len(_UTILITIES)],
            }
        ),
    }


def write_demo_fleet(folder: str | Path) -> Path:
    """Writes the simulated fleet's tables and settings, and returns their folder."""
    folder = Path(folder)
    settings = folder / SETTINGS_FILE
    ours = settings.is_file() and settings.read_bytes().startswith(_SETTINGS.splitlines()[0].encode())
    if folder.exists() and not ours and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} holds other files, which the demo would overwrite. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    settings.write_text(_SETTINGS, encoding="utf-8")
    tables = demo_tables()
    write_csv(tables | {"outages": demo_log(tables, LAST_YEAR)}, folder)
    return folder


def refuse_real_warehouse(out: Path) -> None:
    """The demo must not replace a real fleet's history."""
    if (out / WAREHOUSE).exists():
        with open_read_only(out / WAREHOUSE) as db:
            if scalar(db, "SELECT count(*) FROM fleet_summary WHERE NOT simulated"):
                raise InputError(f"{out} holds the results of a real fleet. Give the demo another --out.")


def _register(rng: np.random.Generator) -> _Register:
    size = rng.uniform(3, 11, len(_PLANTS))
    size[np.isin(_PLANTS, _LARGE_PLANTS)] = 14
    plant = np.sort(rng.choice(len(_PLANTS), _UNITS, p=size / size.sum()))
    turbo = plant >= len(_PLANTS) // 2
    owned = rng.integers(0, len(_TYPES) // 2, (len(_PLANTS), 3))
    design = owned[plant, rng.choice(3, _UNITS, p=[0.5, 0.3, 0.2])] + turbo * (len(_TYPES) // 2)
    neighbour = plant + np.where((plant + 1) % (len(_PLANTS) // 2), 1, -1)
    return _Register(plant, design, rng.integers(0, len(_CONTRACTORS), _UNITS), neighbour)


def _lives(rng: np.random.Generator, register: _Register) -> Lives:
    turbo = register.type >= len(_TYPES) // 2
    built = rng.integers(1968, 2004, len(_PLANTS))
    built[np.isin(_PLANTS, _LARGE_PLANTS)] = 1976
    year = built[register.plant] + rng.integers(0, 12, _UNITS)
    commissioned = random_days(rng, new_year(year), new_year(year + 1))

    def event(share: float, first_age: int, last_age: int) -> np.ndarray[tuple[int, ...], np.dtype[np.datetime64]]:
        day = random_days(rng, new_year(year + first_age), new_year(year + last_age))
        return np.where((rng.random(_UNITS) < share) & (day < new_year(LAST_YEAR)), day, NEVER)

    plant_ratio = np.select([_PLANTS == BADLY_RUN_PLANT, _PLANTS == UNDER_REPORTING_PLANT], [3.5, 0.04], 1.0)
    plant_ratio *= np.where(_STARTS > 100, _PEAKING_RATIO, 1.0)
    area_m2 = np.concatenate([rng.integers(25, 80, 12), rng.integers(18, 38, 12)]) * 10.0
    return Lives(
        commissioned=commissioned,
        retired=event(0.2, 36, 52),
        rewound=event(0.4, 15, 35),
        moved=np.where(turbo, event(0.05, 8, 25), NEVER),
        # The four smallest turbo designs are air-cooled.
        hydrogen=register.type >= 16,
        area_m2=area_m2[register.type],
        annual_hours=np.where(turbo, 6200, 4300) * rng.uniform(0.8, 1.2, _UNITS),
        ratio=plant_ratio[register.plant] * np.where(_TYPES[register.type] == BAD_DESIGN, 3.0, 1.0),
        rewind_factor=np.where(_CONTRACTORS[register.contractor] == POOR_CONTRACTOR, 4.0, 1.0),
        move_factor=plant_ratio[register.new_plant] / plant_ratio[register.plant],
    )


def _with_late_fault(rng: np.random.Generator, register: _Register, lives: Lives, record: Record) -> Record:
    """Adds the failures that take one plant to seven times its rate in its last years."""
    extra = simulate(
        rng, replace(lives, ratio=6 * lives.ratio * (_PLANTS[register.plant] == LATELY_BAD_PLANT)), LAST_YEAR
    )
    late = extra.failed_on >= new_year(BAD_SINCE)
    units, days = (
        np.append(record.failed_unit, extra.failed_unit[late]),
        np.append(record.failed_on, extra.failed_on[late]),
    )
    return replace(record, failed_unit=units, failed_on=days)


def _hours(rng: np.random.Generator, register: _Register, lives: Lives, record: Record) -> pa.Table:
    unit = record.unit
    plant = np.where(new_year(record.year) > lives.moved[unit], register.new_plant[unit], register.plant[unit])
    starts = rng.poisson(_STARTS[plant] * np.minimum(record.hours / (0.8 * lives.annual_hours[unit]), 1))
    return pa.table({"unit_id": register.ids[unit], "year": record.year, "hours": record.hours, "starts": starts})


def _units(register: _Register, lives: Lives) -> pa.Table:
    return pa.table(
        {
            "unit_id": register.ids,
            "plant": _PLANTS[register.plant],
            "type": _TYPES[register.type],
            "manufacturer": _MAKERS[register.type % len(_MAKERS)],
            "utility": _UTILITIES[register.plant % len(_UTILITIES)],
            "kind": np.where(register.type >= len(_TYPES) // 2, "turbo", "hydro"),
            "voltage_kv": np.array([10.5, 13.8, 15.75])[register.type % 3],
            "insulation": np.where(lives.commissioned < new_year(1998), "mica tape", "thermoset"),
            "cooling": np.where(lives.hydrogen, "hydrogen", "air"),
            "area_m2": lives.area_m2,
            "rating_mva": np.round(np.where(lives.hydrogen, 300, 60) * (lives.area_m2 / 300) ** 1.5, -1),
            "commissioned": lives.commissioned,
            "retired": dates(lives.retired),
        }
    )


def _failures(rng: np.random.Generator, ids: TextArray, lives: Lives, record: Record) -> pa.Table:
    others = rng.choice(_UNITS, 90, replace=False)
    end = np.minimum(lives.retired, new_year(LAST_YEAR + 1))
    unit = np.concatenate([record.failed_unit, others])
    causes = ["insulation"] * len(record.failed_unit) + ["external"] * 30 + ["test"] * 60
    return pa.table(
        {
            "unit_id": ids[unit],
            "date": np.concatenate([record.failed_on, random_days(rng, lives.commissioned[others], end[others])]),
            "cause": causes,
            "bars_replaced": rng.geometric(0.35, len(unit)),
        }
    ).sort_by([("date", "ascending"), ("unit_id", "ascending")])


def _rewinds(rng: np.random.Generator, register: _Register, lives: Lives) -> pa.Table:
    done = lives.rewound < NEVER
    upgraded = (lives.rewound >= new_year(1998)) & (rng.random(_UNITS) < 0.4)
    return pa.table(
        {
            "unit_id": register.ids,
            "date": lives.rewound,
            "scope": ["full"] * _UNITS,
            "reason": rng.choice(["planned", "forced"], _UNITS, p=[0.93, 0.07]),
            "contractor": _CONTRACTORS[register.contractor],
            "insulation": pa.array(["thermoset"] * _UNITS, mask=~upgraded),
        }
    ).filter(done)
