"""Which units to rewind in which year: within a budget, or to hold a failure rate."""

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray

_PACES_AT_ONCE = 2048
#: Lets a budget of 0.3 buy three rewinds at 0.1.
_SLACK = 1 + 1e-9
#: With unequal costs, the best set is searched for among up to this many pairs of a year and a unit.
_MOST_PAIRS, _MOST_NODES = 200, 200
#: With equal costs, among this many. The linear programme's time grows with their square, and is seconds here.
_MOST_EQUAL_PAIRS = 40_000


def best_set(benefit: FloatArray, cost: FloatArray, budget: float) -> IntArray:
    """Each unit's year, or -1, for the most total benefit with at most `budget` spent in any one.

    Exact where costs are equal, unless the choice is vast. With unequal costs every year is a knapsack, and only a
    small fleet's best set can be proved. Otherwise it is the better of two simple rules.
    """
    years, units = benefit.shape
    if not units:
        return np.full(0, -1)
    if cost.min() == cost.max():
        per_year = int(min(budget * _SLACK / cost[0], units))
        if years * min(years * per_year, units) <= _MOST_EQUAL_PAIRS:
            return best_within_budget(benefit, per_year)
    benefit = np.where(cost <= budget * _SLACK, benefit, 0)
    sets = [fill_years(queue, cost, budget) for queue in (by_urgency(benefit, cost), by_return(benefit, cost))]
    if 0 < np.count_nonzero(benefit > 0) <= _MOST_PAIRS:
        sets.append(_search(benefit, cost / budget))
    return max(sets, key=lambda chosen: total_of(benefit, chosen))


def total_of(values: FloatArray, chosen: IntArray) -> float:
    """The sum of each chosen unit's value in its year."""
    taken = np.flatnonzero(chosen >= 0)
    return float(values[chosen[taken], taken].sum())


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
        money, waiting = budget * _SLACK, queue[chosen[queue] < 0]
        while len(waiting := waiting[cost[waiting] <= money]):
            count = np.searchsorted(cost[waiting].cumsum(), money, side="right")
            chosen[waiting[:count]] = year
            money, waiting = money - cost[waiting[:count]].sum(), waiting[count:]
    return chosen


def _search(benefit: FloatArray, share: FloatArray) -> IntArray:
    """Branch and bound, where each unit takes a `share` of a year's budget. A limit on nodes keeps it repeatable."""
    from scipy import optimize

    years, units = benefit.shape
    year, unit = np.nonzero(benefit > 0)
    limits = np.vstack([(year == np.arange(years)[:, None]) * share[unit], unit == np.unique(unit)[:, None]])
    solution = optimize.milp(
        -benefit[year, unit] / benefit.max(),
        integrality=1,
        bounds=(0, 1),
        constraints=optimize.LinearConstraint(limits, ub=1),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 0},
    )
    chosen = np.full(units, -1)
    # The solver's tolerance can let a year run over by a millionth.
    if solution.x is not None and (limits @ (taken := solution.x > 0.5) <= _SLACK).all():
        chosen[unit[taken]] = year[taken]
    return chosen


def best_within_budget(benefit: FloatArray, per_year: int) -> IntArray:
    """Each unit's year, or -1, for the most total benefit with at most `per_year` rewinds in any one.

    `benefit` has a line per year. This is a transport problem, so the linear programme's optimum is whole.
    """
    from scipy import optimize, sparse

    years, units = benefit.shape
    chosen, slots = np.full(units, -1), years * per_year
    useful = benefit > 0
    if 0 < slots < units:
        # A unit outside a year's best `slots` could always be swapped for an idle one inside.
        useful &= benefit >= np.partition(benefit, units - slots, axis=1)[:, [units - slots]]
    year, unit = np.nonzero(useful)
    if not len(year) or not per_year:
        return chosen
    pairs = np.arange(len(year))
    limits = sparse.coo_array(
        (np.ones(2 * len(pairs)), (np.append(year, years + unit), np.tile(pairs, 2))), (years + units, len(pairs))
    )
    ceilings = np.append(np.full(years, per_year), np.ones(units))
    solution = optimize.linprog(-benefit[useful] / benefit.max(), limits, ceilings, method="highs-ds")
    if not solution.success:
        raise ArithmeticError(f"the budget's best set was not found: {solution.message}")
    taken = solution.x > 0.5
    chosen[unit[taken]] = year[taken]
    return chosen


def steady_pace(
    kept: FloatArray, renewed: FloatArray, needed: FloatArray, from_year: int
) -> tuple[int, FloatArray] | None:
    """The fewest rewinds a year that avoid `needed` failures in each year from `from_year`, and what they avoid.

    Units are rewound once each, in the order of the columns. `kept[t]` are their failures in year t with the
    present winding, and `renewed[t]` those in a new winding's year t.
    """
    years, units = kept.shape
    kept_sums, renewed_sums = (np.pad(values.cumsum(axis=1), ((0, 0), (1, 0))) for values in (kept, renewed))
    for first in range(0, units + 1, _PACES_AT_ONCE):
        paces = np.arange(first, min(first + _PACES_AT_ONCE, units + 1))
        done = np.minimum(np.arange(years + 1)[:, None] * paces, units)
        avoided = np.take_along_axis(kept_sums, done[1:], axis=1)
        for start in range(years):
            ages = renewed_sums[: years - start]
            avoided[start:] -= ages[:, done[start + 1]] - ages[:, done[start]]
        holds = (avoided[from_year:] >= needed[from_year:, None] - 1e-9).all(axis=0)
        if holds.any():
            return int(paces[holds.argmax()]), avoided[:, holds.argmax()]
    return None
