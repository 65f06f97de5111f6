"""A fitted baseline: the failures that it expects, and how sure it is of each term."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.baseline.design import Design
from pipeline.baseline.regression import Block, Fit, Table, choose_widths, fit
from pipeline.stats.arrays import FloatArray, IntArray, blocks

#: The prior of a free level is so wide as to say next to nothing.
_FREE_WIDTH = 5.0


@dataclass(frozen=True)
class Baseline:
    """Rates relative to the fleet's level, which the search for causes fits.

    `lean` has only the terms that earn their place, and gives every expected count. `wide` has all of them, and gives
    the doubt about those counts. The coefficients of both start with the free levels of the `strata`.
    """

    design: Design
    table: Table
    strata: int
    wide: Fit
    lean: Fit

    @property
    def coefficients(self) -> FloatArray:
        return self.lean.coefficients[self.strata :]

    @property
    def wide_coefficients(self) -> FloatArray:
        return self.wide.coefficients[self.strata :]

    @cached_property
    def covariance(self) -> FloatArray:
        return self.wide.covariance()[self.strata :, self.strata :]

    @cached_property
    def lean_covariance(self) -> FloatArray:
        return self.lean.covariance()[self.strata :, self.strata :]

    @cached_property
    def used(self) -> tuple[Block, ...]:
        return tuple(block for block in self.design.blocks if self.lean.widths[self.strata + block.columns.start])

    @property
    def centre(self) -> FloatArray:
        """The mean of each column over the expected failures of the first stratum, or of all if that is empty."""
        information = self.lean.information[: self.strata]
        levels = information[:1] if information[0, 0] > 0 else information
        return np.asarray(levels[:, self.strata :].sum(axis=0) / max(levels[:, : self.strata].sum(), 1e-300))

    def evidence(self, blocks: Collection[Block]) -> float:
        """The log Bayes factor for those of these blocks that are in use."""
        without = self.lean.widths.copy()
        for block in blocks:
            without[self.strata :][block.columns] = 0
        return self.wide.evidence(self.lean.widths) - self.wide.evidence(without)

    def without(self, barred: Collection[Block]) -> "Baseline":
        return replace(self, lean=_lean_fit(self.design, self.table, self.strata, self.wide, barred))

    def part(self, terms: Collection[str]) -> FloatArray:
        """The coefficients of these terms alone."""
        kept = np.zeros(self.design.size)
        for block in self.design.blocks:
            kept[block.columns] = block.term in terms
        return kept * self.coefficients

    def rates(self, coefficients: FloatArray) -> FloatArray:
        """Failures per m² in each step of the grid, with a line per population."""
        design = self.design
        return np.asarray(design.grid.typical * np.exp(design.ages @ coefficients[design.cells.shape[1] :]))

    def factors(self, population: IntArray, values: Sequence[FloatArray]) -> FloatArray:
        """What all the terms but age multiply any windings' rates by, from one array of values per axis."""
        columns = self.design.columns(population, values)
        return np.asarray(np.exp(columns @ self.coefficients[: columns.shape[1]]))

    def per_m2(self, coefficients: FloatArray) -> FloatArray:
        """The failures of each piece, for each m² of its area."""
        design, pieces = self.design, self.design.record.pieces
        rates, by_cell = self.rates(coefficients), np.exp(design.cells @ coefficients[: design.cells.shape[1]])
        failures = np.empty(len(design.cell))
        for block in blocks(len(failures)):
            cell = design.cell[block].astype(np.intp)
            start, end = (
                design.grid.so_far(rates, design.population[cell], age_hours[block])
                for age_hours in (pieces.age_from, pieces.age_to)
            )
            failures[block] = np.maximum(end - start, 0) * by_cell[cell]
        return failures


def fit_baseline(design: Design, pieces: IntArray, stratum: IntArray, earlier: Baseline | None = None) -> Baseline:
    """Each stratum of `pieces` has a level of its own, as in `Design.table`. An `earlier` fit is only a head start."""
    strata = int(stratum.max(initial=0)) + 1
    table = design.table(pieces, stratum, strata)
    widths = np.concatenate([np.full(strata, _FREE_WIDTH), np.zeros(design.size)])
    for block in design.blocks:
        widths[strata:][block.columns] = block.usual_width
    start = np.zeros(len(widths))
    start[:strata] = np.log((table.failure_sums[:strata] + 1) / (table.exposure.sum(axis=1) @ table.cells + 1)[:strata])
    if earlier is not None and earlier.design is design:
        start[strata:] = earlier.wide_coefficients
    wide = fit(table, widths, start)
    lean = _lean_fit(design, table, strata, wide, ())
    if (lean.widths > widths).any():
        # The data ask for more room than is usual, so the doubt is worked out with it too.
        wide = fit(table, np.maximum(widths, lean.widths), wide.coefficients)
    return Baseline(design, table, strata, wide, lean)


def _lean_fit(design: Design, table: Table, strata: int, wide: Fit, barred: Collection[Block]) -> Fit:
    def moved(block: Block) -> Block:
        return replace(block, columns=range(block.columns.start + strata, block.columns.stop + strata))

    widths = choose_widths(wide, [moved(block) for block in design.blocks], [moved(block) for block in barred])
    return fit(table, widths, wide.coefficients)
