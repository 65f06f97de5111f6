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
#: More such events than this, with this share of all failures, are only the log's way of dating them.
_MOST_ACROSS, _RARE_SHARE = 2, 0.2


def find_events(day: IntArray, unit: IntArray, plant: IntArray) -> IntArray:
    """Gives each failure its event's number, or -1. `plant` is -1 where it is not known."""
    event, year_share = np.full(len(day), -1), _year_share(day)
    across = _clusters(day, np.zeros(len(day), dtype=int), year_share, _FEWEST_APART)
    across = [members for members in across if len(np.unique(plant[members])) > 1 or plant[members[0]] < 0]
    if len(across) > _MOST_ACROSS and sum(map(len, across)) > _RARE_SHARE * len(day):
        across = []
    for number, members in enumerate([*across, *_clusters(day, plant, year_share, 2)]):
        if (event[members] < 0).all() and len(np.unique(unit[members])) > 1:
            event[members] = number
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
    count, share = stop - first, np.bincount(place[order])[place[order]] / len(day)
    # Days on which the other places fail too are no surprise at this one.
    as_elsewhere = (_within(day)[order] - count) * share / np.maximum(1 - share, 1e-9)
    expected = np.maximum(yearly * year_share[order], as_elsewhere)
    able = np.flatnonzero((first == np.arange(len(key))) & (count >= fewest) & (count >= _LEAST_EXCESS * expected))
    tails = special.pdtrc(count[able] - 2, expected[able])
    able, tails = able[np.argsort(tails, kind="stable")], np.sort(tails)
    passed = np.flatnonzero(tails <= _FALSE_SHARE * np.arange(1, len(tails) + 1) / max(len(key), 1))
    clusters, taken = list[IntArray](), np.zeros(len(key), dtype=bool)
    for at in able[: passed.max(initial=-1) + 1]:
        if not taken[at : stop[at]].any():
            taken[at : stop[at]] = True
            clusters.append(order[at : stop[at]])
    return clusters
