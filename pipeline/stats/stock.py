"""The stock that covers a Poisson number of failures, each of which uses a random number of parts."""

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray

_CELLS_AT_ONCE = 2**21


def stock_needed(failures: FloatArray, usage: FloatArray, kind: IntArray, service_level: float) -> IntArray:
    """The smallest s with P(demand <= s) >= service_level, for each mean number of `failures`.

    `usage[kind[i], k]` is the chance that a failure of stock i uses k parts. Demand is compound Poisson, whose
    transform is exp(λ (φ − 1)), taken over a range so wide that what wraps round is negligible.
    """
    parts = np.arange(usage.shape[1])
    mean, square, most = usage @ parts, usage @ parts**2, np.where(usage > 0, parts, 0).max(axis=1)
    reach = failures * mean[kind] + 8 * np.sqrt(failures * square[kind]) + 6 * most[kind] + 1
    lengths = 2 ** np.ceil(np.log2(reach)).astype(int)
    stock = np.zeros(len(failures), dtype=np.int64)
    wanted = np.exp(-failures * (1 - usage[kind, 0])) < service_level
    for length in np.unique(lengths[wanted]):
        alike = np.flatnonzero(wanted & (lengths == length))
        for rows in np.array_split(alike, min(len(alike), len(alike) * length // _CELLS_AT_ONCE + 1)):
            kinds, position = np.unique(kind[rows], return_inverse=True)
            transform = np.fft.rfft(usage[kinds], length)[position]
            chances = np.fft.irfft(np.exp(failures[rows, None] * (transform - 1)), length)
            stock[rows] = (chances.cumsum(axis=1) < service_level).sum(axis=1)
    return stock
