"""Simulated fleets that do not follow the typical curve: 800 units, 160 plants, 36 types and about 650 failures.

Each type is built within seven years of its own era, and a plant's units are of one or two types of like era. So age,
size and duty all cluster by type and plant, as they do in a real fleet. Failures are drawn by quarter from rates that
are worked out here, apart from the product's code.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from pipeline.settings.curves import load_curves
from pipeline.simulated.simulation import NEVER, Tables, dates, new_year
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

YEAR = 2025
_FIRST_YEAR = 1965
_LOG_YEAR = 2001
_FAILURES_PER_UNIT = 650 / 800
_QUARTERS = (np.arange(4) + 0.5) / 4


@dataclass(frozen=True)
class Kind:
    """How a fleet departs from the typical curve, and what is planted in it."""

    ageing: str = "typical"
    sizes: str = "areas"
    starts: bool = False
    late_log: bool = False
    repeats: float = 0.0
    better_builds: bool = False
    #: "", "groups" (two types at 4 times and a plant at 5), "recent" or "batch".
    planted: str = ""
    units: int = 800


MIXED = Kind(ageing="bathtub", sizes="ratings", starts=True, late_log=True, repeats=0.3)
KINDS = {
    "typical": Kind(),
    "no ageing": Kind(ageing="none"),
    "bathtub": Kind(ageing="bathtub"),
    "no areas": Kind(sizes="ratings"),
    "no sizes": Kind(sizes="none"),
    "starts": Kind(starts=True),
    "late log": Kind(late_log=True),
    "repeats": Kind(repeats=0.3),
    "better builds": Kind(better_builds=True),
    "mixed": MIXED,
    "mixed, 100 units": replace(MIXED, units=100),
    "mixed, planted": replace(MIXED, planted="groups"),
    "mixed, planted, 100 units": replace(MIXED, planted="groups", units=100),
    "recent fault": Kind(planted="recent"),
    "bad batch": Kind(planted="batch"),
}


@dataclass(frozen=True)
class Planted:
    dimension: str
    name: str
    since_year: int | None = None
    built_from: int | None = None
    built_to: int | None = None


@dataclass(frozen=True)
class Truth:
    """One value per unit, as at the end of YEAR."""

    kind: Kind
    hydrogen: BoolArray
    working: BoolArray
    age_hours: FloatArray
    annual_hours: FloatArray
    #: What multiplies the ageing curve for the present winding and for a new one, repeats included.
    factor: FloatArray
    factor_new: FloatArray

    def failures(self, years: int, *, rewound: bool = False) -> FloatArray:
        """The true mean of each unit's failures, with a line per coming year."""
        start = 0 * self.age_hours if rewound else self.age_hours
        ages = start + (np.arange(years)[:, None, None] + _QUARTERS[:, None]) * self.annual_hours
        rates = hazard(self.kind.ageing, self.hydrogen, ages).mean(axis=1)
        return np.asarray(rates * self.annual_hours * self.working * (self.factor_new if rewound else self.factor))


@dataclass(frozen=True)
class Departing:
    tables: Tables
    planted: tuple[Planted, ...]
    truth: Truth


def hazard(ageing: str, hydrogen: BoolArray, age_hours: FloatArray) -> FloatArray:
    """Failures per hour and 100 m²."""
    air = load_curves()[0].interval_rates(120)[(age_hours / 10_000).astype(int)]
    if ageing == "none":
        return np.where(hydrogen, 0.007, 0.025) / 10_000 + 0 * age_hours
    if ageing == "bathtub":
        wear = np.where(hydrogen, 0.004 + 0.016 * (age_hours / 250_000) ** 3, 0.005 + 0.06 * (age_hours / 250_000) ** 3)
        return np.asarray(wear + 0.035 * np.exp(-age_hours / 12_000)) / 10_000
    return np.where(hydrogen, 0.007, air) / 10_000


@dataclass(frozen=True)
class Register:
    plant: IntArray
    type: IntArray
    maker: IntArray
    hydrogen: BoolArray
    rating_mw: FloatArray
    area_m2: FloatArray
    built: IntArray
    #: The first year of the second winding, and the first year out of service.
    rewound: IntArray
    retired: IntArray
    annual_hours: FloatArray
    starts: FloatArray


def register(rng: np.random.Generator, kind: Kind) -> Register:
    units, plants, types = kind.units, kind.units // 5, round(36 * (kind.units / 800) ** 0.5)
    era = np.sort(rng.integers(_FIRST_YEAR + 7, YEAR - 10, types))
    rating = np.exp(rng.normal(np.log(150), 1.0, types)).clip(8, 1200).round()
    # The true exponent is not that of the product's rule.
    area = 260 * (rating / 150) ** rng.uniform(0.4, 0.7) * np.exp(rng.normal(0, 0.12, types))
    plant = rng.integers(0, plants, units)
    main = rng.integers(0, types, plants)
    second = (main + rng.integers(-5, 6, plants)) % types
    design = np.where(rng.random(units) < 0.7, main[plant], second[plant])
    built = era[design] + rng.integers(-7, 8, units)
    peaking = (rng.random(plants) < 0.2) & kind.starts
    starts = np.where(peaking, rng.uniform(250, 550, plants), rng.uniform(10, 60, plants))[plant]
    return Register(
        plant=plant,
        type=design,
        maker=rng.integers(0, 6, types)[design],
        hydrogen=(np.log(rating / 250) + rng.normal(0, 0.7, types) > 0)[design],
        rating_mw=rating[design],
        area_m2=area[design].round(),
        built=built,
        rewound=np.where(rng.random(units) < 0.2, built + rng.integers(18, 40, units), 9999),
        retired=np.where(rng.random(units) < 0.1, built + rng.integers(40, 55, units), 9999),
        annual_hours=np.where(peaking[plant], rng.uniform(2000, 4000, units), rng.uniform(4000, 7500, units)),
        starts=starts * rng.uniform(0.85, 1.15, units),
    )


def _plant_faults(
    rng: np.random.Generator, kind: Kind, fleet: Register, mean: FloatArray
) -> tuple[FloatArray, list[Planted]]:
    """A multiplier for each unit and year. `mean` is the failures that would be recorded without any fault."""
    years, factor, planted = np.arange(_FIRST_YEAR, YEAR + 1), np.ones(mean.shape), []
    if kind.planted == "groups":
        for dimension, codes, count, times, least in (("type", fleet.type, 2, 4, 3), ("plant", fleet.plant, 1, 5, 2)):
            for code in rng.choice(np.flatnonzero(np.bincount(codes, mean.sum(axis=1)) >= least), count, replace=False):
                factor[codes == code] *= times
                planted.append(Planted(dimension, _name(dimension, code)))
    if kind.planted == "recent":
        expected = np.bincount(fleet.plant, mean[:, -6:].sum(axis=1))
        code = rng.choice(np.flatnonzero(expected >= min(2, expected.max())))
        factor[fleet.plant == code, -6:] *= 6
        planted.append(Planted("plant", _name("plant", code), since_year=YEAR - 5))
    while kind.planted == "batch" and not planted:
        maker, first = int(rng.integers(0, 6)), int(rng.integers(_FIRST_YEAR, YEAR - 15))
        units = (fleet.maker == maker) & (fleet.built >= first) & (fleet.built < first + 8)
        inside = units[:, None] & (years < fleet.rewound[:, None])
        if 6 <= mean[inside].sum() <= 0.5 * mean[fleet.maker == maker].sum():
            factor[inside] *= 4
            ends = int(fleet.built[units].min()), int(fleet.built[units].max())
            planted.append(Planted("manufacturer", _name("manufacturer", maker), None, *ends))
    return factor, planted


def departing_fleet(seed: int, kind: Kind) -> Departing:
    rng = np.random.default_rng(seed)
    fleet, years = register(rng, kind), np.arange(_FIRST_YEAR, YEAR + 1)
    serving = (years >= fleet.built[:, None]) & (years < fleet.retired[:, None])
    hours = (fleet.annual_hours[:, None] * rng.uniform(0.85, 1.15, serving.shape)).round() * serving
    renewed = years >= fleet.rewound[:, None]
    age = np.where(renewed, (hours * renewed).cumsum(axis=1), hours.cumsum(axis=1))
    by_quarter = hazard(kind.ageing, fleet.hydrogen[:, None, None], age[..., None] - hours[..., None] * _QUARTERS[::-1])

    def build_factor(year: IntArray) -> FloatArray:
        return np.asarray(0.5 ** ((year - 1985) / 20) if kind.better_builds else np.ones(np.shape(year)))

    # Hundreds of starts give three to four times the rate, by a law that is not the product's.
    steady = fleet.area_m2 / 100 * ((fleet.starts / 35) ** 0.52 if kind.starts else 1)
    factor = steady[:, None] * build_factor(np.where(renewed, fleet.rewound[:, None], fleet.built[:, None]))
    logged = years >= (_LOG_YEAR if kind.late_log else 0)
    recorded = by_quarter.mean(axis=2) * hours * factor * logged / (1 - kind.repeats)
    level = 1.0 if replace(kind, planted="") == Kind() else _FAILURES_PER_UNIT * kind.units / recorded.sum()
    faults, planted = _plant_faults(rng, kind, fleet, recorded * level)
    factor *= faults * level
    unit, time = _draw_failures(rng, kind, fleet, by_quarter * (hours * factor / 4)[..., None])

    fault_stays = 1 if kind.planted == "batch" else faults[:, -1]
    truth = Truth(
        kind=kind,
        hydrogen=fleet.hydrogen,
        working=fleet.retired > YEAR + 1,
        age_hours=age[:, -1],
        annual_hours=fleet.annual_hours,
        factor=factor[:, -1] / (1 - kind.repeats),
        factor_new=steady * build_factor(np.array(YEAR)) * fault_stays * level / (1 - kind.repeats),
    )
    kept = time >= (_LOG_YEAR if kind.late_log else 0)
    return Departing(_tables(rng, kind, fleet, hours, unit[kept], time[kept]), tuple(planted), truth)


def _draw_failures(
    rng: np.random.Generator, kind: Kind, fleet: Register, mean: FloatArray
) -> tuple[IntArray, FloatArray]:
    """Each failure's unit and time. A repeat comes within a year, and may itself be repeated."""
    counts = rng.poisson(mean).reshape(len(mean), -1)
    unit, quarter = (np.repeat(position, counts[counts > 0]) for position in np.nonzero(counts))
    units, times = [unit], [_FIRST_YEAR + (quarter + rng.random(len(unit))) / 4]
    while len(units[-1]):
        unit, before = units[-1], times[-1]
        time = before + rng.uniform(0.02, 1, len(unit))
        end = np.minimum(np.where(before < fleet.rewound[unit], fleet.rewound[unit], 9999), fleet.retired[unit])
        again = (rng.random(len(unit)) < kind.repeats) & (time < np.minimum(end, YEAR + 1))
        units.append(unit[again])
        times.append(time[again])
    return np.concatenate(units), np.concatenate(times)


def _name(dimension: str, code: int) -> str:
    return f"{dimension[0].upper()}{code:03}"


def _tables(
    rng: np.random.Generator, kind: Kind, fleet: Register, hours: FloatArray, failed: IntArray, time: FloatArray
) -> Tables:
    ids = np.array([f"U{number:06}" for number in range(kind.units)], dtype=object)
    groups = {"plant": fleet.plant, "type": fleet.type, "manufacturer": fleet.maker, "utility": fleet.plant % 8}
    sizes = {"areas": {"area_m2": fleet.area_m2}, "ratings": {"rating_mw": fleet.rating_mw}, "none": {}}[kind.sizes]
    unit, year = np.nonzero(hours)
    starts = {"starts": (fleet.starts[unit] * rng.uniform(0.85, 1.15, len(unit))).round()} if kind.starts else {}
    day = new_year(time.astype(int)) + (1 + time % 1 * 364).astype("timedelta64[D]")
    distinct = np.unique(failed * 100_000 + day.astype(int) + 20_000, return_index=True)[1]
    rewound = (fleet.rewound <= YEAR) & (fleet.rewound < fleet.retired)
    listed = {
        "unit_id": ids,
        **{name: [_name(name, code) for code in codes] for name, codes in groups.items()},
        "cooling": np.where(fleet.hydrogen, "hydrogen", "air"),
        **sizes,
        "commissioned": new_year(fleet.built),
        "retired": dates(np.where(fleet.retired <= YEAR + 1, new_year(fleet.retired) - 1, NEVER)),
    }
    rewinds = {
        "unit_id": ids[rewound],
        "date": new_year(fleet.rewound[rewound]),
        "scope": ["full"] * rewound.sum(),
        "contractor": [_name("contractor", code) for code in rng.integers(0, 4, rewound.sum())],
    }
    return {
        "units": pa.table(listed),
        "hours": pa.table({"unit_id": ids[unit], "year": year + _FIRST_YEAR, "hours": hours[unit, year], **starts}),
        "failures": pa.table({"unit_id": ids[failed[distinct]], "date": day[distinct]}),
        "rewinds": pa.table(rewinds),
    }
