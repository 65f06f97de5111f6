"""Each working unit's failures over the horizon, and their cost: with its present winding, and with a new one."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.fleet.variables import winding_years
from pipeline.analysis.ranking.costs import Costs, unit_costs
from pipeline.analysis.risk.estimates import estimates
from pipeline.analysis.risk.outlook import Outlook, outlook
from pipeline.analysis.risk.practice import Practice, practice
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.renewal import renew, until_rewound

#: The lines of an array that holds failures and their present value.
FAILURES, MONEY = 0, 1
#: A difference in failures that is only rounding.
NEGLIGIBLE = 1e-9
#: The arrays of so many units stay in the processor's cache.
_UNITS_AT_ONCE = 2048


@dataclass(frozen=True)
class Shares:
    """What is left of the rate of each unit's present winding and of a new one, once some causes are cured."""

    old: FloatArray
    new: FloatArray

    def of(self, units: IntArray) -> "Shares":
        return Shares(self.old[units], self.new[units])


@dataclass(frozen=True)
class Course:
    """What becomes of some units over the horizon. `failures` has a line per year, and the costs are present values."""

    failures: FloatArray
    failure_cost: FloatArray
    #: Of forced rewinds, less the credit for the winding's life that is left at the horizon.
    winding_cost: FloatArray
    planned_cost: FloatArray

    @property
    def totals(self) -> FloatArray:
        """The lines FAILURES and MONEY, without the planned rewind's own cost."""
        return np.array([self.failures.sum(axis=0), self.failure_cost + self.winding_cost])


@dataclass(frozen=True)
class Prospects:
    """A column per unit. `kept` and `renewed` are failure rates by year: of the present winding, and of one made now.

    A `Course` also allows for the rewinds that failures bring.
    """

    ahead: Outlook
    costs: Costs
    ratio: FloatArray
    ratio_new: FloatArray
    kept: FloatArray
    renewed: FloatArray
    #: Those rates over the horizon, as the plans table has it: of the present winding, and of any planned one.
    before_plan: FloatArray
    after_plan: FloatArray
    practice: Practice = field(default_factory=Practice)
    #: The rates by year of the windings that the plans table makes.
    planned: FloatArray | float = 0.0
    age_years: FloatArray | float = 0.0
    #: The relative variance of the rate of the present winding, and of a new one.
    variance: FloatArray | float = 0.0
    variance_new: float = 0.0

    @property
    def size(self) -> int:
        return len(self.ratio)

    @property
    def uncured(self) -> Shares:
        return Shares(np.ones(self.size), np.ones(self.size))

    @cached_property
    def kept_total(self) -> FloatArray:
        return self.never_planned(np.arange(self.size), self.uncured).totals

    @cached_property
    def renewed_total(self) -> FloatArray:
        return self.rewound_now(np.arange(self.size), self.uncured).totals

    @cached_property
    def planned_line(self) -> IntArray:
        """The year of each unit's first planned rewind, from 0, or -1."""
        return np.where(self.ahead.rewound.any(axis=0), self.ahead.rewound.argmax(axis=0), -1)

    @property
    def planned_year(self) -> FloatArray:
        return self.year_of(self.planned_line)

    def year_of(self, lines: IntArray) -> FloatArray:
        return np.where(lines >= 0, self.ahead.years[lines], np.nan)

    def never_planned(self, units: IntArray, left: Shares) -> Course:
        """Here and in the next three, `left` has one value for each of `units`."""
        return self._follow(units, left, np.full(len(units), -1), np.zeros((1, len(units))))

    def rewound_now(self, units: IntArray, left: Shares) -> Course:
        return self._follow(units, left, np.zeros(len(units), dtype=int), self.renewed[:, units])

    def as_planned(self, units: IntArray, left: Shares) -> Course:
        planned = np.broadcast_to(self.planned, self.kept.shape)[:, units]
        return self._follow(units, left, self.planned_line[units], planned)

    def rewound_at(self, run: Run, units: IntArray, left: Shares, lines: IntArray | int) -> Course:
        lines = np.broadcast_to(lines, len(units))
        since = np.arange(len(self.kept))[:, None] - lines
        # Where every year is alike, a later winding repeats the first years of one made now.
        rates = self.renewed[np.maximum(since, 0), units]
        if len(uneven := np.flatnonzero(self._uneven[units])):
            rates[:, uneven] = self.ahead.of(units[uneven]).baseline(run, since[:, uneven] == 0)
            rates[:, uneven] *= self.ratio_new[units[uneven]]
        return self._follow(units, left, lines, rates * (since >= 0))

    def _follow(self, units: IntArray, left: Shares, lines: IntArray, planned: FloatArray) -> Course:
        if len(units) > _UNITS_AT_ONCE:
            parts = [
                np.arange(len(units))[first : first + _UNITS_AT_ONCE] for first in range(0, len(units), _UNITS_AT_ONCE)
            ]
            each = [vars(self._follow(units[its], left.of(its), lines[its], planned[:, its])).values() for its in parts]
            return Course(*(np.concatenate(values, axis=-1) for values in zip(*each, strict=True)))
        share, costs = self.practice.forced_share, self.costs
        variance, age = (np.broadcast_to(values, self.size)[units] for values in (self.variance, self.age_years))
        found = renew(
            until_rewound(self.kept[:, units] * left.old, variance, share),
            until_rewound(self.renewed[:, units] * left.new, self.variance_new, share),
            until_rewound(planned * left.new, self.variance_new, share),
            lines,
            share=share,
            age=age,
            life=self.practice.winding_life_years,
            in_service=self.ahead.in_service[:, units],
        )
        discounted = costs.at_middle @ found.failures
        windings = share * discounted - costs.at_end * found.life_left
        return Course(
            failures=found.failures,
            failure_cost=discounted * costs.failure[units],
            winding_cost=windings * np.nan_to_num(costs.rewind[units]),
            planned_cost=found.planned * costs.at_start[lines] * costs.rewind[units],
        )

    def gain_now(self, left: Shares) -> FloatArray:
        """What a rewind now avoids, against no planned rewind at all."""
        gain, cured = self.kept_total - self.renewed_total, np.flatnonzero((left.old != 1) | (left.new != 1))
        its = left.of(cured)
        gain[:, cured] = self.never_planned(cured, its).totals - self.rewound_now(cured, its).totals
        return gain

    def rewound_in(self, run: Run, units: IntArray, lines: IntArray | int) -> FloatArray:
        """The failures that these units avoid in each year, if rewound at the start of the given one."""
        left = self.uncured.of(units)
        return self.never_planned(units, left).failures - self.rewound_at(run, units, left, lines).failures

    def gain_by_start(self, run: Run, units: IntArray, weights: FloatArray, left: Shares) -> FloatArray:
        """What a rewind avoids, with a line for each year in which it could be made.

        Failures in year t count `weights[t]` times.
        """
        left = left.of(units)
        later = [weights @ self.rewound_at(run, units, left, line).failures for line in range(len(self.kept))]
        return np.asarray(weights @ self.never_planned(units, left).failures - np.array(later))

    def new_by_start(self, run: Run, units: IntArray, weights: FloatArray) -> FloatArray:
        """The new winding's part of that."""
        return -self.gain_by_start(run, units, weights, Shares(np.zeros(self.size), np.ones(self.size)))

    @cached_property
    def _uneven(self) -> BoolArray:
        uneven = (self.ahead.hours != self.ahead.hours[0]).any(axis=0)
        return np.asarray(uneven if self.ahead.starts is None else uneven | ~np.isnan(self.ahead.starts).all(axis=0))


def columns_of(ahead: Outlook) -> IntArray:
    """Each spell's column, or -1."""
    return ahead.columns


def _totals(yearly: FloatArray, costs: Costs) -> FloatArray:
    return np.array([yearly.sum(axis=0), costs.at_middle @ yearly * costs.failure])


@per_run
def prospects(run: Run, year: int) -> Prospects | None:
    return prospects_over(run, run.settings.rewinds.horizon_years, year)


def prospects_over(run: Run, years: int, year: int | None = None) -> Prospects | None:
    """None where no unit is working. A record that looks too good gets no credit."""
    year = year or run.year
    ahead = outlook(run, year, years)
    if not ahead.in_service[0].all():
        ahead = ahead.of(ahead.in_service[0])
    if not len(ahead.spells):
        return None
    best, costs = estimates(run, year), unit_costs(run, ahead.spells, years)
    ratio_new = (best.ratio_new * best.distrust)[ahead.spells]
    ratio = ratio_new * best.winding_factor[ahead.spells]
    now = np.zeros_like(ahead.rewound)
    now[0] = True
    kept, renewed = ahead.baseline(run) * ratio, ahead.baseline(run, now) * ratio_new
    before = _totals(kept, costs)
    found = Prospects(
        *(ahead, costs, ratio, ratio_new, kept, renewed, before, 0 * before),
        practice=practice(run, year),
        age_years=winding_years(run, year)[ahead.spells],
        variance=best.winding_variance[ahead.spells],
        variance_new=best.new_winding_variance,
    )
    if not len(units := np.flatnonzero(ahead.rewound.any(axis=0))):
        return found
    plans, is_new, planned = ahead.of(units), np.logical_or.accumulate(ahead.rewound), np.zeros(kept.shape)
    planned[:, units] = plans.baseline(run, plans.rewound) * ratio_new[units] * is_new[:, units]
    before, after = _totals(kept * ~is_new, costs), _totals(planned, costs)
    return replace(found, planned=planned, before_plan=before, after_plan=after)
