"""What is expected of each group given the fleet's baseline and the other causes, and the steps that lead there."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.analysis.fleet.record import record
from pipeline.baseline.learning import Learnt
from pipeline.baseline.record import Record
from pipeline.baseline.search.testing import uncertain_tails
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.attribution import Finding, floor_expected
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.poisson import VERDICTS, mean_limits
from pipeline.warehouse.database import Columns


@dataclass(frozen=True)
class Period:
    """The failures of each row of the search. `baseline` is before the fleet's level and the causes."""

    baseline: FloatArray
    observed: IntArray
    #: For each baseline term in use, the failures of each spell once it and the earlier ones are allowed for.
    steps: dict[str, FloatArray]


@dataclass(frozen=True)
class Adjusted:
    found: Causes
    #: None for a fleet with no exposure.
    record: Record | None
    #: Each piece's failures by the typical curve and by the baseline, and its row.
    typical: FloatArray
    baseline: FloatArray
    row: IntArray
    periods: dict[str, Period]
    alpha: float
    #: The pieces of the failures that `periods` count.
    failed: IntArray = field(default_factory=lambda: np.zeros(0, dtype=int))

    @property
    def repeat_factor(self) -> float:
        return self.found.basis.runs.length

    @property
    def worth(self) -> float:
        """Where failures come in runs, each is worth this share of an independent one."""
        return self.found.basis.runs.worth

    def given_others(self, finding: Finding) -> tuple[IntArray, FloatArray]:
        """The finding's rows, and their multipliers without it, or without the cause that it stands in for."""
        found, rows = self.found, self.found.rows_of(finding)
        multipliers = found.result.model.multipliers
        factors = found.factors[rows] / multipliers.get(finding.group, 1.0)
        if finding.rival_of is not None:
            factors[np.isin(rows, found.layout.members(finding.rival_of))] /= multipliers[finding.rival_of]
        return rows, factors

    def counts(self, finding: Finding) -> tuple[float, int]:
        """Expected and observed failures, with the repeats that the test leaves out."""
        if not self.found.basis.is_learnt:
            return finding.expected, finding.observed
        (rows, factors), life = self.given_others(finding), self.periods["life"]
        return float(life.baseline[rows] @ factors), int(life.observed[rows].sum())

    def factors(self, dimension: str) -> FloatArray:
        """Each row's multiplier from the level and from the causes that are not its own group in this dimension."""
        found = self.found
        factors = found.factors.copy()
        for cause in found.firm:
            if found.key(cause.group)[0] == dimension:
                factors[found.layout.members(cause.group)] /= found.result.model.multipliers[cause.group]
        return factors

    def expected(self, dimension: str, period: str) -> FloatArray:
        """One value per group."""
        by_spell = self.found.per_spell(self.periods[period].baseline * self.factors(dimension))
        return self.found.past.groups[dimension].total(by_spell)

    def limits(self, expected: FloatArray, observed: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of the ratio."""
        worth = self.worth
        low, high = mean_limits(observed * worth, self.alpha)
        divisor = np.where(expected > 0, expected * worth, np.nan)
        return low / divisor, high / divisor

    def judge(self, dimension: str, period: str, observed: FloatArray) -> Columns:
        """The adjusted columns of every group. Only a cause is worse or better, and any other may be watched."""
        found, expected = self.found, self.expected(dimension, period)
        worth, log_variance = self.worth, np.zeros(len(expected))
        if dimension in found.dimensions:
            log_variance = found.basis.log_variance[found.rows.block(dimension)]
        verdict = np.zeros(len(expected), dtype=int)
        # Few groups lie as much as a standard deviation out, and the rest need no exact test.
        far = np.flatnonzero(((observed - expected) ** 2 * worth > expected) & (expected > 0))
        verdict[far] = (
            uncertain_tails(expected[far] * worth, observed[far] * worth, 0.0, log_variance[far]) <= self.alpha
        )
        for cause in (cause for cause in found.firm if found.key(cause.group)[0] == dimension):
            code = found.code(cause.group)
            if period == "life" or (verdict[code] and (observed[code] > expected[code]) == cause.worse):
                verdict[code] = 2 if cause.worse else 3
        low, high = self.limits(expected, observed)
        return {
            "expected_adjusted": expected,
            "ratio_adjusted": observed / np.where(expected > 0, expected, np.nan),
            "ratio_adjusted_low": low,
            "ratio_adjusted_high": high,
            "verdict_adjusted": VERDICTS[verdict],
        }


@per_run
def adjusted(run: Run, year: int) -> Adjusted:
    found, alpha = causes(run, year), run.settings.screening.alpha
    past, learnt = found.past, found.learnt
    recent_from = year + 1 - run.settings.screening.recent_years
    if learnt:
        typical, baseline = spell_years(run, year).expected, learnt.expected()
        periods = _learnt_periods(found, learnt, baseline, recent_from)
        return Adjusted(found, learnt.record, typical, baseline, found.rows.of_piece, periods, alpha, learnt.failed)
    periods = {
        "life": Period(past.expected, past.observed, {}),
        "recent": Period(past.recent_expected, past.recent_observed, {}),
    }
    if not past.watched.any():
        return Adjusted(found, None, np.zeros(0), np.zeros(0), np.zeros(0, dtype=int), periods, alpha)
    known = record(run, year)
    typical = spell_years(run, year).expected
    return Adjusted(found, known, typical, typical, known.pieces.spell, periods, alpha, known.failures.piece)


def _learnt_periods(found: Causes, learnt: Learnt, baseline: FloatArray, recent_from: int) -> dict[str, Period]:
    rows, known, past = found.rows, learnt.record, found.past
    recent = known.pieces.year >= recent_from
    observed = rows.count(learnt.failed)
    life = Period(floor_expected(rows.total(baseline), observed), observed, {})
    lately = Period(rows.total(baseline * recent), rows.count(learnt.failed[recent[learnt.failed]]), {})
    normal = found.normal() if life.baseline[: known.spells][found.normal()].any() else past.watched
    level = found.result.model.multipliers[WHOLE]
    total = level * found.per_spell(life.baseline)[normal].sum()
    for term, per_m2, area_m2 in _steps(learnt, past.area_m2):
        by_spell = known.per_spell(per_m2 * learnt.recorded) * area_m2
        # From the level on, a term only moves failures between units, and leaves the normal ones their total.
        scale = 1.0 if term == "log_start" else total / by_spell[normal].sum()
        life.steps[term] = by_spell * scale
        lately.steps[term] = known.per_spell(per_m2 * (learnt.recorded & recent)) * area_m2 * scale
    if len(learnt.echoed):
        _allow_for_events(found, learnt, baseline, {"life": life, "recent": lately}, recent)
    return {"life": life, "recent": lately}


def _allow_for_events(
    found: Causes, learnt: Learnt, baseline: FloatArray, periods: dict[str, Period], recent: BoolArray
) -> None:
    """An event's further failures are expected where they fell, so they count against nobody. Works in place."""
    rows = found.rows
    np.add.at(baseline, learnt.echoed, 1 / found.factors[rows.of_piece[learnt.echoed]])
    for name, period in periods.items():
        further = rows.count(learnt.echoed[recent[learnt.echoed] | (name == "life")])
        period.baseline[:] += further / found.factors
        period.steps["events"] = [*period.steps.values()][-1] + found.per_spell(further.astype(float))


def _steps(learnt: Learnt, area_m2: FloatArray) -> Iterator[tuple[str, FloatArray, FloatArray]]:
    """Each piece's failures per m², and each spell's area, as one term after another is allowed for."""
    baseline, known = learnt.last.baseline, learnt.record
    used = [block.term for block in baseline.used]
    if not np.array_equal(known.size_m2, area_m2):
        used.append("size")
    if learnt.late:
        yield "log_start", baseline.per_m2(baseline.part(())), area_m2
    so_far = []
    for term in dict.fromkeys(["level", *(["age"] if "age" in used else []), *used]):
        so_far.append(term)
        whole = set(so_far) >= set(used)
        per_m2 = learnt.last.per_m2 if whole else baseline.per_m2(baseline.part(so_far))
        yield term, per_m2, known.size_m2 if "size" in so_far else area_m2
