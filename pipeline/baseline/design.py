"""Gathers a record into cells of like exposure, and lays out the terms that the regression may use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.baseline.ageing import AgeGrid, age_grid, shapes
from pipeline.baseline.record import Record, Variable
from pipeline.baseline.regression import Block, Table
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: A variable is rounded to the first of these numbers of values that keeps the cells few enough.
_LEVELS = (64, 24, 10, 4, 2)
_MOST_CELLS = 12_000
_SAMPLED_PIECES = 200_000
_GAS_WIDTH = 0.6
#: The width of a variable's bend, as a share of that of its slope.
_BEND_SHARE = 0.25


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
        """An unknown value counts as the centre, and none counts as lying outside those on record."""
        distance = np.clip(values, self.low, self.high) - self.centre
        bend = distance**2 / self.spread - self.spread - self.skew * distance
        return np.nan_to_num(np.stack([distance, bend], axis=-1))


@dataclass(frozen=True)
class Design:
    """The coefficients are: hydrogen's level, two for each axis, and then those of the ageing shapes."""

    record: Record
    grid: AgeGrid
    axes: tuple[Axis, ...]
    blocks: tuple[Block, ...]
    #: Each piece's cell, and each cell's population and columns. Cells are in order of population.
    cell: IntArray
    population: IntArray
    cells: FloatArray
    #: The hydrogen column, by population, and the age columns, by population and step.
    gas: FloatArray
    ages: FloatArray
    #: Each piece's area, times the share of it that is tested, and whether each failure is tested.
    weight: FloatArray
    tested: BoolArray
    #: The typical failures of each cell at each age.
    exposure: FloatArray

    @property
    def size(self) -> int:
        return int(self.cells.shape[1] + self.ages.shape[2])

    def columns(self, population: IntArray, values: Sequence[FloatArray]) -> FloatArray:
        """The columns other than those of age, for any windings, from one array of values per axis."""
        parts = [axis.columns(its) for axis, its in zip(self.axes, values, strict=True)]
        return np.column_stack([self.gas[population], *parts])

    def table(self, pieces: IntArray, stratum: IntArray, strata: int) -> Table:
        """The regression's table, with a free level for each stratum in front of the other columns.

        Stratum 0 is all but these `pieces`. A piece whose stratum is -1 is left out.
        """
        record, count = self.record, len(self.cells)
        keys, position = np.unique(self.cell[pieces].astype(np.int64) * (strata + 1) + stratum + 1, return_inverse=True)
        apart_cell, apart_stratum = keys // (strata + 1), keys % (strata + 1) - 1
        ages = record.pieces.age_from[pieces], record.pieces.age_to[pieces]
        apart = self.grid.spread(position, len(keys), self.weight[pieces], ages)
        apart *= self.grid.typical[self.population[apart_cell], : self.grid.lived]
        rest = self.exposure.copy()
        np.subtract.at(rest, apart_cell, apart)

        cell = np.concatenate([np.arange(count), apart_cell])
        level = np.concatenate([np.zeros(count, dtype=int), apart_stratum])
        order = np.argsort(cell, kind="stable")
        order = order[level[order] >= 0]
        return Table(
            exposure=np.vstack([np.maximum(rest, 0), apart])[order],
            population=self.population[cell[order]],
            cells=np.hstack([np.eye(strata)[level[order]], self.cells[cell[order]]]),
            ages=self.ages[:, : self.grid.lived],
            failure_sums=self._failure_sums(pieces, stratum, strata),
        )

    def _failure_sums(self, pieces: IntArray, stratum: IntArray, strata: int) -> FloatArray:
        failures = self.record.failures
        of_piece = np.zeros(len(self.cell), dtype=np.int8)
        of_piece[pieces] = stratum
        level = of_piece[failures.piece]
        counted = self.tested & (level >= 0)
        cell = self.cell[failures.piece[counted]]
        at_age = np.zeros(self.ages.shape[:2])
        np.add.at(at_age, (self.population[cell], self.grid.steps(failures.age_hours[counted])), 1)
        return np.concatenate(
            [
                np.bincount(level[counted], minlength=strata),
                np.bincount(cell, minlength=len(self.cells)) @ self.cells,
                np.tensordot(at_age, self.ages),
            ]
        )


def lay_out(record: Record, share: FloatArray, tested: BoolArray) -> Design:
    """`share` is how much of each piece is tested."""
    pieces = record.pieces
    grid = age_grid(record.populations, float(pieces.age_to.max()))
    weight = np.multiply(record.size_m2.astype(np.float32)[pieces.spell], share, dtype=np.float32)
    variables = [variable for variable in record.variables if _varies(variable.values)]
    cell, population, values = _gather(record, variables)
    exposure = grid.spread(cell, len(population), weight, (pieces.age_from, pieces.age_to))
    exposure *= grid.typical[population, : grid.lived]
    of_cell = exposure.sum(axis=1)

    known = [(variable, its) for variable, its in zip(variables, values, strict=True) if _varies(its[of_cell > 0])]
    axes = [_axis(variable, its, of_cell) for variable, its in known]
    gas = np.array([p.curve.cooling == "hydrogen" for p in record.populations], dtype=float)
    mixed = _varies(gas[population[of_cell > 0]])
    gas = gas - gas[population] @ of_cell / of_cell.sum() if mixed else 0 * gas
    cells = np.column_stack([gas[population], *(axis.columns(its) for axis, (_, its) in zip(axes, known, strict=True))])

    blocks = [Block("level", "hydrogen", range(1), _GAS_WIDTH)] if mixed else []
    for position, axis in enumerate(axes):
        slope, variable = 1 + 2 * position, axis.variable
        for column, width in enumerate((variable.usual_slope, variable.usual_slope * _BEND_SHARE), start=slope):
            blocks.append(Block(variable.term, variable.population, range(column, column + 1), width))
    by_age = np.array([exposure[population == at].sum(axis=0) for at in range(len(record.populations))])
    ages = np.zeros((*grid.typical.shape, 0))
    for shape in shapes(grid, record.populations, by_age, int(tested.sum())):
        first = cells.shape[1] + ages.shape[2]
        blocks.append(Block("age", shape.name, range(first, first + shape.columns.shape[1]), shape.usual_width))
        inside = np.isin(np.arange(len(record.populations)), shape.populations)
        ages = np.concatenate([ages, inside[:, None, None] * shape.columns], axis=2)
    return Design(
        record, grid, tuple(axes), tuple(blocks), cell, population, cells, gas, ages, weight, tested, exposure
    )


def _varies(values: FloatArray) -> bool:
    return bool(len(values)) and bool(np.fmax.reduce(values) - np.fmin.reduce(values) > 1e-6)


def _axis(variable: Variable, values: FloatArray, exposure: FloatArray) -> Axis:
    known = ~np.isnan(values) & (exposure > 0)
    values, share = values[known], exposure[known] / exposure[known].sum()
    centre = share @ values
    variance = share @ (values - centre) ** 2
    skew = share @ (values - centre) ** 3 / variance**1.5
    return Axis(variable, values.min(), values.max(), centre, np.sqrt(variance), skew)


def _gather(record: Record, variables: Sequence[Variable]) -> tuple[IntArray, IntArray, list[FloatArray]]:
    """Each piece's cell; each cell's population; and for each variable, its mean in each cell."""
    of_spell, cell = _classes(record, variables)
    # The pieces of a cell come from one class of spells, so any of them shows which.
    example = np.zeros(int(cell.max()) + 1, dtype=np.int32)
    example[cell] = record.pieces.spell
    means = [_means(cell, v.values) if v.yearly else _means(of_spell, v.values)[of_spell[example]] for v in variables]
    return cell, record.population[example], means


def _classes(record: Record, variables: Sequence[Variable]) -> tuple[IntArray, IntArray]:
    """Each spell's class by what is steady, and each piece's by everything, as finely as the cells allow."""
    spell = record.pieces.spell
    steady = [variable.values for variable in variables if not variable.yearly]
    yearly = [variable.values for variable in variables if variable.yearly]
    # A rounding that is too fine mostly shows it in a sample, so all the pieces are seldom numbered twice.
    sample = slice(None, None, len(spell) // _SAMPLED_PIECES + 1)
    for levels in _LEVELS:
        of_spell = _number(record.population, steady, levels)
        sampled = _number(of_spell[spell[sample]], [values[sample] for values in yearly], levels)
        if sampled.max() >= _MOST_CELLS and levels != _LEVELS[-1]:
            continue
        cell = sampled if len(sampled) == len(spell) else _number(of_spell[spell], yearly, levels)
        if cell.max() < _MOST_CELLS:
            break
    return of_spell, cell


def _means(codes: IntArray, values: FloatArray) -> FloatArray:
    return np.asarray(np.bincount(codes, values) / np.bincount(codes))


def _number(keys: IntArray, variables: Sequence[FloatArray], levels: int) -> IntArray:
    """Numbers the combinations of the keys and the rounded variables from 0, in the keys' order."""
    if not variables:
        return _ranks(keys)
    for values in variables:
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        position = (values - low) * ((levels - 1) / (float(high - low) or 1)) + 0.5
        # fmin puts an unknown value in a class of its own, after the others.
        keys = _ranks(keys.astype(np.int64) * (levels + 1) + np.fmin(position, levels).astype(np.int8))
    return keys


def _ranks(keys: IntArray) -> IntArray:
    """As np.unique gives them, without sorting. The keys are small whole numbers."""
    present = np.zeros(int(keys.max()) + 1, dtype=bool)
    present[keys] = True
    rank = np.cumsum(present, dtype=np.int32) - 1
    return np.asarray(rank[keys])
