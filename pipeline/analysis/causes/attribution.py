"""Runs the search for causes on the fleet as it was known at the end of a year."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pipeline.analysis.fleet.history import FLEET, History, history, per_run
from pipeline.analysis.fleet.record import record
from pipeline.baseline.basis import Basis, LearntBasis, TypicalRates
from pipeline.baseline.learning import Learnt, learn
from pipeline.baseline.record import Record
from pipeline.baseline.search.candidates import Rows, Window
from pipeline.baseline.search.caveats import Caveat, with_caveats
from pipeline.baseline.search.rounds import Question
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.attribution import Attribution, Finding, attribute
from pipeline.stats.dispersion import fit_dispersion
from pipeline.stats.multiplicative import WHOLE, Layout
from pipeline.stats.typical import TypicalCurve

#: How the false alarms are divided. Design and operation are the usual culprits.
_SHARES = {"type": 4.0, "plant": 4.0, "unit": 1.0, FLEET: 0.5, "manufacturer": 0.5, "contractor": 0.5, "utility": 0.5}
_OTHER_SHARE = 0.25
#: Which name a finding takes when several groups have the very same members.
_PREFERENCE = ("type", "plant", "contractor", "manufacturer", "utility")
_DESIGN = ("type", "manufacturer", "insulation")
_TOO_GOOD = 0.5


@dataclass(frozen=True)
class Causes:
    """The layout's rows are the spells, and after them the earlier years of any spell that a dated fault cuts."""

    past: History
    #: The layout's dimensions, starting with the fleet.
    dimensions: tuple[str, ...]
    result: Attribution
    #: Where a finding goes by the name of an identical group.
    names: dict[int, int]
    #: None where the causes rest on the typical curve.
    learnt: Learnt | None = None
    caveats: Mapping[int, Caveat] = field(default_factory=dict)
    curves: tuple[TypicalCurve, ...] = ()

    @property
    def layout(self) -> Layout:
        return self.result.model.layout

    @property
    def firm(self) -> list[Finding]:
        return [finding for finding in self.result.findings if finding.is_cause]

    @cached_property
    def rows(self) -> Rows:
        spells = np.arange(len(self.past.expected))
        return self.learnt.last.rows if self.learnt else Rows(self.dimensions, self.layout, spells, spells[:0], {})

    @cached_property
    def basis(self) -> Basis:
        if self.learnt:
            return LearntBasis(self.learnt)
        rates = TypicalRates(self.curves, self.past.curve, self.past.area_m2)
        return Basis(rates, self.past.expected, self.past.observed, self.layout.starts[-1])

    @cached_property
    def factors(self) -> FloatArray:
        """The product of each row's multipliers."""
        return self.rows.factors(self.result.model, but=())

    def per_spell(self, values: FloatArray) -> FloatArray:
        """Adds up one value per row."""
        return sum_by(self.rows.spell, values, len(self.past.expected))

    def window(self, group: int) -> Window | None:
        return self.rows.windows.get(self.names.get(group, group))

    def key(self, group: int) -> tuple[str, str]:
        position, code = self.layout.locate(self.rows.whole(self.names.get(group, group)))
        dimension = self.dimensions[position]
        return dimension, self.past.groups[dimension].texts[code].as_py()

    def code(self, group: int) -> int:
        """The place of the group's name in its dimension."""
        return self.layout.locate(self.rows.whole(self.names.get(group, group)))[1]

    def label(self, group: int) -> str:
        return ": ".join(self.key(group))

    def members(self, finding: Finding) -> IntArray:
        """The spells that the finding's counts are of."""
        rows = self.rows_of(finding)
        return rows[rows < len(self.past.expected)]

    def rows_of(self, finding: Finding) -> IntArray:
        uncovered = finding.group == WHOLE
        return np.flatnonzero(self.result.model.uncovered()) if uncovered else self.layout.members(finding.group)

    def looks_too_good(self, finding: Finding) -> bool:
        """A plant or utility far below expectation, with no design that would explain it as well."""
        return (
            self.key(finding.group)[0] in ("plant", "utility")
            and finding.observed < _TOO_GOOD * finding.expected
            and finding.rival_of is None
            and finding.group not in self.caveats
            and not any(self.key(rival)[0] in _DESIGN for rival in finding.rivals)
        )

    def covered(self, *, worse: bool) -> BoolArray:
        """The spells of the causes in one direction. The fleet's own level singles nobody out."""
        spells = np.zeros(len(self.past.expected), dtype=bool)
        for cause in self.firm:
            if cause.worse == worse and cause.group != WHOLE:
                spells[self.members(cause)] = True
        return spells

    def normal(self) -> BoolArray:
        """The spells that are outside every cause."""
        return self.result.model.uncovered()[: len(self.past.expected)]


@per_run
def _layout(run: Run, dimensions: tuple[str, ...]) -> Layout:
    groupings = [history(run, run.year).groups[dimension] for dimension in dimensions]
    return Layout([grouping.codes for grouping in groupings], [grouping.size for grouping in groupings])


@per_run
def causes(run: Run, year: int) -> Causes:
    past = history(run, year)
    return _search(run, past, record(run, year) if learns(run, past) else None)


def causes_last_year(run: Run) -> Causes:
    """The search on what was known a year earlier, which starts from this year's causes."""
    past = history(run, run.year - 1)
    return _search(run, past, record(run, past.year) if learns(run, past) else None, causes(run, run.year))


def causes_if_counted(run: Run, spell: IntArray, time: FloatArray, age_hours: FloatArray) -> Causes:
    """The report year's causes with further failures, each in an observed year of its spell."""
    past = history(run, run.year)
    past = replace(past, observed=past.observed + np.bincount(spell, minlength=len(past.observed)))
    known = record(run, run.year).with_failures(spell, time, age_hours) if learns(run, past) else None
    return _search(run, past, known, causes(run, run.year))


def learns(run: Run, past: History) -> bool:
    return run.settings.baseline.learn and run.has_failures and bool(past.expected.any())


def _search(run: Run, past: History, known: Record | None, like: Causes | None = None) -> Causes:
    """Against a baseline that is learnt from the `known` record, or else against the typical curve.

    The causes of a record that is much `like` it are a head start.
    """
    dimensions, options = (FLEET, *past.dimensions), run.settings.screening
    layout, units = _layout(run, dimensions), past.groups["unit"].codes
    shares = [_SHARES.get(dimension, _OTHER_SHARE) for dimension in dimensions]
    if known is None:
        free = options.reference == "fleet"
        result = attribute(layout, past.expected, past.observed, units, shares, options.alpha, free_level=free)
        return _named(Causes(past, dimensions, result, {}, curves=run.curves))
    rows = Rows(dimensions, layout, np.arange(known.spells), known.pieces.spell, {})
    firm = like.firm if like and like.dimensions == dimensions else []
    likely = tuple(cause.group for cause in firm if WHOLE < cause.group < layout.starts[-1])
    declared = run.settings.failures.first_day is not None
    learnt = learn(Question(known, rows, units, shares, options.alpha, declared, likely))
    last = learnt.last
    findings, caveats = with_caveats(last, last.search.findings())
    doubts = last.doubts
    # The tests always allow for some variance among units, but only one that the record shows is reported.
    by_unit = [
        sum_by(units[last.rows.spell], counts, past.groups["unit"].size) for counts in (last.model.mean, last.observed)
    ]
    variance = doubts.unit_variance * (fit_dispersion(*by_unit).p <= options.alpha)
    result = Attribution(tuple(findings), last.model, last.search.threshold(), variance, doubts.log_chances)
    return _named(Causes(past, dimensions, result, {}, learnt, caveats))


def _named(found: Causes) -> Causes:
    names: dict[int, int] = {}
    for finding in (finding for finding in found.result.findings if finding.rivals):
        best = min(_twins(found, finding), key=lambda group: _rank(found, group))
        if best != finding.group and best not in names:
            names |= {finding.group: best, best: finding.group}
    return replace(found, names=names)


def _twins(found: Causes, finding: Finding) -> list[int]:
    def exposed(group: int) -> IntArray:
        members = found.layout.members(group)
        return members[found.past.watched[found.rows.spell[members]]]

    own = exposed(finding.group)
    return [finding.group, *(rival for rival in finding.rivals if np.array_equal(exposed(rival), own))]


def _rank(found: Causes, group: int) -> tuple[bool, int]:
    """A name without a date is the simpler. A bad run of build years is the doing of the works, not of the design."""
    dimension = found.key(group)[0]
    if group in found.rows.windows:
        return True, dimension != "manufacturer"
    return False, _PREFERENCE.index(dimension) if dimension in _PREFERENCE else len(_PREFERENCE)
