"""The shapes by which a population's ageing may depart from its typical curve, on a grid of ages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.baseline.record import Population
from pipeline.stats.arrays import FloatArray, IntArray, blocks
from pipeline.stats.typical import AREA_UNIT_M2, INTERVAL_HOURS

#: The ages on record span at most this many steps of the grid, unless a step would pass an interval.
_MOST_STEPS = 96
#: The grid reaches this far past the record: fifty years of forecast, at full load.
_FORECAST_HOURS = 450_000
_SHORTEST_STEP = INTERVAL_HOURS / 32
#: Early failures fade with this constant.
_EARLY_HOURS = 15_000
_WEAR_HOURS = 100_000


@dataclass(frozen=True)
class Shape:
    """Columns that have one prior, and are zero outside the `populations`."""

    name: str
    populations: tuple[int, ...]
    columns: FloatArray
    usual_width: float


@dataclass(frozen=True)
class AgeGrid:
    step_hours: float
    #: How many steps the record reaches.
    lived: int
    #: The typical failures per m² in each step, with a line per population.
    typical: FloatArray

    @property
    def middles(self) -> FloatArray:
        return (np.arange(self.typical.shape[1]) + 0.5) * self.step_hours

    def steps(self, age_hours: FloatArray) -> IntArray:
        """An age past the grid is in its last step."""
        return np.asarray(np.minimum(age_hours / self.step_hours, self.typical.shape[1] - 1), dtype=np.intp)

    def so_far(self, rates: FloatArray, population: IntArray, age_hours: FloatArray) -> FloatArray:
        """The sum of `rates`, which is shaped like `typical`, from new to each age."""
        step = self.steps(age_hours)
        where, before = population * rates.shape[1] + step, rates.cumsum(axis=1) - rates
        return np.asarray(before.ravel()[where] + (age_hours / self.step_hours - step) * rates.ravel()[where])

    def spread(self, cell: IntArray, cells: int, weight: FloatArray, ages: Sequence[FloatArray]) -> FloatArray:
        """For each cell and step, the weight that lived through it between the two `ages`."""
        # The weight that ends in each step less that which starts there, whole and by how far into the step.
        ending, part = np.zeros((2, cells * self.lived))
        for block in blocks(len(cell)):
            for sign, age_hours in zip((-1.0, 1.0), ages, strict=True):
                step, signed = self.steps(age_hours[block]), sign * weight[block].astype(float)
                where = cell[block] * self.lived + step
                np.add.at(ending, where, signed)
                np.add.at(part, where, signed * (age_hours[block] / self.step_hours - step))
        ending, part = ending.reshape(cells, self.lived), part.reshape(cells, self.lived)
        lived = ending.sum(axis=1, keepdims=True) - ending.cumsum(axis=1) + part
        # Starts and ends cancel outside a cell's ages, but for rounding.
        return np.where(lived > 1e-9 * lived.max(axis=1, keepdims=True), lived, 0)


def age_grid(populations: Sequence[Population], oldest_hours: float) -> AgeGrid:
    """A step divides the typical curve's interval, so that the curve is exact on the grid."""
    step = float(INTERVAL_HOURS)
    while step > _SHORTEST_STEP and oldest_hours / (step / 2) < _MOST_STEPS:
        step /= 2
    edges = np.arange(int((oldest_hours + _FORECAST_HOURS) / step) + 3) * step
    typical = np.array([np.diff(population.curve.cumulative(edges)) for population in populations])
    return AgeGrid(step, int(oldest_hours / step) + 2, typical / AREA_UNIT_M2)


def shapes(grid: AgeGrid, populations: Sequence[Population], exposure: FloatArray, failures: int) -> Iterator[Shape]:
    """For each gas, and each insulation system apart: more or less wear, early failures, and any other bends.

    `exposure` is the typical failures on record, with a line per population. Each column averages zero over it.
    """
    families: dict[str, list[int]] = {}
    for position, population in enumerate(populations):
        families.setdefault(population.curve.cooling, []).append(position)
    own = {f"{p.insulation} in {p.curve.cooling}": [at] for at, p in enumerate(populations) if p.insulation}
    for name, members in (families | own).items():
        weight = exposure[members].sum(axis=0)
        if not weight.any():
            continue
        # A system's own shape is a departure from that of its gas, so less is expected of it.
        scale = 0.5 if name in own else 1.0
        columns = (
            (_wear(grid, members[0])[:, None], 0.6),
            (np.exp(-grid.middles / _EARLY_HOURS)[:, None], 0.8),
            (_bends(grid, weight, 10 if failures < 2000 else 20), 0.2),
        )
        for values, width in columns:
            centre = weight @ values[: grid.lived] / weight.sum()
            yield Shape(name, tuple(members), values - centre, width * scale)


def _wear(grid: AgeGrid, population: int) -> FloatArray:
    """A coefficient of -1 undoes the typical curve's ageing. Where it has none, the rate may grow as a power of age."""
    rates = grid.typical[population]
    if rates.min() > 0 and rates[-1] > 1.5 * rates[0]:
        return np.asarray(np.log(rates))
    return np.asarray(np.log1p((grid.middles / _WEAR_HOURS) ** 2))


def _bends(grid: AgeGrid, weight: FloatArray, count: int) -> FloatArray:
    """Ramps between knots that stand closer together when young. Past the record, the multiplier stays level."""
    oldest = (np.searchsorted(weight.cumsum(), 0.998 * weight.sum()) + 1) * grid.step_hours
    knots = oldest * np.linspace(0, 1, count + 1) ** 1.5
    return np.asarray(np.clip((grid.middles[:, None] - knots[:-1]) / np.diff(knots), 0, 1))
