"""The Weibull fit test, estimators and limits of EN 12603 (GOST 32298). Numbers in brackets are its formulas'."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.life import order_statistics
from pipeline.life.distributions import EXTREME, Weibull
from pipeline.life.limits import Wald
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray
from pipeline.stats.roots import bisect

MOST_ITEMS = 10_000


@dataclass(frozen=True)
class FitTest:
    """The Weibull distribution is `rejected` where the statistic reaches its critical value."""

    statistic: float | None
    critical: float
    p: float
    rejected: bool


def fit_test(times: FloatArray, n: int, alpha: float) -> FitTest | None:
    """The later normalised log spacings against the earlier ones (4 to 6). None with under three failures."""
    r = len(times)
    if r < 3:
        return None
    spacings = np.diff(np.log(times)) / np.diff(np.log(-np.log((4 * (n - np.arange(1, r + 1)) + 3) / (4 * n + 1))))
    freedom = 2 * ((r - 1) // 2), 2 * (r // 2)
    early, critical = spacings[: r // 2].mean(), float(special.fdtri(*freedom, 1 - alpha))
    if not early:
        return FitTest(None, critical, 0.0, True)
    statistic = float(spacings[r // 2 :].mean() / early)
    return FitTest(statistic, critical, float(special.fdtrc(*freedom, statistic)), statistic >= critical)


@dataclass(frozen=True)
class Factors:
    """The standard's k, C of table 2, and the weights of the ordered log times in ln scale and 1/shape."""

    k: float
    c: float
    weights: FloatArray


def factors(n: int, r: int) -> Factors:
    """Formulas 7 and 8 for a censored sample, and 9 to 11 for a complete one."""
    expected = order_statistics.means(EXTREME, n, r)
    if r < n:
        spread, centre = np.append(-np.ones(r - 1), r - 1), np.append(np.zeros(r - 1), 1)
    else:
        s = 84 * n // 100
        spread, centre = np.append(-np.ones(s), np.full(n - s, s / (n - s))), np.full(n, 1 / n)
    k, c = float(spread @ expected / n), float(centre @ expected)
    return Factors(k, c, np.stack([centre - c * spread / (n * k), spread / (n * k)]))


class StandardFit:
    def __init__(self, sample: Sample, tail: float) -> None:
        if sample.n > MOST_ITEMS:
            raise NoEstimate(f"The en12603 method takes up to {MOST_ITEMS:,} items. Use --method mle.")
        times = sample.ordered_failures("The en12603 method")
        weights = factors(sample.n, len(times)).weights
        self._mu, self._sigma = weights @ np.log(times)
        self.best = Weibull(np.array([[self._mu]]), np.array([[self._sigma]]))
        #: The standard's A, C and B.
        self._errors = order_statistics.covariance_of_sums(EXTREME, sample.n, weights)
        self._tails = np.array([[1 - tail], [tail]])
        (a, c), (_, b) = self._errors
        reach = np.sqrt(max(c**2 + b * (special.polygamma(1, 0.5) - a), 0))
        #: Past these values of y, f₂ falls below 1, and the limits go on parallel to the fit (29, 30).
        self._ends = (c - reach) / b, (c + reach) / b

    def shape_limits(self) -> FloatArray:
        """χ² with f₁ = 2/B degrees of freedom (17, 18)."""
        freedom = 2 / self._errors[1, 1]
        return np.asarray(special.chdtri(freedom, self._tails[:, 0]) / freedom / self._sigma)

    def log_hazard_limits(self, times: FloatArray) -> FloatArray:
        """The lower and upper limit of ln(−ln(1 − G)) at each time."""
        y = np.tile((self._mu - np.log(times)) / self._sigma, (2, 1))
        near = np.clip(y, *self._ends)
        return np.asarray(self._limits_at(near) + near - y)

    def _limits_at(self, y: FloatArray) -> FloatArray:
        """Formulas 19 to 23. ln χ² has the variance v when trigamma(f₂/2) = v, which is what table 7 lists."""
        (a, c), (_, b) = self._errors
        v = a + b * y**2 - 2 * c * y
        half = np.exp(
            bisect(lambda x: v - special.polygamma(1, np.exp(x)), np.full(v.shape, -12.0), np.full(v.shape, 25.0), 45)
        )
        return np.asarray(-y - special.digamma(half) + np.log(special.gammainccinv(half, self._tails)))

    def quantile_limits(self, failed: FloatArray) -> FloatArray:
        """The times at which the limits of G reach each share (24, 25, 28)."""
        target = np.tile(np.log(-np.log1p(-failed)), (2, 1))
        low, high = (np.full(target.shape, end) for end in self._ends)
        y = bisect(lambda y: target - self._limits_at(y), low, high, 45)
        y += self._limits_at(y) - target
        return np.asarray(np.exp(self._mu - self._sigma * y)[::-1])

    def delta_limits(self, tail: float) -> Wald:
        """For mean life and hazard, on which the standard is silent."""
        return Wald(
            lambda points: Weibull(points[:, :1], points[:, 1:]),
            np.array([self._mu, self._sigma]),
            np.linalg.cholesky(self._errors) * self._sigma,
            tail,
        )
