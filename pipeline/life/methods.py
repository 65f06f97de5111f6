"""Fits one distribution by one method, with the limits that suit the sample."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.life import gost_limits
from pipeline.life.curves import Curve, StandardCurve
from pipeline.life.distributions import LOCATION_SCALE
from pipeline.life.en12603 import StandardFit
from pipeline.life.likelihood import Likelihood
from pipeline.life.limits import Candidates, LikelihoodRatio, Wald
from pipeline.life.linear import MOST_ITEMS, fit_linear
from pipeline.life.plans import FAILURE_TERMINATED, Plan, infer_plan
from pipeline.life.rate import constant_rate
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.life.truncation import fit_truncated

#: Past this many distinct rows the default limits are Wald's, which are far quicker and by then much the same.
LIKELIHOOD_RATIO_ROWS = 5000


@dataclass(frozen=True)
class Fitted:
    curve: Curve
    #: The kind of limits.
    limits: str
    notes: tuple[str, ...] = ()
    #: Of `curve.best`, or 0 where there is none.
    log_likelihood: float = 0.0


def _scored(likelihood: Likelihood, curve: Curve, limits: str, notes: tuple[str, ...] = ()) -> Fitted:
    return Fitted(curve, limits, notes, float(likelihood.at(curve.best)[0]) if curve.best else 0.0)


def by_standard(sample: Sample, distribution: str, tail: float) -> Fitted:
    if distribution != "weibull":
        raise NoEstimate("The en12603 method is for the weibull distribution only. Use --method mle.")
    standard = StandardFit(sample, tail)
    curve = StandardCurve(standard.best, standard.delta_limits(tail), standard)
    note = "EN 12603 has no limits for mean life or hazard, so those are by the delta method."
    return _scored(Likelihood(sample, distribution), curve, "en12603", (note,))


def by_linear(sample: Sample, distribution: str, tail: float) -> Fitted:
    curve = Curve(*fit_linear(sample, distribution, tail))
    return _scored(Likelihood(sample, distribution), curve, "pivotal")


def by_corrected_linear(sample: Sample, distribution: str, tail: float) -> Fitted:
    if infer_plan(sample) not in ("NUT", "NUr"):
        raise NoEstimate("The linear-nut method needs survivors, all at the end of the test. Use --method linear.")
    _, limits = fit_linear(sample, distribution, tail)
    best, coefficients = fit_truncated(sample, distribution)
    notes = (
        coefficients,
        "This estimate takes no account of how many items survived, and can be far out where many did. The standard "
        "gives it no limits. These are the limits of --method linear, and it may lie outside them.",
    )
    return _scored(Likelihood(sample, distribution), Curve(best, limits), "pivotal", notes)


def by_likelihood(
    sample: Sample, distribution: str, tail: float, shape: float | None, plan: Plan | None, limits: str | None
) -> Fitted:
    if limits == "gost":
        return _by_appendix_2(sample, distribution, tail, shape, plan)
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
    return _scored(likelihood, curve, limits, (note,) * few)


def _by_appendix_2(sample: Sample, distribution: str, tail: float, shape: float | None, plan: Plan | None) -> Fitted:
    gost_limits.require_covered(distribution, plan)
    if shape or distribution == "exponential":
        # Table 2 has the same degrees of freedom with and without replacement.
        fitted = _known_shape(sample, distribution, tail, shape or 1, "NRT" if plan == "NUT" else plan)
        return replace(fitted, limits="gost")
    likelihood = Likelihood(sample, distribution)
    top = likelihood.maximise()
    best = likelihood.build(top.best[None])
    if distribution == "normal":
        curve = gost_limits.normal_curve(sample, best, tail)
    else:
        curve = gost_limits.SymmetricCurve(best, Wald(likelihood.build, top.best, top.axes, tail))
    note = "The limits of Appendix 2 are a large-sample approximation, and run narrow with few failures."
    return _scored(likelihood, curve, "gost", (note,))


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
    curve = Curve(best, Candidates(family(mu[1:], sigma[1:])))
    return _scored(Likelihood(sample, distribution, shape), curve, "chi-square", (note,) * (best is None))
