"""Every group's failures tested against the reference, for whole life and the recent period."""

from itertools import compress

import numpy as np

from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.causes.explanations import explanations
from pipeline.analysis.causes.labels import label_columns
from pipeline.analysis.fleet.history import FLEET, history
from pipeline.analysis.fleet.periods import Period, periods, screened
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, TextArray
from pipeline.stats.dispersion import fit_dispersion, shrunken_ratios, wide_tails
from pipeline.stats.funnel import Limits, flag_tail, funnel_limits
from pipeline.stats.poisson import Screening, judge, poisson_tails

_FUNNEL_POINTS = 80
_FURTHER_POINTS = 30
_FUNNEL_MARGIN = 1.3


def screen_groups(run: Run) -> None:
    if not run.has_failures:
        run.note("screening", "No failure records were supplied, so no group is screened. Add a failures table.")
        return
    now, before = history(run, run.year), history(run, run.year - 1)
    for period, earlier in zip(periods(now), periods(before), strict=True):
        for dimension in (FLEET, *now.dimensions):
            _screen_dimension(run, dimension, period, earlier)


def _screen_dimension(run: Run, dimension: str, period: Period, earlier: Period) -> None:
    alpha, grouping = run.settings.screening.alpha, period.past.groups[dimension]
    units = period.past.unit_counts(grouping, period.watched)
    seen = units > 0
    if not seen.any():
        return
    counts = grouping.total(period.observed)
    expected, observed = period.expected(dimension)[seen], counts[seen]
    result = Screening(*(values[seen] for values in vars(screened(run, (dimension, period.name))).values()))
    given = {
        name: values[seen] for name, values in adjusted(run, run.year).judge(dimension, period.name, counts).items()
    }
    previous = _verdicts(earlier, dimension, alpha)[seen]
    spread = fit_dispersion(expected, observed)
    variance = spread.variance if spread.p <= alpha else 0.0
    wide_q, wide = (
        judge(wide_tails(expected, observed, variance), expected, alpha) if variance else (result.q, result.verdict)
    )
    run.write_later(
        "screening",
        dimension=dimension,
        name=grouping.texts.filter(seen),
        period=period.name,
        units=units[seen],
        expected=expected,
        observed=observed,
        ratio_shrunk=np.where(expected > 0, shrunken_ratios(expected, observed, spread.variance), np.nan),
        verdict_wide=wide,
        previous_verdict=previous,
        change=_change(previous, result.verdict),
        **label_columns("explained_by", compress(explanations(run, period.name).named(dimension), seen)),
        **vars(result),
        **given,
    )
    if dimension not in (FLEET, "unit") and period.name == "life" and expected.any():
        grid = _funnel_grid(expected, given["expected_adjusted"])
        limits = {
            "watch": funnel_limits(grid, alpha),
            "flag": funnel_limits(grid, flag_tail(result.q, alpha)),
            "wide": funnel_limits(grid, flag_tail(wide_q, alpha), variance),
            "adjusted": _cause_limits(run, dimension, grid),
        }
        run.write(
            "funnel_limits",
            dimension=dimension,
            expected=grid,
            **{f"{kind}_{side}": ratios for kind, pair in limits.items() for side, ratios in vars(pair).items()},
        )


def _funnel_grid(typical: FloatArray, given: FloatArray) -> FloatArray:
    """Points that span the typical counts, and further ones where an adjusted count lies beyond them."""
    least, most = np.maximum([typical[typical > 0].min(), typical.max()], 1e-3)
    grid = np.geomspace(least / _FUNNEL_MARGIN, most * _FUNNEL_MARGIN, _FUNNEL_POINTS)
    given = np.maximum(given[given > 0], 1e-3)
    if (given < grid[0]).any():
        grid = np.append(np.geomspace(given.min() / _FUNNEL_MARGIN, grid[0], _FURTHER_POINTS, endpoint=False), grid)
    if (given > grid[-1]).any():
        grid = np.append(grid, np.geomspace(grid[-1], given.max() * _FUNNEL_MARGIN, _FURTHER_POINTS + 1)[1:])
    return grid


def _cause_limits(run: Run, dimension: str, expected: FloatArray) -> Limits:
    """Where a group with the dimension's usual doubt about its expected count would become a cause."""
    known = adjusted(run, run.year)
    result, block = known.found.result, known.found.rows.block(dimension)
    variance = np.median(known.found.basis.log_variance[block])
    tail = min(result.cause_doubt / np.exp(result.log_chances[block[0]]), run.settings.screening.alpha)
    return funnel_limits(expected / known.repeat_factor, tail, float(np.expm1(variance)))


def _verdicts(period: Period, dimension: str, alpha: float) -> TextArray:
    grouping, expected = period.past.groups[dimension], period.expected(dimension)
    _, verdict = judge(poisson_tails(expected, grouping.total(period.observed)), expected, alpha)
    verdict[grouping.total(period.watched) == 0] = None
    return verdict


def _change(previous: TextArray, verdict: TextArray) -> TextArray:
    was, is_now = ((values == "worse") | (values == "better") for values in (previous, verdict))
    kind = np.select([is_now & (previous == verdict), is_now, was], [1, 2, 3], 0)
    return np.asarray(np.array([None, "continuing", "new", "cleared"], dtype=object)[kind])
