"""Simulated hours and failures for a register of units. The benchmarks build on this."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from pipeline.settings.curves import load_curves
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.typical import AREA_UNIT_M2, INTERVAL_HOURS

Days = NDArray[np.datetime64]
Tables = dict[str, pa.Table]

#: The demos' report year.
LAST_YEAR = 2025
#: The date of an event that does not happen.
NEVER = np.datetime64("9999-01-01")


@dataclass(frozen=True)
class Lives:
    """One value per unit. A unit has at most one full rewind and one move."""

    commissioned: Days
    retired: Days
    rewound: Days
    moved: Days
    hydrogen: BoolArray
    area_m2: FloatArray
    annual_hours: FloatArray
    #: The true failure rate over the typical one, and what a rewind and a move multiply that by.
    ratio: FloatArray
    rewind_factor: FloatArray
    move_factor: FloatArray


@dataclass(frozen=True)
class Record:
    """Rows of hours and of failures. A unit is its position in `Lives`."""

    unit: IntArray
    year: IntArray
    hours: IntArray
    failed_unit: IntArray
    failed_on: Days


def new_year(year: IntArray | int) -> Days:
    return np.asarray(np.asarray(year) - 1970).astype("datetime64[Y]").astype("datetime64[D]")


def random_days(rng: np.random.Generator, first: Days, end: Days) -> Days:
    """A day from `first` up to, but not including, `end`."""
    return np.asarray(first + rng.integers(0, (end - first).astype(int)).astype("timedelta64[D]"))


def simulate(rng: np.random.Generator, lives: Lives, last_year: int) -> Record:
    """Failures are a Poisson process in operating hours, drawn by thinning one of constant rate."""
    end = np.minimum(lives.retired + 1, new_year(last_year + 1))
    first_year = _year(lives.commissioned)
    years = _year(end - 1) - first_year + 1
    first_row = np.cumsum(years) - years
    unit = np.repeat(np.arange(len(years)), years)
    year = first_year[unit] + np.arange(len(unit)) - first_row[unit]
    starts = np.maximum(new_year(year), lives.commissioned[unit])
    days = (np.minimum(new_year(year + 1), end[unit]) - starts).astype(int)
    pace = np.minimum(lives.annual_hours[unit] * rng.uniform(0.8, 1.2, len(unit)), 8600)
    hours = (pace * days / 366).astype(int)
    meter = np.concatenate([[0], np.cumsum(hours)])

    rewound = np.minimum(lives.rewound, end - 1)
    row = first_row + _year(rewound) - first_year
    at_rewind = meter[row] + hours[row] * (rewound - starts[row]).astype(int) / days[row]
    at_start, total = meter[first_row], meter[first_row + years] - meter[first_row]
    rates = np.array([curve.interval_rates(total.max() // INTERVAL_HOURS + 1) for curve in load_curves()])
    gas = lives.hydrogen.astype(int)
    worst = np.maximum(lives.rewind_factor, 1) * np.maximum(lives.move_factor, 1)
    ceiling = rates[gas, total // INTERVAL_HOURS] * worst

    mean = ceiling * lives.ratio * lives.area_m2 / AREA_UNIT_M2 * total / INTERVAL_HOURS
    who = np.repeat(np.arange(len(years)), rng.poisson(mean))
    reading = np.sort(at_start[who] + total[who] * rng.random(len(who)))
    row = np.searchsorted(meter, reading, side="right") - 1
    day = starts[row] + ((reading - meter[row]) / hours[row] * days[row]).astype("timedelta64[D]")
    renewed = day > lives.rewound[who]
    age = reading - np.where(renewed, at_rewind[who], at_start[who])
    rate = rates[gas[who], (age // INTERVAL_HOURS).astype(int)]
    rate *= np.where(renewed, lives.rewind_factor[who], 1)
    rate *= np.where(day > lives.moved[who], lives.move_factor[who], 1)
    real = rng.random(len(who)) * ceiling[who] < rate
    # A second breakdown on the same day would read as a duplicate row.
    _, distinct = np.unique(who[real] * 100_000 + (day[real] - day.min(initial=NEVER)).astype(int), return_index=True)
    return Record(unit, year, hours, who[real][distinct], day[real][distinct])


def dates(days: Days) -> pa.Array:
    """A column of dates in which NEVER is blank."""
    return pa.array(days, mask=days == NEVER)


def write_csv(tables: Tables, folder: Path) -> None:
    """Simulated names hold no comma or quote, so no cell needs quoting."""
    folder.mkdir(parents=True, exist_ok=True)
    options = csv.WriteOptions(include_header=False, quoting_style="none")
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("wb") as file:
            file.write(f"{','.join(table.column_names)}\n".encode())
            csv.write_csv(table, file, options)


def _year(days: Days) -> IntArray:
    return np.asarray(days.astype("datetime64[Y]").astype(int) + 1970)
