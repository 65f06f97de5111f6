"""Penalised Poisson regression on a table of cells by ages, with the penalties chosen from the data.

The mean of cell i at age j is exposure[i, j] × exp(cells[i] · β + ages[population[i], j] · γ). The coefficients come
in blocks, each with a normal prior about 0. A block whose prior has no width is left out.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray

#: The widths that a block's prior may take, as multiples of its usual one.
_WIDTHS = (0.4, 1.0, 2.5)
#: The log Bayes factor that a block must earn to be used.
_ENTRY_FEE = 1.5
_MOST_STEPS = 40


@dataclass(frozen=True)
class Block:
    term: str
    population: str
    #: Its coefficients' positions in (β, γ).
    columns: range
    usual_width: float


@dataclass(frozen=True)
class Table:
    exposure: FloatArray
    population: IntArray
    cells: FloatArray
    ages: FloatArray
    #: The sum over all failures of their rows of (cells, ages).
    failure_sums: FloatArray


@dataclass(frozen=True)
class Fit:
    """`score` and `information` are the log-likelihood's slope and curvature at `coefficients`, without the prior."""

    coefficients: FloatArray
    score: FloatArray
    information: FloatArray
    #: The standard deviation of each coefficient's prior.
    widths: FloatArray

    def covariance(self) -> FloatArray:
        return _inverse(self.information, self.widths)

    def evidence(self, widths: FloatArray) -> float:
        """The log marginal likelihood under other priors, up to a constant, taking the likelihood as normal."""
        used = np.flatnonzero(widths)
        scale = widths[used]
        pull = (self.score + self.information @ self.coefficients)[used] * scale
        curvature = self.information[used][:, used] * np.outer(scale, scale) + np.eye(len(used))
        return float(pull @ np.linalg.solve(curvature, pull) - np.linalg.slogdet(curvature)[1]) / 2


def _inverse(information: FloatArray, widths: FloatArray) -> FloatArray:
    scale = np.outer(widths, widths)
    return np.asarray(scale * np.linalg.inv(information * scale + np.eye(len(widths))))


def _moments(table: Table, coefficients: FloatArray) -> tuple[float, FloatArray, FloatArray]:
    """The total mean, and its first and second derivatives."""
    split, size = table.cells.shape[1], len(coefficients)
    by_cell = np.exp(np.minimum(table.cells @ coefficients[:split], 50))
    total, first, second = 0.0, np.zeros(size), np.zeros((size, size))
    for population, ages in enumerate(table.ages):
        its = slice(*np.searchsorted(table.population, [population, population + 1]))
        cells, exposure = table.cells[its], table.exposure[its]
        by_age = np.exp(np.minimum(ages @ coefficients[split:], 50))
        cell_means, age_means = by_cell[its] * (exposure @ by_age), by_age * (by_cell[its] @ exposure)
        total += cell_means.sum()
        first += np.concatenate([cell_means @ cells, age_means @ ages])
        second[:split, :split] += (cells.T * cell_means) @ cells
        second[:split, split:] += ((cells.T * by_cell[its]) @ exposure * by_age) @ ages
        second[split:, split:] += (ages.T * age_means) @ ages
    second[split:, :split] = second[:split, split:].T
    return total, first, second


def fit(table: Table, widths: FloatArray, start: FloatArray) -> Fit:
    """The posterior mode, by Newton's method with step halving. The table's cells are in order of population."""
    precision = np.divide(1, widths**2, out=np.zeros(len(widths)), where=widths > 0)

    def at(coefficients: FloatArray) -> tuple[float, Fit]:
        total, first, second = _moments(table, coefficients)
        height = table.failure_sums @ coefficients - total - precision @ coefficients**2 / 2
        return float(height), Fit(coefficients, table.failure_sums - first, second, widths)

    height, best = at(np.where(widths > 0, start, 0))
    for _ in range(_MOST_STEPS):
        slope = best.score - precision * best.coefficients
        step = best.covariance() @ slope
        if step @ slope < 1e-6:
            break
        step /= max(np.abs(step).max() / 2, 1)
        for _ in range(20):
            next_height, candidate = at(best.coefficients + step)
            if next_height >= height:
                height, best = next_height, candidate
                break
            step /= 2
        else:
            break
    return best


def choose_widths(wide: Fit, blocks: Sequence[Block], barred: Collection[Block] = ()) -> FloatArray:
    """Each block's width, or 0, for the most evidence less a fee for each block used. Other widths stay.

    The search starts with every block and with none, since two blocks can stand in for each other.
    """
    free, results = [block for block in blocks if block not in barred], []
    for start in (1.0, 0.0):
        widths = wide.widths.copy()
        for block in blocks:
            widths[block.columns] = start * block.usual_width * (block in free)
        _climb(wide, widths, free)
        fees = _ENTRY_FEE * np.count_nonzero([widths[block.columns[0]] for block in blocks])
        results.append((wide.evidence(widths) - fees, widths))
    return max(results, key=lambda result: result[0])[1]


def _climb(wide: Fit, widths: FloatArray, blocks: Sequence[Block]) -> None:
    """Makes the best change to one block's width, again and again, in place.

    As in Tipping and Faul (2003), adding d to a block's variance adds Σ (q² d / (1 + d s) − log(1 + d s)) / 2 to the
    evidence, where s and q are the information and the pull that the present fit leaves in its directions.
    """
    both = np.column_stack([wide.information, wide.score + wide.information @ wide.coefficients])
    options = np.outer([block.usual_width for block in blocks], (0, *_WIDTHS))
    owner = np.repeat(np.arange(len(blocks)), [len(block.columns) for block in blocks])
    columns = np.array([column for block in blocks for column in block.columns], dtype=int)
    for _ in range(_MOST_STEPS if blocks else 0):
        left = np.linalg.solve(np.eye(len(widths)) + wide.information * widths**2, both)
        information, pull = left.diagonal().copy(), left[:, -1]
        for its in (slice(b.columns.start, b.columns.stop) for b in blocks if len(b.columns) > 1):
            information[its], directions = np.linalg.eigh(left[its, its])
            pull[its] = pull[its] @ directions
        added = options[owner] ** 2 - widths[columns, None] ** 2
        factor = np.maximum(1 + added * information[columns, None], 1e-12)
        gains = np.zeros(options.shape)
        np.add.at(gains, owner, (pull[columns, None] ** 2 * added / factor - np.log(factor)) / 2)
        in_use = np.array([[widths[block.columns[0]] > 0] for block in blocks], dtype=float)
        gains -= _ENTRY_FEE * ((options > 0) - in_use)
        block, option = divmod(int(gains.argmax()), gains.shape[1])
        if gains[block, option] < 1e-6:
            break
        widths[blocks[block].columns] = options[block, option]
