"""The age of each spell's winding, from its unit's hours as they stood at the end of a year."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.fleet.unit_years import UnitYears
from pipeline.settings import Settings
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: A few days' record can imply more hours than a year has.
MOST_HOURS = 9000
#: Planning takes a unit's pace from its last years on record.
PACE_YEARS = 5


@dataclass(frozen=True)
class Timeline:
    """The units' hours, and by spell_id the columns of spell_dates. `t_rewound` is NaN for a first winding."""

    years: UnitYears
    unit_key: IntArray
    t_started: FloatArray
    t_ended: FloatArray
    t_rewound: FloatArray


@dataclass(frozen=True)
class Records:
    """By unit_key, each unit's record as it stood at the end of a year. NaN for a unit that had none yet."""

    record_to: FloatArray
    known_years: FloatArray
    unknown_years: FloatArray
    #: The unit's mean year, or else the fleet's, and the hours that an unknown year is given.
    mean_hours: FloatArray
    fill_hours: FloatArray
    total_hours: FloatArray


@dataclass(frozen=True)
class Ages:
    """By spell_id. A spell that had not begun, or whose unit had no record yet, has 0 or False throughout."""

    begun: BoolArray
    #: The times at which observation of the spell starts, its recent period starts, and observation ends.
    t_from: FloatArray
    t_recent: FloatArray
    t_to: FloatArray
    age_from: FloatArray
    age_recent: FloatArray
    age_to: FloatArray
    #: The winding's hours before its unit's record, and the meter reading at which it was new.
    hours_before: FloatArray
    origin: FloatArray
    fill_hours: FloatArray
    annual_hours: FloatArray
    working: BoolArray


def records_as_of(years: UnitYears, as_of: int, settings: Settings) -> Records:
    units, last_year = years.last_recorded(as_of)
    record_to, known_hours, unknown_years = np.full((3, len(years.offset)), np.nan)
    record_to[units] = years.bounds(units, last_year)[1]
    known_hours[units], unknown_years[units] = years.through(units, last_year)
    known_years = np.round(record_to - years.span_from - unknown_years, 9)

    fleet_years = np.nansum(known_years)
    mean_hours = np.full(len(known_years), np.nansum(known_hours) / fleet_years if fleet_years else 0.0)
    np.divide(known_hours, known_years, out=mean_hours, where=known_years != 0)
    mean_hours = np.minimum(mean_hours, MOST_HOURS)
    fill_hours = mean_hours * (settings.hours.missing == "estimate")
    total_hours = known_hours + fill_hours * unknown_years
    return Records(record_to, known_years, unknown_years, mean_hours, fill_hours, total_hours)


def ages_as_of(timeline: Timeline, as_of: int, settings: Settings) -> Ages:
    years, year_end = timeline.years, as_of + 1
    records = records_as_of(years, as_of, settings)
    begun = (timeline.t_started < year_end) & ~np.isnan(records.record_to[timeline.unit_key])
    unit, t_ended, t_rewound = timeline.unit_key[begun], timeline.t_ended[begun], timeline.t_rewound[begun]
    span_from, record_to = years.span_from[unit], records.record_to[unit]
    fill_hours, total_hours = records.fill_hours[unit], records.total_hours[unit]

    def meter(time: FloatArray) -> FloatArray:
        """It reads 0 where the record starts and its total where it ends. Only times between need a look-up."""
        reading = np.where(time >= record_to, total_hours, 0.0)
        inside = np.flatnonzero((time > span_from) & (time < record_to))
        reading[inside] = years.meter(unit[inside], time[inside].astype(np.int64), time[inside], fill_hours[inside])
        return reading

    t_to = np.minimum(t_ended, record_to)
    t_from = np.minimum(np.maximum(timeline.t_started[begun], years.watch_from[unit]), t_to)
    t_recent = np.minimum(np.maximum(t_from, year_end - settings.screening.recent_years), t_to)
    t_pace = np.maximum(record_to - PACE_YEARS, span_from)
    hours_before = _hours_before(years, records, unit, t_rewound)
    origin = meter(t_rewound) - hours_before
    found = {
        "t_from": t_from,
        "t_recent": t_recent,
        "t_to": t_to,
        "age_from": meter(t_from) - origin,
        "age_recent": meter(t_recent) - origin,
        "age_to": meter(t_to) - origin,
        "hours_before": hours_before,
        "origin": origin,
        "fill_hours": fill_hours,
        "annual_hours": np.minimum((total_hours - meter(t_pace)) / (record_to - t_pace), MOST_HOURS),
        "working": (t_ended >= year_end) & ~(years.t_retired[unit] <= year_end),
    }
    for name, values in found.items():
        found[name] = np.zeros(len(begun), dtype=values.dtype)
        found[name][begun] = values
    return Ages(begun, **found)


def _hours_before(years: UnitYears, records: Records, unit: IntArray, t_rewound: FloatArray) -> FloatArray:
    """As the register gives them, or else at the unit's mean pace since the winding was made."""
    span_from, given = years.span_from[unit], years.hours_before[unit]
    t_wound = np.where(np.isnan(t_rewound), years.t_commissioned[unit], t_rewound)
    estimated = records.mean_hours[unit] * np.fmax(span_from - t_wound, 0)
    return np.select([t_rewound >= span_from, ~np.isnan(given)], [0.0, given], estimated)
