"""The baseline carried into the coming years, and averaged over the doubt about its terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.baseline.learning import Learnt
from pipeline.baseline.model import Baseline
from pipeline.baseline.record import CALENDAR_AGE, TREND, calendar_value
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: The errors of all the terms are gathered into this many, which carry nearly all of their variance.
_ERRORS = 4
#: A new winding is as good as the newest that hold this share of the record. Their progress is not carried further.
_NEWEST_SHARE = 0.05
#: A learnt ageing is flattened by its penalties at the oldest ages, where the future lies. In simulated fleets that
#: wear fast, that put the total out by this much, which no term's own error shows.
_AGEING_ERROR = 0.04
#: With more failures than this, averaging over the doubt moves no rate by a hundredth, and is not worth its time.
_AVERAGED_UP_TO = 1500
#: Far outside the record a normal doubt has no believable mean, so its variance counts only up to this.
_MOST_VARIANCE = 1.0
#: Calendar ages are looked up in steps of a quarter of a year.
_CALENDAR_YEARS = np.arange(0, 200, 0.25)


@dataclass(frozen=True)
class Future:
    baseline: Baseline
    #: For each of the design's axes: every spell's present value, and its value after a rewind.
    present: tuple[FloatArray, ...]
    renewed: tuple[FloatArray, ...]
    #: The mean of each column over the record, at which the level is known best.
    centre: FloatArray
    #: The calendar age of each spell's winding where its record ends.
    age_years: FloatArray | float = 0.0

    def failures(
        self,
        spells: IntArray,
        age_hours: FloatArray,
        hours: FloatArray,
        rewound: BoolArray | None,
        planned: Mapping[str, FloatArray],
    ) -> FloatArray:
        """A line per year and a column per spell, like `hours`. `planned` has values for some terms, or NaN."""
        baseline, record = self.baseline, self.baseline.design.record
        population, age_years = record.population[spells], self._ages(spells)
        between = baseline.design.grid.between(baseline.rates(baseline.coefficients))
        logs = _Logs(self, np.column_stack([baseline.coefficients, self._averaged]), population)
        states = [[values[spells] for values in state] for state in (self.present, self.renewed)]
        steady = [logs.steady(state) for state in states]
        expected, is_new = np.zeros(hours.shape), np.zeros(len(spells), dtype=bool)
        for year, its_hours in enumerate(hours):
            if planned:
                this_year = {term: values[year] for term, values in planned.items()}
                steady = [logs.steady(self._as_planned(state, this_year)) for state in states]
            if rewound is not None and rewound[year].any():
                is_new |= rewound[year]
                age_hours, age_years = age_hours * ~rewound[year], age_years * ~rewound[year]
            total = np.where(is_new[:, None], steady[1], steady[0]) + logs.by_calendar(age_years + 0.5, year)
            expected[year] = between(population, age_hours, age_hours + its_hours) * np.exp(total[:, 0])
            if self._averaged.size:
                errors = (total + logs.by_hours(age_hours + its_hours / 2))[:, 1:] - self.centre @ self._averaged
                variance = np.minimum((errors**2).sum(axis=1), _MOST_VARIANCE)
                expected[year] *= np.exp((variance - self._variance_on_record) / 2)
            age_hours, age_years = age_hours + its_hours, age_years + 1
        return np.asarray(expected * record.size_m2[spells])

    def _ages(self, spells: IntArray) -> FloatArray:
        return np.asarray(np.broadcast_to(self.age_years, self.baseline.design.record.spells)[spells])

    def _as_planned(self, state: list[FloatArray], planned: Mapping[str, FloatArray]) -> list[FloatArray]:
        plans = [planned.get(axis.variable.term, np.nan) for axis in self.baseline.design.axes]
        return [np.where(np.isnan(plan), values, plan) for plan, values in zip(plans, state, strict=True)]

    @cached_property
    def _root(self) -> FloatArray:
        """Each column is one independent error of the coefficients."""
        variances, directions = np.linalg.eigh(self.baseline.lean_covariance)
        return np.asarray(directions * np.sqrt(np.maximum(variances, 0)))

    @property
    def _averaged(self) -> FloatArray:
        return self._root if self.baseline.design.tested.sum() <= _AVERAGED_UP_TO else self._root[:, :0]

    @cached_property
    def _variance_on_record(self) -> float:
        """Averaging moves failures towards the less known windings. The record's total is known, and stays."""
        return float((self.baseline.lean_covariance * self.baseline.scatter).sum())

    def loadings(self, spells: IntArray, age_hours: FloatArray, years: FloatArray | float = 0.0) -> FloatArray:
        """How each independent error of the terms moves the logarithm of these spells' rates, at these ages.

        `years` is how much older each winding is by then, which is negative after a rewind.
        """
        every, years = slice(None, None, len(spells) // 2000 + 1), np.broadcast_to(years, len(spells))
        sample = self._moved(self._root, spells[every], age_hours[every], years[every])
        # The error that moves the fleet's total comes first, and then the largest of those that are left.
        total = sample.mean(axis=0)
        total /= max(np.linalg.norm(total), 1e-300)
        sample -= np.outer(sample @ total, total)
        others = np.linalg.eigh(sample.T @ sample)[1][:, 1 - _ERRORS :]
        loadings = self._moved(self._root @ np.column_stack([total, others]), spells, age_hours, years).T
        return np.vstack([loadings, np.full(len(spells), _AGEING_ERROR)])

    def _moved(self, errors: FloatArray, spells: IntArray, age_hours: FloatArray, years: FloatArray) -> FloatArray:
        logs = _Logs(self, errors, self.baseline.design.record.population[spells])
        steady = logs.steady([values[spells] for values in self.present])
        by_age = logs.by_calendar(self._ages(spells) + years, max(years.max(initial=0), 0)) + logs.by_hours(age_hours)
        return np.asarray(steady + by_age - self.centre @ errors)

    def parts(self, spells: IntArray) -> dict[str, FloatArray]:
        """What each term but those of time multiplies these spells' present rates by."""
        design, coefficients = self.baseline.design, self.baseline.coefficients
        parts = {"level": np.exp(design.gas[design.record.population[spells]] * coefficients[0])}
        for position, (axis, values) in enumerate(zip(design.axes, self.present, strict=True)):
            if (term := axis.variable.term) not in (CALENDAR_AGE, TREND):
                effect = axis.effect(values[spells], *coefficients[1 + 2 * position : 3 + 2 * position])
                parts[term] = parts.get(term, 1) * np.exp(effect)
        return parts


class _Logs:
    """Some windings' columns times each column of `coefficients`, in three parts that change at their own pace."""

    def __init__(self, future: Future, coefficients: FloatArray, population: IntArray) -> None:
        self._design = design = future.baseline.design
        self._coefficients, self._population = coefficients, population
        pairs = coefficients[1 : design.cells.shape[1]].reshape(len(design.axes), 2, coefficients.shape[1])
        self._axes = list(zip(design.axes, pairs, strict=True))
        self._by_hours = design.ages @ coefficients[design.cells.shape[1] :]
        self._by_calendar = np.zeros((len(design.ages), len(_CALENDAR_YEARS), coefficients.shape[1]))
        for axis, pair in self._axes:
            if axis.variable.term == CALENDAR_AGE:
                inside = [axis.variable.population in ("all", p.curve.cooling) for p in design.record.populations]
                self._by_calendar[inside] += axis.columns(calendar_value(_CALENDAR_YEARS)) @ pair

    def steady(self, state: Sequence[FloatArray]) -> FloatArray:
        logs = np.outer(self._design.gas[self._population], self._coefficients[0])
        for (axis, pair), values in zip(self._axes, state, strict=True):
            if axis.variable.term not in (CALENDAR_AGE, TREND):
                logs += axis.columns(values) @ pair
        return logs

    def by_calendar(self, age_years: FloatArray, years_ahead: float) -> FloatArray:
        step = np.clip(age_years / _CALENDAR_YEARS[1] + 0.5, 0, len(_CALENDAR_YEARS) - 1).astype(np.intp)
        year = np.array(self._design.record.years[-1] + 1.0 + years_ahead)
        trend = sum(axis.columns(year) @ pair for axis, pair in self._axes if axis.variable.term == TREND)
        return np.asarray(self._by_calendar[self._population, step] + trend)

    def by_hours(self, age_hours: FloatArray) -> FloatArray:
        return np.asarray(self._by_hours[self._population, self._design.grid.steps(age_hours)])


def future_of(learnt: Learnt, baseline: Baseline | None = None) -> Future:
    """By the baseline of the last search, unless another is given."""
    baseline, record = baseline or learnt.last.baseline, learnt.record
    present = tuple(record.values_of(axis.variable, record.last_piece, by_spell=True) for axis in baseline.design.axes)
    renewed = []
    for axis, values in zip(baseline.design.axes, present, strict=True):
        if axis.variable.term == "build_year":
            known = ~np.isnan(values)
            weights = learnt.last.expected[: record.spells][known] + 1e-12
            newest = np.quantile(values[known], 1 - _NEWEST_SHARE, weights=weights, method="inverted_cdf")
            values = np.fmax(values, newest)
        renewed.append(values)
    age_years = np.maximum(record.pieces.year[record.last_piece] + 1.0 - record.wound, 0)
    return Future(baseline, present, tuple(renewed), baseline.centre, age_years)
