"""Insulation areas from ratings."""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import FloatArray

POWER_FACTOR = 0.85
#: How widely the logarithm of area varies between types, where nothing tells their sizes.
UNKNOWN_SCATTER = 0.6

#: The usual scatter counts as this many designs' evidence of the fleet's own.
_SCATTER_PRIOR = 4
#: How far a fleet's exponent may be expected to lie from the rule's.
_EXPONENT_WIDTH = 0.25


@dataclass(frozen=True)
class AreaRule:
    """area = factor × MW^exponent, with this scatter in its logarithm."""

    factor: float
    exponent: float
    scatter: float

    def area_m2(self, rating_mw: FloatArray) -> FloatArray:
        return np.asarray(self.factor * rating_mw**self.exponent)


#: Fitted to the seventeen turbogenerator types of the instruction's Table 2.
TURBO_RULE = AreaRule(21.3, 0.48, 0.17)
#: Hydrogenerators have no rule of their own. Their area also depends on their speed, so the scatter is doubled.
HYDRO_RULE = AreaRule(21.3, 0.48, 0.34)


def fit_rule(rating_mw: FloatArray, area_m2: FloatArray, usual: AreaRule) -> AreaRule:
    """A line through the fleet's distinct designs, whose slope leaves the usual one as far as they show."""
    x, y = np.log(np.unique(np.stack([rating_mw, area_m2]), axis=1))
    dx, dy, prior = x - x.mean(), y - y.mean(), (usual.scatter / _EXPONENT_WIDTH) ** 2
    exponent = (dx @ dy + prior * usual.exponent) / (dx @ dx + prior)
    squares = ((dy - exponent * dx) ** 2).sum() + _SCATTER_PRIOR * usual.scatter**2
    variance = squares / (len(x) - 1 + _SCATTER_PRIOR) * (1 + 1 / len(x))
    return AreaRule(float(np.exp(y.mean() - exponent * x.mean())), float(exponent), float(np.sqrt(variance)))
