"""`life fit` as a function: one fit with its indices, or a ranking of all the distributions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pipeline.errors import InputError, suggestion
from pipeline.life import gost_limits, methods, nonparametric
from pipeline.life.curves import Curve
from pipeline.life.distributions import DISTRIBUTIONS
from pipeline.life.en12603 import FitTest, fit_test
from pipeline.life.plans import Plan, infer_plan
from pipeline.life.results import Estimate, NoEstimate, require_positive, tail_of
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray

NONPARAMETRIC = "nonparametric"
METHODS = ("mle", "linear", "linear-nut", "en12603")
LIMITS = ("likelihood", "wald", "gost")
_LINEAR_METHODS = {
    "linear": methods.by_linear,
    "linear-nut": methods.by_corrected_linear,
    "en12603": methods.by_standard,
}
_PARAMETERS = {"exponential": ("scale",), "normal": ("mu", "sigma"), "lognormal": ("mu", "sigma")}
_MOST_FOR_FIT_TEST = 10**7


@dataclass(frozen=True)
class AtTime:
    """`failed` is the distribution function: for times to repair, the probability of restoration."""

    time: float
    survival: Estimate
    failed: Estimate
    hazard: Estimate


@dataclass(frozen=True)
class LifeFit:
    distribution: str
    method: str
    limits: str
    confidence: float
    one_sided: bool
    plan: Plan | None
    n: int
    failures: int
    log_likelihood: float | None
    aic: float | None
    parameters: dict[str, Estimate]
    mean_life: Estimate
    #: The life that each percentage of items outlasts.
    gamma_percent_life: dict[float, Estimate]
    at: tuple[AtTime, ...]
    fit_test: FitTest | None
    notes: tuple[str, ...]
    #: For drawing. None for the nonparametric case.
    curve: Curve | None = field(repr=False, compare=False)


@np.errstate(all="ignore")
def fit(
    sample: Sample,
    distribution: str = "weibull",
    method: str = "mle",
    confidence: float = 0.95,
    *,
    one_sided: bool = False,
    limits: str | None = None,
    shape: float | None = None,
    plan: Plan | None = None,
    gamma: Sequence[float] = (90, 50),
    at: Sequence[float] = (),
    window: float | None = None,
) -> LifeFit:
    """Raises NoEstimate, with the reason, where the sample has none or does not suit the method."""
    _check_options(distribution, method, limits, shape, gamma, at, window)
    tail, plan = tail_of(confidence, one_sided), plan or infer_plan(sample)
    given = (confidence, one_sided, plan, sample.n, sample.failures)
    if distribution == NONPARAMETRIC:
        if limits:
            gost_limits.require_covered(distribution, plan)
        mean, lives, points, notes = _without_distribution(sample, tail, gamma, at, window, by_gost=bool(limits))
        method, limits = ("kaplan-meier", limits or "binomial") if sample.times_known else ("turnbull", "none")
        return LifeFit(distribution, method, limits, *given, None, None, {}, mean, lives, points, None, notes, None)
    if method == "mle":
        fitted = methods.by_likelihood(sample, distribution, tail, shape, plan, limits)
    elif plan in ("NRr", "NRT"):
        raise NoEstimate(f"The {method} method is for tests without replacement. Use --method mle.")
    elif method == "linear-nut" and plan != "NUT":
        raise NoEstimate("The linear-nut method is for plan NUT, a test stopped by the clock. Use --method linear.")
    else:
        fitted = _LINEAR_METHODS[method](sample, distribution, tail)
    curve, names = fitted.curve, _PARAMETERS.get(distribution, ("shape", "scale"))
    quantiles, times = curve.quantile(1 - np.array(gamma, dtype=float) / 100), np.array(at, dtype=float)
    hazards = [Estimate.of(*lines) for lines in curve.hazard(times).T]
    stopped = method in ("linear", "en12603") and plan == "NUT"
    return LifeFit(
        distribution,
        method,
        fitted.limits,
        *given,
        fitted.log_likelihood,
        2 * (len(names) - bool(shape) - fitted.log_likelihood),
        {
            name: Estimate.of(*([shape] * 3 if name == "shape" and shape else curve.parameter(name)[:, 0]))
            for name in names
        },
        Estimate.of(*curve.mean()[:, 0]),
        {percent: Estimate.of(*lines) for percent, lines in zip(gamma, quantiles.T, strict=True)},
        _points(times, curve.survival(times), hazards),
        _weibull_test(sample, 1 - confidence) if distribution == "weibull" else None,
        fitted.notes + ("This method takes the test as stopped at its last failure.",) * stopped,
        curve,
    )


def _check_options(
    distribution: str,
    method: str,
    limits: str | None,
    shape: float | None,
    gamma: Sequence[float],
    at: Sequence[float],
    window: float | None,
) -> None:
    choices = (
        (distribution, (*DISTRIBUTIONS, NONPARAMETRIC)),
        (method, METHODS),
        (limits or "wald", LIMITS),
    )
    for word, known in choices:
        if word not in known:
            raise InputError(f"'{word}' is not known. {suggestion(word, known)}")
    require_positive(shape=shape, window=window, **{f"The time {time:g}": time for time in at})
    if not all(0 < percent < 100 for percent in gamma):
        raise InputError("--gamma is the percentage of items that survive. It must be between 0 and 100.")
    if shape and (distribution, method) != ("weibull", "mle"):
        raise InputError("--shape fixes the shape of a weibull fit by --method mle.")
    if limits and method != "mle":
        raise InputError("--limits is for --method mle.")
    if distribution == NONPARAMETRIC and (limits not in (None, "gost") or method != "mle"):
        raise InputError("The nonparametric case takes no --method, and no --limits but gost.")


def _points(times: FloatArray, survival: FloatArray, hazards: Sequence[Estimate]) -> tuple[AtTime, ...]:
    return tuple(
        AtTime(float(time), Estimate.of(*lines), Estimate.of(*(1 - lines[[0, 2, 1]])), hazard)
        for time, lines, hazard in zip(times, survival.T, hazards, strict=True)
    )


def _weibull_test(sample: Sample, alpha: float) -> FitTest | None:
    """EN 12603's test, where the sample is of the kind that it is for."""
    if infer_plan(sample) is None or sample.failures > _MOST_FOR_FIT_TEST:
        return None
    try:
        return fit_test(sample.ordered_failures("The fit test"), sample.n, alpha)
    except NoEstimate:
        return None


def _without_distribution(
    sample: Sample, tail: float, gamma: Sequence[float], at: Sequence[float], window: float | None, *, by_gost: bool
) -> tuple[Estimate, dict[float, Estimate], tuple[AtTime, ...], tuple[str, ...]]:
    steps, times = nonparametric.estimate_steps(sample), np.array(at, dtype=float)
    window = window or float(sample.lower.max()) / 10
    hazards = [nonparametric.hazard_at(sample, time, window, tail) for time in at]
    survival = nonparametric.survival_at(sample, steps, times, tail)
    if by_gost:
        survival[1:] = gost_limits.nonparametric_limits(survival[0], sample.n, tail)
    notes = {
        "Appendix 2 has limits for survival alone, once an item has failed. The others are as usual.": by_gost,
        "With survivors, the standard's mean life assumes a constant rate.": sample.times_known
        and sample.survived.any(),
        "Failure times are only bounded, so there are no limits, mean life or hazard.": not sample.times_known,
        f"Hazards are means over the next {window:g} units of time.": sample.times_known and len(at),
    }
    return (
        nonparametric.mean_life(sample, tail),
        {percent: nonparametric.life_at(sample, steps, percent / 100, tail) for percent in gamma},
        _points(times, survival, hazards),
        tuple(note for note, applies in notes.items() if applies),
    )


def rank(
    sample: Sample, method: str = "mle", confidence: float = 0.95, **options: object
) -> tuple[list[LifeFit], dict[str, str]]:
    """The fits, best first by Akaike's criterion, and why each other distribution has none. Takes `fit`'s options."""
    fits, refused = [], {}
    for distribution in DISTRIBUTIONS:
        try:
            fits.append(fit(sample, distribution, method, confidence, **options))  # type: ignore[arg-type]
        except NoEstimate as reason:
            refused[distribution] = str(reason)
    if not fits:
        raise NoEstimate(refused["weibull"])
    return sorted(fits, key=lambda found: found.aic or 0), refused
