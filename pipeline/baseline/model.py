"""A fitted baseline: the failures that it expects, and how sure it is of each term."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.baseline.design import Design
from pipeline.baseline.level import fleet_level
from pipeline.baseline.priors import NEUTRAL, FleetKind
from pipeline.baseline.regression import Block, Fit, Table, fit
from pipeline.baseline.weighing import weigh
from pipeline.stats.arrays import FloatArray, IntArray, blocks

#: The prior of a free level is so wide as to say next to nothing.
_FREE_WIDTH = 5.0
#: A block is worth a mention where it moves the logarithm of the rate by this much, in the root mean square.
_WORTH_NAMING = 0.03


@dataclass(frozen=True)
class Baseline:
    """Rates relative to the fleet's level, which the search for causes fits.

    `lean` draws each term in as far as the evidence says, and gives every expected count. `wide` leaves each its usual
    room, and gives the doubt that an accusation must allow for. Both start with the free levels of the `strata`.
    """

    design: Design
    table: Table
    strata: int
    wide: Fit
    lean: Fit
    #: The widths of priors that give the doubt about a forecast.
    doubt_widths: FloatArray | None = None
    #: The kinds of fleet, with their chances given the terms but not the level.
    kinds: tuple[FleetKind, ...] = NEUTRAL.kinds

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
        widths = self.lean.widths if self.doubt_widths is None else self.doubt_widths
        return replace(self.lean, widths=widths).covariance()[self.strata :, self.strata :]

    @property
    def centre(self) -> FloatArray:
        """The mean of each column over the expected failures of the first stratum, or of all if that is empty."""
        information = self.lean.information[: self.strata]
        levels = information[:1] if information[0, 0] > 0 else information
        return np.asarray(levels[:, self.strata :].sum(axis=0) / max(levels[:, : self.strata].sum(), 1e-300))

    @cached_property
    def scatter(self) -> FloatArray:
        """The covariance of the columns over the expected failures."""
        information, strata = self.lean.information, self.strata
        moments = information / max(information[:strata, :strata].sum(), 1e-300)
        mean = moments[:strata, strata:].sum(axis=0)
        return np.asarray(moments[strata:, strata:] - np.outer(mean, mean))

    @cached_property
    def used(self) -> tuple[Block, ...]:
        """The blocks that make a difference worth naming. The others count too."""

        def variance(its: slice) -> float:
            return float(self.coefficients[its] @ self.scatter[its, its] @ self.coefficients[its])

        blocks = self.design.blocks
        return tuple(b for b in blocks if variance(slice(b.columns.start, b.columns.stop)) > _WORTH_NAMING**2)

    def evidence(self, blocks: Collection[Block]) -> float:
        """The log Bayes factor for these blocks, against none of them."""
        kept = np.ones(len(self.lean.widths))
        for block in blocks:
            kept[self.strata :][block.columns] = 0
        widths, centres = self.lean.widths, self.lean.centres
        return self.wide.evidence(widths, centres) - self.wide.evidence(widths * kept, centres * kept)

    def without(self, barred: Collection[Block]) -> "Baseline":
        return _weighed(self.design, self.table, self.strata, self.wide, barred)

    def given(self, factors: FloatArray) -> "Baseline":
        """Fitted again with no block barred, and with each line of the table multiplied by its factor."""
        table = replace(self.table, exposure=self.table.exposure.multiply(factors[:, None]).tocsr())
        wide = fit(table, self.wide.widths, self.wide.coefficients, self.wide.centres)
        return _weighed(self.design, table, self.strata, wide, ())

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
        design, record, pieces = self.design, self.design.record, self.design.record.pieces
        pairs = coefficients[1 : design.cells.shape[1]].reshape(-1, 2).tolist()
        axes = [(axis, pair) for axis, pair in zip(design.axes, pairs, strict=True) if any(pair)]
        steady = design.gas[record.population] * coefficients[0]
        steady += sum(axis.effect(axis.variable.values, *pair) for axis, pair in axes if not axis.variable.yearly)
        steady, yearly = steady.astype(np.float32), [(axis, pair) for axis, pair in axes if axis.variable.yearly]
        between, failures = design.grid.between(self.rates(coefficients)), np.empty(len(pieces.spell))
        for block in blocks(len(failures)):
            spell = pieces.spell[block].astype(np.intp)
            logs = steady[spell]
            for axis, pair in yearly:
                logs += axis.effect(axis.variable.values[block].astype(np.float32, copy=False), *pair)
            failures[block] = between(record.population[spell], pieces.age_from[block], pieces.age_to[block])
            failures[block] *= np.exp(logs)
        return failures


def fit_baseline(design: Design, pieces: IntArray, stratum: IntArray, earlier: Baseline | None = None) -> Baseline:
    """Each stratum of `pieces` has a level of its own, as in `Design.table`. An `earlier` fit is only a head start."""
    strata = int(stratum.max(initial=0)) + 1
    table = design.table(pieces, stratum, strata)
    widths = np.concatenate([np.full(strata, _FREE_WIDTH), np.zeros(design.size)])
    centres, start = np.zeros((2, len(widths)))
    for block in design.blocks:
        widths[strata:][block.columns], centres[strata:][block.columns] = block.usual_width, block.usual_mean
    expected = table.exposure.sum(axis=1) @ table.cells[:, :strata]
    start[:strata] = np.log((table.failure_sums[:strata] + 0.5) / (expected + 0.5))
    if earlier is not None and earlier.design is design:
        start[strata:] = earlier.wide_coefficients
    return _weighed(design, table, strata, fit(table, widths, start, centres), ())


def _weighed(design: Design, table: Table, strata: int, wide: Fit, barred: Collection[Block]) -> Baseline:
    def moved(block: Block) -> Block:
        return replace(block, columns=range(block.columns.start + strata, block.columns.stop + strata))

    kinds = design.record.priors.kinds
    level = fleet_level(table.exposure.sum(axis=1) @ table.cells[:, 0], table.failure_sums[0], kinds)
    departs = np.array([kind.departs for kind in kinds])
    prior = weigh(wide, [*map(moved, design.blocks)], level.kinds, departs, [*map(moved, barred)])
    lean = fit(table, prior.widths, wide.coefficients, prior.centres)
    if (prior.widths > 1.2 * wide.widths).any():
        # The data ask for more room than is usual, so the doubt is worked out with it too.
        wide = fit(table, np.maximum(wide.widths, prior.widths), wide.coefficients, wide.centres)
    supports = np.exp(np.maximum(prior.support, -100))
    kinds = tuple(replace(kind, chance=kind.chance * its) for kind, its in zip(kinds, supports, strict=True))
    return Baseline(design, table, strata, wide, lean, prior.doubt_widths, kinds)
