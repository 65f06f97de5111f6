"""Released ways to choose rewinds within a budget."""

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.programme import SLACK, Limits, choose


def best_set(benefit: FloatArray, cost: FloatArray, budget: float) -> IntArray:
    """Each unit's year, or -1, for the most total benefit with at most `budget` spent in any one."""
    limits = Limits(np.zeros(len(benefit)), np.zeros(len(benefit)), budget)
    return choose(benefit, cost, limits, fill_years(by_urgency(benefit, cost), cost, budget)).lines


def best_within_budget(benefit: FloatArray, per_year: int) -> IntArray:
    """The same with at most `per_year` rewinds in any one."""
    return best_set(benefit, np.ones(benefit.shape[1]), per_year)


def by_urgency(benefit: FloatArray, cost: FloatArray) -> list[IntArray]:
    """For each year, the units that lose by waiting: those that lose most for their cost first (Smith's rule)."""
    later = np.maximum.accumulate(np.vstack([benefit[1:], np.zeros(len(cost))])[::-1])[::-1]
    return [_best_first(loss / cost) for loss in benefit - later]


def by_return(benefit: FloatArray, cost: FloatArray) -> list[IntArray]:
    """For each year, the units whose best year has come: those that gain most for their cost first."""
    best_year = benefit.argmax(axis=0)
    return [_best_first(line / cost * (best_year <= year)) for year, line in enumerate(benefit)]


def _best_first(merit: FloatArray) -> IntArray:
    useful = np.flatnonzero(merit > 0)
    return np.asarray(useful[np.argsort(-merit[useful], kind="stable")])


def fill_years(queues: list[IntArray], cost: FloatArray, budget: float) -> IntArray:
    """Each unit's year, or -1, where each year takes from its queue every unit that still fits the budget."""
    chosen = np.full(len(cost), -1)
    for year, queue in enumerate(queues):
        money, waiting = budget * SLACK, queue[chosen[queue] < 0]
        while len(waiting := waiting[cost[waiting] <= money]):
            count = np.searchsorted(cost[waiting].cumsum(), money, side="right")
            chosen[waiting[:count]] = year
            money, waiting = money - cost[waiting[:count]].sum(), waiting[count:]
    return chosen
