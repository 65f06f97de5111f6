"""Faults that have a date: a plant's last years, and a maker's or a type's run of build years.

Each group offers its most deviant window as one more candidate, and pays for all the windows that were tried.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.doubt import gain

_LONGEST_SINCE = 15
_LONGEST_BATCH = 12
#: A window with more than this share of its group's expected failures is the group itself.
_LARGEST_SHARE = 0.7
#: A window that gains less log-likelihood than this could not be even a lead.
_WORTH_OFFERING = 5.0
_FEWEST_FAILURES = 3
#: Windows overlap, so they are fewer chances than their number. These keep the false alarms to their share.
_CHANCES_SINCE = 4.0
_CHANCES_PER_BUILD_YEAR = 1.5


@dataclass(frozen=True)
class Windows:
    """The groups that offer a window, its first and last years, and the chances that all the groups had."""

    codes: IntArray
    first: IntArray
    last: IntArray
    chances: float


def recent_windows(expected: FloatArray, observed: FloatArray, years: IntArray) -> Windows:
    """The counts have a line per group and a column for each of `years`."""
    first = np.arange(max(len(years) - _LONGEST_SINCE, 0), len(years))
    chances = _CHANCES_SINCE * np.count_nonzero(expected[:, first[0] :].any(axis=1))
    codes, best = _best(expected, observed, first, np.full(len(first), len(years) - 1))
    return Windows(codes, years[first[best]], np.full(len(codes), years[-1]), float(chances))


def batch_windows(expected: FloatArray, observed: FloatArray, years: IntArray) -> Windows:
    """The counts have a line per group and a column for each of the build `years`."""
    first, last = np.triu_indices(len(years))
    # The shortest come first, so that of equal windows the one without empty years at its ends is taken.
    order = np.argsort(last - first, kind="stable")[: np.count_nonzero(last - first < _LONGEST_BATCH)]
    first, last = first[order], last[order]
    codes, best = _best(expected, observed, first, last)
    chances = _CHANCES_PER_BUILD_YEAR * np.count_nonzero(expected)
    return Windows(codes, years[first[best]], years[last[best]], float(chances))


def _best(expected: FloatArray, observed: FloatArray, first: IntArray, last: IntArray) -> tuple[IntArray, IntArray]:
    """The groups that have a window worth offering, and the position of that window."""
    # No window gains more than its bad years do one by one, and that rules out most groups cheaply.
    line, year = np.nonzero(observed > expected)
    bound = np.bincount(line, gain(expected[line, year], observed[line, year]) * (year >= first.min()), len(expected))
    able = np.flatnonzero(bound > _WORTH_OFFERING)
    sums = [np.pad(counts[able].cumsum(axis=1), ((0, 0), (1, 0))) for counts in (expected, observed)]
    inside_expected, inside_observed = (so_far[:, last + 1] - so_far[:, first] for so_far in sums)
    whole_expected, whole_observed = (so_far[:, -1] for so_far in sums)
    possible = (inside_observed > inside_expected) & (inside_observed >= _FEWEST_FAILURES) & (inside_expected > 0)
    possible &= inside_expected <= _LARGEST_SHARE * whole_expected[:, None]
    gains = np.zeros(possible.shape)
    gains[possible] = gain(inside_expected[possible], inside_observed[possible])
    whole = np.where(whole_observed > whole_expected, gain(whole_expected, whole_observed), 0)
    offers = gains.max(axis=1, initial=0) > np.maximum(whole, _WORTH_OFFERING)
    return able[offers], gains[offers].round(9).argmax(axis=1)
