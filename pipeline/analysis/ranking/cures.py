"""What curing each cause would avoid. Where causes overlap, the larger is cured first and takes what they share."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.ageing.statements import figure
from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.analysis.causes.labels import SEPARATOR
from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.ranking.prospects import FAILURES, MONEY, Prospects, Shares, columns_of, prospects
from pipeline.analysis.risk.estimates import ended_by_rewind, estimates
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray, TextArray
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.warehouse.database import records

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
        """The failures of each of its units that it still bears on, and their value."""
        old = ahead.before_plan[:, self.units] * left.old[self.units]
        return np.asarray(old + ahead.after_plan[:, self.units] * left.new[self.units] * self.lasts)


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


@dataclass(frozen=True)
class Cures:
    """In the order in which they are counted."""

    each: tuple[Cure, ...]
    left: Shares
    #: For each unit, the cured causes that it lies in, or None.
    labels: TextArray


@per_run
def cures(run: Run, year: int) -> Cures:
    ahead = prospects(run, year)
    assert ahead is not None
    left, labels = ahead.uncured, np.full(ahead.size, None, dtype=object)
    faults = _faults(run, ahead) if run.has_failures else []
    contractors = [fault for fault in faults if fault.dimension == "contractor"]
    faults = [fault for fault in faults if fault.dimension != "contractor" and len(fault.units)]
    alone = {fault.group: fault.failures(ahead, left).sum(axis=1) * (1 - 1 / fault.factor) for fault in faults}
    each, line = [], MONEY if ahead.costs.priced.all() else FAILURES
    for fault in sorted(faults, key=lambda fault: -alone[fault.group][line]):
        failures, own = fault.failures(ahead, left).sum(axis=1), labels[fault.units]
        avoided = failures * (1 - 1 / fault.factor)
        each.append(Cure(fault, avoided, alone[fault.group], _all_of(own), _basis(fault, failures[FAILURES])))
        left.old[fault.units] /= fault.factor
        left.new[fault.units] /= fault.factor if fault.lasts else 1
        label = f"{fault.dimension}: {fault.name}"
        longer = {text: f"{text}{SEPARATOR}{label}" if text else label for text in dict.fromkeys(own)}
        labels[fault.units] = [longer[text] for text in own]
    each += [_place_elsewhere(run, ahead, fault, left, labels) for fault in contractors]
    return Cures(tuple(each), left, labels)


def _all_of(labels: TextArray) -> str | None:
    """Every cause that any of these units' labels names, once."""
    named = (label for text in dict.fromkeys(labels) if text for label in text.split(SEPARATOR))
    return SEPARATOR.join(dict.fromkeys(named)) or None


def _faults(run: Run, ahead: Prospects) -> list[Fault]:
    found, column = causes(run, run.year), columns_of(ahead.ahead)
    # The fleet's own level singles nobody out, so there is nothing to cure.
    faults = [_fault(run, found, cause, column) for cause in found.firm if cause.worse and cause.group != WHOLE]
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


def _basis(fault: Fault, failures: float) -> str:
    count = len(fault.units)
    who = "Its one working unit" if count == 1 else f"Its {count:,} working units"
    ended = "A rewind also ends this fault. If nothing else can, go by what the rewinds gain with no cure."
    return (
        f"{who} would have about {figure(failures)} failures, or {figure(failures / fault.factor)} at the normal rate. "
        + ("A new winding would suffer the same fault." if fault.lasts else ended)
    )


def _place_elsewhere(run: Run, ahead: Prospects, fault: Fault, left: Shares, labels: TextArray) -> Cure:
    """The excess failures of the windings that a contractor would make: its share of the plans, or else as before."""
    past = records(run.db, _PAST_REWINDS, fault.name, run.year)[0]
    first, made = past["first_year"], past["made"]
    units: IntArray = np.flatnonzero(ahead.planned_line >= 0)
    if len(units):
        share = made / past["by_anyone"]
        count, normal = share * len(units), share * ahead.after_plan[:, units]
        basis = f"It has made {share * 100:.0f} % of the rewinds since {first}, and would get that share of the plans."
    else:
        pace, units = made / (run.year - first + 1), fault.units if len(fault.units) else np.arange(ahead.size)
        count, normal = pace * len(ahead.kept), pace / len(units) * _rewound_every_year(run, ahead, units)
        basis = f"It has made {figure(pace)} rewinds a year since {first}. With none planned, it is taken to go on so."
    if run.year - past["last_year"] >= _IDLE_YEARS:
        basis += f" Its last was in {past['last_year']}: if it gets no more work anyway, there is nothing to gain."
    elsewhere = normal[FAILURES] @ left.new[units]
    basis += (
        f" Those windings would have about {figure(elsewhere * fault.factor)} failures, or {figure(elsewhere)} if made "
        "elsewhere. For its windings in service, see the rewinds."
    )
    excess = normal * (fault.factor - 1)
    after = _all_of(labels[units][left.new[units] < 1])
    return Cure(fault, excess @ left.new[units], excess.sum(axis=1), after, basis, (count, 1 / made))


def _rewound_every_year(run: Run, ahead: Prospects, units: IntArray) -> FloatArray:
    """The failures, and their value, of one new winding like each unit's made at the start of every year."""
    failures, discounted = (
        ahead.new_by_start(run, units, weights).sum(axis=0)
        for weights in (np.ones(len(ahead.kept)), ahead.costs.at_middle)
    )
    return np.array([failures, discounted * ahead.costs.failure[units]])
