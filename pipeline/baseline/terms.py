"""Each term of a baseline as a contrast that a reader can picture, and as a curve."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.baseline.design import Axis
from pipeline.baseline.learning import Learnt
from pipeline.baseline.model import Baseline
from pipeline.baseline.record import CALENDAR_AGE, TREND, calendar_value
from pipeline.baseline.regression import Block
from pipeline.stats.arrays import FloatArray, sum_by

#: The log Bayes factor that makes a term firm.
_FIRM_EVIDENCE = 3.5
#: A term that moves the rate by less than this between its ends is not worth a planner's attention.
_LEAST_EFFECT = 1.15
#: A variable's contrast is between these quantiles of the exposure, and its curve spans the wider pair.
_ENDS = (0.05, 0.95)
_SPAN = (0.005, 0.995)
_POINTS = 40
_THIN = 0.5


@dataclass(frozen=True)
class Estimate:
    """Multiples of the failure rate, with their limits."""

    value: FloatArray
    low: FloatArray
    high: FloatArray


@dataclass(frozen=True)
class Term:
    term: str
    population: str
    firm: bool
    #: Whether it makes a difference worth naming. If not, the estimate is what the record alone would say.
    used: bool
    #: Whether the record says less about it than the prior does.
    thin: bool
    #: The group on which alone it would rest, if any.
    lone: int | None
    #: The positions of the variable or of age that `effect` compares, the second against the first.
    ends: tuple[float, float]
    effect: Estimate
    #: What the typical curve gives for that contrast. `effect` is the departure from it.
    typical_effect: float
    x: FloatArray
    typical: FloatArray
    curve: Estimate


class Terms:
    """Reads the terms out of what was learnt, with limits at 1 − alpha."""

    def __init__(self, learnt: Learnt, alpha: float) -> None:
        self._learnt, self._last = learnt, learnt.last
        self._baseline: Baseline = learnt.last.baseline
        self._design, self._z = self._baseline.design, float(special.ndtri(1 - alpha / 2))

    def gas(self) -> Iterator[Term]:
        """Hydrogen's level against that of air."""
        if blocks := self._blocks("level", "hydrogen"):
            columns = np.zeros((2, self._design.size))
            columns[1, 0] = 1
            yield self._term(blocks, (0, 1), columns, np.zeros(0), columns[:0])

    def span(self, axis: Axis, quantiles: tuple[float, float] = _ENDS) -> FloatArray:
        values = self._design.record.values_of(axis.variable, self._design.pieces)
        known, exposure = ~np.isnan(values), self._design.exposure.sum(axis=1)
        ends = np.quantile(values[known], quantiles, weights=exposure[known], method="inverted_cdf")
        return np.asarray(ends if ends[1] - ends[0] > 0.2 * (axis.high - axis.low) else [axis.low, axis.high])

    def variable(self, axis: Axis, ends: FloatArray) -> Term:
        first = 1 + 2 * self._design.axes.index(axis)

        def columns(values: FloatArray) -> FloatArray:
            full = np.zeros((len(values), self._design.size))
            full[:, first : first + 2] = axis.columns(values)
            return full

        low, high = self.span(axis, _SPAN)
        x = np.linspace(low, high, _POINTS)
        blocks = self._blocks(axis.variable.term, axis.variable.population)
        return self._term(blocks, (ends[0], ends[1]), columns(ends), x, columns(x) - columns(ends[:1]))

    def ages(self) -> Iterator[Term]:
        """For each gas and each system with its own ageing: the two stages of life that depart most.

        This is the whole of ageing, by hours and by the calendar.
        """
        design, grid = self._design, self._design.grid
        for name in dict.fromkeys(block.population for block in design.blocks if block.term == "age"):
            blocks = self._blocks("age", name)
            column = blocks[0].columns[0] - design.cells.shape[1]
            exposures = [
                (design.population == position) @ design.exposure * ages[:, column].any()
                for position, ages in enumerate(design.ages)
            ]
            population = int(np.argmax(np.sum(exposures, axis=1)))
            hours = exposures[population] / np.maximum(grid.typical[population, : grid.lived], 1e-300)
            middle, old, oldest = np.searchsorted(hours.cumsum() / hours.sum(), (0.4, 0.95, 0.995))
            young = int(np.flatnonzero(hours)[0])
            columns = np.zeros((grid.lived, design.size))
            columns[:, 0] = design.gas[population]
            columns[:, design.cells.shape[1] :] = design.ages[population, : grid.lived]
            blocks += self._add_the_calendar(columns, population, name)
            pairs = [(middle, old), (middle, young), (young, old)]
            # A peak in mid-life shows in none of those.
            if self._in_use(blocks):
                departure = columns[young : old + 1] @ self._baseline.coefficients
                pairs += [(young, young + int(departure.argmax()))] if 0 < departure.argmax() < old - young else []
            pair = list(max(pairs, key=lambda pair: self._strength(blocks, columns[list(pair)])))
            steps = np.unique(np.linspace(young, oldest, _POINTS).round().astype(int))
            typical = grid.typical[population]
            yield self._term(
                blocks,
                (grid.middles[pair[0]], grid.middles[pair[1]]),
                columns[pair],
                grid.middles[steps],
                columns[steps],
                typical_effect=typical[pair[1]] / max(typical[pair[0]], 1e-300),
                typical=typical[steps] / grid.step_hours,
            )

    def _add_the_calendar(self, columns: FloatArray, population: int, name: str) -> list[Block]:
        """Adds to each step's columns those of the calendar age that the population has by then, at its usual pace."""
        design, record = self._design, self._design.record
        pieces, gas = design.pieces[design.population == population], record.populations[population].curve.cooling
        wound = np.broadcast_to(record.wound, record.spells)[record.pieces.spell[pieces]]
        years_per_hour = (record.pieces.year[pieces] + 1 - wound).sum() / max(record.pieces.age_to[pieces].sum(), 1)
        for position, axis in enumerate(design.axes):
            if (axis.variable.term, axis.variable.population) == (CALENDAR_AGE, gas):
                values = calendar_value(design.grid.middles[: len(columns)] * years_per_hour)
                columns[:, 1 + 2 * position : 3 + 2 * position] = axis.columns(values)
        return self._blocks(CALENDAR_AGE, name)

    def _blocks(self, term: str, population: str) -> list[Block]:
        return [block for block in self._design.blocks if (block.term, block.population) == (term, population)]

    def _in_use(self, blocks: list[Block]) -> bool:
        return any(block in self._baseline.used for block in blocks)

    def _estimate(self, columns: FloatArray, coefficients: FloatArray, widened: float = 1.0) -> Estimate:
        centre = columns @ coefficients
        margin = self._z * np.sqrt((columns @ self._baseline.covariance * columns).sum(axis=1) * widened)
        return Estimate(np.exp(centre), np.exp(centre - margin), np.exp(centre + margin))

    def _strength(self, blocks: list[Block], ends: FloatArray) -> float:
        if not self._in_use(blocks):
            return 0.0
        effect = self._estimate(ends[1:] - ends[:1], self._baseline.coefficients)
        return float(np.abs(np.log(effect.value[0])) / max(np.log(effect.high[0] / effect.low[0]), 1e-9))

    def _clustering(self, term: str) -> float:
        """How many times the Poisson variance a term has, when units or sizes vary. Age is seen within units."""
        record, last = self._learnt.record, self._last
        fitted = sum_by(last.rows.spell, last.model.mean, record.spells)
        units = last.doubts.unit_variance * (np.bincount(record.winding, fitted) ** 2).sum()
        sizes = np.bincount(record.size_cluster, fitted) @ np.bincount(
            record.size_cluster, fitted * record.size_variance
        )
        return float(1 + (units + sizes) / fitted.sum()) ** (0.5 if term in ("age", CALENDAR_AGE, TREND) else 1)

    def _term(
        self,
        blocks: list[Block],
        ends: tuple[float, float],
        end_columns: FloatArray,
        x: FloatArray,
        columns: FloatArray,
        typical_effect: float = 1.0,
        typical: FloatArray | None = None,
    ) -> Term:
        baseline, used, clustering = self._baseline, self._in_use(blocks), self._clustering(blocks[0].term)
        coefficients = baseline.coefficients if used else baseline.wide_coefficients
        effect = self._estimate(end_columns[1:] - end_columns[:1], coefficients, clustering)
        contrast = end_columns[1] - end_columns[0]
        prior_variance = ((contrast * baseline.wide.widths[baseline.strata :]) ** 2).sum()
        notable = abs(np.log(effect.value[0])) >= np.log(_LEAST_EFFECT) and not effect.low[0] < 1 < effect.high[0]
        return Term(
            term=blocks[0].term,
            population=blocks[0].population,
            firm=bool(used and notable and baseline.evidence(blocks) / clustering >= _FIRM_EVIDENCE),
            used=used,
            thin=bool(contrast @ baseline.covariance @ contrast > _THIN * prior_variance),
            lone=next((self._last.lone[block] for block in blocks if block in self._last.lone and not used), None),
            ends=ends,
            effect=effect,
            typical_effect=typical_effect,
            x=x,
            typical=np.ones(len(x)) if typical is None else typical,
            curve=self._estimate(columns, baseline.coefficients, clustering),
        )
