"""A fitted distribution's parameters and reliability indices, each as lines of estimates, lower and upper limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pipeline.life.distributions import Distribution, Normal
from pipeline.life.en12603 import StandardFit
from pipeline.life.limits import Limits, Quantity
from pipeline.stats.arrays import FloatArray


@dataclass(frozen=True)
class Curve:
    """`best` is None where there are only limits, as with no failures."""

    best: Distribution | None
    limits: Limits

    def _lines(self, quantity: Quantity) -> FloatArray:
        low, high = self.limits.of(quantity)
        return np.stack([quantity(self.best)[0] if self.best else low * np.nan, low, high])

    def _positive(self, quantity: Quantity) -> FloatArray:
        return np.exp(self._lines(lambda fits: np.log(quantity(fits))))

    def _lives(self, quantity: Quantity) -> FloatArray:
        """A normal life can be negative."""
        lines: Callable[[Quantity], FloatArray] = self._lines if type(self.best) is Normal else self._positive
        return lines(quantity)

    def parameter(self, name: str) -> FloatArray:
        quantity = partial(_parameter, name=name)
        return self._lines(quantity) if name == "mu" else self._positive(quantity)

    def cumulative_hazard(self, times: FloatArray) -> FloatArray:
        return self._positive(lambda fits: -fits.log_survival(times))

    def survival(self, times: FloatArray) -> FloatArray:
        """The upper limit of the hazard gives the lower limit of survival."""
        return np.asarray(np.exp(-self.cumulative_hazard(times))[[0, 2, 1]])

    def hazard(self, times: FloatArray) -> FloatArray:
        return np.exp(self._lines(lambda fits: fits.log_density(times) - fits.log_survival(times)))

    def quantile(self, failed: FloatArray) -> FloatArray:
        return self._lives(lambda fits: fits.quantile(failed))

    def mean(self) -> FloatArray:
        return self._lives(lambda fits: fits.mean())


def _parameter(fits: Distribution, name: str) -> FloatArray:
    return fits.parameters()[name]


@dataclass(frozen=True)
class StandardCurve(Curve):
    """EN 12603's own limits, wherever it has any."""

    standard: StandardFit

    def parameter(self, name: str) -> FloatArray:
        if name == "scale":
            return self.quantile(-np.expm1([-1.0]))
        return np.vstack([self.standard.best.parameters()[name], self.standard.shape_limits()[:, None]])

    def cumulative_hazard(self, times: FloatArray) -> FloatArray:
        return np.vstack([-self.standard.best.log_survival(times), np.exp(self.standard.log_hazard_limits(times))])

    def quantile(self, failed: FloatArray) -> FloatArray:
        return np.vstack([self.standard.best.quantile(failed), self.standard.quantile_limits(failed)])
