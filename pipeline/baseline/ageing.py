"""The shapes by which a population's ageing may depart from its typical curve, on a grid of ages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.baseline.priors import NEUTRAL, Priors
from pipeline.baseline.record import Population
from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.stats.typical import AREA_UNIT_M2, INTERVAL_HOURS

#: The ages on record span at most this many steps of the grid, unless a step would pass an interval.
_MOST_STEPS = 96
#: The grid reaches this far past the record: fifty years of forecast, at full load.
_FORECAST_HOURS = 450_000
_SHORTEST_STEP = INTERVAL_HOURS / 32
#: Early failures fade with this constant.
_EARLY_HOURS = 15_000
#: Where the typical curve is flat, wear may have doubled the rate by this age, as it does in air.
_WEAR_HOURS = 100_000
#: The knots of the ageing curve, and their number in a record of this many failures or more.
_KNOTS, _MORE_KNOTS, _MANY_FAILURES = 10, 20, 2000
#: A system's own shape is a departure from that of its gas, so its priors are narrower by this.
_OWN_SHARE = 0.5


@dataclass(frozen=True)
class Shape:
    """Columns that have one prior, and are zero outside the `populations`."""

    name: str
    populations: tuple[int, ...]
    columns: FloatArray
    usual_width: float
    usual_mean: float = 0.0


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
        return self.between(rates)(population, 0 * age_hours, age_hours)

    def between(self, rates: FloatArray) -> Callable[[IntArray, FloatArray, FloatArray], FloatArray]:
        """A function that gives the sum of `rates` for any populations between two ages."""
        steps = rates.shape[1]
        # Within a step the sum so far is a straight line in the age.
        slope, at_zero = (
            (rates / self.step_hours).ravel(),
            (rates.cumsum(axis=1) - rates * (np.arange(steps) + 1)).ravel(),
        )

        def so_far(first: IntArray, age_hours: FloatArray) -> FloatArray:
            where = first + self.steps(age_hours)
            return np.asarray(at_zero.take(where) + slope.take(where) * age_hours)

        def between(population: IntArray, age_from: FloatArray, age_to: FloatArray) -> FloatArray:
            first = population * steps
            return np.maximum(so_far(first, age_to) - so_far(first, age_from), 0)

        return between

    def lived_steps(self, age_from: FloatArray, age_to: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
        """For each step that a pair of ages spans: the pair's position, the step, and how much of it is spanned."""
        first = self.steps(age_from)
        count = np.maximum(self.steps(age_to) - first + 1, 0)
        line = np.repeat(np.arange(len(first)), count)
        step = np.arange(len(line)) - (count.cumsum() - count - first)[line]
        lived = np.minimum(age_to[line] / self.step_hours, step + 1) - np.maximum(
            age_from[line] / self.step_hours, step
        )
        return line, step, np.maximum(lived, 0)

    def spread(self, cell: IntArray, cells: int, weight: FloatArray, ages: Sequence[FloatArray]) -> FloatArray:
        """For each cell and step, the weight that lived through it between the two `ages`."""
        line, step, lived = self.lived_steps(*ages)
        return sum_by(cell[line] * self.lived + step, lived * weight[line], cells * self.lived).reshape(cells, -1)


def age_grid(populations: Sequence[Population], oldest_hours: float) -> AgeGrid:
    """A step divides the typical curve's interval, so that the curve is exact on the grid."""
    step = float(INTERVAL_HOURS)
    while step > _SHORTEST_STEP and oldest_hours / (step / 2) < _MOST_STEPS:
        step /= 2
    edges = np.arange(int((oldest_hours + _FORECAST_HOURS) / step) + 3) * step
    typical = np.array([np.diff(population.curve.cumulative(edges)) for population in populations])
    return AgeGrid(step, int(oldest_hours / step) + 2, typical / AREA_UNIT_M2)


def shapes(
    grid: AgeGrid, populations: Sequence[Population], exposure: FloatArray, failures: int, priors: Priors = NEUTRAL
) -> Iterator[Shape]:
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
        columns = dict([_wear(grid, members[0])]) | {
            "early": np.exp(-grid.middles / _EARLY_HOURS)[:, None],
            "bends": _bends(grid, weight, _KNOTS if failures < _MANY_FAILURES else _MORE_KNOTS),
        }
        for term, values in columns.items():
            centre, prior = weight @ values[: grid.lived] / weight.sum(), priors.terms[term]
            width, mean = (prior.sd * _OWN_SHARE, 0.0) if name in own else (prior.sd, prior.mean)
            yield Shape(name, tuple(members), values - centre, width, mean)


def _wear(grid: AgeGrid, population: int) -> tuple[str, FloatArray]:
    """A coefficient of -1 undoes the typical curve's ageing. Where it has none, the rate may grow as a power of age."""
    rates = grid.typical[population]
    if rates.min() > 0 and rates[-1] > 1.5 * rates[0]:
        return "wear", np.log(rates)[:, None]
    return "flat_wear", np.log1p((grid.middles / _WEAR_HOURS) ** 2)[:, None]


def _bends(grid: AgeGrid, weight: FloatArray, count: int) -> FloatArray:
    """Ramps between knots that stand closer together when young. Past the record, the multiplier stays level."""
    oldest = (np.searchsorted(weight.cumsum(), 0.998 * weight.sum()) + 1) * grid.step_hours
    knots = oldest * np.linspace(0, 1, count + 1) ** 1.5
    return np.asarray(np.clip((grid.middles[:, None] - knots[:-1]) / np.diff(knots), 0, 1))
