"""Best estimates of failure rates, and prediction intervals for future counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.stats.dispersion import fit_dispersion

COVERAGE = 0.9

#: The doubt at which a finding is as likely real as not.
EVEN_DOUBT = 0.5
_RECURSION_UP_TO = 100


@dataclass(frozen=True)
class Effect:
    """Row `rows[i]` is multiplied by `factor[codes[i]]`, which is uncertain by a relative `variance`."""

    rows: IntArray
    codes: IntArray
    factor: FloatArray
    variance: FloatArray

    def per_row(self, size: int) -> FloatArray:
        factors = np.ones(size)
        factors[self.rows] = self.factor[self.codes]
        return factors

    def before(self, row: int) -> "Effect":
        """The effect on the earlier rows alone."""
        kept = self.rows < row
        return self if kept.all() else Effect(self.rows[kept], self.codes[kept], self.factor, self.variance)


def level_effect(expected: float, observed: float, size: int) -> Effect:
    """The fleet's level, drawn towards 1 by as much as chance alone could explain (James and Stein)."""
    gap = observed / expected - 1
    # In a tiny fleet one failure makes a large gap, so the typical curve always counts as two failures' evidence.
    factor = 1 + gap * min(1 - 1 / max(gap**2 * expected, 1), expected / (expected + 2))
    return Effect(np.arange(size), np.zeros(size, dtype=np.intp), np.array([factor]), np.array([1 / (observed + 2)]))


def finding_effect(rows: IntArray, codes: IntArray, expected: FloatArray, observed: FloatArray, doubt: float) -> Effect:
    """A gamma posterior with a weak prior at 1, mixed with no effect at all by the finding's doubt."""
    prior = np.clip(expected / 4, 0.25, 1)
    ratio, real = (observed + prior) / (expected + prior), 1 / (1 + doubt / EVEN_DOUBT)
    factor = real * ratio + 1 - real
    square = real * ratio**2 * (1 + 1 / (observed + prior)) + 1 - real
    return Effect(rows, codes, factor, square / factor**2 - 1)


def spread_effect(
    codes: IntArray, mean: FloatArray, observed: IntArray, alpha: float, least_variance: float = 0.0
) -> tuple[Effect | None, bool]:
    """Each group's own record, (1 + v O) / (1 + v E), and whether the groups firmly vary among themselves."""
    size = int(codes.max(initial=-1)) + 1
    expected, count = sum_by(codes, mean, size), sum_by(codes, observed, size)
    spread = fit_dispersion(expected, count)
    variance = max(spread.variance if spread.p <= alpha else 0, least_variance)
    if not variance or not size:
        return None, False
    return record_effect(codes, expected, count, variance), spread.p <= alpha


def record_effect(codes: IntArray, expected: FloatArray, count: FloatArray, variance: float) -> Effect:
    """Each group's gamma posterior, from its own counts and the variance among groups."""
    factor = (1 + variance * count) / (1 + variance * expected)
    rows = np.flatnonzero(codes >= 0)
    return Effect(rows, codes[rows], factor, variance / (1 + variance * count))


def extra_variance(groups: IntArray, size: int, means: FloatArray, effects: Sequence[Effect]) -> FloatArray:
    """What uncertain effects add to the variance of each group's count. `means` has a line per period."""
    extra = np.zeros((len(means), size))
    for effect in effects:
        inside = groups[effect.rows] >= 0
        pairs = effect.codes[inside].astype(np.int64) * size + groups[effect.rows[inside]]
        distinct, position = np.unique(pairs, return_inverse=True)
        for line, mean in zip(extra, means, strict=True):
            shared = np.bincount(position, mean[effect.rows[inside]], len(distinct))
            line += np.bincount(distinct % size, shared**2 * effect.variance[distinct // size], size)
    return extra


def shared_variance(groups: IntArray, size: int, means: FloatArray, loadings: FloatArray) -> FloatArray:
    """The same for errors that move many rows at once. Each line of `loadings` moves their logarithms by one error."""
    extra = np.zeros((len(means), size))
    for line, mean in zip(extra, means, strict=True):
        for loading in loadings:
            line += sum_by(groups, mean * loading, size) ** 2
    return extra


def prediction_interval(mean: FloatArray, extra: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The 5 % and 95 % points of a negative binomial count with variance mean + extra."""
    tails = np.array([[(1 - COVERAGE) / 2], [(1 + COVERAGE) / 2]])
    variance = np.maximum(extra / np.maximum(mean, 1e-100) ** 2, 1e-7)
    odds, points = variance * mean / (1 + variance * mean), np.zeros((2, len(mean)))
    large = mean > _RECURSION_UP_TO
    points[:, large] = np.ceil(special.nbdtrik(tails, 1 / variance[large], 1 - odds[large]))
    # Most groups expect under one failure, and for them adding up terms is far quicker.
    todo = np.flatnonzero(~large)
    term = np.exp(np.log1p(-odds[todo]) / variance[todo])
    total, count = term, 0
    while len(todo):
        short = total < tails
        points[:, todo] += short
        todo, term, total = todo[short[1]], term[short[1]], total[short[1]]
        term = term * odds[todo] * (count + 1 / variance[todo]) / (count + 1)
        total, count = total + term, count + 1
    return points[0], points[1]
