"""The counts at which a verdict changes, from the same tails that give the verdicts."""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import FloatArray
from pipeline.stats.dispersion import wide_tails
from pipeline.stats.roots import bisect


@dataclass(frozen=True)
class Limits:
    """Ratios of observed to expected. `low` is NaN where even no failures are too likely."""

    low: FloatArray
    high: FloatArray


def flag_tail(q: FloatArray, alpha: float) -> float:
    """The tail probability at or below which a group of this family is flagged.

    With k of m groups flagged, Benjamini–Hochberg flags just those whose two-sided p is at most α k / m.
    With none flagged, the first would need α / m.
    """
    return alpha * max(int((q <= alpha).sum()), 1) / max(int(np.isfinite(q).sum()), 1) / 2


def funnel_limits(expected: FloatArray, tail: float, variance: FloatArray | float = 0.0) -> Limits:
    """The counts at which p_low and p_high equal `tail`, over the expected count.

    The tails are defined between whole counts too. So the limits are smooth, and still a whole count lies on or
    beyond one exactly when its tail is small enough.
    """
    both = np.stack([expected, expected])

    def excess(counts: FloatArray) -> FloatArray:
        tails = wide_tails(both, counts, variance)
        return np.stack([tails.p_low[0] - tail, tail - tails.p_high[1]])

    # Chebyshev's inequality bounds the search.
    ceiling = both + np.sqrt(both * (1 + variance * both) / tail) + 2
    floor = np.zeros_like(both) + np.array([[0], [1]])
    low, high = bisect(excess, floor, ceiling, steps=30)
    return Limits(np.where(excess(floor)[0] <= 0, low, np.nan) / expected, high / expected)
