"""Simulated utilities, each with a behaviour of its own, and each unit's true chance of failure.

The rates are worked out here, apart from the product's code, by laws that are not the product's.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pipeline.simulated.simulation import Tables, new_year
from pipeline.stats.arrays import FloatArray, IntArray

YEAR = 2025
_FIRST_BUILT, _FIRST_RECORDED, _FIRST_TESTED = 1955, 1991, 2012
_FULL_YEAR_HOURS = 6000
#: Each unit's true gain from a rewind is the mean of this many futures.
_FUTURES = 2000


@dataclass(frozen=True)
class Laws:
    """`steady` is by unit: the level, with the effects of rating, starts and hours a year."""

    steady: FloatArray
    hours: FloatArray
    by_calendar: float
    power: float
    constant: float
    forced_share: float

    def rate(self, age_years: FloatArray, age_hours: FloatArray) -> FloatArray:
        """Failures a year of a middling winding."""
        age = self.by_calendar * age_years + (1 - self.by_calendar) * age_hours / _FULL_YEAR_HOURS
        return np.asarray(self.steady * (self.constant + (1 - self.constant) * (age / 30) ** self.power))


@dataclass(frozen=True)
class Utility:
    tables: Tables
    laws: Laws
    #: By unit, at the end of YEAR.
    weakness: FloatArray
    age_years: FloatArray
    age_hours: FloatArray

    def chance(self, years: int) -> FloatArray:
        """The true chance of at least one failure."""
        ahead = np.arange(years)[:, None] + 0.5
        rates = self.laws.rate(self.age_years + ahead, self.age_hours + ahead * self.laws.hours)
        return np.asarray(-np.expm1(-self.weakness * rates.sum(axis=0)))

    def gain(self, years: int) -> FloatArray:
        """The failures that a rewind now truly avoids, where failures go on bringing rewinds."""
        rng, laws, totals = np.random.default_rng(0), self.laws, []
        for is_kept in (True, False):
            weakness = (
                np.tile(self.weakness, (_FUTURES, 1)) if is_kept else rng.exponential(1, (_FUTURES, len(laws.hours)))
            )
            age_years, age_hours = (np.tile(ages * is_kept, (_FUTURES, 1)) for ages in (self.age_years, self.age_hours))
            total = np.zeros(len(laws.hours))
            for _ in range(years):
                chance = -np.expm1(-weakness * laws.rate(age_years + 0.5, age_hours + laws.hours / 2))
                total += chance.mean(axis=0)
                forced = rng.random(chance.shape) < chance * laws.forced_share
                weakness[forced] = rng.exponential(1, forced.sum())
                age_years, age_hours = (age_years + 1) * ~forced, (age_hours + laws.hours) * ~forced
            totals.append(total)
        return np.asarray(totals[0] - totals[1])


def utility(seed: int, units: int = 80, tests: str = "") -> Utility:
    """`tests` is "" for none, "telling", or "blind" for readings that follow a weakness that is not the winding's."""
    rng = np.random.default_rng(seed)
    plant = np.arange(units) // 4
    plants = plant.max() + 1
    peaking = (rng.random(plants) < 0.25)[plant]
    built = np.clip(rng.integers(_FIRST_BUILT, 2021, plants)[plant] + rng.integers(-3, 4, units), _FIRST_BUILT, 2020)
    rating = (np.exp(rng.uniform(np.log(10), np.log(700), plants))[plant] * rng.uniform(0.8, 1.2, units)).round()
    hours = np.where(peaking, rng.uniform(600, 3000, plants)[plant], rng.uniform(3500, 7800, plants)[plant])
    starts = np.where(peaking, rng.uniform(200, 600, plants)[plant], rng.uniform(10, 120, plants)[plant])
    by_calendar = rng.uniform(0, 0.8)
    # Half of the utilities risk a failure only as they run, and in the others the calendar's share goes on when idle.
    idle_share = by_calendar * rng.integers(2)
    steady = 0.0035 * 3 ** rng.uniform(-1, 1) * (idle_share + (1 - idle_share) * hours / 5000)
    steady *= (rating / 85) ** 0.3 * (starts / 70) ** rng.uniform(0, 0.35)
    laws = Laws(steady, hours, by_calendar, rng.uniform(1, 3), rng.uniform(0.3, 0.7), rng.uniform(0.5, 0.9))

    ids = np.array([f"U{number:04}" for number in range(units)], dtype=object)
    weakness, (age_years, age_hours) = rng.exponential(1, units), np.zeros((2, units))
    rows: dict[str, list[pa.Table]] = {name: [] for name in ("hours", "failures", "rewinds", "diagnostics")}
    test = _tester(np.random.default_rng([seed, 1]), ids, blind=tests == "blind")
    for year in range(_FIRST_BUILT, YEAR + 1):
        serving = built <= year
        if tests and year >= _FIRST_TESTED:
            rows["diagnostics"].append(test(year, np.flatnonzero(serving), weakness))
        failed = serving & (
            rng.random(units) < -np.expm1(-weakness * laws.rate(age_years + 0.5, age_hours + hours / 2))
        )
        forced = failed & (rng.random(units) < laws.forced_share)
        cut = np.where(failed, rng.uniform(0.3, 0.8, units), 1)
        ran, started = ((usual * cut * rng.uniform(0.9, 1.1, units)).round() for usual in (hours, starts))
        day = new_year(year) + rng.integers(45, 270, units).astype("timedelta64[D]")
        if year >= _FIRST_RECORDED:
            yearly = {"unit_id": ids, "year": np.full(units, year), "hours": ran, "starts": started}
            rows["hours"].append(pa.table(yearly).filter(serving))
            rows["failures"].append(pa.table({"unit_id": ids, "date": day}).filter(failed))
        rows["rewinds"].append(pa.table({"unit_id": ids, "date": day + 90, "scope": ["full"] * units}).filter(forced))
        since_rewind = (new_year(year + 1) - day - 90).astype(int) / 365
        age_years = np.where(forced, since_rewind, age_years + serving)
        age_hours = np.where(forced, since_rewind * ran, age_hours + ran * serving)
        weakness = np.where(forced, rng.exponential(1, units), weakness)

    register = {
        "unit_id": ids,
        "plant": [f"P{code:03}" for code in plant],
        "manufacturer": [f"M{code}" for code in rng.integers(0, 5, plants)[plant]],
        "cooling": ["air"] * units,
        "rating_mva": rating,
        "commissioned": new_year(built),
    }
    tables = {"units": pa.table(register)} | {name: pa.concat_tables(its) for name, its in rows.items() if its}
    return Utility(tables, laws, weakness, age_years, age_hours)


def _tester(rng: np.random.Generator, ids: np.ndarray, blind: bool) -> Callable[[int, IntArray, FloatArray], pa.Table]:
    """Of the units, 85 % are tested in half of the years. The polarization index is the weaker sign."""
    tested, own = rng.random(len(ids)) < 0.85, rng.normal(0, 1, (2, len(ids)))
    other_weakness = rng.exponential(1, len(ids))

    def test(year: int, units: IntArray, weakness: FloatArray) -> pa.Table:
        units = units[tested[units] & (rng.random(len(units)) < 0.5)]
        weak, noise = np.log((other_weakness if blind else weakness)[units]), rng.normal(0, 1, (2, len(units)))
        qm = 150 * np.exp(0.7 * weak + 0.45 * own[0, units] + 0.35 * noise[0])
        index = 3.3 * np.exp(-0.1 * weak + 0.15 * own[1, units] + 0.12 * noise[1])
        return pa.table(
            {
                "unit_id": pa.array(np.tile(ids[units], 2), pa.string()),
                "date": np.full(2 * len(units), new_year(year) + 20),
                "test": pa.array(np.repeat(["qm_mv", "pi"], len(units)), pa.string()),
                "value": np.concatenate([qm.round(1), index.round(2)]),
            }
        )

    return test
