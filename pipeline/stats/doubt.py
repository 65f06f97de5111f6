"""How far a group's deviation is to be doubted, given how many groups had the chance to deviate.

The doubt is the exact tail times that number of chances: a weighted Bonferroni p-value.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.dispersion import wide_tails
from pipeline.stats.multiplicative import WHOLE, Layout


def gain(expected: FloatArray, observed: FloatArray) -> FloatArray:
    """The log-likelihood that a group's own multiplier adds."""
    return np.asarray(special.kl_div(observed, np.maximum(expected, 1e-300)))


class Doubts:
    """`shares` divide the false alarms among the dimensions."""

    #: The rest of α is left for the other kind of mistake: naming the wrong one of two overlapping groups.
    alpha_share = 0.5
    #: Each cause that is found eases the test of the next, up to this many.
    most_easing = np.inf

    def __init__(
        self, layout: Layout, expected: FloatArray, observed: IntArray, shares: Sequence[float], alpha: float
    ) -> None:
        self._layout, self._expected, self._alpha = layout, expected, alpha
        #: Each group's totals.
        self.observed, self.typical = layout.totals(observed), layout.totals(expected)
        # A group that is the whole fleet under another name is no candidate.
        self.eligible = (self.typical > 0) & (self.typical < self.typical[WHOLE] * (1 - 1e-9))
        self.eligible[WHOLE] = self.typical[WHOLE] > 0
        self.log_chances = self._count_chances(shares)
        self._variance = np.zeros(len(self.typical))
        self.unit_variance = 0.0
        #: Groups with one number here are forms of each other, and only one of them may be chosen.
        self.families: IntArray = np.arange(len(self.typical))

    def _count_chances(self, shares: Sequence[float]) -> FloatArray:
        """Every group can be too high. Only one that expects several failures can be too low (Tarone, 1990)."""
        chances = np.ones(len(self.typical))
        level = max(self.observed[WHOLE] / max(self.typical[WHOLE], 1e-300), 1)
        blocks = [slice(*ends) for ends in pairwise(self._layout.starts)]
        live = [share * self.eligible[block].any() for share, block in zip(shares, blocks, strict=True)]
        for block, share in zip(blocks, live, strict=True):
            if share:
                high = self.eligible[block].sum()
                low = (self.typical[block] * level > np.log(high / self._alpha)).sum()
                chances[block] = (high + low) * sum(live) / share
        return np.log(chances)

    def allow_for(self, unit_variance: float, unit_expected: FloatArray) -> None:
        """A group's true ratio then has the variance v Σ Eᵤ² / E², over its units."""
        self.unit_variance = unit_variance
        squares = self._layout.totals(self._expected * unit_expected)
        self._variance = unit_variance * np.minimum(squares / np.maximum(self.typical, 1e-100) ** 2, 1)

    def entering(self, groups: IntArray, expected: FloatArray) -> FloatArray:
        """What would be expected of groups that are not chosen, if they were."""
        return expected

    def tails(self, groups: IntArray, expected: FloatArray, observed: FloatArray) -> FloatArray:
        return wide_tails(expected, observed, self._variance[groups]).smaller

    def rivalry(self, groups: IntArray, expected: FloatArray) -> FloatArray:
        """Among groups that could explain the same failures, the least of this wins. The chosen one comes last."""
        return self.logs(groups, expected)

    def logs(self, groups: IntArray, expected: FloatArray, observed: FloatArray | None = None) -> FloatArray:
        """The logarithm of each group's doubt."""
        observed = self.observed[groups] if observed is None else observed
        tail = self.tails(groups, expected, observed)
        # Past the range of a float, the gain still ranks the groups.
        logs = np.where(tail > 1e-290, np.log(np.maximum(tail, 1e-300)), -668 - np.log1p(gain(expected, observed)))
        # However few the groups, neither a tail above α nor a lone failure is evidence.
        weak = (tail > self._alpha) | ((observed == 1) & (expected < 1))
        return np.where(weak, np.inf, logs + self.log_chances[groups])
