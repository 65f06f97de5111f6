"""Windings' time to first failure, and the constant-rate check for hydrogen-cooled units."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import astuple

import numpy as np

from pipeline import life
from pipeline.analysis.fleet.history import counted_failures, history
from pipeline.life.nonparametric import at_risk, estimate_steps, survival_at
from pipeline.life.trend import FEWEST_FAILURES, exposure_below, laplace_test
from pipeline.running.context import Run
from pipeline.warehouse.database import arrays, sql_text

_FEWEST_FIRST_FAILURES = 10
_FEWEST_AGES = 3
_MOST_SYSTEMS = 6
_FEWEST_AT_RISK = 5
#: No life is quoted whose upper limit is more than this many times its lower.
_WIDEST_LIFE = 20
_PATTERNS = {
    "wear-out": "Failures grow more likely with age.",
    "early failures": "Failures grow less likely with age, as when weak windings fail early.",
    "constant": "First failures show no firm trend with age.",
}


def fit_lives(run: Run) -> None:
    if not run.has_failures:
        run.note("life", "No failure records were supplied, so no lives are fitted.")
        return
    past, windings = history(run, run.year), arrays(run.db, sql_text("transform/first_failures"))
    gases, systems = past.groups["cooling"], past.groups["insulation"]
    gas, system = gases.codes[windings["spell_id"]], systems.codes[windings["spell_id"]]
    if len(gas):
        sample = life.Sample.of(windings["time"], windings["failed"], windings["entry"])
    for code in np.unique(gas):
        _fit_population(run, gases.names[code], None, sample.take(gas == code))
        sizes = np.bincount(system[gas == code] + 1)[1:]
        for kind in np.argsort(-sizes, kind="stable")[:_MOST_SYSTEMS]:
            if 0 < sizes[kind] < (gas == code).sum():
                _fit_population(
                    run, gases.names[code], systems.names[kind], sample.take((gas == code) & (system == kind))
                )
    _check_hydrogen(run)
    run.note(
        "life",
        "A winding counts from its age when observation began until its first failure on record, its rewind or the "
        "end of its record. Windings of all sizes are taken together, and large or faulty ones fail sooner, "
        "which can hide the ageing that the curves show.",
    )


def _fit_population(run: Run, cooling: str, insulation: str | None, sample: life.Sample) -> None:
    population = f"{cooling}, {insulation}" if insulation else cooling
    enough = sample.failures >= _FEWEST_FIRST_FAILURES
    why = "no finite estimate exists" if enough else f"a fit needs {_FEWEST_FIRST_FAILURES} failures"
    if enough and len(np.unique(sample.lower[np.isfinite(sample.upper)].round())) < _FEWEST_AGES:
        enough, why = False, "they failed at too few different ages"
    result: dict[str, object] = {
        "summary": f"{sample.failures:,} of {sample.n:,} windings have failed. No life is given, since {why}."
    }
    with suppress(life.NoEstimate):
        result = _fit(run, population, sample) if enough else result
    run.write(
        "life_fits",
        population=population,
        cooling=cooling,
        insulation=insulation,
        windings=sample.n,
        late_entries=np.count_nonzero(sample.entry),
        failures=sample.failures,
        hours=(sample.lower - sample.entry).sum(),
        oldest_hours=sample.lower.max(),
        **result,
    )


@np.errstate(all="ignore")
def _fit(run: Run, population: str, sample: life.Sample) -> dict[str, object]:
    alpha = run.settings.screening.alpha
    found = life.fit(sample, "weibull", confidence=1 - alpha, limits="wald")
    assert found.curve is not None
    ages = np.linspace(0, sample.lower.max(), 101)[1:]
    risk = at_risk(sample, ages)
    steps = np.where(risk >= _FEWEST_AT_RISK, survival_at(sample, estimate_steps(sample), ages, alpha / 2), np.nan)
    fitted = found.curve.survival(ages)
    lines = _with_limits("survival{}", steps) | _with_limits("fitted{}", fitted)
    run.write("life_points", population=population, age_hours=ages, at_risk=risk, **lines)
    shape, b10 = found.parameters["shape"], found.gamma_percent_life[90]
    pattern = "wear-out" if (shape.lower or 0) > 1 else "early failures" if (shape.upper or 1) < 1 else "constant"
    if not (b10.lower and b10.upper and b10.upper <= _WIDEST_LIFE * b10.lower):
        summary = (
            f"{sample.failures:,} of {sample.n:,} windings have failed. No life is given, since the fit is too loose."
        )
        return {
            **_with_limits("shape{}", astuple(shape)),
            "pattern": pattern,
            "summary": f"{summary} {_PATTERNS[pattern]}",
        }
    rounded = float(f"{b10.estimate:.2g}")
    beyond = ", which is beyond any age observed" if rounded > sample.lower.max() else ""
    return {
        **_with_limits("shape{}", astuple(shape)),
        **_with_limits("scale{}_hours", astuple(found.parameters["scale"])),
        **_with_limits("b10{}_hours", astuple(b10)),
        "median_hours": found.gamma_percent_life[50].estimate,
        "pattern": pattern,
        "summary": f"One winding in ten has its first failure by about {rounded:,.0f} hours{beyond}. "
        + _PATTERNS[pattern],
    }


def _with_limits(form: str, values: Iterable[object]) -> dict[str, object]:
    return dict(zip((form.format(side) for side in ("", "_low", "_high")), values, strict=True))


def _check_hydrogen(run: Run) -> None:
    past, alpha = history(run, run.year), run.settings.screening.alpha
    gases = past.groups["cooling"]
    spells = (gases.names == "hydrogen")[gases.codes] & past.watched
    starts, ends, area = past.age_from[spells], past.age_to[spells], past.area_m2[spells]
    if not (ends > starts).any():
        return
    failures = counted_failures(run, run.year)
    ages = np.sort(failures["age_hours"][spells[failures["spell_id"]]])
    mttf = life.constant_rate(float((ends - starts).sum()), len(ages), 1 - alpha).mttf
    trend, checked = None, "That is too few to check that the rate is constant."
    if len(ages) >= FEWEST_FAILURES:
        trend = laplace_test(
            exposure_below(ages, starts, ends, area) / (area @ (ends - starts)), np.ones(len(ages)), alpha
        )
        checked = (
            "The rate shows no change with age, as the typical curve assumes."
            if trend.verdict == "constant"
            else f"The rate is {trend.verdict} with age, so that mean hides a trend."
        )
    lower, middle, upper = (
        value and f"{float(f'{value:.3g}'):,.0f}" for value in (mttf.lower, mttf.estimate, mttf.upper)
    )
    mean = (
        f"fail once in {middle} operating hours ({lower} to {upper})"
        if middle
        else f"run at least {lower} hours per failure"
    )
    run.write(
        "life_rates",
        population="hydrogen",
        units=np.count_nonzero(past.groups["unit"].total(spells)),
        hours=(ends - starts).sum(),
        failures=len(ages),
        mttf_hours=mttf.estimate,
        mttf_low_hours=mttf.lower,
        mttf_high_hours=mttf.upper,
        trend_statistic=trend and trend.statistic,
        p=trend and trend.p,
        verdict=trend and trend.verdict,
        summary=f"Hydrogen-cooled units {mean}, from {len(ages):,} failure{'s' * (len(ages) != 1)}. {checked}",
    )
