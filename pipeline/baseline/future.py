"""The baseline carried into the coming years."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pipeline.baseline.learning import Learnt
from pipeline.baseline.model import Baseline
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: The errors of all the terms are gathered into this many, which carry nearly all of their variance.
_ERRORS = 4
#: A new winding is as good as the newest that hold this share of the record. A trend is not carried further.
_NEWEST_SHARE = 0.05
#: A learnt ageing is flattened by its penalties at the oldest ages, where the future lies. In simulated fleets that
#: wear fast, that put the total out by this much, which no term's own error shows.
_AGEING_ERROR = 0.04


@dataclass(frozen=True)
class Future:
    baseline: Baseline
    #: For each of the design's axes: every spell's present value, and its value after a rewind.
    present: tuple[FloatArray, ...]
    renewed: tuple[FloatArray, ...]
    #: The mean of each column over the record, at which the level is known best.
    centre: FloatArray

    def failures(
        self,
        spells: IntArray,
        age_hours: FloatArray,
        hours: FloatArray,
        rewound: BoolArray | None,
        planned: Mapping[str, FloatArray],
    ) -> FloatArray:
        """A line per year and a column per spell, like `hours`. `planned` has values for some terms, or NaN."""
        baseline, design = self.baseline, self.baseline.design
        population, rates = design.record.population[spells], baseline.rates(baseline.coefficients)
        size = design.record.size_m2[spells]
        states = [[values[spells] for values in state] for state in (self.present, self.renewed)]
        factors = [size * baseline.factors(population, state) for state in states]
        expected, is_new = np.zeros(hours.shape), np.zeros(len(spells), dtype=bool)
        so_far = design.grid.so_far(rates, population, age_hours)
        for year, its_hours in enumerate(hours):
            if rewound is not None and rewound[year].any():
                is_new |= rewound[year]
                age_hours, so_far = age_hours * ~rewound[year], so_far * ~rewound[year]
            if planned:
                this_year = {term: values[year] for term, values in planned.items()}
                factors = [size * baseline.factors(population, self._as_planned(s, this_year)) for s in states]
            age_hours = age_hours + its_hours
            before, so_far = so_far, design.grid.so_far(rates, population, age_hours)
            expected[year] = (so_far - before) * np.where(is_new, factors[1], factors[0])
        return np.maximum(expected, 0)

    def _as_planned(self, state: list[FloatArray], planned: Mapping[str, FloatArray]) -> list[FloatArray]:
        plans = [planned.get(axis.variable.term, np.nan) for axis in self.baseline.design.axes]
        return [np.where(np.isnan(plan), values, plan) for plan, values in zip(plans, state, strict=True)]

    def _covariance(self) -> FloatArray:
        """A term that was dropped may be real after all, the more likely the more were kept (Laplace's rule)."""
        baseline = self.baseline
        chance = (len(baseline.used) + 1) / (len(baseline.design.blocks) + 2)
        return (1 - chance) * baseline.lean_covariance + chance * baseline.covariance

    def loadings(self, spells: IntArray, age_hours: FloatArray) -> FloatArray:
        """How each independent error of the terms moves the logarithm of these spells' rates, at these ages."""
        design = self.baseline.design
        population, steps = design.record.population[spells], design.grid.steps(age_hours)
        columns = design.columns(population, [values[spells] for values in self.present])
        split, every = columns.shape[1], slice(None, None, len(spells) // 2000 + 1)
        variances, directions = np.linalg.eigh(self._covariance())
        root = directions * np.sqrt(np.maximum(variances, 0))
        sample = (np.hstack([columns[every], design.ages[population[every], steps[every]]]) - self.centre) @ root
        # The error that moves the fleet's total comes first, and then the largest of those that are left.
        total = sample.mean(axis=0)
        total /= max(np.linalg.norm(total), 1e-300)
        sample -= np.outer(sample @ total, total)
        others = np.linalg.eigh(sample.T @ sample)[1][:, 1 - _ERRORS :]
        errors = root @ np.column_stack([total, others])
        by_age = (design.ages @ errors[split:])[population, steps]
        loadings = (columns @ errors[:split] + by_age - self.centre @ errors).T
        if any(block.term == "age" for block in self.baseline.used):
            loadings = np.vstack([loadings, np.full(len(spells), _AGEING_ERROR)])
        return np.asarray(loadings)


def future_of(learnt: Learnt) -> Future:
    baseline, record = learnt.last.baseline, learnt.record
    present = tuple(record.latest(axis.variable) for axis in baseline.design.axes)
    renewed = []
    for axis, values in zip(baseline.design.axes, present, strict=True):
        if axis.variable.term == "build_year":
            known = ~np.isnan(values)
            weights = learnt.last.expected[: record.spells][known] + 1e-12
            newest = np.quantile(values[known], 1 - _NEWEST_SHARE, weights=weights, method="inverted_cdf")
            values = np.fmax(values, newest)
        renewed.append(values)
    return Future(baseline, present, tuple(renewed), baseline.centre)
