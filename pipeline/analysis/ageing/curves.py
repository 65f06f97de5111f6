"""Current curves for each population: of all its units, without the causes, and as of earlier years."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.fleet.history import History, counted_failures, history, read_history
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray
from pipeline.stats.current_curve import (
    FEWEST_FAILURES,
    FEWEST_INTERVALS,
    fit_curve,
    has_enough,
    interval_counts,
    interval_exposure,
)
from pipeline.stats.typical import INTERVAL_HOURS

_FINER = {"kind": "{}", "voltage_kv": "{} kV", "insulation": "{}"}
#: A finer population needs this many expected failures, and only the largest few are fitted.
_FINER_EXPECTED = 20
_MOST_FINER = 6


@dataclass(frozen=True)
class _Intervals:
    exposure: FloatArray
    observed: FloatArray
    typical: FloatArray


def fit_curves(run: Run) -> None:
    if not run.has_failures:
        run.note("curves", "No failure records were supplied, so no current curve is fitted.")
        return
    past, normal = history(run, run.year), causes(run, run.year).normal()
    earlier = [read_history(run, year) for year in sorted({run.year - n for n in run.settings.curves.earlier_years})]
    gases = past.groups["cooling"]
    for code, cooling in enumerate(gases.names):
        spells = (gases.codes == code) & past.watched
        if not spells.any():
            continue
        if not _fit(run, cooling, cooling, "all", spells):
            run.note(
                "curves",
                f"There are too few data to fit a curve for {cooling}-cooled windings. That takes {FEWEST_FAILURES} "
                f"failures, observed or expected, and {FEWEST_INTERVALS} age intervals of 10,000 hours.",
            )
            continue
        if not _fit(run, cooling, cooling, "normal", spells & normal):
            run.note("curves", f"Without the causes, too few {cooling}-cooled windings remain to fit a curve.")
        _fit_earlier(run, earlier, cooling, spells)
        for name, part in _finer(past, spells):
            _fit(run, cooling, f"{cooling}, {name}", "all", part)
            _fit(run, cooling, f"{cooling}, {name}", "normal", part & normal)


def _finer(past: History, spells: BoolArray) -> Iterator[tuple[str, BoolArray]]:
    for dimension, form in _FINER.items():
        grouping = past.groups[dimension]
        expected = grouping.total(past.expected * spells)
        for code in np.argsort(-expected, kind="stable")[:_MOST_FINER]:
            part = spells & (grouping.codes == code)
            if expected[code] >= _FINER_EXPECTED and part.sum() < spells.sum():
                yield form.format(grouping.names[code]), part


def _intervals(run: Run, past: History, spells: BoolArray) -> _Intervals | None:
    """Where windings have different typical curves, pᵢ is their mean weighted by exposure."""
    spells = spells & past.watched
    size = int(np.ceil(past.age_to[spells & (past.age_to > past.age_from)].max(initial=0) / INTERVAL_HOURS - 1e-9))
    if size < FEWEST_INTERVALS:
        return None
    exposure, expected = np.zeros((2, size))
    for curve in np.flatnonzero(np.bincount(past.curve[spells])):
        its, rates = spells & (past.curve == curve), run.curves[curve].interval_rates(size)
        start, end = (np.minimum(age[its], size * INTERVAL_HOURS) for age in (past.age_from, past.age_to))
        part = interval_exposure(past.area_m2[its], start, end, size)
        exposure, expected = exposure + part, expected + part * rates
    failures = counted_failures(run, past.year)
    observed = interval_counts(failures["age_hours"][spells[failures["spell_id"]]], size)
    typical = np.divide(expected, exposure, out=rates, where=exposure > 0)
    return _Intervals(exposure, observed, typical) if has_enough(exposure, observed, typical) else None


def _fit(run: Run, cooling: str, population: str, stage: str, spells: BoolArray) -> bool:
    past = history(run, run.year)
    data = _intervals(run, past, spells)
    if data is None:
        return False
    fit = vars(fit_curve(data.exposure, data.observed, data.typical, run.settings.screening.alpha))
    lines = {name: value for name, value in fit.items() if isinstance(value, np.ndarray)}
    run.write(
        "curve_fits",
        population=population,
        stage=stage,
        cooling=cooling,
        units=np.count_nonzero(past.groups["unit"].total(spells)),
        expected=past.expected[spells].sum(),
        observed=data.observed.sum(),
        intervals=len(data.exposure),
        **{name: value for name, value in fit.items() if name not in lines},
    )
    run.write(
        "curve_points",
        population=population,
        stage=stage,
        age_interval=np.arange(len(data.exposure)) + 1,
        frequency=data.observed / np.where(data.exposure > 0, data.exposure, np.nan),
        **vars(data),
        **lines,
    )
    return True


def _fit_earlier(run: Run, earlier: list[History], cooling: str, spells: BoolArray) -> None:
    for past in earlier:
        if data := _intervals(run, past, spells):
            fit = fit_curve(data.exposure, data.observed, data.typical, run.settings.screening.alpha)
            run.write(
                "earlier_curves",
                population=cooling,
                as_of_year=past.year,
                relation=fit.relation,
                age_interval=np.arange(len(fit.fitted)) + 1,
                fitted=fit.fitted,
            )
