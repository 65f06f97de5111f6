"""What the tests multiply each winding's failure rate by: assumed at first, and then learnt from the failures.

They only share out the risk among windings that are otherwise alike, so they never explain a cause away.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pipeline.analysis.causes.attribution import causes, learns
from pipeline.analysis.condition.grading import ALARM, grades
from pipeline.analysis.condition.guidance import Test, guidance
from pipeline.analysis.condition.readings import Readings, readings
from pipeline.analysis.condition.scores import Scores, beyond, middling_worth, on_one_line, running_scores, standardised
from pipeline.analysis.fleet.history import counted_failures, history, per_run
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.analysis.fleet.variables import wound_at
from pipeline.baseline.record import calendar_value
from pipeline.baseline.regression import Table, fit
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray

#: The tested years have a level of their own, with a prior this wide, since suspects are tested more often.
_LEVEL_WIDTH = 1.0
#: An effect that is wholly learnt may go this much further, in its logarithm, than `most_assumed`.
_FURTHER_IF_LEARNT = 1.5


@dataclass(frozen=True)
class TestEffects:
    """By spell: the factor, and how much the tests know of its winding, from 0 to nearly 1. The rest is by test."""

    factor: FloatArray
    known: FloatArray
    tests: tuple[Test, ...]
    slope: FloatArray
    slope_sd: FloatArray
    #: The failures that had a reading long enough before them.
    failures: FloatArray

    @property
    def learnt_share(self) -> FloatArray:
        """How much of the assumed doubt about each slope the record has removed."""
        return 1 - (self.slope_sd / [test.effect.sd for test in self.tests]) ** 2


@dataclass(frozen=True)
class _Years:
    """The pieces of the record that had a reading before them, with a column of scores for each test."""

    scores: FloatArray
    expected: FloatArray
    observed: FloatArray
    failures_by_test: FloatArray


@per_run
def test_effects(run: Run, year: int) -> TestEffects | None:
    """None where there is no reading."""
    every = [its.where(~its.void) for its in readings(run, year) if not its.void.all()]
    if not every:
        return None
    past, windings = history(run, year), winding_numbers(run, run.year)
    scores = [beyond(standardised(its, int(past.working.sum())), its, _known(run, year, its)) for its in every]
    pairs = [running_scores(*pair).at(windings, year + 1.0) for pair in zip(every, scores, strict=True)]
    now, known = np.column_stack([score for score, _ in pairs]), np.max([known for _, known in pairs], axis=0)

    # Good results in other tests do not make up for an alarm.
    in_alarm = _in_alarm(run, year)[windings]
    now[in_alarm] = np.maximum(now[in_alarm], 0)
    tests = tuple(its.test for its in every)
    years = _tested_years(run, year, [_with_lead(run, year, *pair) for pair in zip(every, scores, strict=True)])
    effects = TestEffects(np.ones(0), known, tests, *_slopes(tests, years), years.failures_by_test)
    furthest = np.log(guidance().most_assumed) + _FURTHER_IF_LEARNT * effects.learnt_share.max()

    def raw(scores: FloatArray) -> FloatArray:
        return np.exp(np.clip(scores @ np.maximum(effects.slope, 0), -furthest, furthest))

    # The rate of the tested windings as a whole is known from their failures, so their factors average 1.
    tested = past.working & (known > 0)
    on_record = np.average(raw(years.scores), weights=years.expected) if years.expected.any() else 1.0
    middling = middling_worth(int(tested.sum()), int(past.working.sum()))
    today, trust = (raw(now[tested]).sum() + middling) / (tested.sum() + middling), effects.learnt_share.max()
    mean = trust * on_record + (1 - trust) * today
    factor = np.maximum(raw(now) / mean**known, in_alarm)
    return replace(effects, factor=factor)


def _in_alarm(run: Run, year: int) -> BoolArray:
    """By winding."""
    in_alarm = np.zeros(winding_numbers(run, run.year).max() + 1, dtype=bool)
    for its in grades(run, year):
        in_alarm[its.latest.winding[its.grade == ALARM]] = True
    return in_alarm


def _known(run: Run, year: int, its: Readings) -> FloatArray:
    """Each reading's age and causes."""
    by_causes = np.log(causes(run, year).factors[its.spell]) if run.has_failures else 0 * its.time
    return np.column_stack([calendar_value(np.maximum(its.time - wound_at(run)[its.spell], 0)), by_causes])


def _with_lead(run: Run, year: int, its: Readings, scores: FloatArray) -> Scores:
    """Without the readings that were made because of a failure, or just before one."""
    failures, lead = counted_failures(run, year), guidance().lead_days / 365
    failed = np.sort(on_one_line(winding_numbers(run, run.year)[failures["spell_id"]], failures["t"]))
    when = on_one_line(its.winding, its.time)
    clear = np.searchsorted(failed, when - lead) == np.searchsorted(failed, when + lead)
    return running_scores(its.where(clear), scores[clear])


def _tested_years(run: Run, year: int, scores: list[Scores]) -> _Years:
    if not learns(run, history(run, year)):
        return _Years(np.zeros((0, len(scores))), np.zeros(0), np.zeros(0), np.zeros(len(scores)))
    found = causes(run, year)
    assert found.learnt is not None
    record, last, lead = found.learnt.record, found.learnt.last, guidance().lead_days / 365
    first_tested = np.full(record.winding.max() + 1, np.inf)
    for its in scores:
        np.minimum.at(first_tested, its.winding, its.time)
    pieces = np.flatnonzero(record.pieces.year - lead > first_tested[record.winding][record.pieces.spell])
    times = record.pieces.year[pieces].astype(float) - lead
    pairs = [its.at(record.winding[record.pieces.spell[pieces]], times) for its in scores]
    design = last.baseline.design
    expected = last.per_m2[pieces] * design.weight[pieces] * found.factors[last.rows.of_piece[pieces]]
    failed = np.sort(record.failures.piece[design.tested])
    observed = (np.searchsorted(failed, pieces, "right") - np.searchsorted(failed, pieces)).astype(float)
    by_test = np.array([observed @ (known > 0) for _, known in pairs])
    return _Years(np.column_stack([score for score, _ in pairs]), expected, observed, by_test)


def _slopes(tests: tuple[Test, ...], years: _Years) -> tuple[FloatArray, FloatArray]:
    """Each test's slope given the others, and its standard deviation, by the baseline's own regression."""
    cells = np.column_stack([np.ones(len(years.expected)), years.scores])
    table = Table(
        exposure=sparse.csr_array(years.expected[:, None]),
        population=np.zeros(len(cells), dtype=int),
        cells=cells,
        ages=np.zeros((1, 1, 0)),
        failure_sums=years.observed @ cells,
    )
    centres = np.array([0, *(test.effect.mean for test in tests)])
    found = fit(table, np.array([_LEVEL_WIDTH, *(test.effect.sd for test in tests)]), centres, centres)
    return found.coefficients[1:], np.sqrt(found.covariance().diagonal()[1:])
