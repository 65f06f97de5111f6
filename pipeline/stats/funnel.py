"""The counts at which a verdict changes, from the same tails that give the verdicts."""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import FloatArray
from pipeline.stats.dispersion import wide_tails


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
    """The largest count with p_low <= tail and the smallest with p_high <= tail, over the expected count."""
    # Chebyshev's inequality bounds the search.
    ceiling = np.ceil(expected + np.sqrt(expected * (1 + variance * expected) / tail)) + 1
    low = np.full((2, len(expected)), -1.0)
    high = np.stack([ceiling, ceiling])
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        tails = wide_tails(np.stack([expected, expected]), middle, variance)
        past = np.stack([tails.p_low[0] > tail, tails.p_high[1] <= tail])
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return Limits(np.where(low[0] >= 0, low[0], np.nan) / expected, high[1] / expected)
