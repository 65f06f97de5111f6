"""Lays out the terms of the regression, and the cells that it is fitted to. A cell is one piece of the record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pipeline.baseline.ageing import AgeGrid, age_grid, shapes
from pipeline.baseline.record import Record, Variable
from pipeline.baseline.regression import Block, Table
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: A longer record's exposure is taken from a sample of this many pieces. Every failure counts all the same.
_MOST_CELLS = 10_000
#: The causes' pieces are sampled apart, so that a small cause has cells of its own.
_MOST_CELLS_APART = 4_000
#: A sample of n pieces, spread evenly over the record, knows the exposure as well as this many times n failures would.
_SAMPLE_WORTH = 2.0
#: An idle year is sampled as if it had run this long, since its windings age all the same.
_IDLE_HOURS = 2000
#: The width of a variable's bend, as a share of that of its slope.
_BEND_SHARE = 0.25
_GOLDEN = 0.6180339887


@dataclass(frozen=True, eq=False)
class Axis:
    """How a variable becomes two columns: its distance from the centre, and a bend at right angles to that."""

    variable: Variable
    low: float
    high: float
    centre: float
    spread: float
    skew: float

    def columns(self, values: FloatArray) -> FloatArray:
        """An unknown value counts as the centre. Outside the record the bend stops, and the slope runs its reach."""
        reach = self.variable.reach
        distance = np.clip(values, self.low - reach, self.high + reach) - self.centre
        inside = np.clip(values, self.low, self.high) - self.centre
        bend = inside**2 / self.spread - self.spread - self.skew * inside
        columns = np.stack([distance, bend], axis=-1)
        columns[np.isnan(columns)] = 0
        return columns

    def effect(self, values: FloatArray, slope: float, bend: float) -> FloatArray:
        """The columns times their coefficients, for values on record. It is quicker, and keeps 32-bit values so."""
        distance = np.clip(values, self.low, self.high) - self.centre
        effect = distance * (distance * (bend / self.spread) + (slope - bend * self.skew)) - bend * self.spread
        effect[np.isnan(effect)] = 0
        return effect


@dataclass(frozen=True)
class Design:
    """The coefficients are: hydrogen's level, two for each axis, and then those of the ageing shapes."""

    record: Record
    grid: AgeGrid
    axes: tuple[Axis, ...]
    blocks: tuple[Block, ...]
    #: Each piece's cell, or -1 outside the sample; and each cell's population and columns.
    cell: IntArray
    population: IntArray
    cells: FloatArray
    #: The hydrogen column, by population, and the age columns, by population and step.
    gas: FloatArray
    ages: FloatArray
    #: Each piece's area, times the share of it that is tested, and whether each failure is tested.
    weight: FloatArray
    tested: BoolArray
    #: The typical failures that each cell stands for at each age.
    exposure: sparse.csr_array

    @property
    def size(self) -> int:
        return int(self.cells.shape[1] + self.ages.shape[2])

    @cached_property
    def pieces(self) -> IntArray:
        """Each cell's piece."""
        return np.flatnonzero(self.cell >= 0)

    def columns(self, population: IntArray, values: Sequence[FloatArray]) -> FloatArray:
        """The columns other than those of age, for any windings, from one array of values per axis."""
        parts = [axis.columns(its) for axis, its in zip(self.axes, values, strict=True)]
        return np.column_stack([self.gas[population], *parts])

    def columns_of(self, pieces: IntArray) -> FloatArray:
        record = self.record
        population = record.population[record.pieces.spell[pieces]]
        return self.columns(population, [record.values_of(axis.variable, pieces) for axis in self.axes])

    def table(self, pieces: IntArray, stratum: IntArray, strata: int) -> Table:
        """The regression's table, with a free level for each stratum in front of the other columns.

        Stratum 0 is all but these `pieces`. A piece whose stratum is -1 is left out.
        """
        record, of_piece = self.record, np.zeros(len(self.cell), dtype=np.int8)
        of_piece[pieces] = stratum
        rest, apart = np.flatnonzero(of_piece[self.pieces] == 0), pieces[stratum > 0]
        size = _sizes(record, apart)
        size /= np.maximum(np.bincount(of_piece[apart], size), 1e-300)[of_piece[apart]]
        picked, times = _sample(size, _MOST_CELLS_APART)
        apart = apart[picked]
        lines = np.concatenate([self.pieces[rest], apart])
        population = record.population[record.pieces.spell[lines]]
        exposure = sparse.vstack([self.exposure[rest], _exposure(record, self.grid, apart, self.weight[apart] * times)])
        cells = np.hstack([np.eye(strata)[of_piece[lines]], np.vstack([self.cells[rest], self.columns_of(apart)])])
        order, failure_sums = np.argsort(population, kind="stable"), self._failure_sums(of_piece, strata)
        # The sample's error is allowed for by counting the failures as fewer.
        sampled = np.count_nonzero(self.weight) > _MOST_CELLS
        worth = 1 / (1 + sampled * failure_sums[:strata].sum() / (_SAMPLE_WORTH * _MOST_CELLS))
        return Table(
            exposure=exposure.tocsr()[order] * worth,
            population=population[order],
            cells=cells[order],
            ages=self.ages[:, : self.grid.lived],
            failure_sums=failure_sums * worth,
            pieces=lines[order],
        )

    def _failure_sums(self, stratum: IntArray, strata: int) -> FloatArray:
        record = self.record
        counted = self.tested & (stratum[record.failures.piece] >= 0)
        failed, at_age = record.failures.piece[counted], np.zeros(self.ages.shape[:2])
        steps = self.grid.steps(record.failures.age_hours[counted])
        np.add.at(at_age, (record.population[record.pieces.spell[failed]], steps), 1)
        by_stratum = np.bincount(stratum[failed], minlength=strata)
        return np.concatenate([by_stratum, self.columns_of(failed).sum(axis=0), np.tensordot(at_age, self.ages)])


def lay_out(record: Record, share: FloatArray, tested: BoolArray, recorded: BoolArray | bool = True) -> Design:
    """`share` is how much of each piece is tested, and only the `recorded` pieces are.

    The sample does not depend on `share`, or one more failure would shuffle it.
    """
    grid = age_grid(record.populations, float(record.pieces.age_to.max()))
    weight = np.multiply(record.size_m2.astype(np.float32)[record.pieces.spell], share, dtype=np.float32)
    weight *= recorded
    size = _sizes(record, slice(None))
    size *= recorded
    pieces, times = _sample(size, _MOST_CELLS)
    del size
    cell = np.full(len(weight), -1, dtype=np.int16)
    cell[pieces] = np.arange(len(pieces))
    population = record.population[record.pieces.spell[pieces]]
    exposure = _exposure(record, grid, pieces, weight[pieces] * times)
    of_cell = exposure.sum(axis=1)

    values = {variable: record.values_of(variable, pieces) for variable in record.variables}
    axes = [_axis(variable, its, of_cell) for variable, its in values.items() if _varies(its[of_cell > 0])]
    gas = np.array([p.curve.cooling == "hydrogen" for p in record.populations], dtype=float)
    mixed = _varies(gas[population[of_cell > 0]])
    gas = gas - gas[population] @ of_cell / of_cell.sum() if mixed else 0 * gas
    cells = np.column_stack([gas[population], *(axis.columns(values[axis.variable]) for axis in axes)])

    level = record.priors.terms["gas"]
    blocks = [Block("level", "hydrogen", range(1), level.sd, level.mean)] if mixed else []
    blocks += _axis_blocks(axes)
    by_age = np.array([(population == at) @ exposure for at in range(len(record.populations))])
    ages = np.zeros((*grid.typical.shape, 0))
    for shape in shapes(grid, record.populations, by_age, int(tested.sum()), record.priors):
        first = cells.shape[1] + ages.shape[2]
        columns = range(first, first + shape.columns.shape[1])
        blocks.append(Block("age", shape.name, columns, shape.usual_width, shape.usual_mean))
        inside = np.isin(np.arange(len(record.populations)), shape.populations)
        ages = np.concatenate([ages, inside[:, None, None] * shape.columns], axis=2)
    return Design(
        record, grid, tuple(axes), tuple(blocks), cell, population, cells, gas, ages, weight, tested, exposure
    )


def _axis_blocks(axes: Sequence[Axis]) -> Iterator[Block]:
    for position, axis in enumerate(axes):
        slope, variable = 1 + 2 * position, axis.variable
        names = variable.term, variable.population
        yield Block(*names, range(slope, slope + 1), variable.usual_slope, variable.usual_mean)
        yield Block(*names, range(slope + 1, slope + 2), variable.usual_slope * _BEND_SHARE)


def _varies(values: FloatArray) -> bool:
    return bool(len(values)) and bool(np.fmax.reduce(values) - np.fmin.reduce(values) > 1e-5)


def _axis(variable: Variable, values: FloatArray, exposure: FloatArray) -> Axis:
    known = ~np.isnan(values) & (exposure > 0)
    values, share = values[known], exposure[known] / exposure[known].sum()
    centre = share @ values
    variance = share @ (values - centre) ** 2
    skew = share @ (values - centre) ** 3 / variance**1.5
    return Axis(variable, *map(float, (values.min(), values.max(), centre, np.sqrt(variance), skew)))


def _sizes(record: Record, pieces: IntArray | slice) -> FloatArray:
    """What these pieces are sampled in proportion to."""
    size = record.pieces.age_to[pieces] - record.pieces.age_from[pieces]
    size += _IDLE_HOURS
    size *= record.size_m2[record.pieces.spell[pieces]]
    return size


def _sample(size: FloatArray, most: int) -> tuple[IntArray, FloatArray]:
    """Positions, and how many like it each stands for. One is taken from each of `most` equal stretches of `size`."""
    if np.count_nonzero(size) <= most:
        return np.flatnonzero(size), np.ones(np.count_nonzero(size))
    so_far, stretch = size.cumsum(), np.arange(most)
    # Multiples of the golden ratio fall evenly within the stretches, whatever rhythm the record has.
    points = (stretch + (stretch + 1) * _GOLDEN % 1) * so_far[-1] / most
    picked, count = np.unique(np.searchsorted(so_far, points), return_counts=True)
    return picked, count * so_far[-1] / most / size[picked]


def _exposure(record: Record, grid: AgeGrid, pieces: IntArray, weight: FloatArray) -> sparse.csr_array:
    line, step, lived = grid.lived_steps(record.pieces.age_from[pieces], record.pieces.age_to[pieces])
    typical = grid.typical[record.population[record.pieces.spell[pieces]][line], step]
    return sparse.csr_array((lived * typical * weight[line], (line, step)), (len(pieces), grid.lived))
