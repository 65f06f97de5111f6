"""Every group's failures tested against the reference, for whole life and the recent period."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.history import FLEET, History, history
from pipeline.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, TextArray
from pipeline.stats.dispersion import fit_dispersion, shrunken_ratios, wide_tails
from pipeline.stats.funnel import flag_tail, funnel_limits
from pipeline.stats.poisson import judge, poisson_tails, screen

_FUNNEL_POINTS = 80


@dataclass(frozen=True)
class _Period:
    """A History's values per spell, over whole life or the recent period."""

    name: str
    past: History
    typical: FloatArray
    observed: FloatArray
    watched: BoolArray
    scale: float

    def expected(self, dimension: str) -> FloatArray:
        """The fleet is always tested against the typical curve, since it cannot differ from itself."""
        return self.past.groups[dimension].total(self.typical) * (1 if dimension == FLEET else self.scale)


def screen_groups(run: Run) -> None:
    if not run.has_failures:
        run.note("screening", "No failure records were supplied, so no group is screened. Add a failures table.")
        return
    now, before = history(run, run.year), history(run, run.year - 1)
    for period, earlier in zip(_periods(now), _periods(before), strict=True):
        for dimension in (FLEET, *now.dimensions):
            _screen_dimension(run, dimension, period, earlier)


def _periods(past: History) -> tuple[_Period, _Period]:
    return (
        _Period("life", past, past.expected, past.observed.astype(float), past.watched, past.scale),
        _Period(
            "recent",
            past,
            past.recent_expected,
            past.recent_observed.astype(float),
            past.recent_watched,
            past.recent_scale,
        ),
    )


def _screen_dimension(run: Run, dimension: str, period: _Period, earlier: _Period) -> None:
    alpha, grouping = run.settings.screening.alpha, period.past.groups[dimension]
    units = period.past.unit_counts(grouping, period.watched)
    seen = units > 0
    if not seen.any():
        return
    expected, observed = period.expected(dimension)[seen], grouping.total(period.observed)[seen]
    result = screen(expected, observed, alpha)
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
        **vars(result),
    )
    if dimension not in (FLEET, "unit") and period.name == "life" and expected.any():
        grid = np.geomspace(
            max(expected[expected > 0].min(), 1e-3) / 1.3, max(expected.max(), 1e-3) * 1.3, _FUNNEL_POINTS
        )
        limits = {
            "watch": funnel_limits(grid, alpha),
            "flag": funnel_limits(grid, flag_tail(result.q, alpha)),
            "wide": funnel_limits(grid, flag_tail(wide_q, alpha), variance),
        }
        run.write(
            "funnel_limits",
            dimension=dimension,
            expected=grid,
            **{f"{kind}_{side}": ratios for kind, pair in limits.items() for side, ratios in vars(pair).items()},
        )


def _verdicts(period: _Period, dimension: str, alpha: float) -> TextArray:
    grouping, expected = period.past.groups[dimension], period.expected(dimension)
    _, verdict = judge(poisson_tails(expected, grouping.total(period.observed)), expected, alpha)
    verdict[grouping.total(period.watched) == 0] = None
    return verdict


def _change(previous: TextArray, verdict: TextArray) -> TextArray:
    was, is_now = ((values == "worse") | (values == "better") for values in (previous, verdict))
    kind = np.select([is_now & (previous == verdict), is_now, was], [1, 2, 3], 0)
    return np.asarray(np.array([None, "continuing", "new", "cleared"], dtype=object)[kind])
