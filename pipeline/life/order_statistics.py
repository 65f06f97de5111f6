"""Means and covariances of the first r of n ordered standard variables, by quadrature.

The cumulative hazard at the j-th failure is that at the i-th plus an independent order statistic of the n − i items
left. So every moment is an integral over one or two beta variables, which Gauss–Hermite nodes handle well.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from pipeline.life.distributions import Standard
from pipeline.stats.arrays import FloatArray, IntArray

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(32)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
#: Past this many failures, covariances come from their large-sample formula.
_EXACT_UP_TO = 100


def _hazards(rank: IntArray, items: IntArray | int) -> FloatArray:
    """For each rank, the nodes of that order statistic of unit exponential lives."""
    first, rest = rank[:, None], (items - rank + 1)[:, None]
    low = -np.log1p(-special.betaincinv(first, rest, special.ndtr(_NODES[_NODES < 0])))
    return np.hstack([low, -np.log(special.betaincinv(rest, first, special.ndtr(-_NODES[_NODES > 0])))])


def means(standard: Standard, n: int, r: int) -> FloatArray:
    return standard.at_hazard(_hazards(np.arange(1, r + 1), n)) @ _WEIGHTS


def truncated_means(standard: Standard, n: int, cut: float) -> FloatArray:
    """The means of n ordered values that are known to lie below `cut`."""
    shares = -np.expm1(-_hazards(np.arange(1, n + 1), n))
    below_cut = -np.expm1(standard.log_survival(np.array(cut)))
    # Rounding must not make a share 1, whose value is infinite.
    failed = np.minimum(shares * below_cut, np.nextafter(1, 0))
    return standard.at_hazard(-np.log1p(-failed)) @ _WEIGHTS


@lru_cache(maxsize=16)
def covariances(standard: Standard, n: int, r: int) -> FloatArray:
    hazards = _hazards(np.arange(1, r + 1), n)
    values = standard.at_hazard(hazards)
    weighted = (values - (values @ _WEIGHTS)[:, None]) * _WEIGHTS
    result = np.diag((weighted * values).sum(axis=1))
    for i in range(1, r):
        later = standard.at_hazard(hazards[i - 1, None, :, None] + _hazards(np.arange(1, r - i + 1), n - i)[:, None, :])
        result[i - 1, i:] = result[i:, i - 1] = later @ _WEIGHTS @ weighted[i - 1]
    return result


def covariance_of_sums(standard: Standard, n: int, weights: FloatArray) -> FloatArray:
    """The covariances of the sums that the lines of `weights` take of the first order statistics."""
    r = weights.shape[1]
    if r <= _EXACT_UP_TO:
        return weights @ covariances(standard, n, r) @ weights.T
    # Each gap in cumulative hazard is an independent exponential, and moves every later value along its slope.
    gaps = 1 / (n - np.arange(r))
    z = standard.at_hazard(np.cumsum(gaps))
    slopes = weights * np.exp(standard.log_survival(z) - standard.log_density(z))
    effects = slopes[:, ::-1].cumsum(axis=1)[:, ::-1] * gaps
    return np.asarray(effects @ effects.T)
