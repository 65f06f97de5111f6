"""The limits of Appendix 2 of GOST 27.503, for two parameters and for no distribution. Tables are the appendix's.

Table 3 puts an index's limits at its estimate ± z√D. The variances D of tables 4, 7 and 8 are those of the delta
method, and the covariances of tables 5 and 9 are the inverse of the observed information. They are worked out as such.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.life.curves import Curve
from pipeline.life.distributions import GAUSSIAN, Distribution, Normal
from pipeline.life.limits import Quantity, Wald
from pipeline.life.plans import Plan
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray


def require_covered(distribution: str, plan: Plan | None) -> None:
    if distribution == "gamma":
        raise NoEstimate("Appendix 2 of GOST 27.503 has no variances for the gamma distribution. Leave out --limits.")
    if plan is None:
        raise NoEstimate("This sample follows none of the five plans of GOST 27.503. Leave out --limits.")
    if plan in ("NRr", "NRT") and distribution not in ("weibull", "exponential"):
        raise NoEstimate(f"GOST 27.503 has no {distribution} limits for a test with replacement. Leave out --limits.")


@dataclass(frozen=True)
class SymmetricCurve(Curve):
    """Limits lie evenly about each estimate, but stop at 0, and for a chance at 1."""

    def _positive(self, quantity: Quantity) -> FloatArray:
        return np.maximum(self._lines(quantity), 0)

    def survival(self, times: FloatArray) -> FloatArray:
        return np.clip(self._lines(lambda fits: np.exp(fits.log_survival(times))), 0, 1)

    def cumulative_hazard(self, times: FloatArray) -> FloatArray:
        return np.asarray(-np.log(self.survival(times))[[0, 2, 1]])

    def hazard(self, times: FloatArray) -> FloatArray:
        return self._positive(lambda fits: np.exp(fits.log_density(times) - fits.log_survival(times)))


@dataclass(frozen=True)
class CompleteNormalCurve(SymmetricCurve):
    """Under plan NUN, table 6 gives the mean Student's t, with N degrees of freedom, in place of z."""

    mean_margin: float

    def mean(self) -> FloatArray:
        return np.asarray(super().mean()[0] + self.mean_margin * np.array([[0], [-1], [1]]))

    def parameter(self, name: str) -> FloatArray:
        return self.mean() if name == "mu" else super().parameter(name)


def normal_curve(sample: Sample, best: Distribution, tail: float) -> Curve:
    """Tables 6 and 7. Under censoring they cover the mean alone, and the same covariances serve the other indices."""
    mu, sigma = (value.item() for value in best.parameters().values())
    n, complete = sample.n, not sample.survived.any()
    if complete:
        covariance = np.diag([1 / n, 1 / (2 * n - 3)])
    else:
        covariance = censored_normal_covariance((mu - sample.lower.max()) / sigma) / n
    limits = Wald(
        lambda points: Normal(points[:, :1], points[:, 1:]),
        np.array([mu, sigma]),
        np.linalg.cholesky(covariance) * sigma,
        tail,
    )
    if complete:
        return CompleteNormalCurve(best, limits, special.stdtrit(n, 1 - tail) * sigma / np.sqrt(n))
    return SymmetricCurve(best, limits)


def censored_normal_covariance(k: float) -> FloatArray:
    """N/σ² times the covariances of the mean and σ, for a test stopped k standard deviations before the mean.

    This is the inverse of the expected information. Its first entry is f₂(k) of table 11.
    """
    stop = np.array(-k)
    density, failed = np.exp(GAUSSIAN.log_density(stop)), special.ndtr(stop)
    hazard = np.exp(GAUSSIAN.log_density(stop) - GAUSSIAN.log_survival(stop))
    excess = hazard - stop
    of_mean = failed + density * excess
    of_both = density * (stop * excess - 1)
    of_sigma = 2 * failed + stop * of_both
    return np.linalg.inv(np.array([[of_mean, of_both], [of_both, of_sigma]], dtype=float))


def nonparametric_limits(survival: FloatArray, items: int, tail: float) -> FloatArray:
    """1.6 and table 12: the lower and upper limits of each share surviving. There are none before the first failure.

    The standard's F quantiles are these of the beta distribution, which survival at the n-th failure follows.
    """
    failed = np.round(items * (1 - survival))
    failed = np.where(failed > 0, failed, np.nan)
    return np.asarray(special.betaincinv(items - failed + 1, failed, np.array([[tail], [1 - tail]])))
