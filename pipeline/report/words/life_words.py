"""A life fit in words, for the terminal and the page alike."""

from pipeline.life.fitting import LifeFit
from pipeline.life.results import Estimate
from pipeline.report.words.formats import counted, percent

_METHODS = {
    "mle": "by maximum likelihood",
    "linear": "by the linear estimators of GOST 27.503",
    "linear-nut": "by the linear estimators of GOST 27.503, corrected for plan NUT",
    "en12603": "by the unbiased estimators of EN 12603",
    "kaplan-meier": "by Kaplan–Meier",
    "turnbull": "by Turnbull's method",
}
_LIMITS = {"likelihood": "likelihood-ratio", "wald": "Wald", "en12603": "EN 12603", "gost": "GOST 27.503, Appendix 2"}


def figure(value: float | None, absent: str = "none") -> str:
    if value is None:
        return absent
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.5g}"


def describe(found: LifeFit) -> str:
    plan = f", plan {found.plan}" if found.plan else ""
    sides = "one-sided" if found.one_sided else "two-sided"
    limits = f" Limits: {_LIMITS.get(found.limits, found.limits)}, {sides}, {percent(found.confidence)}."
    return (
        f"{found.distribution.capitalize()} fit {_METHODS[found.method]}: {counted(found.n, 'item')}, "
        f"{counted(found.failures, 'failure')}{plan}.{limits * (found.limits != 'none')}"
    )


def indices(found: LifeFit) -> list[dict[str, str]]:
    named: dict[str, Estimate] = {**found.parameters, "mean life": found.mean_life}
    named |= {f"life that {share:g} % outlast": life for share, life in found.gamma_percent_life.items()}
    for point in found.at:
        named |= {
            f"survival at {figure(point.time)}": point.survival,
            f"failed (or restored) by {figure(point.time)}": point.failed,
            f"hazard at {figure(point.time)}": point.hazard,
        }
    return index_rows(named)


def index_rows(named: dict[str, Estimate]) -> list[dict[str, str]]:
    return [{"index": name, **{side: figure(v) for side, v in vars(value).items()}} for name, value in named.items()]


def remarks(found: LifeFit) -> list[str]:
    lines = [f"Log-likelihood: {found.log_likelihood:.3f}."] if found.log_likelihood is not None else []
    if test := found.fit_test:
        lines.append(
            f"The fit test of EN 12603 {'rejects' if test.rejected else 'does not reject'} the Weibull distribution: "
            f"its statistic is {figure(test.statistic, 'infinite')}, and the critical value {figure(test.critical)}."
        )
    return [*lines, *found.notes]


def ranking(fits: list[LifeFit]) -> list[dict[str, str]]:
    return [
        {
            "distribution": found.distribution,
            "AIC": f"{found.aic:.2f}",
            "log-likelihood": f"{found.log_likelihood:.3f}",
            "parameters": ", ".join(f"{name} {figure(value.estimate)}" for name, value in found.parameters.items()),
        }
        for found in fits
    ]
