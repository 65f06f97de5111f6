"""What a rewind of each unit would gain in each year, and the programme that follows from that."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.planning.options import Options, Programme
from pipeline.analysis.ranking.courses import courses
from pipeline.analysis.ranking.cures import cures
from pipeline.analysis.ranking.prospects import MONEY, Prospects, Shares, prospects, prospects_over
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray

#: A larger fleet has only this many weighed, and any others that are committed or could pay.
_ALWAYS_WEIGHED = 5000
#: So many units' courses take about 15 MB.
_UNITS_AT_ONCE = 4000


class Terms(NamedTuple):
    """The years over which costs are counted, and whether every cure in the actions is taken as made."""

    years: int
    cured: bool = False


@dataclass(frozen=True)
class Weighed:
    """A column for each of `units`. The arrays have a line for a rewind in each year, and a last for none."""

    ahead: Prospects
    left: Shares
    units: IntArray
    present_cost: FloatArray
    #: Over all the years, and within the programme's.
    failures: FloatArray
    failures_within: FloatArray

    @cached_property
    def benefit(self) -> FloatArray:
        return np.asarray(np.nan_to_num(self.present_cost[-1] - self.present_cost[:-1]))

    @property
    def best_lines(self) -> IntArray:
        """The year in which each rewind pays most, from 0, or -1 if it pays in none."""
        return np.where(self.benefit.max(axis=0) > 0, self.benefit.argmax(axis=0), -1)

    @property
    def avoided(self) -> FloatArray:
        return np.asarray(self.failures[-1] - self.failures[:-1])


def programme_terms(run: Run, *, cured: bool = False) -> Terms:
    """A programme that runs past the horizon has its costs counted to its own end."""
    rewinds = run.settings.rewinds
    differs = cured and (cures(run, run.year).left.old != 1).any()
    return Terms(max(rewinds.horizon_years, rewinds.programme_years), bool(differs))


@per_run
def weighed(run: Run, terms: Terms) -> Weighed:
    """There must be a working unit."""
    if terms.cured:
        plain, left = weighed(run, Terms(terms.years)), cures(run, run.year).left
        changed = np.flatnonzero(((left.old != 1) | (left.new != 1))[plain.units])
        values = np.array([plain.present_cost, plain.failures, plain.failures_within])
        values[..., changed] = _follow(run, plain.ahead, plain.units[changed], left)
        return Weighed(plain.ahead, left, plain.units, *values)
    as_set = terms.years == run.settings.rewinds.horizon_years
    ahead = prospects(run, run.year) if as_set else prospects_over(run, terms.years)
    assert ahead is not None
    units = _worth_weighing(ahead)
    return Weighed(ahead, ahead.uncured, units, *_follow(run, ahead, units, ahead.uncured))


def _worth_weighing(ahead: Prospects) -> IntArray:
    costs, committed = ahead.costs, ahead.planned_line >= 0
    if not costs.priced.any():
        return np.flatnonzero(committed)
    # Only a unit that would pay if its new winding never failed can pay at all.
    most_gain = ahead.kept.sum(axis=0) * (costs.failure + costs.rewind) * costs.at_middle[0]
    least_cost = costs.rewind * (1 - costs.at_end if ahead.practice.winding_life_years else 1)
    wanted = committed | (most_gain > least_cost)
    wanted[np.argsort(-most_gain / costs.rewind, kind="stable")[:_ALWAYS_WEIGHED]] = True
    return np.flatnonzero(wanted)


def _follow(run: Run, ahead: Prospects, units: IntArray, left: Shares) -> FloatArray:
    """The three arrays of `Weighed`."""
    years, within = len(ahead.kept), run.settings.rewinds.programme_years
    values = np.empty((3, years + 1, len(units)))
    for first in range(0, len(units), _UNITS_AT_ONCE):
        some = slice(first, first + _UNITS_AT_ONCE)
        found = courses(ahead, run, units[some], left, years)
        values[..., some] = found.cost, found.failures.sum(axis=1), found.failures[:, :within].sum(axis=1)
    return values


@per_run
def options(run: Run, terms: Terms) -> Options:
    found, rewinds = weighed(run, terms), run.settings.rewinds
    ahead, units, years = found.ahead, found.units, rewinds.programme_years
    planned = ahead.planned_line[units]
    # A unit that is best rewound after the programme's last year is taken to be, and is not crowded into that year.
    best = np.where(planned >= 0, planned, found.best_lines)
    otherwise = found.present_cost[np.where(best >= years, best, -1), np.arange(len(units))]
    never = ahead.never_planned(np.arange(ahead.size), found.left)
    never_cost = np.where(ahead.costs.priced, never.totals[MONEY], 0).sum()
    return Options(
        first_year=run.year + 1,
        unit_ids=ahead.ahead.past.groups["unit"].of(ahead.ahead.spells[units]).to_numpy(zero_copy_only=False),
        cost=ahead.costs.rewind[units],
        present_cost=np.vstack([found.present_cost[:years] + _second_rewinds(ahead, units), otherwise]),
        failures=found.failures_within[[*range(years), -1]],
        committed=ahead.ahead.rewound[:years, units],
        free=planned < 0,
        budget=rewinds.yearly_budget,
        carry_over=rewinds.carry_over,
        crews=rewinds.most_per_year,
        failures_without=float(never.failures[:years].sum()),
        present_cost_without=float(never_cost + np.nansum(otherwise - found.present_cost[-1])),
    )


def _second_rewinds(ahead: Prospects, units: IntArray) -> FloatArray:
    """The present cost of each unit's planned rewinds after its first. What they avoid is not counted."""
    rewound = ahead.ahead.rewound[:, units]
    return np.asarray(ahead.costs.at_start @ (rewound & (rewound.cumsum(axis=0) > 1)) * ahead.costs.rewind[units])


@per_run
def programme(run: Run, terms: Terms) -> Programme:
    return options(run, terms).solve(programme(run, Terms(terms.years)).lines if terms.cured else None)


def at_budget(run: Run, budget: float) -> Programme:
    terms = programme_terms(run)
    return replace(options(run, terms), budget=budget).solve(programme(run, terms).lines)
