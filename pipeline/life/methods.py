"""Fits one distribution by one method, with the limits that suit the sample."""

from dataclasses import dataclass

import numpy as np

from pipeline.life.curves import Curve, StandardCurve
from pipeline.life.distributions import LOCATION_SCALE
from pipeline.life.en12603 import StandardFit
from pipeline.life.likelihood import Likelihood
from pipeline.life.limits import Candidates, LikelihoodRatio, Wald
from pipeline.life.linear import MOST_ITEMS, fit_linear
from pipeline.life.plans import FAILURE_TERMINATED, Plan
from pipeline.life.rate import constant_rate
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample

#: Past this many distinct rows the default limits are Wald's, which are far quicker and by then much the same.
LIKELIHOOD_RATIO_ROWS = 5000


@dataclass(frozen=True)
class Fitted:
    curve: Curve
    #: The kind of limits.
    limits: str
    notes: tuple[str, ...] = ()


def by_standard(sample: Sample, distribution: str, tail: float) -> Fitted:
    if distribution != "weibull":
        raise NoEstimate("The en12603 method is for the weibull distribution only. Use --method mle.")
    standard = StandardFit(sample, tail)
    note = "EN 12603 has no limits for mean life or hazard, so those are by the delta method."
    return Fitted(StandardCurve(standard.best, standard.delta_limits(tail), standard), "en12603", (note,))


def by_linear(sample: Sample, distribution: str, tail: float) -> Fitted:
    return Fitted(Curve(*fit_linear(sample, distribution, tail)), "pivotal")


def by_likelihood(
    sample: Sample, distribution: str, tail: float, shape: float | None, plan: Plan | None, limits: str | None
) -> Fitted:
    if (shape or distribution == "exponential") and sample.times_known and not (limits and sample.failures):
        return _known_shape(sample, distribution, tail, shape or 1, plan)
    if len(sample.count) <= 10 * LIKELIHOOD_RATIO_ROWS and limits != "wald":
        sample = sample.grouped()
    likelihood = Likelihood(sample, distribution, shape)
    top = likelihood.maximise()
    limits = limits or ("likelihood" if len(sample.count) <= LIKELIHOOD_RATIO_ROWS else "wald")
    region = (likelihood.build, top.best, top.axes, tail)
    curve = Curve(
        likelihood.build(top.best[None]), Wald(*region) if limits == "wald" else LikelihoodRatio(*region, likelihood)
    )
    few = sample.n <= MOST_ITEMS and len(top.best) > 1 and distribution != "gamma"
    note = f"With up to {MOST_ITEMS} items, likelihood limits run narrow, and GOST 27.503 asks for --method linear."
    return Fitted(curve, limits, (note,) * few)


def _known_shape(sample: Sample, distribution: str, tail: float, shape: float, plan: Plan | None) -> Fitted:
    """t^shape is exponential, so the χ² limits of a constant rate apply, even with no failures."""
    unit = sample.lower.max()
    total = float(sample.count @ ((sample.lower / unit) ** shape - (sample.entry / unit) ** shape))
    if not total > 0:
        raise NoEstimate("No item has run for any time, so there is no estimate.")
    rate = constant_rate(
        total,
        sample.failures,
        1 - 2 * tail,
        failure_terminated=plan in FAILURE_TERMINATED,
        replacement=plan != "NUT" or not sample.failures,
    ).rate
    mu = np.log(unit) - np.log(np.array([[rate.estimate], [rate.upper], [rate.lower]], dtype=float)) / shape
    family, sigma = LOCATION_SCALE[distribution], np.full((3, 1), 1 / shape)
    best = family(mu[:1], sigma[:1]) if sample.failures else None
    note = "With no failures there is no estimate of life, only a lower limit."
    return Fitted(Curve(best, Candidates(family(mu[1:], sigma[1:]))), "chi-square", (note,) * (best is None))
