"""The five distributions. Parameters may be arrays, to work out many candidate fits at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray

DISTRIBUTIONS = ("weibull", "exponential", "normal", "lognormal", "gamma")

Function = Callable[[FloatArray], FloatArray]


class Distribution(Protocol):
    def parameters(self) -> dict[str, FloatArray]: ...
    def log_density(self, time: FloatArray) -> FloatArray: ...
    def log_survival(self, time: FloatArray) -> FloatArray: ...
    def quantile(self, failed: FloatArray) -> FloatArray: ...
    def mean(self) -> FloatArray: ...


@dataclass(frozen=True)
class Standard:
    """A location-scale family at location 0 and scale 1. `at_hazard` inverts the cumulative hazard."""

    log_density: Function
    log_survival: Function
    at_hazard: Function


#: The smallest extreme value distribution: that of the logarithm of a Weibull life.
EXTREME = Standard(lambda z: z - np.exp(z), lambda z: -np.exp(z), np.log)
GAUSSIAN = Standard(
    lambda z: -(z**2 + np.log(2 * np.pi)) / 2, lambda z: special.log_ndtr(-z), lambda h: -special.ndtri_exp(-h)
)


@dataclass(frozen=True)
class Normal:
    """The time, or in a subclass its logarithm, is `mu` plus `sigma` times a standard variable."""

    mu: FloatArray
    sigma: FloatArray
    standard: ClassVar[Standard] = GAUSSIAN
    logarithmic: ClassVar[bool] = False

    def parameters(self) -> dict[str, FloatArray]:
        return {"mu": self.mu, "sigma": self.sigma}

    def log_density(self, time: FloatArray) -> FloatArray:
        value = np.log(time) if self.logarithmic else time
        density = self.standard.log_density((value - self.mu) / self.sigma) - np.log(self.sigma)
        return np.asarray(density - value if self.logarithmic else density)

    def log_survival(self, time: FloatArray) -> FloatArray:
        return self.standard.log_survival(((np.log(time) if self.logarithmic else time) - self.mu) / self.sigma)

    def quantile(self, failed: FloatArray) -> FloatArray:
        value = self.mu + self.sigma * self.standard.at_hazard(-np.log1p(-failed))
        return np.exp(value) if self.logarithmic else value

    def mean(self) -> FloatArray:
        return self.mu


class Lognormal(Normal):
    logarithmic = True

    def mean(self) -> FloatArray:
        return np.exp(self.mu + self.sigma**2 / 2)


class Weibull(Normal):
    """S(t) = exp(−(t/scale)^shape), with mu = ln scale and sigma = 1/shape."""

    standard, logarithmic = EXTREME, True

    def parameters(self) -> dict[str, FloatArray]:
        return {"shape": 1 / self.sigma, "scale": np.exp(self.mu)}

    def mean(self) -> FloatArray:
        return np.asarray(np.exp(self.mu + special.gammaln(1 + self.sigma)))


class Exponential(Weibull):
    def parameters(self) -> dict[str, FloatArray]:
        return {"scale": np.exp(self.mu)}


@dataclass(frozen=True)
class Gamma:
    shape: FloatArray
    scale: FloatArray

    def parameters(self) -> dict[str, FloatArray]:
        return {"shape": self.shape, "scale": self.scale}

    def log_density(self, time: FloatArray) -> FloatArray:
        x = time / self.scale
        return np.asarray(special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape) - np.log(self.scale))

    def log_survival(self, time: FloatArray) -> FloatArray:
        x = time / self.scale
        failed = special.gammainc(self.shape, x)
        result, late = np.log1p(-failed), failed > 0.999
        result[late] = np.log(special.gammaincc(np.broadcast_to(self.shape, x.shape)[late], x[late]))
        return np.asarray(result)

    def quantile(self, failed: FloatArray) -> FloatArray:
        return np.asarray(self.scale * special.gammaincinv(self.shape, failed))

    def mean(self) -> FloatArray:
        return self.shape * self.scale


LOCATION_SCALE: dict[str, type[Normal]] = {
    "weibull": Weibull,
    "exponential": Exponential,
    "normal": Normal,
    "lognormal": Lognormal,
}
