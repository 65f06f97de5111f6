"""A simulated fleet's windings, month by month: they age, are tested, fail and are rewound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from pipeline.simulated.simulation import NEVER, Days, Tables, new_year
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, TextArray

_FIRST_TESTED = 2012
#: The days that a repair takes, and a forced rewind.
_REPAIR_DAYS, _REWIND_DAYS = (20, 70), (120, 260)


@dataclass
class Windings:
    """The state of each unit's present winding."""

    age_years: FloatArray
    age_hours: FloatArray
    weakness: FloatArray
    failures: IntArray
    #: Who rewound it, as a place in the list of contractors. -1 for a first winding.
    contractor: IntArray


@dataclass(frozen=True)
class Habits:
    """How a fleet is run. Arrays have one value per unit, and the functions take a day and the windings."""

    ids: TextArray
    commissioned: Days
    retired: Days
    planned_rewind: Days
    annual_hours: FloatArray
    starts: Callable[[Days], FloatArray]
    #: Failures a year of a winding of middling weakness, and the part of that which shows in its tests.
    rate: Callable[[Days, Windings], FloatArray]
    shows: Callable[[Days, Windings], FloatArray]
    weakness_variance: float
    #: The chance that a winding's first, second, … failure brings a rewind. The last goes for any later one.
    forced: Sequence[float]
    contractors: TextArray
    tested: BoolArray
    #: A middling winding's partial discharge, in mV.
    usual_qm: FloatArray


def live(rng: np.random.Generator, habits: Habits, last_year: int) -> Tables:
    """The tables hours, failures, rewinds and diagnostics."""
    ids, size, shape = habits.ids, len(habits.ids), 1 / habits.weakness_variance
    now = Windings(
        np.zeros(size), np.zeros(size), rng.gamma(shape, 1 / shape, size), np.zeros(size, int), np.full(size, -1)
    )
    rewind, forced, out_until = habits.planned_rewind.copy(), np.zeros(size, dtype=bool), habits.commissioned.copy()
    rows: dict[str, list[pa.Table]] = {"hours": [], "failures": [], "rewinds": [], "diagnostics": []}
    quirks = rng.normal(0, 1, (3, size))
    for year in range(habits.commissioned.min().item().year, last_year + 1):
        pace, ran = np.minimum(habits.annual_hours * rng.uniform(0.85, 1.15, size), 8500), np.zeros(size)
        test_month = np.where(
            habits.tested & (rng.random(size) < 0.45) & (year >= _FIRST_TESTED), rng.integers(0, 12, size), -1
        )
        months = np.arange(np.datetime64(f"{year}-01"), np.datetime64(f"{year + 1}-02")).astype("datetime64[D]")
        for month, (first, end) in enumerate(pairwise(months)):
            if (done := (rewind < end) & (rewind <= habits.retired)).any():
                _rewind(rng, now, done, shape, len(habits.contractors))
                rows["rewinds"].append(_rewind_rows(habits, now, rewind, forced).filter(done))
                out_until[done], rewind[done], forced[done] = rewind[done], NEVER, False
            start, stop = np.maximum(first, out_until + 1), np.minimum(end, habits.retired)
            share = np.maximum((stop - start).astype(int), 0) / 365
            if (due := (test_month == month) & (share > 0)).any():
                rows["diagnostics"].append(_tests(rng, habits, now, start, quirks, due))
            if (failed := rng.random(size) < now.weakness * habits.rate(first, now) * share).any():
                day = start + (rng.random(size) * share * 365).astype("timedelta64[D]")
                rows["failures"].append(pa.table({"unit_id": ids, "date": day}).filter(failed))
                brings = failed & (rng.random(size) < np.take(habits.forced, now.failures, mode="clip"))
                back = day + np.where(brings, rng.integers(*_REWIND_DAYS, size), rng.integers(*_REPAIR_DAYS, size))
                out_until[failed], rewind[brings], forced[brings] = back[failed], back[brings], True
                now.failures += failed
            ran += share
            now.age_years += (habits.commissioned < end) / 12
            now.age_hours += share * pace
        yearly = {"hours": (ran * pace).astype(int), "starts": rng.poisson(habits.starts(months[0]) * ran)}
        serving = (habits.commissioned < new_year(year + 1)) & (habits.retired >= new_year(year))
        rows["hours"].append(pa.table({"unit_id": ids, "year": np.full(size, year), **yearly}).filter(serving))
    # Arrow's CSV writer puts out stray bytes for a part that has no rows.
    return {name: pa.concat_tables(parts).combine_chunks() for name, parts in rows.items()}


def _rewind(rng: np.random.Generator, now: Windings, done: BoolArray, shape: float, contractors: int) -> None:
    now.age_years[done] = now.age_hours[done] = now.failures[done] = 0
    now.weakness[done] = rng.gamma(shape, 1 / shape, done.sum())
    now.contractor[done] = rng.integers(0, contractors, done.sum())


def _rewind_rows(habits: Habits, now: Windings, day: Days, forced: BoolArray) -> pa.Table:
    reason, contractor = np.where(forced, "forced", "planned"), habits.contractors[now.contractor]
    return pa.table(
        {"unit_id": habits.ids, "date": day, "scope": ["full"] * len(day), "reason": reason, "contractor": contractor}
    )


def _tests(
    rng: np.random.Generator, habits: Habits, now: Windings, day: Days, quirks: FloatArray, due: BoolArray
) -> pa.Table:
    """Each reading follows the winding's weakness, with a quirk of the machine's own and some noise."""
    weak = np.log(np.maximum(now.weakness * habits.shows(day, now), 0.05)) + (now.age_years - 25) / 60
    noise = rng.normal(0, 1, quirks.shape)
    values = {
        "qm_mv": (habits.usual_qm * np.exp(0.7 * weak + 0.4 * quirks[0] + 0.2 * noise[0])).round(),
        "pi": (3.4 * np.exp(-0.14 * weak + 0.14 * quirks[1] + 0.08 * noise[1])).round(1),
        "tip_up_pct": (0.45 * np.exp(0.3 * weak + 0.3 * quirks[2] + 0.12 * noise[2])).round(2),
    }
    tables = (
        pa.table({"unit_id": habits.ids, "date": day, "test": [test] * len(day), "value": its})
        for test, its in values.items()
    )
    return pa.concat_tables(table.filter(due) for table in tables)
