"""The groups in the cures table, each judged on its record since its latest cure."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from pipeline.analysis.causes.adjusted import Adjusted, adjusted
from pipeline.analysis.fleet.history import history, per_run, spell_ages
from pipeline.analysis.fleet.variables import wound_at
from pipeline.baseline.search.testing import NO_CAUSES
from pipeline.running.context import Run
from pipeline.stats.arrays import IntArray
from pipeline.stats.cured import Evidence, weigh_cure


@dataclass(frozen=True)
class Cured:
    dimension: str
    name: str
    date: date
    #: The spells that the cure bears on. For a contractor, only the windings that it has made since.
    spells: IntArray
    #: None for a group that has no exposure.
    evidence: Evidence | None

    @property
    def holds(self) -> bool:
        """Whether the group is still taken as cured."""
        return self.evidence is not None and self.evidence.verdict != "relapsed"

    @property
    def changes_rate(self) -> bool:
        """Only a group that had a fault to cure is forecast from its new record."""
        had_fault = self.evidence is not None and self.evidence.verdict != "no_excess"
        return self.holds and had_fault and self.dimension not in NO_CAUSES

    @property
    def factor(self) -> float:
        """The rate of those spells from now on, over normal."""
        return self.evidence.factor if self.evidence else 1.0


@per_run
def cures_made(run: Run, _year: int) -> list[tuple[str, str, date]]:
    return run.db.execute("SELECT dimension, name, date FROM cures ORDER BY date, dimension, name").fetchall()


@per_run
def cured_groups(run: Run, year: int) -> tuple[Cured, ...]:
    """By the end of `year`. There are none without failure records."""
    latest = {(dimension, name): day for dimension, name, day in cures_made(run, run.year) if day.year <= year}
    if not (latest and run.has_failures and history(run, year).expected.any()):
        return ()
    return tuple(_judge(run, adjusted(run, year), *group, day) for group, day in latest.items())


def _judge(run: Run, known: Adjusted, dimension: str, name: str, day: date) -> Cured:
    past, record = known.found.past, known.record
    assert record is not None
    grouping = past.groups.get(dimension)
    code = grouping.texts.index(name).as_py() if grouping else -1
    if grouping is None or code < 0:
        return Cured(dimension, name, day, np.zeros(0, dtype=int), None)
    inside, ages = grouping.codes == code, spell_ages(run, past.year)
    cured_at = day.year + (day - date(day.year, 1, 1)) / (date(day.year + 1, 1, 1) - date(day.year, 1, 1))
    pieces, failed = np.flatnonzero(inside[record.pieces.spell]), np.flatnonzero(inside[record.failed_spell])
    spell, year = record.pieces.spell[pieces], record.pieces.year[pieces]
    failed_year = record.pieces.year[record.failures.piece[failed]]
    normal = known.baseline[pieces] * known.factors(dimension)[known.row[pieces]]

    if dimension == "contractor":
        # Better work cannot mend the windings that were made before.
        inside &= wound_at(run) >= cured_at - 0.5 / 366
        share_after, failed_after = inside[spell].astype(float), inside[record.failed_spell[failed]]
    else:
        start, end = np.maximum(year, ages.t_from[spell]), np.minimum(year + 1, ages.t_to[spell])
        share_after = np.clip((end - cured_at) / np.maximum(end - start, 1e-9), 0, 1)
        # A failure on the very day is more likely what brought the cure than what followed it.
        failed_after = record.failures.time[failed] > cured_at + 1 / 366

    began = _fault_began(known, dimension, name, day.year)
    before = (normal * (1 - share_after))[year >= began].sum(), (~failed_after & (failed_year >= began)).sum()
    years = past.year - day.year + 1
    expected = np.bincount(np.maximum(year - day.year, 0), normal * share_after, years)
    observed = np.bincount(np.maximum(failed_year - day.year, 0), failed_after, years)
    lately = normal[(year == past.year) & (inside & past.working)[spell]].sum()
    evidence = weigh_cure(before, expected.astype(float), observed.astype(float), lately, known.worth)
    return Cured(dimension, name, day, np.flatnonzero(inside), evidence)


def _fault_began(known: Adjusted, dimension: str, name: str, cured_in: int) -> int:
    """The first year of a fault that the search has dated to before the cure, or else 0."""
    found = known.found
    for finding in found.result.findings:
        window = found.window(finding.group)
        if window and not window.by_build and window.first < cured_in and found.key(finding.group) == (dimension, name):
            return window.first
    return 0
