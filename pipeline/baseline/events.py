"""Events that take several units within days, as a flood or a surge does. Each is one piece of evidence."""

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray, IntArray

#: An event's failures fall on this many days in a row.
DAYS = 5
#: The share of events that may be coincidences, by Benjamini and Hochberg's rule.
_FALSE_SHARE = 0.1
#: A place's rate is that of the years before or after, whichever had more failures, and never quite nothing.
_AROUND_YEARS = 2
_FEWEST_AROUND = 0.5
#: An event has this many times the failures that its days would have had anyway.
_LEAST_EXCESS = 4
#: Failures at different plants make an event only from this many.
_FEWEST_APART = 3


def find_events(day: IntArray, unit: IntArray, plant: IntArray) -> IntArray:
    """Numbers each failure's event from 0, or gives -1. `plant` is -1 where it is not known."""
    event = np.full(len(day), -1)
    year_share = _year_share(day)
    for place, fewest in ((np.zeros(len(day), dtype=int), _FEWEST_APART), (plant, 2)):
        for members in _clusters(day, place, year_share, fewest):
            if (event[members] < 0).all() and len(np.unique(unit[members])) >= fewest:
                event[members] = event.max() + 1
    return event


def _year_share(day: IntArray) -> FloatArray:
    """The share of a year's failures that the days from each failure would hold by chance.

    A log that gives every failure as 1 July, or as the first of its month, shows that in its other years.
    """
    dates = day.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int), 12)
    of_year = month * 31 + (dates - months).astype(int)
    same_days, same_year = _within(of_year), np.bincount(year - year.min())[year - year.min()]
    in_other_years = same_days - _within(year * 1000 + of_year)
    return np.asarray(np.maximum(in_other_years / np.maximum(len(day) - same_year, 1), DAYS / 365))


def _within(keys: IntArray) -> IntArray:
    ordered = np.sort(keys)
    return np.searchsorted(ordered, keys + DAYS) - np.searchsorted(ordered, keys)


def _clusters(day: IntArray, place: IntArray, year_share: FloatArray, fewest: int) -> list[IntArray]:
    """The failures of each run of days that holds more than chance allows at one place, the least likely first."""
    known = np.flatnonzero(place >= 0)
    key = place.astype(np.int64) * 1_000_000 + day
    order = known[np.argsort(key[known], kind="stable")]
    key, around = key[order], _AROUND_YEARS * 366
    before, first, stop, after = (np.searchsorted(key, key + days) for days in (-around, 0, DAYS, DAYS + around))
    yearly = (np.maximum(first - before, after - stop) + _FEWEST_AROUND) / _AROUND_YEARS
    expected, count = yearly * year_share[order], stop - first
    able = np.flatnonzero((first == np.arange(len(key))) & (count >= fewest) & (count >= _LEAST_EXCESS * expected))
    tails = special.pdtrc(count[able] - 2, expected[able])
    able, tails = able[np.argsort(tails, kind="stable")], np.sort(tails)
    passed = np.flatnonzero(tails <= _FALSE_SHARE * np.arange(1, len(tails) + 1) / max(len(key), 1))
    return [order[at : stop[at]] for at in able[: passed.max(initial=-1) + 1]]
