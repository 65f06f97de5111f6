"""What curing each cause would avoid. Where causes overlap, the larger is cured first and takes what they share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.analysis.ageing.statements import figure
from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.analysis.causes.labels import Named, as_text
from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.ranking.prospects import FAILURES, MONEY, Prospects, Shares, prospects
from pipeline.analysis.risk.cured import cured_groups
from pipeline.analysis.risk.estimates import ended_by_rewind, estimates
from pipeline.baseline.search.testing import NO_CAUSES
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray, TextArray
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.warehouse.database import records

#: A contractor's coming windings are valued by this many of its past ones.
_MOST_LIKE = 200
#: A contractor with no rewind in this many years may have left the trade.
_IDLE_YEARS = 10
#: A contractor's full rewinds up to a year, and everyone's since its first.
_PAST_REWINDS = """
    WITH rewound AS (
        SELECT year(min(started)) AS year, bool_or(contractor = ?) AS own
        FROM spells WHERE winding > 1 GROUP BY unit_id, winding HAVING year(min(started)) <= ?
    )
    SELECT
        min(year) AS first_year, max(year) FILTER (own) AS last_year,
        count(*) FILTER (own) AS made, count(*) AS by_anyone
    FROM rewound WHERE year >= (SELECT min(year) FROM rewound WHERE own)"""


@dataclass(frozen=True)
class Fault:
    """A cause, as it bears on the working units."""

    group: int
    dimension: str
    name: str
    #: Columns of the prospects, and the best estimate of what the fault multiplies their rate by.
    units: IntArray
    factor: float
    #: Whether a new winding would suffer it too.
    lasts: bool

    def failures(self, ahead: Prospects, left: Shares) -> FloatArray:
        """The failures of each of its units, and their value."""
        return ahead.as_planned(self.units, left.of(self.units)).totals

    def cured(self, left: Shares) -> Shares:
        old, new = left.old.copy(), left.new.copy()
        old[self.units] /= self.factor
        new[self.units] /= self.factor if self.lasts else 1
        return Shares(old, new)

    def with_and_without(self, ahead: Prospects, left: Shares) -> tuple[FloatArray, FloatArray]:
        """The sums of `failures` as things stand, and once it is cured."""
        return self.failures(ahead, left).sum(axis=1), self.failures(ahead, self.cured(left)).sum(axis=1)


@dataclass(frozen=True)
class Cure:
    fault: Fault
    #: Failures and their value: after the larger cures, and with no other.
    avoided: FloatArray
    alone: FloatArray
    after_curing: str | None
    basis: str
    #: For a contractor: its coming rewinds, and the relative variance of that number.
    rewinds: tuple[float, float] | None = None
    #: The causes that `after_curing` names.
    after: Named = ()


@dataclass(frozen=True)
class Cures:
    """In the order in which they are counted."""

    each: tuple[Cure, ...]
    left: Shares
    #: For each unit, the cured causes that it lies in, or None.
    labels: TextArray
    #: The same as facts.
    named: Sequence[Named] = ()


@per_run
def cures(run: Run, year: int) -> Cures:
    ahead = prospects(run, year)
    assert ahead is not None
    left, named = ahead.uncured, list[Named]([()] * ahead.size)
    faults = _faults(run, ahead) if run.has_failures else []
    contractors = [fault for fault in faults if fault.dimension == "contractor"]
    faults = [fault for fault in faults if fault.dimension != "contractor" and len(fault.units)]
    alone = {fault.group: np.subtract(*fault.with_and_without(ahead, left)) for fault in faults}
    each, line = [], MONEY if ahead.costs.priced.all() else FAILURES
    for fault in sorted(faults, key=lambda fault: -alone[fault.group][line]):
        (faulty, cured), after = fault.with_and_without(ahead, left), _all_of(named, fault.units)
        basis = _basis(fault, faulty[FAILURES], cured[FAILURES])
        each.append(Cure(fault, faulty - cured, alone[fault.group], as_text(after), basis, after=after))
        left = fault.cured(left)
        for unit in fault.units.tolist():
            named[unit] += ((fault.dimension, fault.name),)
    each += [_place_elsewhere(run, ahead, fault, left, named) for fault in contractors]
    texts = {groups: as_text(groups) for groups in set(named)}
    return Cures(tuple(each), left, np.array([texts[groups] for groups in named], dtype=object), named)


def _all_of(named: Sequence[Named], units: IntArray) -> Named:
    """Every cause that is named for any of these units, once."""
    return tuple(dict.fromkeys(group for unit in units.tolist() for group in named[unit]))


def _faults(run: Run, ahead: Prospects) -> list[Fault]:
    found, column = causes(run, run.year), ahead.ahead.columns
    # The fleet's own level singles nobody out, and nothing changes what a unit is, so neither gets a cure.
    faults = [_fault(run, found, cause, column) for cause in found.firm if cause.worse and cause.group != WHOLE]
    mended = {(cure.dimension, cure.name) for cure in cured_groups(run, run.year) if cure.holds}
    faults = [f for f in faults if f.dimension not in NO_CAUSES and (f.dimension, f.name) not in mended]
    # A faulty winding is cured by its rewind. Only where that would not pay is a repair valued in its place.
    too_dear = ahead.gain_now(ahead.uncured)[MONEY] <= ahead.costs.rewind
    return [f for f in faults if f.factor > 1 and (f.dimension != "unit" or too_dear[f.units].any())]


def _fault(run: Run, found: Causes, cause: Finding, column: IntArray) -> Fault:
    effect = estimates(run, run.year).by_group[cause.group]
    working = column[effect.rows] >= 0
    # Only a unit has several factors, one for each of its windings.
    factor = effect.factor[effect.codes[working][0] if working.any() else 0]
    lasts = not ended_by_rewind(found, cause)
    return Fault(cause.group, *found.key(cause.group), column[effect.rows[working]], float(factor), lasts)


def _basis(fault: Fault, failures: float, cured: float) -> str:
    count = len(fault.units)
    who = "Its one working unit" if count == 1 else f"Its {count:,} working units"
    ended = "A rewind also ends this fault. If nothing else can, go by what the rewinds gain with no cure."
    return f"{who} would have about {figure(failures)} failures, or {figure(cured)} at the normal rate. " + (
        "A new winding would suffer the same fault." if fault.lasts else ended
    )


def _place_elsewhere(run: Run, ahead: Prospects, fault: Fault, left: Shares, named: Sequence[Named]) -> Cure:
    """The excess failures of the windings that a contractor would make: its share of the plans, or else as before."""
    past = records(run.db, _PAST_REWINDS, fault.name, run.year)[0]
    first, made = past["first_year"], past["made"]
    units: IntArray = np.flatnonzero(ahead.planned_line >= 0)
    if planned := bool(len(units)):
        weight = made / past["by_anyone"]
        count = weight * len(units)
        basis = f"It has made {weight * 100:.0f} % of the rewinds since {first}, and would get that share of the plans."
    else:
        pace, units = made / (run.year - first + 1), fault.units if len(fault.units) else np.arange(ahead.size)
        units = units[:: len(units) // _MOST_LIKE + 1]
        count, weight = pace * len(ahead.kept), pace / len(units)
        basis = f"It has made {figure(pace)} rewinds a year since {first}. With none planned, it is taken to go on so."
    if run.year - past["last_year"] >= _IDLE_YEARS:
        basis += f" Its last was in {past['last_year']}: if it gets no more work anyway, there is nothing to gain."

    def new_windings(times: FloatArray) -> FloatArray:
        """Their failures and the value of those, as planned or else with one made at the start of every year."""
        rates = Shares(np.zeros(len(units)), times)
        if planned:
            return np.asarray(weight * ahead.as_planned(units, rates).totals.sum(axis=1))
        yearly = [ahead.rewound_at(run, units, rates, line).totals for line in range(len(ahead.kept))]
        return np.asarray(weight * np.sum(yearly, axis=(0, 2)))

    ones = np.ones(len(units))
    there, elsewhere = new_windings(left.new[units] * fault.factor), new_windings(left.new[units])
    basis += (
        f" Those windings would have about {figure(there[FAILURES])} failures, or {figure(elsewhere[FAILURES])} if "
        "made elsewhere. For its windings in service, see the rewinds."
    )
    alone, after = new_windings(ones * fault.factor) - new_windings(ones), _all_of(named, units[left.new[units] < 1])
    return Cure(fault, there - elsewhere, alone, as_text(after), basis, (count, 1 / made), after)
