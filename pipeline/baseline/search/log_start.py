"""Finds a failure log that starts later than the hours do, for the fleet or for one owner or plant."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray
from pipeline.stats.doubt import gain

#: The chance of so long a silence in a complete log: that of none where seven are expected.
_FLEET_TAIL = float(np.exp(-7))
#: The same, for all the groups of one dimension together. A group's expected count is less sure than the fleet's.
_GROUP_TAIL = 0.002
#: A few old failures may be remembered from before the log began.
_REMEMBERED_SHARE = 0.05
#: A group's later years must show this many failures, and fit this much better than one low rate throughout.
_FEWEST_AFTER = 3
_MARGIN = 2.0
#: A bad spell is no log: the later failures must lie in this many years, or else be this many.
_FEWEST_YEARS, _PLENTY = 4, 15
#: A group with more than this share of the fleet has no other to be judged by.
_LARGEST_SHARE = 0.75


@dataclass(frozen=True)
class LateStart:
    code: int
    #: The position of the first year on record.
    start: int
    #: The failures on record in the years before it.
    observed: int


def late_starts(expected: FloatArray, observed: FloatArray, *, whole_fleet: bool) -> list[LateStart]:
    """The counts have a line per group and a column per year.

    A log that starts late is silent and then normal. One that under-reports is low throughout.
    """
    total_expected, total_observed = expected.sum(axis=1), observed.sum(axis=1)
    comparable = whole_fleet | (total_expected <= _LARGEST_SHARE * total_expected.sum())
    able = np.flatnonzero((total_expected > 5) & (total_observed >= _FEWEST_AFTER) & comparable)
    bar = _FLEET_TAIL if whole_fleet else min(_GROUP_TAIL / max(len(able), 1), _FLEET_TAIL)
    expected, observed = expected[able], observed[able]
    early_expected, early_observed = (counts.cumsum(axis=1) - counts for counts in (expected, observed))
    late_expected = total_expected[able, None] - early_expected
    late_observed = total_observed[able, None] - early_observed
    if whole_fleet:
        # The fleet has no level but its own, which only the later years show.
        level = late_observed / np.maximum(late_expected, 1e-9)
        misfit = np.zeros(expected.shape)
    else:
        level = np.ones(expected.shape)
        misfit = gain(late_expected, np.minimum(late_observed, late_expected))
    ratio = (total_observed / np.maximum(total_expected, 1e-9))[able, None]
    one_rate = gain(early_expected * ratio, early_observed) + gain(late_expected * ratio, late_observed)
    missing = early_expected * level
    possible = (observed > 0) & (late_observed >= _FEWEST_AFTER) & (early_observed <= _REMEMBERED_SHARE * missing)
    late_years = (observed > 0)[:, ::-1].cumsum(axis=1)[:, ::-1]
    possible &= (late_years >= _FEWEST_YEARS) | (late_observed >= _PLENTY)
    advantage = np.where(possible & (missing > 5), one_rate - misfit, 0)

    found = []
    for line in np.flatnonzero(advantage.max(axis=1, initial=0) > _MARGIN):
        at = line, int(advantage[line].argmax())
        if whole_fleet:
            share = early_expected[at] / total_expected[able[line]]
            tail = special.bdtr(early_observed[at], int(total_observed[able[line]]), share)
        else:
            tail = special.pdtr(early_observed[at], missing[at])
        if tail <= bar:
            found.append(LateStart(int(able[line]), at[1], int(early_observed[at])))
    return found
