"""Exact Poisson tests of observed against expected counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.stats.arrays import FloatArray, TextArray

VERDICTS = np.array(["normal", "watch", "worse", "better"], dtype=object)


@dataclass(frozen=True)
class Tails:
    p_high: FloatArray
    p_low: FloatArray

    @property
    def smaller(self) -> FloatArray:
        return np.minimum(self.p_high, self.p_low)

    @property
    def two_sided(self) -> FloatArray:
        return np.minimum(1.0, 2 * self.smaller)


@dataclass(frozen=True)
class Screening:
    """One value per group. Where nothing is expected, the ratio, its limits and q are NaN."""

    ratio: FloatArray
    ratio_low: FloatArray
    ratio_high: FloatArray
    p_high: FloatArray
    p_low: FloatArray
    q: FloatArray
    verdict: TextArray


def poisson_tails(expected: ArrayLike, observed: ArrayLike) -> Tails:
    """Exact P(X >= observed) and P(X <= observed) for X ~ Poisson(expected)."""
    mean, count = np.broadcast_arrays(np.asarray(expected, dtype=float), np.asarray(observed, dtype=float))
    # Most units have had no failure, and their tails need no special function.
    some, p_high, p_low = count > 0, np.ones(mean.shape), np.array(np.exp(-mean))
    p_high[some] = special.gammainc(np.maximum(count[some], 1), mean[some])
    p_low[some] = special.gammaincc(count[some] + 1, mean[some])
    return Tails(p_high, p_low)


def mean_limits(observed: ArrayLike, alpha: float) -> tuple[FloatArray, FloatArray]:
    """Exact (Garwood) two-sided limits at 1 - alpha for the mean behind a Poisson count."""
    # The inverse is slow, and a fleet has few distinct counts.
    counts, position = np.unique(np.asarray(observed, dtype=float), return_inverse=True)
    low = np.where(counts > 0, special.gammaincinv(np.maximum(counts, 1), alpha / 2), 0.0)
    return low[position], special.gammainccinv(counts + 1, alpha / 2)[position]


def poisson_quantile(probability: float, mean: ArrayLike) -> FloatArray:
    """The smallest count k with P(X <= k) >= probability."""
    mu = np.asarray(mean, dtype=float)
    above = np.ceil(np.nan_to_num(special.pdtrik(probability, mu)))
    below = np.maximum(above - 1, 0)
    return np.asarray(np.where(special.pdtr(below, mu) >= probability, below, above))


def benjamini_hochberg(p: FloatArray) -> FloatArray:
    """q(i) = min over j >= i of m p(j) / j, for the m p-values in rising order."""
    order = np.argsort(p)
    scaled = p[order] * len(p) / np.arange(1, len(p) + 1)
    q = np.empty_like(p)
    q[order] = np.minimum(1.0, np.minimum.accumulate(scaled[::-1])[::-1])
    return q


def judge(tails: Tails, expected: FloatArray, alpha: float) -> tuple[FloatArray, TextArray]:
    """The q-values and verdicts of one family of groups. Only groups with E > 0 are members of it."""
    member = expected > 0
    q = np.full(len(expected), np.nan)
    q[member] = benjamini_hochberg(tails.two_sided[member])
    firm = q <= alpha
    verdict = np.select([firm & (tails.p_high < tails.p_low), firm, tails.smaller <= alpha], [2, 3, 1], 0)
    return q, VERDICTS[verdict]


def screen(expected: ArrayLike, observed: ArrayLike, alpha: float) -> Screening:
    """Tests each group of one dimension and period, allowing for how many there are."""
    mean = np.atleast_1d(np.asarray(expected, dtype=float))
    count = np.atleast_1d(np.asarray(observed, dtype=float))
    tails = poisson_tails(mean, count)
    q, verdict = judge(tails, mean, alpha)
    low, high = mean_limits(count, alpha)
    divisor = np.where(mean > 0, mean, np.nan)
    return Screening(count / divisor, low / divisor, high / divisor, tails.p_high, tails.p_low, q, verdict)


def rate_ratio_limits(observed: FloatArray, base_observed: float, alpha: float) -> tuple[FloatArray, FloatArray]:
    """Exact limits for the ratio of two Poisson means: given their sum, the first count is binomial."""
    low = np.where(observed > 0, special.betaincinv(np.maximum(observed, 1), base_observed + 1, alpha / 2), 0.0)
    high = special.betaincinv(observed + 1, base_observed, 1 - alpha / 2)
    return low / (1 - low), high / (1 - high)
