"""Each unit's failures and present cost, for every year in which it could be rewound."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.ranking.prospects import Prospects, Shares
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Courses:
    """The first axis is the line of the rewind's year, with no planned rewind last. The last axis is the unit."""

    #: The middle axis is the year.
    failures: FloatArray
    #: Of failures, forced rewinds and the planned one, less the life left at the horizon. NaN without costs.
    cost: FloatArray


def courses(ahead: Prospects, run: Run, units: IntArray, left: Shares, starts: int) -> Courses:
    """For a rewind in each of the first `starts` years, whatever the plans table says."""
    left = left.of(units)
    each = [*(ahead.rewound_at(run, units, left, line) for line in range(starts)), ahead.never_planned(units, left)]
    costs = [course.failure_cost + course.winding_cost + course.planned_cost for course in each]
    return Courses(np.array([course.failures for course in each]), np.array(costs))
