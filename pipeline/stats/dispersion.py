"""Variation beyond Poisson: its size, limits that allow for it, and shrunken ratios.

The model is gamma-Poisson: a group's true ratio has mean m and variance m² v, and its count is Poisson
around that. The count is then negative binomial, with variance μ + v μ².
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.poisson import Tails, poisson_tails

_VARIANCES = (1e-4, 1e2)
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Dispersion:
    """`variance` is v, and `p` the likelihood-ratio test that it is 0."""

    variance: float
    p: float


def variance_gain(expected: FloatArray, observed: IntArray | FloatArray) -> Callable[[float], float]:
    """For any v, the log-likelihood above the Poisson one. Some group that expects failures must have had one."""
    seen = expected > 0
    count = observed[seen].astype(np.int64)
    mean = expected[seen] * (count.sum() / expected[seen].sum())
    # exceeding[j] groups have more than j failures, which turns Σ log Γ into a short sum.
    exceeding = np.cumsum(np.bincount(count)[::-1])[::-1][1:]
    steps = np.arange(len(exceeding))

    def gain(v: float) -> float:
        return float(exceeding @ np.log1p(v * steps) - ((count + 1 / v) * np.log1p(v * mean)).sum() + mean.sum())

    return gain


def fit_dispersion(expected: FloatArray, observed: IntArray | FloatArray) -> Dispersion:
    """v by maximum likelihood, with μ = expected × the overall ratio.

    v = 0 lies on the boundary, so the test statistic is half χ²(0) and half χ²(1).
    """
    seen = expected > 0
    if observed[seen].sum() < 2 or seen.sum() < 2:
        return Dispersion(0.0, 1.0)
    gain_at = variance_gain(expected, observed)

    def gain(log_variance: float) -> float:
        return gain_at(np.exp(log_variance))

    low, high = np.log(_VARIANCES)
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = gain(left), gain(right)
    while high - low > 1e-3:
        if at_left >= at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = gain(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = gain(right)
    if at_left <= 0:
        return Dispersion(0.0, 1.0)
    return Dispersion(float(np.exp(left)), float(special.chdtrc(1, 2 * at_left) / 2))


def shrunken_ratios(expected: FloatArray, observed: IntArray | FloatArray, variance: float) -> FloatArray:
    """Each group's posterior mean ratio, m (1 + v O) / (1 + v m E), with m from all the groups, drawn towards 1."""
    level = (observed.sum() + 1) / (expected.sum() + 1)
    return np.asarray(level * (1 + variance * observed) / (1 + variance * level * expected))


def wide_tails(expected: FloatArray, observed: FloatArray, variance: FloatArray | float) -> Tails:
    """Negative-binomial tails for counts whose variance is E + variance × E²."""
    v = np.broadcast_to(variance, expected.shape)
    if not v.any():
        return poisson_tails(expected, observed)
    v = np.maximum(v, 1e-9)
    some, odds = observed > 0, v * expected / (1 + v * expected)
    p_high, p_low = np.ones(expected.shape), np.exp(-np.log1p(v * expected) / v)
    p_high[some] = special.betainc(np.maximum(observed[some], 1), 1 / v[some], odds[some])
    p_low[some] = special.betainc(1 / v[some], observed[some] + 1, 1 - odds[some])
    return Tails(p_high, p_low)
