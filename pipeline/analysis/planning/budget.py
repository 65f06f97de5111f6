"""The rewinds that a yearly budget buys, and what larger and smaller budgets would avoid."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.ageing.statements import tidy
from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.ranking.courses import courses
from pipeline.analysis.ranking.cures import cures
from pipeline.analysis.ranking.prospects import FAILURES, NEGLIGIBLE, Prospects, Shares, prospects
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.rewinding import best_set, by_return, by_urgency, fill_years, total_of
from pipeline.warehouse.database import Columns

_STEPS = 12
#: The curve goes to this many times the budget, or else to what would buy every useful rewind in that many years.
_TIMES_BUDGET, _YEARS_FOR_ALL = 3, 8
#: A curve with more units to choose from takes every k-th, with a k-th of each budget.
_MOST_UNITS = 4000


@dataclass(frozen=True)
class Choices:
    """The units whose rewind pays in some year. Without costs, each costs 1 and its benefit is in failures."""

    units: IntArray
    cost: FloatArray
    #: A line for each year in which the rewind could be made.
    benefit: FloatArray
    left: Shares
    #: Each unit's line in the best set within the budget, or -1. None with no budget.
    in_budget: IntArray | None = None
    #: How many units each stands for. Without costs only the curve is needed, and a sample serves a large fleet.
    stands_for: int = 1


@per_run
def choices(run: Run, cured: bool) -> Choices:
    ahead = prospects(run, run.year)
    assert ahead is not None
    left, costs = cures(run, run.year).left if cured else ahead.uncured, ahead.costs
    if cured and (left.old == 1).all():
        return choices(run, False)
    if not costs.priced.any():
        every = ahead.size // _MOST_UNITS + 1
        units = np.argsort(-ahead.gain_now(left)[FAILURES], kind="stable")[every // 2 :: every]
        benefit = ahead.gain_by_start(run, units, np.ones(len(ahead.kept)), left)
        gains = benefit.max(axis=0) > NEGLIGIBLE
        return Choices(units[gains], np.ones(gains.sum()), benefit[:, gains], left, stands_for=every)
    # Only a unit that would pay if its new winding never failed can pay at all.
    most = ahead.kept.sum(axis=0) * left.old * (costs.failure + costs.rewind) * costs.at_middle[0]
    units = np.flatnonzero(most > costs.rewind * (1 - costs.at_end if ahead.practice.winding_life_years else 1))
    present = courses(ahead, run, units, left, len(ahead.kept)).cost
    benefit = present[-1] - present[:-1]
    pays = benefit.max(axis=0) > 0
    units, benefit, budget = units[pays], benefit[:, pays], run.settings.rewinds.yearly_budget
    cost = costs.rewind[units]
    return Choices(units, cost, benefit, left, None if budget is None else best_set(benefit, cost, budget))


def write_budget_curve(run: Run, ahead: Prospects) -> None:
    plain, cured = choices(run, False), choices(run, True)
    if not len(plain.units):
        return
    priced = bool(ahead.costs.priced.any())
    own = run.settings.rewinds.yearly_budget if priced else None
    budgets = _budgets(np.repeat(plain.cost, plain.stands_for), own)
    bought = _bought(run, ahead, plain, budgets, own)
    bought_cured = bought if cured is plain else _bought(run, ahead, cured, budgets, own)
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


def _bought(run: Run, ahead: Prospects, among: Choices, budgets: FloatArray, own: float | None) -> FloatArray:
    """Three lines: the rewinds that each budget buys, the failures that they avoid, and their benefit."""
    ones = np.ones(len(among.benefit))
    order = np.argsort(-among.benefit.max(axis=0) / among.cost, kind="stable")
    order = order[: np.searchsorted(among.cost[order].cumsum(), 2 * len(ones) * budgets[-1]) + _MOST_UNITS // 2]
    every = len(order) // _MOST_UNITS + 1
    order, every = order[every // 2 :: every], every * among.stands_for
    benefit, cost = among.benefit[:, order], among.cost[order]
    avoided = ahead.gain_by_start(run, among.units[order], ones, among.left)
    ways = by_return(benefit, cost), by_urgency(benefit, cost)
    rows = []
    for budget in budgets:
        if budget == own and among.in_budget is not None:
            taken = np.flatnonzero(among.in_budget >= 0)
            own_avoided = ahead.gain_by_start(run, among.units[taken], ones, among.left)
            totals = total_of(own_avoided, among.in_budget[taken]), total_of(among.benefit, among.in_budget)
            rows.append(np.array([len(taken), *totals]))
        else:
            sets = [fill_years(queues, cost, budget / every) for queues in ways]
            chosen = max(sets, key=lambda chosen: total_of(benefit, chosen))
            rows.append(every * np.array([(chosen >= 0).sum(), total_of(avoided, chosen), total_of(benefit, chosen)]))
    return np.array(rows).T
