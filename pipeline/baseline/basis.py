"""What causes, forecasts and plans rest on: the typical curve, or a baseline that is learnt. Both answer alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from pipeline.baseline.future import future_of
from pipeline.baseline.learning import Learnt
from pipeline.baseline.level import fleet_level
from pipeline.baseline.model import Baseline
from pipeline.baseline.repeats import Runs
from pipeline.baseline.spreads import own_records
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.attribution import LEAD_DOUBT, floor_expected
from pipeline.stats.prediction import EVEN_DOUBT, Effect, finding_effect, level_effect, spread_effect
from pipeline.stats.typical import AREA_UNIT_M2, TypicalCurve

#: On the typical curve, groups count as varying where that has a chance of this or less, and windings always a little.
_FIRM_SPREAD = 0.01
_LEAST_WINDING_VARIANCE = 0.02
#: The terms are fitted again unless the groups' own factors lie within this of 1, in the root mean square.
_WORTH_REFITTING = 0.05
#: Events are too rare to learn a rate from, so their further failures are forecast in the share n / (n + this).
_EVENTS_SEEN = 3


class Rates(Protocol):
    """The coming failures of normal windings, before the fleet's level. `Future` documents the arguments."""

    def failures(
        self,
        spells: IntArray,
        age_hours: FloatArray,
        hours: FloatArray,
        rewound: BoolArray | None,
        planned: Mapping[str, FloatArray],
    ) -> FloatArray: ...

    def loadings(self, spells: IntArray, age_hours: FloatArray, years: FloatArray | float = 0.0) -> FloatArray: ...

    def parts(self, spells: IntArray) -> dict[str, FloatArray]: ...


@dataclass(frozen=True)
class TypicalRates:
    """`curve` and `area_m2` are by spell."""

    curves: Sequence[TypicalCurve]
    curve: IntArray
    area_m2: FloatArray

    def failures(
        self,
        spells: IntArray,
        age_hours: FloatArray,
        hours: FloatArray,
        rewound: BoolArray | None,
        planned: Mapping[str, FloatArray],
    ) -> FloatArray:
        expected = np.zeros(hours.shape)
        for position, curve in enumerate(self.curves):
            its = np.flatnonzero(self.curve[spells] == position)
            age, area = age_hours[its], self.area_m2[spells[its]] / AREA_UNIT_M2
            so_far = curve.cumulative(age)
            for year, its_hours in enumerate(hours):
                if rewound is not None:
                    age[rewound[year, its]] = so_far[rewound[year, its]] = 0
                age = age + its_hours[its]
                before, so_far = so_far, curve.cumulative(age)
                expected[year, its] = area * (so_far - before)
        return expected

    def loadings(self, spells: IntArray, age_hours: FloatArray, years: FloatArray | float = 0.0) -> FloatArray:
        return np.zeros((0, len(spells)))

    def parts(self, spells: IntArray) -> dict[str, FloatArray]:
        return {}


@dataclass(frozen=True)
class OwnRecords:
    effect: Effect
    #: The variance among the groups, and whether a rewind may be valued by it.
    variance: float
    credible: bool


class Basis:
    """The typical curve, as the instruction has it. `expected` and `observed` are the tested failures of each row."""

    is_learnt = False
    #: How often the level is fitted, each time given the findings.
    level_passes = 1

    def __init__(self, rates: Rates, expected: FloatArray, observed: IntArray, groups: int) -> None:
        self._rates, self.expected, self.observed = rates, expected, observed
        #: The doubt about the logarithm of each group's expected count.
        self.log_variance = np.zeros(groups)
        self.runs = Runs()
        #: All failures to come, over those that would come if no event took several units.
        self.event_factor = 1.0

    @property
    def rates(self) -> Rates:
        return self._rates

    def level(self, expected: float, observed: float) -> Effect:
        return level_effect(expected, observed, len(self.expected))

    def finding(self, rows: IntArray, codes: IntArray, mean: FloatArray, count: FloatArray, doubt: float) -> Effect:
        return finding_effect(rows, codes, mean, count, doubt)

    def own_records(self, dimension: str, codes: IntArray, mean: FloatArray, carries_sizes: bool) -> OwnRecords | None:
        """What the record of each type, plant or winding adds. One of the three carries the errors in the sizes."""
        least = _LEAST_WINDING_VARIANCE * (dimension == "winding")
        effect, firm = spread_effect(codes, mean, self.observed, _FIRM_SPREAD, least)
        return OwnRecords(effect, float(effect.variance.max()), firm) if effect else None

    def given(self, factors: FloatArray) -> "Basis | None":
        """The basis fitted again, with each row's rate multiplied by its factor. None if that would change nothing."""
        return None


class LearntBasis(Basis):
    is_learnt = True
    level_passes = 2

    def __init__(self, learnt: Learnt, baseline: Baseline | None = None) -> None:
        last = learnt.last
        self._learnt, self._baseline = learnt, baseline or last.baseline
        self.expected, self.observed = last.expected, last.observed
        if baseline:
            per_m2 = baseline.per_m2(baseline.coefficients)
            self.expected = floor_expected(last.rows.total(per_m2 * baseline.design.weight), last.observed)
        self.log_variance, self.runs = last.doubts.log_variance, Runs(learnt.repeat_factor)
        failures = learnt.record.failures
        #: The pieces of the failures that stand for events.
        self._events = failures.piece[(failures.places == 1) & self._baseline.design.tested]
        further = len(learnt.echoed) * len(self._events) / (len(self._events) + _EVENTS_SEEN)
        self.event_factor = 1 + further / max(len(learnt.failed) - len(learnt.echoed), _EVENTS_SEEN)

    @cached_property
    def rates(self) -> Rates:
        return future_of(self._learnt, self._baseline)

    def level(self, expected: float, observed: float) -> Effect:
        level, rows = fleet_level(expected, observed, self._baseline.kinds), len(self.expected)
        # The level is of first failures, and the mean length of their runs is in doubt too.
        variance = level.relative_variance / (self.runs.worth * self.runs.length)
        return Effect(np.arange(rows), np.zeros(rows, dtype=np.intp), np.array([level.mean]), np.array([variance]))

    def finding(self, rows: IntArray, codes: IntArray, mean: FloatArray, count: FloatArray, doubt: float) -> Effect:
        """A lead fades out as its doubt nears the limit, so that nothing jumps when it is first listed."""
        fading = max(1 - doubt / LEAD_DOUBT, 1e-6)
        return finding_effect(rows, codes, mean, count, (doubt + EVEN_DOUBT) / fading**2 - EVEN_DOUBT)

    def own_records(self, dimension: str, codes: IntArray, mean: FloatArray, carries_sizes: bool) -> OwnRecords | None:
        if codes.max(initial=-1) < 0:
            return None
        record, rows = self._learnt.record, self._learnt.last.rows
        sizes = carries_sizes * float(np.average(record.size_variance[rows.spell], weights=self.expected))
        prior = record.priors.spreads[dimension]
        # An event says nothing of the winding that happened to go first.
        observed = self.observed - rows.count(self._events) * (dimension == "winding")
        return OwnRecords(*own_records(codes, mean, observed, prior, prior.least + sizes), credible=True)

    def given(self, factors: FloatArray) -> Basis | None:
        last = self._learnt.last
        beyond_causes = np.log(factors[normal := last.model.uncovered()]) ** 2 @ self.expected[normal]
        if not last.lone and beyond_causes <= _WORTH_REFITTING**2 * self.expected[normal].sum():
            return None
        return LearntBasis(self._learnt, last.baseline.given(factors[last.rows.of_piece[last.baseline.table.pieces]]))
