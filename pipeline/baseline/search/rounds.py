"""One round of the search for causes, against one baseline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.baseline.model import Baseline
from pipeline.baseline.record import Record
from pipeline.baseline.regression import Block
from pipeline.baseline.search.candidates import Rows, dated_rows
from pipeline.baseline.search.leverage import Leverage, measure_leverage, size_variances
from pipeline.baseline.search.testing import BaselineDoubts, LevelledModel
from pipeline.baseline.spreads import likely_variance
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.attribution import Search, floor_expected
from pipeline.stats.multiplicative import WHOLE, Model

#: A cause that falls adds to the variance among units. The rest are tested again if it has grown by this factor.
_MOST_WIDENINGS, _WORTH_WIDENING = 3, 1.1
#: A search may start with this much of that variance. More could hide the very causes that it came from.
_SLIGHT_VARIANCE = 0.05
#: A plant's late years are judged by the rest of the fleet's, drawn towards normal by this many failures.
_YEARS_PRIOR = 5
#: The rows of further combinations of causes are left out of the baseline's fit.
_MOST_STRATA = 60


@dataclass(frozen=True)
class Question:
    """`rows` are undated, and `shares` divide the false alarms among their dimensions. `units` is by spell."""

    record: Record
    rows: Rows
    units: IntArray
    shares: Sequence[float]
    alpha: float
    #: Whether the user has said from when the fleet's failures are on record.
    log_declared: bool = False
    #: Undated groups that are likely to be causes. That is a head start, and they are tested like any other.
    likely: tuple[int, ...] = ()


@dataclass(frozen=True)
class Round:
    """One baseline, and the search against it."""

    baseline: Baseline
    rows: Rows
    #: The baseline's failures by piece and per m², before the level.
    per_m2: FloatArray
    #: The tested failures of each row.
    expected: FloatArray
    observed: IntArray
    doubts: BaselineDoubts
    search: Search
    leverage: Leverage
    size_variance: FloatArray
    #: The blocks that were left out because they rest on one group, each with that group.
    lone: Mapping[Block, int]

    @property
    def model(self) -> Model:
        return self.doubts.model

    @property
    def chosen(self) -> dict[int, object]:
        """The causes, each with its window if it has one."""
        return {group: self.rows.windows.get(group) for group in self.model.multipliers if group != WHOLE}


def strata_of(model: Model) -> IntArray:
    """0 for the rows outside all causes, and a number for each of the larger combinations of causes. Otherwise -1."""
    keys = np.zeros(len(model.mean), dtype=np.int64)
    for group in model.multipliers.keys() - {WHOLE}:
        keys[model.layout.members(group)] += pow(48271, group + 1, 2**40 - 87)
    inside = np.flatnonzero(keys)
    _, combination = np.unique(keys[inside], return_inverse=True)
    rank = np.argsort(np.argsort(-np.bincount(combination, model.mean[inside]), kind="stable")) + 1
    keys[inside] = np.where(rank < _MOST_STRATA, rank, -1)[combination]
    return keys


def search_round(
    question: Question,
    baseline: Baseline,
    per_m2: FloatArray,
    rows: Rows,
    chosen: Mapping[int, object],
    variance: float,
) -> Round:
    """It starts from the `rows`, the `chosen` causes and the `variance` among units of the round before."""
    record, design = question.record, baseline.design
    mean, failed = per_m2 * design.weight, record.failures.piece[design.tested]
    model = LevelledModel(rows.layout, rows.total(mean), rows.layout.totals(rows.count(failed)))
    start_with(model, chosen, rows.layout.totals(model.mean) > 0)
    rows = dated_rows(record, question.rows, rows, model, mean, design.tested)
    observed = rows.count(failed)

    lone: dict[Block, int] = {}
    while True:
        expected = floor_expected(rows.total(mean), observed)
        doubts = BaselineDoubts(rows, expected, observed, question.shares, question.alpha)
        start_with(doubts.model, chosen, doubts.eligible)
        leverage = measure_leverage(baseline, rows, mean, doubts.model.mean, doubts.observed, strata_of(doubts.model))
        found = leverage.of(doubts.eligible & (rows.families == np.arange(len(rows.families)))).lone_terms(baseline)
        if not found:
            break
        lone |= found
        baseline = baseline.without(lone)
        per_m2 = baseline.per_m2(baseline.coefficients)
        mean = per_m2 * design.weight

    size_variance = size_variances(record, rows, expected)
    doubts.shift[leverage.groups], doubts.log_variance[leverage.groups] = leverage.adjustments(baseline)
    doubts.log_variance += size_variance
    _allow_for_the_years(record, rows, doubts, mean, failed)
    if variance:
        units = question.units[rows.spell]
        doubts.allow_for(min(variance, _SLIGHT_VARIANCE), _by_unit(units, expected)[units])
    search = _settle(question, doubts, rows, expected, observed)
    return Round(baseline, rows, per_m2, expected, observed, doubts, search, leverage, size_variance, lone)


def _settle(question: Question, doubts: BaselineDoubts, rows: Rows, expected: FloatArray, observed: IntArray) -> Search:
    """Brings in the causes, and then keeps those that hold when like units differ as much as they may."""
    search, units = Search(doubts.model, doubts, expected, observed, question.alpha), question.units[rows.spell]
    search.run()
    counts, prior = _by_unit(units, observed), question.record.priors.spreads["winding"]
    for _ in range(_MOST_WIDENINGS):
        variance = likely_variance(_by_unit(units, doubts.model.mean), counts, prior)
        if variance <= _WORTH_WIDENING * doubts.unit_variance:
            break
        doubts.allow_for(variance, _by_unit(units, expected)[units])
        search.recheck()
    return search


def _by_unit(units: IntArray, values: FloatArray | IntArray) -> FloatArray:
    return sum_by(units, values, int(units.max()) + 1)


def start_with(model: Model, groups: Mapping[int, object], allowed: BoolArray) -> None:
    for group in groups:
        if allowed[group]:
            model.include(group)
    model.refit()


def _allow_for_the_years(
    record: Record, rows: Rows, doubts: BaselineDoubts, mean: FloatArray, failed: IntArray
) -> None:
    """No plant is blamed for years that were bad for the whole fleet, as when its log became more complete."""
    recent = {group: window for group, window in rows.windows.items() if not window.by_build}
    if not recent:
        return
    fleet = rows.layout.codes[0]
    expected = record.scaled_by_year(fleet, 1, mean, doubts.model.factors(), rows.of_piece)[0]
    observed = record.by_year(fleet, 1, np.ones(len(failed)), failed)[0]
    own = rows.layout.totals(doubts.model.mean)
    for group, window in recent.items():
        years = record.years >= window.first
        others = (observed[years].sum() - doubts.observed[group] + _YEARS_PRIOR) / (
            max(expected[years].sum() - own[group], 0) + _YEARS_PRIOR
        )
        doubts.shift[group] += max(np.log(others), 0)
