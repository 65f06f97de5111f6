"""The forecast for the coming years, and the test of one made five years ago."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pipeline.analysis.causes.attribution import learns
from pipeline.analysis.fleet.history import FLEET, history, per_run, timeline
from pipeline.analysis.risk.estimates import estimates
from pipeline.analysis.risk.outlook import Outlook, outlook
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.stats.prediction import extra_variance, prediction_interval, shared_variance
from pipeline.warehouse.database import Columns, scalar

_SUMMED_BY = (FLEET, "plant", "type", "manufacturer", "contractor")
_BACKTEST_YEARS = 5
#: A backtest needs this much history before its starting year.
_LEARNING_YEARS = 3


def forecast_failures(run: Run) -> None:
    ahead = outlook(run, run.year, run.settings.forecast.years)
    if not len(ahead.spells):
        run.note("forecast", "No unit is working, so there is nothing to forecast, stock or rewind.")
        return
    typical, best = ahead.as_planned(run)
    line, unit = np.nonzero(ahead.in_service)
    units = ahead.past.groups["unit"]
    run.write_later(
        "forecast",
        unit_id=pa.DictionaryArray.from_arrays(units.codes[ahead.spells][unit], units.texts),
        year=ahead.years[line],
        hours=ahead.hours[line, unit],
        expected_typical=typical[line, unit],
        expected=best[line, unit],
    )
    sums = {"units": np.vstack([ahead.in_service, ahead.in_service[0]]), "expected_typical": _with_total(typical)}
    for dimension, period, columns in _by_group(run, ahead, _with_total(best), sums):
        run.write_later("forecast_totals", dimension=dimension, year=np.append(ahead.years, np.nan)[period], **columns)
    _state_assumptions(run, ahead)


@per_run
def old_forecast(run: Run, year: int) -> dict[str, Columns] | None:
    """By dimension, the forecast made five years before, beside what came. None if the history is too short."""
    start, watch_from = year - _BACKTEST_YEARS, timeline(run, run.year).years.watch_from
    first = np.floor(watch_from.min(initial=year))
    ahead = outlook(run, start, _BACKTEST_YEARS) if first <= start - _LEARNING_YEARS + 1 else None
    if ahead is None or not len(ahead.spells):
        return None
    typical, best = (values.sum(axis=0, keepdims=True) for values in ahead.as_planned(run))
    units = ahead.past.groups["unit"]
    since = units.total(history(run, year).observed - ahead.past.observed)[units.codes[ahead.spells]]
    sums = {"expected_typical": typical, "observed": since[None]}
    rows = {dimension: columns for dimension, _, columns in _by_group(run, ahead, best, sums)}
    run.forget(start)
    return rows


def run_backtest(run: Run) -> None:
    if not run.has_failures:
        return
    start, rows = run.year - _BACKTEST_YEARS, old_forecast(run, run.year)
    if rows is None:
        needed = _BACKTEST_YEARS + _LEARNING_YEARS
        run.note("backtest", f"A test of the forecast needs {needed} years of history, and this fleet has fewer.")
        return
    for dimension, columns in rows.items():
        run.write("backtest", dimension=dimension, from_year=start, **columns)
    run.note(
        "backtest",
        f"This forecast used nothing dated after {start}, so it knew of no later rewind, retirement or change in "
        "hours. It is compared with the failures of the units that were working then.",
    )


def _with_total(yearly: FloatArray) -> FloatArray:
    return np.vstack([yearly, yearly.sum(axis=0)])


def _by_group(run: Run, ahead: Outlook, best: FloatArray, sums: Columns) -> Iterator[tuple[str, IntArray, Columns]]:
    """For each dimension: the period of each row, and its sums and interval."""
    runs, loadings, effects = estimates(run, ahead.past.year).runs, ahead.loadings(run), ahead.effects(run)
    for dimension in _SUMMED_BY:
        grouping = ahead.past.groups[dimension]
        codes, size = grouping.codes[ahead.spells], grouping.size
        present = np.flatnonzero(sum_by(codes, np.ones(len(codes)), size))
        if len(present):
            columns: Columns = {
                name: np.concatenate([sum_by(codes, line, size)[present] for line in lines])
                for name, lines in (sums | {"expected": best}).items()
            }
            extra = extra_variance(codes, size, best, effects) + shared_variance(codes, size, best, loadings)
            extra = extra[:, present].ravel() + runs.extra_variance(columns["expected"])
            columns["low"], columns["high"] = prediction_interval(columns["expected"], extra)
            columns["name"] = pa.DictionaryArray.from_arrays(np.tile(present, len(best)), grouping.texts)
            yield dimension, np.repeat(np.arange(len(best)), len(present)), columns


def _state_assumptions(run: Run, ahead: Outlook) -> None:
    basis = "what is normal in this fleet" if run.settings.baseline.learn else "the typical curve at this fleet's level"
    planned = scalar(run.db, "SELECT count(DISTINCT unit_id) FROM plans WHERE year > ?", run.year)
    run.note(
        "forecast",
        "Each working unit runs as many hours a year as in its last five years on record"
        + (", had no repair cut them short. " if learns(run, ahead.past) else ". ")
        + (
            f"The plans table changes hours, rewinds or retirement for {planned:,} of them."
            if planned
            else "None is rewound or retired, and none is added. A plans table can say otherwise."
        ),
    )
    run.note(
        "forecast",
        f"The best estimate starts from {basis}. It allows for the causes and for each winding's own record, each "
        "only as far as its evidence goes. The ranges allow for chance and for doubt about all of those."
        if run.has_failures
        else "With no failure records, the best estimate is the typical curve, and the ranges allow for chance alone.",
    )
    if estimates(run, run.year).doubted[ahead.spells].any():
        run.note(
            "forecast",
            "These are failures that will be recorded. Where records look too good, more may really occur, so spares "
            "and rewinds give those plants no credit for them.",
        )
