"""Runs the search for causes on the fleet as it was known at the end of a year."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.analysis.history import FLEET, History, history, per_run
from pipeline.context import Run
from pipeline.stats.arrays import BoolArray, IntArray
from pipeline.stats.attribution import Attribution, Finding, attribute
from pipeline.stats.multiplicative import WHOLE, Layout

#: How the false alarms are divided. Design and operation are the usual culprits.
_SHARES = {"type": 4.0, "plant": 4.0, "unit": 1.0, FLEET: 0.5, "manufacturer": 0.5, "contractor": 0.5, "utility": 0.5}
_OTHER_SHARE = 0.25
#: Which name a finding takes when several groups have the very same members.
_PREFERENCE = ("type", "plant", "contractor", "manufacturer", "utility")
_DESIGN = ("type", "manufacturer", "insulation")
_TOO_GOOD = 0.5


@dataclass(frozen=True)
class Causes:
    past: History
    #: The layout's dimensions, starting with the fleet.
    dimensions: tuple[str, ...]
    result: Attribution
    #: Where a finding goes by the name of an identical group.
    names: dict[int, int]

    @property
    def layout(self) -> Layout:
        return self.result.model.layout

    @property
    def firm(self) -> list[Finding]:
        return [finding for finding in self.result.findings if finding.is_cause]

    def key(self, group: int) -> tuple[str, str]:
        position, code = self.layout.locate(self.names.get(group, group))
        dimension = self.dimensions[position]
        return dimension, self.past.groups[dimension].texts[code].as_py()

    def label(self, group: int) -> str:
        return ": ".join(self.key(group))

    def members(self, finding: Finding) -> IntArray:
        """The spells that the finding's counts are of."""
        return np.flatnonzero(self.normal()) if finding.group == WHOLE else self.layout.members(finding.group)

    def looks_too_good(self, finding: Finding) -> bool:
        """A plant or utility far below expectation, with no design that would explain it as well."""
        return (
            self.key(finding.group)[0] in ("plant", "utility")
            and finding.observed < _TOO_GOOD * finding.expected
            and finding.rival_of is None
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
        return self.result.model.uncovered()


@per_run
def _layout(run: Run, dimensions: tuple[str, ...]) -> Layout:
    groupings = [history(run, run.year).groups[dimension] for dimension in dimensions]
    return Layout([grouping.codes for grouping in groupings], [grouping.size for grouping in groupings])


@per_run
def causes(run: Run, year: int) -> Causes:
    past = history(run, year)
    dimensions = (FLEET, *past.dimensions)
    result = attribute(
        _layout(run, dimensions),
        past.expected,
        past.observed,
        past.groups["unit"].codes,
        [_SHARES.get(dimension, _OTHER_SHARE) for dimension in dimensions],
        run.settings.screening.alpha,
        free_level=run.settings.screening.reference == "fleet",
    )
    found = Causes(past, dimensions, result, {})
    names: dict[int, int] = {}
    for finding in (finding for finding in result.findings if finding.rivals):
        best = min(_twins(found, finding), key=lambda group: _rank(found.key(group)[0]))
        if best != finding.group and best not in names:
            names |= {finding.group: best, best: finding.group}
    return replace(found, names=names)


def _twins(found: Causes, finding: Finding) -> list[int]:
    def exposed(group: int) -> IntArray:
        members = found.layout.members(group)
        return members[found.past.watched[members]]

    own = exposed(finding.group)
    return [finding.group, *(rival for rival in finding.rivals if np.array_equal(exposed(rival), own))]


def _rank(dimension: str) -> int:
    return _PREFERENCE.index(dimension) if dimension in _PREFERENCE else len(_PREFERENCE)
