"""A simulated utility with 120 modern units, some twenty failures since 1991, and one plant that is at fault."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.simulated.names import CONTRACTORS, MAKERS, PLANTS, unit_names
from pipeline.simulated.simulation import LAST_YEAR, NEVER, Days, Tables, new_year, random_days
from pipeline.simulated.windings import Habits, Windings, live
from pipeline.stats.arrays import FloatArray

FAULTY_PLANT = "Pickle Falls"

SETTINGS = """\
[report]
title = "Demo utility"
simulated = true
currency = "EUR"

# Each unit's costs are in units.csv.
[rewinds]
discount_rate = 0.05
yearly_budget = 6000000
carry_over = true
most_per_year = 2
"""

_FIRST_RECORDED = 1991
_FAULT_RATIO = 14
#: Each class of plant: its first place in the list of names, the units of each, and their range of MVA, of years
#: built, of hours and of starts a year.
_CLASSES = {
    "run of river": (0, (4, 3, 4, 2, 8, 4, 3, 5, 4, 3), (20, 120), (1958, 1995), (5000, 7000), (15, 50)),
    "storage": (20, (4, 6, 3, 4, 4, 2, 5, 4), (60, 260), (1962, 2005), (2800, 4800), (120, 350)),
    "steam": (40, (3, 4, 2, 3, 4, 3, 2), (180, 650), (1975, 2015), (4500, 7200), (20, 90)),
    "gas turbine": (60, (6, 4, 5, 4, 4, 4), (45, 190), (1988, 2018), (600, 2200), (150, 400)),
}


def utility_tables(seed: int = 11) -> Tables:
    rng = np.random.default_rng(seed)
    plants = [
        (first + number, units, *(rng.uniform(*ends) for ends in ranges))
        for first, sizes, *ranges in _CLASSES.values()
        for number, units in enumerate(sizes)
    ]
    by_plant = np.array(plants)
    plant, _, mva, built, hours, starts = np.repeat(by_plant, by_plant[:, 1].astype(int), axis=0).T
    plant, mva = plant.astype(int), (mva / 5).round() * 5
    year = (built + rng.integers(0, 4, len(plant))).astype(int)
    ids, turbo, commissioned = (
        unit_names(plant),
        plant >= len(PLANTS) // 2,
        random_days(rng, new_year(year), new_year(year + 1)),
    )
    hydrogen, voltage_kv = turbo & (mva > 250), np.select([mva < 30, mva < 100, mva < 280], [6.6, 11, 15.75], 21)
    planned = random_days(rng, new_year(year + 30), new_year(year + 48))
    fault = np.where(PLANTS[plant] == FAULTY_PLANT, _FAULT_RATIO, 1.0)

    def rate(_day: Days, now: Windings) -> FloatArray:
        age = 0.4 * now.age_years + 0.6 * now.age_hours / 6000
        by_duty = (0.3 + 0.7 * hours / 5000) * (starts / 70) ** 0.2
        return np.asarray(0.004 * fault * (mva / 100) ** 0.3 * by_duty * (0.35 + 0.65 * (age / 30) ** 2))

    habits = Habits(
        ids=ids,
        commissioned=commissioned,
        retired=np.full(len(ids), NEVER),
        planned_rewind=np.where(rng.random(len(ids)) < 0.25, planned, NEVER),
        annual_hours=hours * rng.uniform(0.9, 1.1, len(ids)),
        starts=lambda _day: starts,
        rate=rate,
        shows=lambda _day, _now: fault**0.7,
        weakness_variance=0.8,
        forced=(0.6, 0.9),
        contractors=CONTRACTORS[1:],
        tested=rng.random(len(ids)) < 0.85,
        usual_qm=np.where(hydrogen, 20, 11 * np.minimum(voltage_kv, 14)),
    )
    # A plant's fifth and later units came from another maker.
    maker = (plant + (np.arange(len(plant)) - np.searchsorted(plant, plant) >= 4)) % len(MAKERS)
    tables = live(rng, habits, LAST_YEAR)
    units = {
        "unit_id": ids,
        "plant": PLANTS[plant],
        "type": [f"{MAKERS[m].split()[0]} {'T' if t else 'H'}" for m, t in zip(maker, turbo, strict=True)],
        "manufacturer": MAKERS[maker],
        "kind": np.where(turbo, "turbo", "hydro"),
        "voltage_kv": voltage_kv,
        "insulation": ["thermoset"] * len(ids),
        "cooling": np.where(hydrogen, "hydrogen", "air"),
        "rating_mva": mva,
        "commissioned": commissioned,
        "rewind_cost": (np.where(turbo, 45_000, 65_000) * mva**0.8).round(-4).astype(int),
        # The repair, and half a year's output at a margin of about EUR 45 a MWh.
        "failure_cost": (600_000 + 20 * mva * hours).round(-5).astype(int),
    }
    return tables | {
        "units": pa.table(units),
        "hours": tables["hours"].filter(pc.field("year") >= _FIRST_RECORDED),
        "failures": _logged(tables["failures"]),
    }


def _logged(failures: pa.Table) -> pa.Table:
    failures = failures.filter(failures["date"].to_numpy() >= new_year(_FIRST_RECORDED))
    return failures.append_column("cause", pa.array(["insulation"] * len(failures)))
