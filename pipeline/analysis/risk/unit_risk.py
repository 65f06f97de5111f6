"""Each working unit's chance of failure, and the factors behind it: unit_risk and unit_factors."""

import numpy as np
import pyarrow as pa
from scipy import special

from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.fleet.priors import priors
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.analysis.fleet.variables import usual_starts, winding_years
from pipeline.analysis.risk.estimates import Estimates, estimates, rates
from pipeline.analysis.risk.outlook import Outlook, outlook
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray
from pipeline.stats.prediction import COVERAGE
from pipeline.warehouse.database import Columns

SPANS = (1, 5, 10)
_RANKED_BY = 5
#: A factor is named as a reason from this size, either way.
_WORTH_NAMING = 1.2
#: The baseline's terms that count as age, size and duty. Any other is part of the design.
_TERM_FACTORS = {"build_year": "age", "size": "size", "yearly_hours": "duty", "starts": "duty"}
#: The gamma distribution's quantiles are worked out at these relative variances, and read off between them.
_VARIANCES = np.geomspace(1e-4, 30, 200)


def assess_units(run: Run) -> None:
    ahead = outlook(run, run.year, max(SPANS))
    if not len(ahead.spells):
        return
    best, is_new = estimates(run, run.year), np.logical_or.accumulate(ahead.rewound)
    # A repeat cannot be a unit's first failure.
    ratio = np.where(is_new, best.ratio_new[ahead.spells], best.ratio[ahead.spells]) / best.repeat_factor
    first = ahead.baseline(run, ahead.rewound) * ratio
    with_tests, without = (
        its.cumsum(axis=0) for its in (first, first / np.where(is_new, 1, best.tests_factor(ahead.spells)))
    )
    variance, names = _variance(run, ahead), ahead.past.groups["unit"].of(ahead.spells)
    low, high = (_gamma_quantile(tail, variance) for tail in ((1 - COVERAGE) / 2, (1 + COVERAGE) / 2))
    if best.basis is None:
        low, high = (np.full(len(variance), end) for end in _assumed_levels())
    for years in SPANS:
        mean, chance = with_tests[years - 1], _chance(with_tests[years - 1], variance)
        run.write_later(
            "unit_risk",
            unit_id=names,
            years=years,
            probability=chance,
            probability_low=np.minimum(-np.expm1(-mean * low), chance),
            probability_high=np.maximum(-np.expm1(-mean * high), chance),
            probability_without_tests=_chance(without[years - 1], variance),
        )
    ranked = _chance(with_tests[_RANKED_BY - 1], variance)
    rank = np.argsort(-ranked.round(12), kind="stable").argsort() + 1
    run.write_later("unit_factors", unit_id=names, rank=rank, **_facts(run, ahead, best), **_factors(run, ahead, best))


def _assumed_levels() -> FloatArray:
    """With no failures on record, the range is that of the levels that fleets are assumed to have."""
    logs = np.linspace(-10, 10, 2001)
    so_far = sum(kind.chance * special.ndtr((logs - kind.mean) / kind.sd) for kind in priors().kinds)
    return np.exp(np.interp([(1 - COVERAGE) / 2, (1 + COVERAGE) / 2], so_far, logs))


def _chance(mean: FloatArray, variance: FloatArray) -> FloatArray:
    """Of at least one failure, where their mean has a gamma error of this relative variance."""
    return np.asarray(-np.expm1(-np.log1p(variance * mean) / variance))


def _variance(run: Run, ahead: Outlook) -> FloatArray:
    """Of each unit's true rate, relative to its mean: from the baseline's terms and from each effect."""
    logs = np.minimum((ahead.loadings(run) ** 2).sum(axis=0), 1)
    for effect in ahead.effects(run):
        logs[effect.rows] += np.log1p(np.maximum(effect.variance[effect.codes], 0))
    return np.asarray(np.maximum(np.expm1(logs), 1e-12))


def _gamma_quantile(tail: float, variance: FloatArray) -> FloatArray:
    known = np.interp(np.log(variance), np.log(_VARIANCES), special.gammaincinv(1 / _VARIANCES, tail) * _VARIANCES)
    return np.where(variance < _VARIANCES[0], 1, known)


def _facts(run: Run, ahead: Outlook, best: Estimates) -> Columns:
    past, spells, windings = ahead.past, ahead.spells, winding_numbers(run, run.year)
    return {
        "age_years": winding_years(run, run.year)[spells],
        "age_hours": past.age_to[spells],
        "hours": ahead.hours[0],
        "starts": usual_starts(run, run.year)[spells],
        "winding_failures": np.bincount(windings, past.observed)[windings[spells]]
        if run.has_failures
        else np.full(len(spells), np.nan),
        "distrust": best.distrust[spells],
    }


def _factors(run: Run, ahead: Outlook, best: Estimates) -> dict[str, object]:
    """The present winding's failures next year, as a product. Each factor but the level is 1 for a middling unit."""
    spells, hours = ahead.spells, np.maximum(ahead.hours[:1], 1)
    by = rates(run, run.year)
    baseline = by.failures(spells, ahead.past.age_to[spells], hours, None, {})[0]
    factors = {
        "age": np.ones(len(spells)),
        "size": ahead.past.area_m2[spells],
        "duty": hours[0],
        "design": np.ones(len(spells)),
    }
    for term, values in by.parts(spells).items():
        name = _TERM_FACTORS.get(term, "design")
        factors[name] = factors[name] * values
    factors["age"] = np.maximum(baseline, 1e-300) / (factors["size"] * factors["duty"] * factors["design"])
    factors["record"] = best.effects[-1].per_row(len(best.ratio))[spells] if best.effects else np.ones(len(spells))
    factors["tests"] = best.tests_factor(spells)
    factors["group"] = best.ratio[spells] / (factors["record"] * factors["tests"])
    for name in ("age", "size", "duty", "design", "group"):
        factors[name] = factors[name] / np.median(factors[name])
    rate, table = baseline * best.ratio[spells] * (ahead.hours[0] > 0), np.array(list(factors.values()))
    order, names = np.argsort(-table.round(9), axis=0, kind="stable"), pa.array(list(factors))
    sizes = np.take_along_axis(table, order, axis=0)
    return {
        "rate": rate,
        "level": rate / table.prod(axis=0),
        **{f"by_{name}": values for name, values in factors.items()},
        "main_reason": names.take(pa.array(order[0], mask=sizes[0] < _WORTH_NAMING)),
        "second_reason": names.take(pa.array(order[1], mask=sizes[1] < _WORTH_NAMING)),
        "low_reason": names.take(pa.array(order[-1], mask=sizes[-1] > 1 / _WORTH_NAMING)),
        **_strongest_findings(run, ahead, best),
    }


def _strongest_findings(run: Run, ahead: Outlook, best: Estimates) -> dict[str, pa.Array]:
    """For each unit, the cause that moves its rate most, or else the lead."""
    findings = [f for f in causes(run, run.year).result.findings if f.group in best.by_group] if best.by_group else []
    strength, strongest, column = np.zeros(len(ahead.spells)), np.full(len(ahead.spells), -1), ahead.columns
    for position, finding in enumerate(findings):
        effect = best.by_group[finding.group]
        working = column[effect.rows] >= 0
        units, size = column[effect.rows[working]], np.abs(np.log(effect.factor[effect.codes[working]]))
        size += 100 * finding.is_cause
        stronger = size > strength[units]
        strength[units[stronger]], strongest[units[stronger]] = size[stronger], position
    keys = [causes(run, run.year).key(finding.group) for finding in findings]
    columns = {
        "group_dimension": [dimension for dimension, _ in keys],
        "group_name": [name for _, name in keys],
        "group_status": ["cause" if finding.is_cause else "lead" for finding in findings],
    }
    places = pa.array(strongest, mask=strongest < 0)
    return {name: pa.array(values, pa.string()).take(places) for name, values in columns.items()}
