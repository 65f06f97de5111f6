"""Survival with no distribution assumed: Kaplan–Meier, or Turnbull where failure times are only bounded."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.life.results import Estimate
from pipeline.life.sample import Sample
from pipeline.life.trend import exposure_below
from pipeline.stats.arrays import FloatArray
from pipeline.stats.poisson import mean_limits

_TURNBULL_STEPS = 5000


@dataclass(frozen=True)
class Steps:
    """The share still working just after each time. `variance` is Greenwood's, of its logarithm."""

    times: FloatArray
    survival: FloatArray
    variance: FloatArray
    #: Where each step is drawn on probability paper.
    plotted: FloatArray


def at_risk(sample: Sample, times: FloatArray) -> FloatArray:
    """The items that entered before each time, and had not failed or left before it."""

    def below(values: FloatArray) -> FloatArray:
        order = np.argsort(values)
        return np.append(0, sample.count[order].cumsum())[np.searchsorted(values[order], times)]

    return below(sample.entry) - below(sample.lower)


def estimate_steps(sample: Sample) -> Steps:
    return _kaplan_meier(sample) if sample.times_known else _turnbull(sample)


@np.errstate(divide="ignore")
def _kaplan_meier(sample: Sample) -> Steps:
    """Points are at (i − 0.3)/(n + 0.4), with Johnson's rank i where items were withdrawn on the way."""
    times, position = np.unique(sample.lower[sample.exact], return_inverse=True)
    failed, risk = np.bincount(position, sample.count[sample.exact], len(times)), at_risk(sample, times)
    survival = np.cumprod(1 - failed / risk, dtype=float)
    rank = (sample.n + 1) * (1 - np.cumprod(1 - failed / (risk + 1)))
    return Steps(times, survival, np.cumsum(failed / (risk * (risk - failed))), (rank - 0.3) / (sample.n + 0.4))


def _turnbull(sample: Sample) -> Steps:
    """Self-consistent masses at the upper bounds. A late entrant also stands for those like it that failed unseen."""
    times = np.unique(np.append(sample.upper, np.inf))
    first = np.searchsorted(times, sample.lower, side="right") - sample.exact
    end, since = np.searchsorted(times, sample.upper) + 1, np.searchsorted(times, sample.entry, side="right")
    mass = np.full(len(times), 1 / len(times))
    for _ in range(_TURNBULL_STEPS):
        total = np.append(0, mass.cumsum())
        seen, unseen = sample.count / (total[end] - total[first]), sample.count / (total[-1] - total[since])
        edges = sum(np.bincount(at, w, len(total)) for at, w in ((first, seen), (end, -seen), (since, -unseen)))
        earlier, mass = mass, mass * np.maximum(np.cumsum(edges)[:-1] + unseen.sum(), 0)
        mass /= mass.sum()
        if np.abs(mass - earlier).max() < 1e-9:
            break
    real = mass[:-1] > 1e-6
    failed = np.minimum(mass[:-1].cumsum()[real], 1)
    return Steps(times[:-1][real], 1 - failed, np.full(real.sum(), np.nan), failed * sample.n / (sample.n + 1))


def survival_at(sample: Sample, steps: Steps, times: FloatArray, tail: float) -> FloatArray:
    """Lines of estimates, lower and upper limits; NaN past the data.

    The limits are binomial, for the number of items that would give Greenwood's variance. With no withdrawals that
    is the true number, and they are exact.
    """
    step = np.searchsorted(steps.times, times, side="right")
    survival, variance = np.append(1, steps.survival)[step], np.append(0, steps.variance)[step]
    known = (times <= sample.lower.max()) | (survival < 1e-9) | (times <= steps.times.max(initial=0))
    if not sample.times_known:
        return np.where(known, np.stack([survival, survival * np.nan, survival * np.nan]), np.nan)
    sizes = (1 - steps.survival) / (steps.survival * steps.variance)
    if len(sizes) and not steps.survival.all():
        # Once all have failed, the number is the one before.
        gone = int((steps.survival == 0).argmax())
        sizes[gone:] = sizes[gone - 1] if gone else at_risk(sample, steps.times[:1])[0]
    size = np.where(variance > 0, np.append(0, sizes)[step], at_risk(sample, np.maximum(times, 1e-300)))
    working, failed = size * survival, size * (1 - survival)
    low = np.where(working > 0, special.betaincinv(working, failed + 1, tail), 0)
    high = np.where(failed > 0, special.betaincinv(working + 1, failed, 1 - tail), 1)
    return np.where(known, np.stack([survival, low, high]), np.nan)


def life_at(sample: Sample, steps: Steps, surviving: float, tail: float) -> Estimate:
    """The first times at which the curve and its limits fall to this share."""
    lines = survival_at(sample, steps, steps.times, tail) <= surviving + 1e-12
    estimate, lower, upper = (steps.times[line.argmax()] if line.any() else None for line in lines)
    if survival_at(sample, steps, np.array([0.0]), tail)[1, 0] <= surviving:
        lower = 0
    return Estimate.of(estimate, lower, upper)


def mean_life(sample: Sample, tail: float) -> Estimate:
    """Table 2 of GOST 27.503: the accumulated time per failure. With survivors, that assumes a constant rate."""
    if not sample.times_known or not sample.failures:
        return Estimate(None, None, None)
    total, failures = sample.accumulated_time, sample.failures
    if sample.survived.any() or sample.entry.any():
        low, high = mean_limits([failures], 2 * tail)
        return Estimate.of(total / failures, total / high[0], total / low[0])
    mean = total / failures
    error = np.sqrt(sample.count @ (sample.lower - mean) ** 2 / np.float64(failures - 1) / failures)
    margin = special.stdtrit(failures - 1, 1 - tail) * error
    return Estimate.of(mean, np.maximum(mean - margin, 0), mean + margin)


def hazard_at(sample: Sample, time: float, window: float, tail: float) -> Estimate:
    """Table 2: the failures in (t, t + Δt], per item at risk at t and unit of time."""
    ends = np.array([time, time + window])
    # As in the standard, an item that fails in the window counts for all of it.
    until = np.where(sample.exact & (sample.lower > time), np.maximum(sample.lower, ends[1]), sample.lower)
    watched = np.diff(exposure_below(ends, sample.entry, until, sample.count))[0]
    if not sample.times_known or watched <= 0:
        return Estimate(None, None, None)
    failures = sample.count @ (sample.exact & (sample.lower > time) & (sample.lower <= ends[1]))
    low, high = mean_limits([failures], 2 * tail)
    return Estimate.of(failures / watched, low[0] / watched, high[0] / watched)
