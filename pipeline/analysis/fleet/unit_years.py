"""Each unit's hours, year by year, as a meter that can be read at any time.

A time is a year with a fraction. Known hours and the unknown part of a year are kept apart, so that an estimate for
the unknown part can use the mean year as of any date.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.warehouse.database import Connection, arrays, sql_text

#: Running totals are whole numbers of billionths, so they do not depend on the order of the rows.
_PARTS = 1e9
_ROWS_AT_ONCE = 250_000


@dataclass(frozen=True)
class UnitYears:
    """A unit has one place for each calendar year of its span, and the units' places lie end to end."""

    #: By unit_key: the columns of unit_spans, and what to add to a year to get its place.
    span_from: FloatArray
    span_to: FloatArray
    watch_from: FloatArray
    t_commissioned: FloatArray
    t_retired: FloatArray
    hours_before: FloatArray
    offset: IntArray
    #: By place: whether the year has a row in hours.
    recorded: BoolArray
    #: The known hours of all earlier places, in billionths, with one more for the end. This may overflow, which leaves
    #: the difference between two places exact.
    known_before: IntArray
    #: The places whose hours are unknown in whole or part, and likewise the unknown years before each of those.
    unknown_places: IntArray
    unknown_before: IntArray

    def bounds(self, unit: IntArray, year: IntArray) -> tuple[FloatArray, FloatArray]:
        """The part of the year that lies in the unit's span."""
        start = year.astype(float)
        return np.maximum(start, self.span_from[unit]), np.minimum(start + 1, self.span_to[unit])

    def during(self, unit: IntArray, year: IntArray) -> tuple[FloatArray, FloatArray]:
        """The year's known hours, and its unknown part."""
        place = self.offset[unit] + year
        return self._between(place, place + 1)

    def through(self, unit: IntArray, year: IntArray) -> tuple[FloatArray, FloatArray]:
        """The known hours and unknown years from the start of the unit's span to the end of the year."""
        offset = self.offset[unit]
        return self._between(offset + self.span_from[unit].astype(np.int64), offset + year + 1)

    def meter(self, unit: IntArray, year: IntArray, time: FloatArray, fill_hours: FloatArray) -> FloatArray:
        """The unit's hours from the start of its span to a time in `year`. An unknown year has `fill_hours`."""
        known_so_far, unknown_so_far = self.through(unit, year)
        known, unknown = self.during(unit, year)
        start, end = self.bounds(unit, year)
        still_to_run = (known + fill_hours * unknown) * (end - time) / (end - start)
        return known_so_far + fill_hours * unknown_so_far - still_to_run

    def last_recorded(self, as_of: int) -> tuple[IntArray, IntArray]:
        """The units that have a row in hours by the end of `as_of`, and the last year in which each has one."""
        first, count = _years_of(self.span_from, self.span_to)
        year = np.minimum(first + count - 1, as_of)
        searching = np.flatnonzero(year >= first)
        while len(searching):
            searching = searching[~self.recorded[self.offset[searching] + year[searching]]]
            year[searching] -= 1
            searching = searching[year[searching] >= first[searching]]
        units = np.flatnonzero(year >= first)
        return units, year[units]

    def with_unknown_hours(self) -> tuple[IntArray, IntArray]:
        """The unit and year of each place whose hours are unknown, in whole or part."""
        first_places = self.offset + self.span_from.astype(np.int64)
        unit = np.searchsorted(first_places, self.unknown_places, side="right") - 1
        return unit, self.unknown_places - self.offset[unit]

    def _between(self, first: IntArray, stop: IntArray) -> tuple[FloatArray, FloatArray]:
        known = self.known_before[stop] - self.known_before[first]
        if not len(self.unknown_places):
            return known / _PARTS, np.zeros(len(known))
        first, stop = np.searchsorted(self.unknown_places, [first, stop])
        unknown = self.unknown_before[stop] - self.unknown_before[first]
        return known / _PARTS, unknown / _PARTS


def read_unit_years(db: Connection) -> UnitYears:
    """From hours and the temporary table unit_spans."""
    spans = arrays(
        db,
        "SELECT span_from, span_to, watch_from, t_commissioned, t_retired, hours_before "
        "FROM unit_spans ORDER BY unit_key",
    )
    span_from, span_to = spans["span_from"], spans["span_to"]
    first, count = _years_of(span_from, span_to)
    offset = np.cumsum(count) - count - first

    # A year is unknown, as far as it lies in the span, until its rows are taken off.
    unknown = np.ones(count.sum())
    spanned = np.flatnonzero(count)
    last = (first + count - 1)[spanned]
    unknown[offset[spanned] + first[spanned]] -= span_from[spanned] - first[spanned]
    unknown[offset[spanned] + last] -= last + 1 - span_to[spanned]

    recorded, known_before = np.zeros(len(unknown), dtype=bool), np.zeros(len(unknown) + 1, dtype=np.int64)
    for batch in db.sql(sql_text("transform/hours_in_span")).to_arrow_reader(_ROWS_AT_ONCE):
        unit, year, hours, known_part = (column.to_numpy() for column in batch.columns)
        place = offset[unit] + year
        recorded[place] = True
        np.add.at(known_before[1:], place, hours)
        np.subtract.at(unknown, place, known_part)

    unknown_places = np.flatnonzero(unknown > 0.5 / _PARTS)
    unknown_parts = np.rint(unknown[unknown_places] * _PARTS).astype(np.int64)
    return UnitYears(
        **spans,
        offset=offset,
        recorded=recorded,
        known_before=np.cumsum(known_before, out=known_before),
        unknown_places=unknown_places,
        unknown_before=np.append(0, np.cumsum(unknown_parts)),
    )


def _years_of(span_from: FloatArray, span_to: FloatArray) -> tuple[IntArray, IntArray]:
    """Each span's first calendar year, and how many it touches."""
    first = span_from.astype(np.int64)
    return first, np.where(span_to > span_from, np.ceil(span_to).astype(np.int64) - first, 0)
