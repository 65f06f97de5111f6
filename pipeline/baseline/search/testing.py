"""Tests a group against a baseline that is itself uncertain, at a level that is learnt from the rest of the fleet."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from itertools import pairwise

import numpy as np
from scipy import special

from pipeline.baseline.search.candidates import Rows
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.dispersion import wide_tails
from pipeline.stats.doubt import Doubts, gain
from pipeline.stats.multiplicative import WHOLE, Layout, Model

#: The whole fleet's own rate counts as this many failures' evidence of the rate outside its causes.
LEVEL_PRIOR = 0.5

#: A group with this share of the failures is fitted together with the level, or the two would converge slowly.
_LARGE_SHARE = 0.05
_SWEEPS, _SETTLED = 50, 1e-3
#: Of two groups that make up the fleet, one with this share of it is the norm.
_NORM_SHARE = 0.75
#: A group's share of the false alarms for being too good, against that for being too bad.
_LOW_SHARE = 0.5
#: What a unit is belongs to what is normal, and the baseline has a term for each.
NO_CAUSES = ("cooling", "kind", "voltage_kv")


class LevelledModel(Model):
    """A model that always has the fleet's level. Within a dimension, that is the level of the groups not chosen."""

    def __init__(self, layout: Layout, expected: FloatArray, group_observed: FloatArray) -> None:
        super().__init__(layout, expected, group_observed)
        self.multipliers[WHOLE] = 1.0
        self._overall = (group_observed[WHOLE] + LEVEL_PRIOR) / max(expected.sum(), 1e-300)
        self.dimension = np.repeat(np.arange(len(layout.sizes)), layout.sizes)
        #: The failures of each dimension's chosen groups.
        self.claimed = np.zeros(len(layout.sizes))
        self.include(WHOLE)

    def include(self, group: int) -> float:
        if group == WHOLE:
            return self._scale(self._observed[WHOLE], float(self.mean.sum()))
        if group in self.multipliers:
            return super().include(group)
        self.claimed[self.dimension[group]] += self._observed[group]
        self.multipliers[group] = 1.0
        if max(self.expected_without(group), self._observed[group]) > _LARGE_SHARE * self._observed[WHOLE]:
            return self._fit_together([g for g in self.multipliers if self.dimension[g] == self.dimension[group]])
        return super().include(group)

    def exclude(self, group: int) -> None:
        self.claimed[self.dimension[group]] -= self._observed[group]
        super().exclude(group)

    def refit(self) -> None:
        by_dimension = defaultdict(list)
        for group in sorted(self.multipliers.keys() - {WHOLE}):
            by_dimension[self.dimension[group]].append(group)
        for _ in range(_SWEEPS):
            before = dict(self.multipliers)
            for groups in by_dimension.values() or [[]]:
                self._fit_together(groups)
            # Single steps need not vanish, since a group with no failures is fitted as if it had a few.
            if len(by_dimension) <= 1 or all(
                abs(self.multipliers[g] / was - 1) < _SETTLED for g, was in before.items()
            ):
                break

    def _fit_together(self, groups: Sequence[int]) -> float:
        """Fits the level outside these groups of one dimension, then each group. Gives the largest step."""
        inside = sum(float(self.mean[self.layout.members(group)].sum()) for group in groups)
        outside = self._observed[WHOLE] - self._observed[list(groups)].sum()
        steps = [self._scale(outside, float(self.mean.sum()) - inside), *map(self.include, groups)]
        return max(steps, key=lambda step: abs(step - 1))

    @property
    def prior_mean(self) -> float:
        """The failures that the present level expects of the prior's exposure."""
        return float(LEVEL_PRIOR * self.multipliers[WHOLE] / self._overall)

    def _scale(self, observed: float, fitted: float) -> float:
        step = float((observed + LEVEL_PRIOR) / (max(fitted, 0) + self.prior_mean))
        self.mean *= step
        self.multipliers[WHOLE] *= step
        return step


def uncertain_tails(
    expected: FloatArray, observed: FloatArray, variance: FloatArray | float, log_variance: FloatArray | float
) -> FloatArray:
    """The smaller tail of a negative binomial count, when the logarithm of its mean has a normal error as well.

    The exact tail's z-score is scaled by the root of the share of the deviance that the likeliest error leaves.
    A gamma error would be simpler, but its upper tail is too thin for sizes that can be out by a factor of three.
    """
    tail = wide_tails(expected, observed, variance).smaller
    if not np.any(log_variance):
        return tail
    # The count's own extra variance makes it worth fewer failures.
    worth, spread = 1 / (1 + variance * np.maximum(expected, observed)), np.maximum(log_variance, 1e-12)
    mean, count = np.maximum(expected, 1e-300) * worth, observed * worth
    error = np.log((count + 0.5) / (mean + 0.5)) * spread / (spread + 1 / (count + 0.5))
    for _ in range(6):
        moved = mean * np.exp(error)
        error -= np.clip((moved - count + error / spread) / (moved + 1 / spread), -1, 1)
    before = np.maximum(gain(mean, count), 1e-12)
    left = np.minimum(gain(mean * np.exp(error), count) + error**2 / spread / 2, before)
    z = np.where(tail > 1e-290, special.ndtri(np.clip(tail, 1e-300, 0.5)), -np.sqrt(2 * before))
    return np.asarray(np.where(tail < 0.5, special.ndtr(z * np.sqrt(left / before)), tail))


class BaselineDoubts(Doubts):
    """`shares` are those of the undated dimensions. The model is the one that the search will change."""

    #: Counts are whole and the baseline's doubt is cautious, so these tests spend only about half of what they may.
    alpha_share = 1.0
    #: Nobody is named on slight evidence just because many others are guilty.
    most_easing = 4.0

    def __init__(self, rows: Rows, expected: FloatArray, observed: IntArray, shares: Sequence[float], alpha: float):
        self._rows = rows
        super().__init__(rows.layout, expected, observed, shares, alpha)
        self.families = rows.families
        self.model = LevelledModel(rows.layout, expected, self.observed)
        #: What to add to the logarithm of each group's expected count, and that logarithm's variance.
        self.shift, self.log_variance = np.zeros((2, len(self.typical)))

    def _count_chances(self, shares: Sequence[float]) -> FloatArray:
        rows = self._rows
        self.eligible[WHOLE] = False
        for dimension in set(NO_CAUSES) & set(rows.dimensions):
            self.eligible[rows.block(dimension)] = False
        blocks = [slice(*ends) for ends in pairwise(rows.layout.starts)]
        level = (self.observed[WHOLE] + LEVEL_PRIOR) / max(self.typical[WHOLE], 1e-300)
        counts = []
        for block in blocks[: len(shares)]:
            self._leave_out_the_norm(block)
            high = max(self.eligible[block].sum(), 1)
            low = self.typical[block] * level > np.log(high / self._alpha)
            counts.append(float(self.eligible[block].sum() + _LOW_SHARE * (low & self.eligible[block]).sum()))
        counts += rows.chances
        shares = [*shares, *(dating.share for dating in rows.datings)]
        budget = sum(share for share, count in zip(shares, counts, strict=True) if count)
        chances = np.ones(len(self.typical))
        for block, share, count in zip(blocks, shares, counts, strict=True):
            chances[block] = max(count * budget / share, 1)
        return np.log(chances)

    def logs(self, groups: IntArray, expected: FloatArray, observed: FloatArray | None = None) -> FloatArray:
        low = (self.observed[groups] if observed is None else observed) < expected
        return np.asarray(super().logs(groups, expected, observed) - np.log(_LOW_SHARE) * low)

    def _leave_out_the_norm(self, block: slice) -> None:
        """Two groups that make up the fleet are one contrast. The norm is the far larger, else the more typical."""
        pair = np.flatnonzero(self.eligible[block]) + block.start
        share = self.typical[pair] / self.typical[WHOLE]
        if len(pair) == 2 and share.sum() > 0.99:
            departure = np.abs(np.log((self.observed[pair] + 0.5) / (self.typical[pair] + 0.5)))
            self.eligible[pair[share.argmax() if share.max() > _NORM_SHARE else departure.argmin()]] = False

    def taken_as_exact(self, groups: BoolArray) -> "BaselineDoubts":
        """The doubts of these groups alone, if neither the baseline nor the sizes were in any doubt."""
        exact = copy(self)
        exact.eligible = groups
        exact.shift = exact.log_variance = np.zeros(len(groups))
        return exact

    def _unclaimed(self, groups: IntArray) -> FloatArray:
        """The failures, and the prior's worth of them, outside the chosen groups of each group's dimension."""
        return np.asarray(self.observed[WHOLE] - self.model.claimed[self.model.dimension[groups]] + LEVEL_PRIOR)

    def entering(self, groups: IntArray, expected: FloatArray) -> FloatArray:
        """The level so far was fitted with the group in, and so leans towards it."""
        total, prior = self._unclaimed(groups), self.model.prior_mean
        return np.asarray(
            expected * np.maximum(total - self.observed[groups], LEVEL_PRIOR) / np.maximum(total - expected, prior)
        )

    def rivalry(self, groups: IntArray, expected: FloatArray) -> FloatArray:
        """By likelihood and chances alone. Doubt about sizes weighs more on a large group, and so favours parts."""
        shifted = expected * np.exp(self.shift[groups])
        support = gain(shifted, self.observed[groups]) / (1 + self._variance[groups] * expected)
        scores = self.log_chances[groups] - support
        if scores.argmin() == len(groups) - 1:
            return np.asarray(scores)
        return np.where(np.isfinite(self.logs(groups, expected)), scores, np.inf)

    def tails(self, groups: IntArray, expected: FloatArray, observed: FloatArray) -> FloatArray:
        """A level that rests on n failures of the other groups has a relative variance of 1 / n."""
        chosen = np.array([group in self.model.multipliers for group in groups.tolist()], dtype=bool)
        others = np.maximum(self._unclaimed(groups) - self.observed[groups] * ~chosen, LEVEL_PRIOR)
        shifted = expected * np.exp(self.shift[groups])
        tails = uncertain_tails(shifted, observed, self._variance[groups] + 1 / others, self.log_variance[groups])
        return np.where((observed > shifted) == (observed > expected), tails, 0.5)
