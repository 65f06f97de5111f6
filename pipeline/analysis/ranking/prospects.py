"""Each working unit's failures over the horizon: with its present winding, and with a new one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.ranking.costs import Costs, unit_costs
from pipeline.analysis.risk.estimates import estimates
from pipeline.analysis.risk.outlook import Outlook, outlook
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

#: The lines of an array that holds failures and their present value.
FAILURES, MONEY = 0, 1
#: A difference in failures that is only rounding.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Shares:
    """What is left of the rate of each unit's present winding and of a new one, once some causes are cured."""

    old: FloatArray
    new: FloatArray


@dataclass(frozen=True)
class Prospects:
    """A column per unit. `kept` and `renewed` have a line per year: with no rewind, and after one now."""

    ahead: Outlook
    costs: Costs
    ratio: FloatArray
    ratio_new: FloatArray
    kept: FloatArray
    renewed: FloatArray
    #: Over the horizon and as the plans table has it: of the present winding, and of any planned one.
    before_plan: FloatArray
    after_plan: FloatArray

    @property
    def size(self) -> int:
        return len(self.ratio)

    @property
    def uncured(self) -> Shares:
        return Shares(np.ones(self.size), np.ones(self.size))

    @cached_property
    def kept_total(self) -> FloatArray:
        return _totals(self.kept, self.costs)

    @cached_property
    def renewed_total(self) -> FloatArray:
        return _totals(self.renewed, self.costs)

    @cached_property
    def planned_line(self) -> IntArray:
        """The year of each unit's first planned rewind, from 0, or -1."""
        return np.where(self.ahead.rewound.any(axis=0), self.ahead.rewound.argmax(axis=0), -1)

    @property
    def planned_year(self) -> FloatArray:
        return self.year_of(self.planned_line)

    def year_of(self, lines: IntArray) -> FloatArray:
        return np.where(lines >= 0, self.ahead.years[lines], np.nan)

    def gain_now(self, left: Shares) -> FloatArray:
        """What a rewind now avoids, against no rewind at all."""
        return self.kept_total * left.old - self.renewed_total * left.new

    def rewound_in(self, run: Run, units: IntArray, lines: IntArray | int) -> FloatArray:
        """The failures that these units avoid in each year, if rewound at the start of the given one."""
        since = np.arange(len(self.kept))[:, None] >= lines
        return np.asarray(self.kept[:, units] * since - self._new_from(run, units, lines))

    def gain_by_start(self, run: Run, units: IntArray, weights: FloatArray, left: Shares) -> FloatArray:
        """What a rewind avoids, with a line for each year in which it could be made.

        Failures in year t count `weights[t]` times, which must fall geometrically or not at all.
        """
        old = (weights[:, None] * self.kept[:, units])[::-1].cumsum(axis=0)[::-1]
        return np.asarray(old * left.old[units] - self.new_by_start(run, units, weights) * left.new[units])

    def new_by_start(self, run: Run, units: IntArray, weights: FloatArray) -> FloatArray:
        """The new winding's part of that."""
        # Where every year is alike, a later winding repeats the first years of one made now.
        new = (weights[:, None] * self.renewed[:, units]).cumsum(axis=0)[::-1] * (weights / weights[0])[:, None]
        uneven = np.flatnonzero(self._uneven[units])
        if len(uneven):
            new[:, uneven] = [weights @ self._new_from(run, units[uneven], line) for line in range(len(new))]
        return np.asarray(new)

    @cached_property
    def _uneven(self) -> BoolArray:
        uneven = (self.ahead.hours != self.ahead.hours[0]).any(axis=0)
        return np.asarray(uneven if self.ahead.starts is None else uneven | ~np.isnan(self.ahead.starts).all(axis=0))

    def _new_from(self, run: Run, units: IntArray, lines: IntArray | int) -> FloatArray:
        year = np.broadcast_to(np.arange(len(self.kept))[:, None], (len(self.kept), len(units)))
        return self.ahead.of(units).baseline(run, year == lines) * self.ratio_new[units] * (year >= lines)


def columns_of(ahead: Outlook) -> IntArray:
    """Each spell's column, or -1."""
    column = np.full(len(ahead.past.working), -1)
    column[ahead.spells] = np.arange(len(ahead.spells))
    return column


def _totals(yearly: FloatArray, costs: Costs, units: IntArray | slice = slice(None)) -> FloatArray:
    return np.array([yearly.sum(axis=0), costs.at_middle @ yearly * costs.failure[units]])


@per_run
def prospects(run: Run, year: int) -> Prospects | None:
    """None where no unit is working. A record that looks too good gets no credit."""
    ahead = outlook(run, year, run.settings.rewinds.horizon_years)
    if not ahead.in_service[0].all():
        ahead = ahead.of(ahead.in_service[0])
    if not len(ahead.spells):
        return None
    best, costs = estimates(run, year), unit_costs(run, ahead.spells)
    ratio_new = (best.ratio_new * best.distrust)[ahead.spells]
    ratio = ratio_new * best.winding_factor[ahead.spells]
    now = np.zeros_like(ahead.rewound)
    now[0] = True
    kept, renewed = ahead.baseline(run) * ratio, ahead.baseline(run, now) * ratio_new

    before = _totals(kept, costs)
    after, planned = 0 * before, np.flatnonzero(ahead.rewound.any(axis=0))
    if len(planned):
        plans = ahead.of(planned)
        is_new = np.logical_or.accumulate(plans.rewound)
        before[:, planned] = _totals(kept[:, planned] * ~is_new, costs, planned)
        after[:, planned] = _totals(plans.baseline(run, plans.rewound) * ratio_new[planned] * is_new, costs, planned)
    return Prospects(ahead, costs, ratio, ratio_new, kept, renewed, before, after)
