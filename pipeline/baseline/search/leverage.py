"""How far each group's expected count is in doubt, because the baseline is learnt and sizes are estimated.

A group also pulls the baseline towards itself, which would let a term swallow a real cause. So each is judged by the
baseline as it would be with that group given a level of its own. One Newton step from the fit gives that for all groups
at once, by the Sherman–Morrison formula.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pipeline.baseline.model import Baseline
from pipeline.baseline.record import Record
from pipeline.baseline.regression import Block
from pipeline.baseline.search.candidates import Rows
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.multiplicative import WHOLE, Layout

#: A larger fleet is sampled. A group with few rows in the sample is too small to move so well fed a baseline.
_MOST_ROWS = 6000
_FEWEST_SAMPLED = 8
#: A term rests on one group if freeing the group doubles its variance, and leaves it under two standard errors.
_LONE_VARIANCE = 2.0
_LONE_Z = 2.0


@dataclass(frozen=True)
class Leverage:
    """One line for each of the `groups`, and one column per coefficient."""

    groups: IntArray
    expected: FloatArray
    observed: FloatArray
    #: The share of the fleet's expected failures that lies outside the group.
    rest: FloatArray
    #: The group's mean of each column, less the rest of the fleet's.
    apart: FloatArray
    #: The group's sum of each column about its stratum's mean. It is zero for a cause, whose level is free already.
    pull: FloatArray

    def of(self, wanted: BoolArray) -> "Leverage":
        """The lines of the groups that are wanted, among all those of the layout."""
        return Leverage(*(values[wanted[self.groups]] for values in vars(self).values()))

    def _freed(self, covariance: FloatArray) -> tuple[FloatArray, FloatArray]:
        """With each group freed in turn: the change in the coefficients, and the root of that in the covariance."""
        towards = self.pull @ covariance
        own = self.expected * self.rest
        information = np.maximum(own - (towards * self.pull).sum(axis=1), 0.02 * own)
        own_step = (self.observed - self.expected) / information
        return -towards * own_step[:, None], towards / np.sqrt(information)[:, None]

    def _under_every_term(self, baseline: Baseline) -> "Leverage":
        """The lines as the wide fit would have them, where a dropped term can move a group's count a long way."""
        widening = baseline.wide_coefficients - baseline.coefficients
        against_rest = np.exp(np.clip(self.pull @ widening / (self.expected * self.rest), -3, 3))
        fleet_total = (1 - self.rest) * against_rest + self.rest
        inside, outside = against_rest / fleet_total, 1 / fleet_total
        pull = self.pull * (inside * outside)[:, None]
        return replace(self, expected=self.expected * inside, rest=self.rest * outside, pull=pull)

    def adjustments(self, baseline: Baseline) -> tuple[FloatArray, FloatArray]:
        """What to add to the logarithm of each group's expected count, and that logarithm's variance."""
        widening, covariance = baseline.wide_coefficients - baseline.coefficients, baseline.covariance
        change, root = self._under_every_term(baseline)._freed(covariance)
        shift = (self.apart * (widening + change)).sum(axis=1)
        variance = (self.apart @ covariance * self.apart).sum(axis=1) + (self.apart * root).sum(axis=1) ** 2
        return np.clip(shift, -3, 3), variance

    def doubt_by_term(self, baseline: Baseline, group: int) -> dict[tuple[str, str], float]:
        """The variance that each term of each population gives to the logarithm of the group's expected count."""
        if group not in self.groups:
            return {}
        line = int(np.searchsorted(self.groups, group))
        root = self._under_every_term(baseline)._freed(baseline.covariance)[1][line]
        covariance = baseline.covariance + np.outer(root, root)
        parts: dict[tuple[str, str], FloatArray] = defaultdict(lambda: np.zeros(len(root)))
        for block in baseline.design.blocks:
            parts[block.term, block.population][block.columns] = self.apart[line][block.columns]
        return {term: float(apart @ covariance @ apart) for term, apart in parts.items()}

    def lone_terms(self, baseline: Baseline) -> dict[Block, int]:
        """The blocks in use that rest on one group alone, each with that group."""
        covariance = baseline.lean_covariance
        change, root = self._freed(covariance)
        lone = {}
        for block in (block for block in baseline.used if len(block.columns) == 1):
            column = block.columns[0]
            variance = covariance[column, column] + root[:, column] ** 2
            z = np.abs(baseline.coefficients[column] + change[:, column]) / np.sqrt(variance)
            rests = (variance > _LONE_VARIANCE * covariance[column, column]) & (z < _LONE_Z)
            if rests.any():
                lone[block] = int(self.groups[np.where(rests, variance, 0).argmax()])
        return lone


def _membership(layout: Layout, rows: IntArray, weights: FloatArray) -> sparse.csr_array:
    """A line per group and a column for each of `rows`, holding its weight where it is a member."""
    groups = np.stack(
        [np.where(c[rows] >= 0, c[rows] + s, -1) for c, s in zip(layout.codes, layout.starts, strict=False)]
    )
    _, column = np.nonzero(groups >= 0)
    return sparse.csr_array((weights[column], (groups[groups >= 0], column)), (layout.starts[-1], len(rows)))


def mean_columns(baseline: Baseline, mean: FloatArray, pieces: IntArray, row: IntArray, rows: int) -> FloatArray:
    """Each row's mean of every column, over its `pieces`."""
    design, record = baseline.design, baseline.design.record
    weight, spell = mean[pieces], record.pieces.spell[pieces]
    weight = weight / np.maximum(np.bincount(row, weight, rows), 1e-300)[row]
    of_row = np.zeros(rows, dtype=np.intp)
    of_row[row] = spell
    by_row = sparse.csr_array((weight, (row, np.arange(len(pieces)))), (rows, len(pieces)))
    variables = [
        by_row @ axis.columns(axis.variable.values[pieces])
        if axis.variable.yearly
        else axis.columns(axis.variable.values[of_row])
        for axis in design.axes
    ]
    middle = design.grid.steps((record.pieces.age_from[pieces] + record.pieces.age_to[pieces]) / 2)
    ages = design.ages.reshape(-1, design.ages.shape[2])
    by_age = sparse.coo_array(
        (weight, (row, record.population[spell] * design.ages.shape[1] + middle)), (rows, len(ages))
    )
    return np.column_stack([design.gas[record.population[of_row]], *variables, by_age @ ages])


def measure_leverage(
    baseline: Baseline, rows: Rows, mean: FloatArray, fitted: FloatArray, observed: FloatArray, stratum: IntArray
) -> Leverage:
    """`mean` is the baseline by piece. `fitted`, with the causes, and `stratum` are by row. `observed` is by group."""
    chosen = fitted > 0
    sampled = chosen.sum() > _MOST_ROWS
    if sampled:
        # Multiples of the golden ratio spread evenly, whatever order the spells are in.
        chosen &= rows.spell * 0.6180339887 % 1 < _MOST_ROWS / chosen.sum()
    sample, pieces = np.flatnonzero(chosen), np.flatnonzero(chosen[rows.of_piece])
    columns = mean_columns(baseline, mean, pieces, (np.cumsum(chosen) - 1)[rows.of_piece[pieces]], len(sample))
    weight = fitted[sample]
    levels, level = np.unique(stratum[sample], return_inverse=True)
    in_level = (np.arange(len(levels))[:, None] == level) * weight
    centred = columns - (in_level @ columns / in_level.sum(axis=1, keepdims=True))[level]
    centred[stratum[sample] < 0] = 0

    members, expected = _membership(rows.layout, sample, weight), rows.layout.totals(fitted)
    rest = 1 - expected / expected[WHOLE]
    groups = np.flatnonzero((np.diff(members.indptr) >= (_FEWEST_SAMPLED if sampled else 1)) & (rest > 1e-6))
    members = members[groups]
    size = members.sum(axis=1)[:, None]
    apart = (members @ columns / size - weight @ columns / weight.sum()) / rest[groups, None]
    pull = members @ centred / size * expected[groups, None]
    return Leverage(groups, expected[groups], observed[groups], rest[groups], apart, pull)


def size_variances(record: Record, rows: Rows, expected: FloatArray) -> FloatArray:
    """The variance that errors in size give to the logarithm of each group's count, against the rest of the fleet.

    With wᶜ a group's share in cluster c, and Wᶜ the fleet's, it is Σ vᶜ (wᶜ − Wᶜ)² / (1 − the group's share)².
    """
    layout, variance = rows.layout, record.size_variance[rows.spell]
    if not variance.any():
        return np.zeros(layout.starts[-1])
    cluster = record.size_cluster[rows.spell]
    count = int(cluster.max()) + 1
    totals = layout.totals(expected)
    fleet = sum_by(cluster, expected, count)
    variance = sum_by(cluster, variance * expected, count) / np.maximum(fleet, 1e-300)
    fleet /= totals[WHOLE]
    sums = []
    for codes, size in zip(layout.codes, layout.sizes, strict=True):
        inside = codes >= 0
        pairs = sparse.csr_array((expected[inside], (codes[inside], cluster[inside])), (size, count))
        sums.append(np.stack([pairs.power(2) @ variance, pairs @ (variance * fleet)]))
    squares, crossed = np.hstack(sums)
    total = np.maximum(totals, 1e-100)
    rest = np.maximum(1 - totals / totals[WHOLE], 1e-6)
    return np.asarray(np.maximum(squares / total**2 - 2 * crossed / total + variance @ fleet**2, 0) / rest**2)
