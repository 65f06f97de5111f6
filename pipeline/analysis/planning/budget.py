"""The rewinds that are worth choosing from, and what larger and smaller budgets would avoid."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.analysis.ageing.statements import tidy
from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.planning.weighing import Terms, options, programme, programme_terms, weighed
from pipeline.analysis.ranking.cures import cures
from pipeline.analysis.ranking.prospects import FAILURES, NEGLIGIBLE, Prospects, Shares, prospects
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.programme import choose, most_urgent, total_of
from pipeline.warehouse.database import Columns

_STEPS = 12
#: The curve goes to this many times the budget, or else to what would buy every useful rewind in that many years.
_TIMES_BUDGET, _YEARS_FOR_ALL = 3, 8
#: A curve with more units to choose from takes every k-th, with a k-th of each budget.
_MOST_UNITS = 4000


@dataclass(frozen=True)
class Choices:
    """The units whose rewind pays in some year, or is in the programme.

    Without costs, each costs 1 and its benefit is in failures.
    """

    units: IntArray
    cost: FloatArray
    #: A line for each year of the horizon, in which the rewind could be made.
    benefit: FloatArray
    left: Shares
    #: Each unit's line in the programme, or -1. None with no budget.
    in_budget: IntArray | None = None
    #: How many units each stands for. Without costs only the curve is needed, and a sample serves a large fleet.
    stands_for: int = 1


@per_run
def choices(run: Run, cured: bool) -> Choices:
    ahead, terms = prospects(run, run.year), programme_terms(run, cured=cured)
    assert ahead is not None
    if cured and not terms.cured:
        return choices(run, False)
    left = cures(run, run.year).left if cured else ahead.uncured
    if not ahead.costs.priced.any():
        every = ahead.size // _MOST_UNITS + 1
        units = np.argsort(-ahead.gain_now(left)[FAILURES], kind="stable")[every // 2 :: every]
        benefit = ahead.gain_by_start(run, units, np.ones(len(ahead.kept)), left)
        gains = benefit.max(axis=0) > NEGLIGIBLE
        return Choices(units[gains], np.ones(gains.sum()), benefit[:, gains], left, stands_for=every)
    lines = np.full(ahead.size, -1)
    lines[weighed(run, terms).units] = programme(run, terms).lines
    found = weighed(run, Terms(len(ahead.kept), cured))
    benefit = np.zeros(ahead.kept.shape)
    benefit[:, found.units] = found.benefit
    units = np.flatnonzero((benefit.max(axis=0) > 0) | (lines >= 0))
    in_budget = None if run.settings.rewinds.yearly_budget is None else lines[units]
    return Choices(units, ahead.costs.rewind[units], benefit[:, units], left, in_budget)


def write_budget_curve(run: Run, ahead: Prospects) -> None:
    plain, priced = choices(run, False), bool(ahead.costs.priced.any())
    useful = plain.benefit.max(axis=0) > 0
    if not useful.any():
        return
    own = run.settings.rewinds.yearly_budget if priced else None
    budgets = _budgets(np.repeat(plain.cost[useful], plain.stands_for), own)
    buy = _bought if priced else _counted
    bought = buy(run, ahead, budgets, cured=False)
    bought_cured = bought if choices(run, True) is plain else buy(run, ahead, budgets, cured=True)
    columns: Columns = {}
    for suffix, (rewinds, avoided, benefit) in (("", bought), ("_cured", bought_cured)):
        columns |= {f"rewinds{suffix}": rewinds, f"failures_avoided{suffix}": avoided}
        columns |= {f"net_benefit{suffix}": benefit} if priced else {}
    columns["yearly_budget" if priced else "rewinds_per_year"] = budgets
    run.write("budget_curve", is_set=budgets == own, **columns)


def _budgets(cost: FloatArray, own: float | None) -> FloatArray:
    """Round sums from nothing, in whole rewinds where all cost the same."""
    top = max(cost.sum() / _YEARS_FOR_ALL, min(3 * cost.max(), cost.sum()))
    if own is not None:
        top = min(max(_TIMES_BUDGET * own, cost.max()), cost.sum())
    equal = cost.min() == cost.max()
    step = cost[0] * np.ceil(tidy(top / _STEPS / cost[0])) if equal else float(f"{top / _STEPS:.1g}")
    budgets = step * np.arange(np.ceil(top / step - NEGLIGIBLE) + 1)
    if own is None:
        return np.asarray(budgets)
    return np.union1d(budgets[np.abs(budgets - own) > step / 4], [0, own])


def _totals(lines: IntArray, avoided: FloatArray, benefit: FloatArray) -> FloatArray:
    return np.array([(lines >= 0).sum(), total_of(avoided, lines), total_of(benefit, lines)])


def _counted(run: Run, ahead: Prospects, counts: FloatArray, *, cured: bool) -> FloatArray:
    """As `_bought`, for so many rewinds a year."""
    among = choices(run, cured)
    avoided = among.benefit[: run.settings.rewinds.programme_years]
    if not len(among.units):
        return np.zeros((3, len(counts)))
    rows = [_totals(most_urgent(avoided, count / among.stands_for), avoided, avoided) for count in counts]
    return among.stands_for * np.array(rows).T


def _bought(run: Run, ahead: Prospects, budgets: FloatArray, *, cured: bool) -> FloatArray:
    """Three lines: the rewinds of each budget's programme, the failures that they avoid, and their benefit.

    Each is a quick choice, and at least as good as the one before.
    """
    terms = programme_terms(run, cured=cured)
    found, among, own = weighed(run, terms), options(run, terms), programme(run, terms)
    avoided, benefit, limits = found.avoided, among.benefit * among.free, among.limits
    committed = _totals(np.where(among.free, -1, own.lines), avoided, found.benefit)
    order = np.flatnonzero(benefit.max(axis=0) > 0)
    order = order[np.argsort(-benefit[:, order].max(axis=0) / among.cost[order], kind="stable")]
    order = order[: np.searchsorted(among.cost[order].cumsum(), 2 * len(benefit) * budgets[-1]) + _MOST_UNITS // 2]
    every = len(order) // _MOST_UNITS + 1
    order, rows, lines = order[every // 2 :: every], [], None
    for budget in budgets:
        if budget == among.budget:
            rows.append(_totals(own.lines, avoided, found.benefit))
            lines = own.choice.lines[order]
        else:
            share = replace(limits, budget=budget).over(every)
            lines = choose(benefit[:, order], among.cost[order], share, lines, quick=True).lines
            rows.append(committed + every * _totals(lines, avoided[:, order], benefit[:, order]))
    return np.array(rows).T
