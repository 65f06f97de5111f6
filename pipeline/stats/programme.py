"""Which units to rewind in which year, for the most benefit within a budget and the crews.

This is an integer programme. Its linear relaxation puts a price on each year's money and crews. The prices give a first
choice, a ceiling on what any choice can gain, and the pairs of a year and a unit among which HiGHS then searches.
"""

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: Lets a budget of 0.3 buy three rewinds at 0.1.
SLACK = 1 + 1e-9
#: A smaller share of the benefit is only rounding.
_ROUNDING = 1e-7
#: The prices are set by at most this many units, and fewer for a quick choice. More are stood for by every k-th.
_PRICING_UNITS, _QUICK_PRICING_UNITS = 1000, 60
#: The search is bounded by counts and never by time, so that its result is the same on every run.
_MOST_PAIRS = 150
#: Among so few units the best choice can be proved, and the search may go on for longer.
_FEW_UNITS, _NODES_FOR_FEW = 16, 4000
#: A window of years that is chosen afresh: the units in it and from outside that may move, and its search's nodes.
_WINDOW_UNITS, _WINDOW_OUTSIDERS, _WINDOW_NODES = 18, 8, 150
#: SciPy hands these to HiGHS as they are. Its cuts and heuristics would take seconds, which no count of nodes limits.
_HIGHS = {
    "presolve": False,
    "mip_rel_gap": 0,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 1,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}


class _Effort(NamedTuple):
    nodes: int
    #: The length in years of each round of windows.
    rounds: tuple[int, ...]


#: A programme is searched for harder than a change to it, so that a change seldom gains by luck of the search.
_FRESH, _FROM_KNOWN = _Effort(1500, (3, 2, 4, 3, 3)), _Effort(150, (3, 2))
_QUICK = _Effort(300, ())


@dataclass(frozen=True)
class Limits:
    """`spent` and `busy` are the money and the crews that commitments take in each year."""

    spent: FloatArray
    busy: FloatArray
    budget: float | None = None
    carry_over: bool = False
    crews: float | None = None

    def over(self, parts: int) -> "Limits":
        """The limits for a sample of one unit in so many."""
        budget, crews = (limit and limit / parts for limit in (self.budget, self.crews))
        return Limits(self.spent / parts, self.busy / parts, budget, self.carry_over, crews)

    def money_left(self) -> FloatArray:
        """In each year, or with carry-over in all the years up to it. Negative where commitments overspend."""
        left = (np.inf if self.budget is None else self.budget) - self.spent
        return left.cumsum() if self.carry_over else left

    def crews_left(self) -> FloatArray:
        return (np.inf if self.crews is None else self.crews) - self.busy

    def dearest(self) -> FloatArray:
        """The most that one more rewind may cost in each year. What is carried over must also last the later years."""
        left = self.money_left()
        return np.asarray(np.maximum(np.minimum.accumulate(left[::-1])[::-1] if self.carry_over else left, 0))

    def fits(self, cost: FloatArray) -> BoolArray:
        """Whether each of these rewinds, by itself, could be made in each year."""
        return np.asarray((cost <= self.dearest()[:, None] * SLACK) & (self.crews_left()[:, None] >= 1))

    def overcommitted(self) -> list[str | None]:
        """What each year's commitments take more of than there is: "budget", "crews" or None."""
        overspent = self.money_left() < -self.spent * (SLACK - 1)
        short = zip(overspent & (self.spent > 0), self.crews_left() < 0, strict=True)
        return ["budget" if money else "crews" if crews else None for money, crews in short]


@dataclass(frozen=True)
class Choice:
    #: Each unit's year, from 0, or -1.
    lines: IntArray
    #: The most that any other choice could gain over this one.
    gap: float
    method: Literal["exact", "stopped", "priced"]


@dataclass(frozen=True)
class _Rows:
    """The limits as inequalities. A rewind counts in row r if `covers[r, year]`: by its cost if `money[r]`, or as 1."""

    covers: FloatArray
    money: BoolArray
    room: FloatArray

    @classmethod
    def of(cls, limits: Limits, cost: FloatArray) -> "_Rows":
        years, money = len(limits.spent), limits.dearest()
        if cost.min() == cost.max():
            money = np.floor(money * SLACK / cost[0]) * cost[0]
        covers = np.vstack([np.tri(years) if limits.carry_over else np.eye(years), np.eye(years)])
        room = np.append(money, np.maximum(limits.crews_left(), 0))
        limited = np.isfinite(room)
        return cls(covers[limited], (np.arange(2 * years) < years)[limited], room[limited])

    @property
    def saving(self) -> bool:
        """Whether money can be saved for a later year."""
        return bool(self.covers.sum(axis=1).max() > 1)

    def use(self, lines: IntArray, cost: FloatArray) -> FloatArray:
        """What each of these rewinds takes of each row."""
        return np.asarray(self.covers[:, lines] * np.where(self.money[:, None], cost, 1))

    def left(self, lines: IntArray, cost: FloatArray) -> FloatArray:
        return np.asarray(self.room * SLACK - self.use(lines[lines >= 0], cost[lines >= 0]).sum(axis=1))

    def charges(self, prices: FloatArray, cost: FloatArray) -> FloatArray:
        """What a rewind of each unit in each year pays for the money and the crew that it takes."""
        for_money, for_crew = (prices * self.money) @ self.covers, (prices * ~self.money) @ self.covers
        return np.asarray(np.outer(for_money, cost) + for_crew[:, None])


def total_of(values: FloatArray, chosen: IntArray) -> float:
    """The sum of each chosen unit's value in its year."""
    taken = np.flatnonzero(chosen >= 0)
    return float(values[chosen[taken], taken].sum())


def choose(
    benefit: FloatArray, cost: FloatArray, limits: Limits, known: IntArray | None = None, *, quick: bool = False
) -> Choice:
    """`benefit` has a line per year, and a rewind is made only where it is above 0.

    A `known` choice is kept unless it breaks a limit or a better one is found. A quick choice is searched for only
    among a few units.
    """
    benefit = np.where(limits.fits(cost) & (benefit > 0), benefit, 0)
    units = np.flatnonzero(benefit.any(axis=0))
    lines = np.full(len(cost), -1)
    if not len(units):
        return Choice(lines, 0.0, "exact")
    rows = _Rows.of(limits, cost[units])
    choice = _choose(benefit[:, units], cost[units], rows, None if known is None else known[units], quick)
    lines[units] = choice.lines
    return replace(choice, lines=lines)


def most_urgent(benefit: FloatArray, per_year: float) -> IntArray:
    """Each unit's year, or -1, where each year takes the units that lose most by waiting (Smith's rule).

    It needs no prices, and so spares a run that has no costs the loading of SciPy's solvers.
    """
    cost, none = np.ones(benefit.shape[1]), np.zeros(len(benefit))
    return _fill(benefit, benefit, cost, _Rows.of(Limits(none, none, per_year), cost), np.full(len(cost), -1))


def _choose(benefit: FloatArray, cost: FloatArray, rows: _Rows, known: IntArray | None, quick: bool) -> Choice:
    unlimited = benefit.argmax(axis=0)
    if (rows.left(unlimited, cost) >= 0).all():
        return Choice(unlimited, 0.0, "exact")

    contenders = _contenders(benefit, cost, rows)
    every = (len(contenders) - 1) // (_QUICK_PRICING_UNITS if quick else _PRICING_UNITS) + 1
    prices, relaxed = _relax(benefit, cost, replace(rows, room=rows.room / every), contenders[every // 2 :: every])
    surplus = np.where(benefit > 0, benefit - rows.charges(prices, cost), -np.inf)
    ceiling = float(prices @ rows.room + np.maximum(surplus.max(axis=0), 0).sum())

    starts = [relaxed, np.full(len(cost), -1)] if every == 1 else [np.full(len(cost), -1)]
    if known is not None:
        starts.insert(0, np.where(benefit[known, np.arange(len(cost))] > 0, known, -1))
    lines = _best_of(benefit, cost, rows, *(_fill(benefit, surplus, cost, rows, start) for start in starts))
    few, effort = len(cost) <= _FEW_UNITS, _QUICK if quick else _FRESH if known is None else _FROM_KNOWN
    searched = every == 1 and (few or not quick)
    if searched and total_of(benefit, lines) < ceiling * (1 - _ROUNDING):
        nodes = _NODES_FOR_FEW if few and not quick else effort.nodes
        found, ceiling = _search(benefit, surplus, cost, rows, lines, ceiling, nodes)
        lines = _best_of(benefit, cost, rows, lines, found)
    if searched and total_of(benefit, lines) < ceiling * (1 - _ROUNDING):
        for length in effort.rounds:
            lines = _polish(benefit, surplus, cost, rows, lines, length)
    gap = ceiling - total_of(benefit, lines)
    if gap <= _ROUNDING * ceiling:
        return Choice(lines, 0.0, "exact")
    return Choice(lines, gap, "stopped" if searched else "priced")


def _weights(cost: FloatArray, rows: _Rows) -> list[FloatArray]:
    """What units are weighed by: their cost where money is limited, and alike where crews are."""
    return [cost] * bool(rows.money.any()) + [np.ones(len(cost))] * bool(not rows.money.all())


def _contenders(benefit: FloatArray, cost: FloatArray, rows: _Rows) -> IntArray:
    """The units that are among some year's best, as far down as would fill every year twice. The best come first."""
    most = np.inf if rows.money.all() else rows.room[~rows.money].sum()
    budgets = rows.room[rows.money] if rows.money.any() else np.array([np.inf])
    money = budgets[-1] if rows.saving else budgets.sum()
    among = np.zeros(len(cost), dtype=bool)
    for weight in _weights(cost, rows):
        for line in benefit:
            order = np.argsort(-line / weight, kind="stable")
            among[order[: int(min(np.searchsorted(cost[order].cumsum(), 2 * money), 2 * most)) + 1]] = True
    units = np.flatnonzero(among)
    return np.asarray(units[np.argsort(-benefit[:, units].max(axis=0) / cost[units], kind="stable")])


def _inequalities(year: IntArray, unit: IntArray, cost: FloatArray, rows: _Rows, scale: FloatArray) -> Any:
    """A column per pair. The limits come first, each over its scale, and then a row for each unit."""
    from scipy import sparse

    place = np.unique(unit, return_inverse=True)[1]
    once = sparse.coo_array((np.ones(len(unit)), (place, np.arange(len(unit)))))
    return sparse.vstack([sparse.coo_array(rows.use(year, cost[unit]) / scale[:, None]), once], format="csc")


def _relax(benefit: FloatArray, cost: FloatArray, rows: _Rows, units: IntArray) -> tuple[FloatArray, IntArray]:
    """Each row's price if these units could be rewound in part, and the year of each that is then rewound whole."""
    from scipy import optimize

    year, column = np.nonzero(benefit[:, units])
    unit, scale, largest = units[column], np.where(rows.money, cost.mean(), 1), benefit.max()
    matrix, room = _inequalities(year, unit, cost, rows, scale), np.append(rows.room / scale, np.ones(len(units)))
    solution = optimize.linprog(-benefit[year, unit] / largest, matrix, room, method="highs-ds")
    if not solution.success:
        raise ArithmeticError(f"the programme's prices were not found: {solution.message}")
    lines, whole = np.full(len(cost), -1), solution.x > 1 - 1e-9
    lines[unit[whole]] = year[whole]
    return np.maximum(-solution.ineqlin.marginals[: len(scale)], 0) * largest / scale, lines


def _fill(benefit: FloatArray, surplus: FloatArray, cost: FloatArray, rows: _Rows, start: IntArray) -> IntArray:
    """Adds to a choice. Each year in turn takes the units that lose most by waiting, while they fit."""
    lines, charges = start.copy(), np.where(benefit > 0, benefit - surplus, 0)
    weights = np.where(charges > 0, charges, _weights(cost, rows)[0])
    later = np.maximum.accumulate(np.vstack([surplus[1:], np.zeros(len(cost))])[::-1])[::-1]
    # Where money can be saved for a later year, only a rewind that pays its price may spend it, until the last pass.
    first_pass = np.where(surplus >= later * (1 - _ROUNDING), benefit - later, 0) if rows.saving else benefit - later
    for merits in (first_pass, benefit):
        for year, (merit, weight) in enumerate(zip(merits, weights, strict=True)):
            waiting = np.flatnonzero((merit > 0) & (lines < 0))
            waiting = waiting[np.argsort(-merit[waiting] / weight[waiting], kind="stable")]
            left, its = rows.left(lines, cost), rows.covers[:, year] > 0
            money, crews = (left[its & kind].min(initial=np.inf) for kind in (rows.money, ~rows.money))
            while crews >= 1 and len(waiting := waiting[cost[waiting] <= money]):
                count = int(min(np.searchsorted(cost[waiting].cumsum(), money, side="right"), crews))
                lines[waiting[:count]] = year
                money, crews, waiting = money - cost[waiting[:count]].sum(), crews - count, waiting[count:]
    return lines


def _search(
    benefit: FloatArray, surplus: FloatArray, cost: FloatArray, rows: _Rows, lines: IntArray, ceiling: float, nodes: int
) -> tuple[IntArray, float]:
    """A choice that may be better than `lines`, and a ceiling that may be lower.

    A choice falls short of the ceiling by at least the surplus that each unit forgoes, so few pairs can be in a
    better one. The search takes those that forgo least.
    """
    surplus = np.vstack([surplus, np.zeros(len(cost))])
    forgone = surplus.max(axis=0) - surplus
    forgone[lines, np.arange(len(cost))] = -1
    order = np.argsort(forgone, axis=None, kind="stable")
    count = min(int((forgone < ceiling - total_of(benefit, lines)).sum()), len(cost) + _MOST_PAIRS)
    open_pairs = np.isin(np.arange(forgone.size), order[:count]).reshape(forgone.shape)
    found, most = _solve(benefit, cost, rows, lines, open_pairs, nodes)
    return found, min(ceiling, max(most, ceiling - forgone[~open_pairs].min(initial=np.inf)))


def _polish(
    benefit: FloatArray, surplus: FloatArray, cost: FloatArray, rows: _Rows, lines: IntArray, length: int
) -> IntArray:
    """Chooses each window of `length` years afresh in turn, among the units that care least whether they are in it."""
    for first in range(max(len(benefit) - length, 0) + 1):
        window = slice(first, first + length)
        inside, outside = np.flatnonzero((lines >= first) & (lines < first + length)), np.flatnonzero(lines < 0)
        # The second best of a unit's years and of no rewind is what it would move to.
        runner_up = np.sort(np.vstack([surplus[window, inside], 0 * cost[inside]]), axis=0)[-2]
        inside = inside[np.argsort(surplus[lines[inside], inside] - runner_up, kind="stable")[:_WINDOW_UNITS]]
        outside = outside[np.argsort(-surplus[window, outside].max(axis=0), kind="stable")[:_WINDOW_OUTSIDERS]]
        movers, open_pairs = np.append(inside, outside), np.zeros((len(benefit) + 1, len(cost)), dtype=bool)
        open_pairs[window, movers], open_pairs[-1, movers] = benefit[window, movers] > 0, True
        lines = _best_of(benefit, cost, rows, lines, _solve(benefit, cost, rows, lines, open_pairs, _WINDOW_NODES)[0])
    return lines


def _best_of(benefit: FloatArray, cost: FloatArray, rows: _Rows, *choices: IntArray) -> IntArray:
    """Of those that keep to the limits. The earlier wins a tie."""
    allowed = [lines for lines in choices if (rows.left(lines, cost) >= 0).all()]
    most = max(total_of(benefit, lines) for lines in allowed)
    return next(lines for lines in allowed if total_of(benefit, lines) >= most * (1 - 1e-12))


def _solve(
    benefit: FloatArray, cost: FloatArray, rows: _Rows, lines: IntArray, open_pairs: BoolArray, nodes: int
) -> tuple[IntArray, float]:
    """The best choice that HiGHS finds among some pairs, and the most that any among them could gain.

    A last line of pairs stands for no rewind. A unit with no choice of pairs stays as in `lines`.
    """
    from scipy import optimize

    free = open_pairs.sum(axis=0) > 1
    found = np.where(free, -1, lines)
    year, unit = np.nonzero(open_pairs[:-1] & free)
    if not len(unit):
        return lines, total_of(benefit, lines)
    settled, scale, largest = total_of(benefit, found), np.where(rows.money, cost.mean(), 1), benefit.max()
    # The solver's tolerance could let a year run over by a millionth, which finer units of money prevent.
    scale = scale / 1000
    least = np.append(np.full(len(scale), -np.inf), ~open_pairs[-1, free])
    most = np.append(rows.left(found, cost) / scale, np.ones(free.sum()))
    with _quietly():
        solution = optimize.milp(
            -benefit[year, unit] / largest * 1000,
            integrality=1,
            bounds=(0, 1),
            constraints=optimize.LinearConstraint(_inequalities(year, unit, cost, rows, scale), least, most),
            options={"node_limit": nodes, **_HIGHS},
        )
    if solution.x is None:
        return lines, np.inf
    taken = solution.x > 0.5
    found[unit[taken]] = year[taken]
    return found, settled - solution.mip_dual_bound * largest / 1000


@contextmanager
def _quietly() -> Iterator[None]:
    """SciPy warns of the options that it hands on. HiGHS now and then prints a line, which would spoil our JSON."""
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.filterwarnings("ignore", "Unrecognized options")
        # A program with no console has no standard output.
        with suppress(OSError):
            output, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
            stack.callback(os.close, output)
            stack.callback(os.dup2, output, 1)
            os.dup2(nowhere, 1)
            os.close(nowhere)
        yield
