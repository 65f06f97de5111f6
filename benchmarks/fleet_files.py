"""Writes a simulated fleet as four CSV files: about 27 years of hours a unit, a plant per 5, and up to 2,000 types.

Every unit has a rating and yearly starts, and one type in ten has no area, so that a run has all its work to do.
"""

import argparse
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.simulated.simulation import NEVER, Lives, new_year, random_days, simulate, write_csv
from pipeline.stats.arrays import IntArray

LAST_YEAR = 2025


def _named(prefix: str, codes: IntArray) -> pa.Array:
    return pa.array([f"{prefix}{number:07}" for number in range(codes.max(initial=0) + 1)]).take(codes)


def write_fleet(folder: Path, units: int, seed: int = 0) -> None:
    """One type in fifty and one plant in two hundred are bad, and a fifth of the units are rewound."""
    rng = np.random.default_rng(seed)
    plants, types = max(units // 5, 1), int(np.clip(units // 25, 1, 2000))
    plant = np.arange(units) % plants
    design = rng.integers(0, types, (plants, 2))[plant, rng.integers(0, 2, units)]
    year = LAST_YEAR + 1 - rng.integers(4, 51, units)
    commissioned = random_days(rng, new_year(year), new_year(year + 1))
    rewound = random_days(rng, commissioned + 700, np.full(units, new_year(LAST_YEAR + 1)))
    hydrogen, never, ones = rng.random(types) < 0.5, np.full(units, NEVER), np.ones(units)
    lives = Lives(
        commissioned=commissioned,
        retired=never,
        rewound=np.where(rng.random(units) < 0.2, rewound, NEVER),
        moved=never,
        hydrogen=hydrogen[design],
        area_m2=rng.integers(100, 600, types).astype(float)[design],
        annual_hours=rng.uniform(3500, 7000, units),
        ratio=np.where(design % 50 == 1, 4.0, 1.0) * np.where(plant % 200 == 1, 5.0, 1.0),
        rewind_factor=ones,
        move_factor=ones,
    )
    record, ids, done = simulate(rng, lives, LAST_YEAR), _named("U", np.arange(units)), lives.rewound < NEVER
    rating_mw = ((lives.area_m2 / 15) ** 1.6 * rng.lognormal(0, 0.2, types)[design]).round()
    starts = rng.poisson(rng.lognormal(3, 1, units)[record.unit])
    register = {
        "unit_id": ids,
        "plant": _named("P", plant),
        "type": _named("T", design),
        "manufacturer": _named("M", design % 6),
        "cooling": np.where(lives.hydrogen, "hydrogen", "air"),
        "area_m2": pa.array(lives.area_m2, mask=design % 10 == 9),
        "rating_mw": rating_mw,
        "commissioned": commissioned,
    }
    tables = {
        "units": register,
        "hours": {"unit_id": ids.take(record.unit), "year": record.year, "hours": record.hours, "starts": starts},
        "failures": {"unit_id": ids.take(record.failed_unit), "date": record.failed_on},
        "rewinds": {"unit_id": ids.filter(done), "date": lives.rewound[done]},
    }
    write_csv({name: pa.table(columns) for name, columns in tables.items()}, folder)
    (folder / "statorwatch.toml").write_text("[report]\nsimulated = true\n", encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("units", type=int)
    options = parser.parse_args()
    write_fleet(options.folder, options.units)
