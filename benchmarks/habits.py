"""Blameless simulated fleets with a habit that the typical curve does not know, and small ones that are bad throughout.

The method was shaped on seeds from 10,000. Published figures come from the seeds from 4,000.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from benchmarks.departures import YEAR, Kind, Register, hazard, register
from benchmarks.planted import analysed
from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.ranking.prospects import FAILURES, prospects
from pipeline.analysis.risk.forecast import forecast_failures
from pipeline.running.context import Run
from pipeline.simulated.simulation import Tables, new_year
from pipeline.stats.arrays import BoolArray, FloatArray
from pipeline.warehouse.database import scalar

_FIRST_YEAR = 1965
#: The truth is the mean of this many futures, where failures bring rewinds.
_FUTURES = 200
_FLOOD_CHANCE, _FLOODED_SHARE = 1 / 500, 0.75
_TOP = 20


@dataclass(frozen=True)
class Habit:
    units: int = 600
    level: float = 1.0
    by_calendar: bool = False
    floods: bool = False
    upkeep: bool = False
    #: Windings differ, seven failures in ten bring a rewind, and one in ten takes the unit off the register.
    renewal: bool = False
    by_voltage: bool = False
    by_kind: bool = False


HABITS = {
    "none": Habit(),
    "calendar": Habit(by_calendar=True),
    "floods": Habit(floods=True),
    "upkeep": Habit(upkeep=True),
    "renewal": Habit(renewal=True),
    "voltage": Habit(by_voltage=True),
    "hydro": Habit(by_kind=True),
    "3 bad units": Habit(units=3, level=20),
    "10 bad units": Habit(units=10, level=20),
}


class Fleet:
    def __init__(self, seed: int, habit: Habit) -> None:
        self._rng = rng = np.random.default_rng(seed)
        self._habit, units = habit, habit.units
        self._units = Register(*(values[:units] for values in vars(register(rng, Kind(units=600))).values()))
        self._voltage = rng.choice([6.3, 10.5, 13.8, 15.75, 20], self._units.type.max() + 1)[self._units.type]
        self._hydro = (rng.random(self._units.type.max() + 1) < 0.6)[self._units.type] & ~self._units.hydrogen
        self._weakness = self._new_weakness(units)
        self._age_years, self._age_hours = np.zeros((2, units))
        self.listed = np.ones(units, dtype=bool)
        self.tables = self._live()

    def _new_weakness(self, shape: int | tuple[int, ...]) -> FloatArray:
        return self._rng.exponential(1, shape) if self._habit.renewal else np.ones(shape)

    def _rate(self, year: int, age_years: FloatArray, age_hours: FloatArray) -> FloatArray:
        habit, units = self._habit, self._units
        hours = 5500 if habit.by_calendar else units.annual_hours
        age = (age_years * hours if habit.by_calendar else age_hours) + hours / 2
        rate = habit.level * hazard("typical", units.hydrogen, age) * hours * units.area_m2 / 100
        rate = rate * 0.5 ** (habit.upkeep * (year - 2000) / 20) * (self._voltage / 13.8) ** (2 * habit.by_voltage)
        return np.asarray(rate * np.where(self._hydro & habit.by_kind, 2.5, 1))

    def _live(self) -> Tables:
        rng, units, habit, size = self._rng, self._units, self._habit, self._habit.units
        ids = np.array([f"U{number:04}" for number in range(size)], dtype=object)
        rows: dict[str, list[pa.Table]] = defaultdict(list)
        for year in range(_FIRST_YEAR, YEAR + 1):
            serving, hours = units.built <= year, (units.annual_hours * rng.uniform(0.85, 1.15, size)).round()
            rows["hours"].append(
                pa.table({"unit_id": ids, "year": np.full(size, year), "hours": hours}).filter(serving)
            )
            count = rng.poisson(self._weakness * self._rate(year, self._age_years, self._age_hours) * serving)
            forced = habit.renewal & (count > 0) & (rng.random(size) < 0.7)
            self.listed &= ~(habit.renewal & (count > 0) & (rng.random(size) < 0.1))
            unit = np.repeat(np.arange(size), np.where(forced, 1, count))
            day = rng.integers(1, 360, len(unit))
            in_flood = (rng.random(600) < _FLOOD_CHANCE * habit.floods)[units.plant] & serving
            flooded = np.flatnonzero(in_flood & (rng.random(size) < _FLOODED_SHARE))
            flood_day = rng.integers(1, 355, 600)[units.plant[flooded]] + rng.integers(0, 4, len(flooded))
            unit, day = np.unique([np.append(unit, flooded), np.append(day, flood_day)], axis=1)
            rows["failures"].append(
                pa.table({"unit_id": pa.array(ids[unit], pa.string()), "date": new_year(year) + day})
            )
            rewound = forced | (units.rewound == year + 1)
            rewinds = {"unit_id": ids, "date": np.full(size, new_year(year + 1) - 1), "scope": ["full"] * size}
            rows["rewinds"].append(pa.table(rewinds).filter(rewound))
            self._age_years, self._age_hours = (
                (self._age_years + serving) * ~rewound,
                (self._age_hours + hours * serving) * ~rewound,
            )
            self._weakness = np.where(rewound, self._new_weakness(size), self._weakness)
        listed = {
            "unit_id": ids,
            **{
                name: [f"{name[0].upper()}{code}" for code in codes]
                for name, codes in (("plant", units.plant), ("type", units.type), ("manufacturer", units.maker))
            },
            "kind": np.where(self._hydro, "hydro", "turbo"),
            "voltage_kv": self._voltage,
            "cooling": np.where(units.hydrogen, "hydrogen", "air"),
            "area_m2": units.area_m2,
            "commissioned": new_year(units.built),
        }
        tables = {"units": pa.table(listed)} | {name: pa.concat_tables(parts) for name, parts in rows.items()}
        return {
            name: table.filter(np.isin(table["unit_id"].to_numpy(), ids[self.listed])) for name, table in tables.items()
        }

    def failures(self, years: int, *, rewound: bool = False) -> FloatArray:
        """The true mean of each listed unit's failures."""
        shape = _FUTURES if self._habit.renewal else 1, self._habit.units
        weakness = self._new_weakness(shape) if rewound else np.broadcast_to(self._weakness, shape)
        age_years, age_hours = (
            np.broadcast_to(ages * (not rewound), shape) for ages in (self._age_years, self._age_hours)
        )
        total = np.full(shape[1], years * _FLOOD_CHANCE * _FLOODED_SHARE * self._habit.floods)
        for year in range(YEAR + 1, YEAR + 1 + years):
            rate = weakness * self._rate(year, age_years, age_hours)
            total += rate.mean(axis=0)
            forced: BoolArray = self._habit.renewal & (self._rng.random(shape) < -0.7 * np.expm1(-rate))
            age_years, age_hours = (age_years + 1) * ~forced, (age_hours + self._units.annual_hours) * ~forced
            weakness = np.where(forced, self._new_weakness(shape), weakness)
        return np.asarray(total[self.listed])


def _scores(run: Run, fleet: Fleet) -> Iterator[tuple[str, float, float]]:
    """Each score is a part and a whole, to be added up over the fleets."""
    yield "failures a fleet", fleet.tables["failures"].num_rows, 1
    yield "fleets with a false cause", bool(causes(run, run.year).firm), 1
    yield "forecast over truth", scalar(run.db, "SELECT sum(expected) FROM forecast"), fleet.failures(5).sum()
    ahead, years = prospects(run, run.year), run.settings.rewinds.horizon_years
    assert ahead is not None
    promised, gain = (
        ahead.gain_now(ahead.uncured)[FAILURES],
        fleet.failures(years) - fleet.failures(years, rewound=True),
    )
    if len(gain) > _TOP:
        top = np.argsort(-promised)[:_TOP]
        yield "promised over true gain", promised[top].sum(), gain[top].sum()


def measure(habit: str, seeds: range) -> dict[str, float]:
    sums: dict[str, FloatArray] = defaultdict(lambda: np.zeros(2))
    for seed in seeds:
        fleet = Fleet(seed, HABITS[habit])
        with analysed(fleet, forecast_failures) as run:
            for name, part, whole in _scores(run, fleet):
                sums[name] += part, whole
    return {name: part / whole for name, (part, whole) in sums.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=4000)
    parser.add_argument("--habit", choices=HABITS, action="append")
    options = parser.parse_args()
    for habit in options.habit or HABITS:
        print(f"{habit} ({options.fleets} simulated fleets)")
        for name, value in measure(habit, range(options.first_seed, options.first_seed + options.fleets)).items():
            print(f"  {value:6.3f}  {name}", flush=True)


if __name__ == "__main__":
    main()
