"""A constant failure rate: IEC 60605-4 (GOST R 50779.26)."""

import math
from dataclasses import dataclass

from scipy import special

from pipeline.errors import InputError
from pipeline.life.results import Estimate, NoEstimate, require_positive, tail_of
from pipeline.stats.poisson import poisson_quantile
from pipeline.stats.roots import first_true

_MOST_FAILURES = 10**9


@dataclass(frozen=True)
class Rate:
    """`failures` in the accumulated operating `time` of all items. `one_sided` has each limit at `confidence`."""

    time: float
    failures: int
    confidence: float
    rate: Estimate
    one_sided: Estimate

    @property
    def mttf(self) -> Estimate:
        return _inverse(self.rate)

    @property
    def mttf_one_sided(self) -> Estimate:
        return _inverse(self.one_sided)

    def reliability(self, at: float, *, one_sided: bool = False) -> Estimate:
        """R(t) = exp(−λt)."""
        require_positive(at=at)
        rate = self.one_sided if one_sided else self.rate
        return Estimate.of(*(0 if v is None else math.exp(-v * at) for v in (rate.estimate, rate.upper, rate.lower)))

    def prediction(self, future_time: float, *, one_sided: bool = False) -> tuple[int, int]:
        """Limits for the failures in a further accumulated time: formulas 34 and 35."""
        level, r, ratio = 1 - tail_of(self.confidence, one_sided), self.failures, self._scaled(future_time)
        low = first_true(lambda k: not r or ratio / (k + 1) <= special.fdtri(2 * k + 2, 2 * r, level) / r)
        high = first_true(lambda k: k / ratio >= (r + 1) * special.fdtri(2 * r + 2, 2 * k, level), start=1)
        return low, high

    def tolerance(self, future_time: float, share: float) -> tuple[int, int]:
        """The counts that at least `share` of such periods reach, and do not pass: formulas 36 and 37."""
        self._scaled(future_time)
        if not 0 < share < 1:
            raise InputError(f"The share of periods is {share:g}. Give a figure between 0 and 1, such as 0.9.")
        if self.one_sided.upper is None:
            raise NoEstimate("Every item failed, so the rate has no upper limit, and nor has a future count.")
        low, high = ((limit or 0) * future_time for limit in (self.one_sided.lower, self.one_sided.upper))
        return first_true(lambda k: special.pdtr(k, low) > 1 - share), int(poisson_quantile(share, high))

    def _scaled(self, future_time: float) -> float:
        require_positive(future_time=future_time)
        if future_time / self.time * (self.failures + 1) > _MOST_FAILURES:
            raise InputError("The future period is too long against the test. Give both in the same unit of time.")
        return future_time / self.time


def _inverse(rate: Estimate) -> Estimate:
    return Estimate.of(*(0 if v is None else 1 / v if v else None for v in (rate.estimate, rate.upper, rate.lower)))


def _check_count(failures: int) -> None:
    if not 0 <= failures <= _MOST_FAILURES or failures != int(failures):
        raise InputError(f"failures is {failures}. It must be a whole number from 0 to {_MOST_FAILURES:,}.")


def constant_rate(
    time: float, failures: int, confidence: float = 0.95, *, failure_terminated: bool = False, replacement: bool = True
) -> Rate:
    """λ = χ²/2T. The degrees of freedom of the lower and upper limits depend on the plan."""
    require_positive(time=time)
    _check_count(failures)
    if failure_terminated and not failures:
        raise NoEstimate("A test with no failures cannot have been stopped by one. Treat it as time-terminated.")
    r = failures
    low, high = (2 * r, 2 * r) if failure_terminated else (2 * r, 2 * r + 2) if replacement else (2 * r + 1, 2 * r + 1)

    def limits(tail: float) -> Estimate:
        lower = special.chdtri(low, 1 - tail) if r else 0
        return Estimate.of(r / time, lower / (2 * time), special.chdtri(high, tail) / (2 * time))

    return Rate(time, r, confidence, limits(tail_of(confidence, False)), limits(1 - confidence))


def rate_from_counts(items: int, failures: int, duration: float, confidence: float = 0.95) -> Rate:
    """Failure times unknown, and no replacement: exact binomial limits for R(duration), formulas 19 to 22."""
    require_positive(items=items, duration=duration)
    _check_count(failures)
    if failures > items:
        raise InputError(f"{failures} failures cannot come from {items} items that are not replaced.")
    working = items - failures

    def limits(tail: float) -> Estimate:
        best = special.betaincinv(working + 1, failures, 1 - tail) if failures else 1
        worst = special.betaincinv(working, failures + 1, tail) if working else 0
        return Estimate.of(*(math.log(1 / r) / duration if r else None for r in (working / items, best, worst)))

    both = limits(tail_of(confidence, False))
    if both.estimate is None:
        raise NoEstimate(
            f"Every item failed at an unknown time, so there is no estimate. "
            f"The MTTF is below {_inverse(both).upper:.4g}."
        )
    time = failures / both.estimate if failures else items * duration
    return Rate(time, failures, confidence, both, limits(1 - confidence))
