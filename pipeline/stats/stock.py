"""The stock that covers a random number of failures, each of which uses a random number of parts."""

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray

_CELLS_AT_ONCE = 2**21
#: A count whose variance passes its mean by a smaller share than this is Poisson.
_LEAST_EXCESS = 1e-6


def stock_needed(
    failures: FloatArray, usage: FloatArray, kind: IntArray, service_level: float, extra: FloatArray | float = 0.0
) -> IntArray:
    """The smallest s with P(demand <= s) >= service_level, for each mean number of `failures`.

    `usage[kind[i], k]` is the chance that a failure of stock i uses k parts. The number of failures has the variance
    `failures + extra`. The transform of demand is taken over a range so wide that what wraps round is negligible.
    """
    parts, excess = np.arange(usage.shape[1]), extra / np.maximum(failures, 1e-100)
    mean, square, most = usage @ parts, usage @ parts**2, np.where(usage > 0, parts, 0).max(axis=1)
    spread = np.sqrt(failures * square[kind] + extra * mean[kind] ** 2)
    reach = (failures + 10 * excess) * mean[kind] + 8 * spread + 6 * most[kind] + 1
    lengths = 2 ** np.ceil(np.log2(reach)).astype(int)
    stock = np.zeros(len(failures), dtype=np.int64)
    wanted = _generating(failures, excess, usage[kind, :1])[:, 0] < service_level
    for length in np.unique(lengths[wanted]):
        alike = np.flatnonzero(wanted & (lengths == length))
        for rows in np.array_split(alike, min(len(alike), len(alike) * length // _CELLS_AT_ONCE + 1)):
            kinds, position = np.unique(kind[rows], return_inverse=True)
            transform = np.fft.rfft(usage[kinds], length)[position]
            chances = np.fft.irfft(_generating(failures[rows], excess[rows], transform), length)
            stock[rows] = (chances.cumsum(axis=1) < service_level).sum(axis=1)
    return stock


def _generating(failures: FloatArray, excess: FloatArray, z: np.ndarray) -> np.ndarray:
    """E(z^N) for each line of `z`, where N has the mean λ and the variance λ (1 + θ).

    It is exp(−λ (1 − z)) for a Poisson count, and (1 + θ (1 − z))^(−λ/θ) for a negative binomial one.
    """
    exponent, wide = 1 - z, excess > _LEAST_EXCESS
    exponent[wide] = np.log1p(excess[wide, None] * exponent[wide]) / excess[wide, None]
    return np.asarray(np.exp(-failures[:, None] * exponent))
