"""Poisson regression with normal priors, on a table of cells by ages.

The mean of cell i at age j is exposure[i, j] × exp(cells[i] · β + ages[population[i], j] · γ). The coefficients come
in blocks, each with one prior. A coefficient whose prior has no width stays at its centre.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from pipeline.stats.arrays import FloatArray, IntArray

_MOST_STEPS = 40


@dataclass(frozen=True)
class Block:
    term: str
    population: str
    #: Its coefficients' positions in (β, γ).
    columns: range
    usual_width: float
    usual_mean: float = 0.0


@dataclass(frozen=True)
class Table:
    exposure: sparse.csr_array
    population: IntArray
    cells: FloatArray
    ages: FloatArray
    #: The sum over all failures of their rows of (cells, ages).
    failure_sums: FloatArray
    #: The piece of the record that each cell is.
    pieces: IntArray = field(default_factory=lambda: np.zeros(0, dtype=int))

    @cached_property
    def populations(self) -> list[tuple[FloatArray, sparse.csr_array, sparse.csr_array]]:
        """Each population's cells and exposure, and that exposure by age and cell."""
        ends = np.searchsorted(self.population, np.arange(len(self.ages) + 1))
        parts = [
            (self.cells[first:stop], sparse.csr_array(self.exposure[first:stop])) for first, stop in pairwise(ends)
        ]
        return [(cells, exposure, exposure.T.tocsr()) for cells, exposure in parts]


@dataclass(frozen=True)
class Fit:
    """`score` and `information` are the log-likelihood's slope and curvature at `coefficients`, without the prior."""

    coefficients: FloatArray
    score: FloatArray
    information: FloatArray
    #: The standard deviation of each coefficient's prior, and its mean.
    widths: FloatArray
    centres: FloatArray | float = 0.0

    def covariance(self) -> FloatArray:
        return _inverse(self.information, self.widths)

    def evidence(self, widths: FloatArray, centres: FloatArray | float = 0.0) -> float:
        """The log marginal likelihood under other priors, up to a constant, taking the likelihood as normal."""
        centres = centres + np.zeros(len(widths))
        at_zero = self.score + self.information @ self.coefficients
        at_centres = (at_zero - self.information @ centres / 2) @ centres
        pull = (at_zero - self.information @ centres) * widths
        curvature = self.information * np.outer(widths, widths) + np.eye(len(widths))
        return float(at_centres + (pull @ np.linalg.solve(curvature, pull) - np.linalg.slogdet(curvature)[1]) / 2)


def _inverse(information: FloatArray, widths: FloatArray) -> FloatArray:
    scale = np.outer(widths, widths)
    return np.asarray(scale * np.linalg.inv(information * scale + np.eye(len(widths))))


def _moments(table: Table, coefficients: FloatArray) -> tuple[float, FloatArray, FloatArray]:
    """The total mean, and its first and second derivatives."""
    split, size = table.cells.shape[1], len(coefficients)
    total, first, second = 0.0, np.zeros(size), np.zeros((size, size))
    for (cells, exposure, by_age_and_cell), ages in zip(table.populations, table.ages, strict=True):
        by_cell = np.exp(np.minimum(cells @ coefficients[:split], 50))
        by_age = np.exp(np.minimum(ages @ coefficients[split:], 50))
        of_cell, scaled = exposure @ by_age, cells * by_cell[:, None]
        age_means = by_age * (by_age_and_cell @ by_cell)
        total += age_means.sum()
        first += np.concatenate([of_cell @ scaled, age_means @ ages])
        second[:split, :split] += (scaled.T * of_cell) @ cells
        second[:split, split:] += ((by_age_and_cell @ scaled).T * by_age) @ ages
        second[split:, split:] += (ages.T * age_means) @ ages
    second[split:, :split] = second[:split, split:].T
    return total, first, second


def fit(table: Table, widths: FloatArray, start: FloatArray, centres: FloatArray | float = 0.0) -> Fit:
    """The posterior mode, by Newton's method with step halving. The table's cells are in order of population."""
    precision = np.divide(1, widths**2, out=np.zeros(len(widths)), where=widths > 0)

    def at(coefficients: FloatArray) -> tuple[float, Fit]:
        total, first, second = _moments(table, coefficients)
        height = table.failure_sums @ coefficients - total - precision @ (coefficients - centres) ** 2 / 2
        return float(height), Fit(coefficients, table.failure_sums - first, second, widths, centres)

    height, best = at(np.where(widths > 0, start, centres))
    for _ in range(_MOST_STEPS):
        slope = best.score - precision * (best.coefficients - centres)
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
