"""Writes each unit's condition, the tests' effects, and whether the tests bear the findings out."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from scipy import special

from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.condition import reasons
from pipeline.analysis.condition.effect import test_effects
from pipeline.analysis.condition.grading import ALARM, GRADES, UNTESTED, WATCH, Graded, grades
from pipeline.analysis.condition.next_tests import stakes
from pipeline.analysis.fleet.history import history
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.analysis.ranking.prospects import prospects
from pipeline.analysis.risk.estimates import estimates
from pipeline.running.context import Run
from pipeline.stats.arrays import IntArray, TextArray
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.prediction import COVERAGE
from pipeline.warehouse.database import Columns

#: A reason to test is given for every alarm, and for this many further units, or a fifth of a small fleet.
_MOST_TO_TEST = 15
#: An effect counts as learnt once the record has removed this share of the doubt about it.
_LEARNT = 0.5
#: Tests bear a finding out where its share of bad grades has this chance or less. To deny it takes this many units.
_BEARING_OUT, _FEWEST_TO_DENY = 0.1, 3


@dataclass(frozen=True)
class _Condition:
    """By working spell, from the test that sets its grade."""

    grade: IntArray
    last_tested: np.ndarray[tuple[int, ...], np.dtype[np.datetime64]]
    worst_test: TextArray
    why: TextArray


def grade_condition(run: Run) -> None:
    past, graded = history(run, run.year), grades(run, run.year)
    spells = np.flatnonzero(past.working)
    condition = _condition(run, spells, graded)
    run.write_later(
        "condition",
        unit_id=past.groups["unit"].of(spells),
        grade=pa.array(GRADES).take(condition.grade % len(GRADES)),
        factor=estimates(run, run.year).tests_factor(spells),
        last_tested=pa.array(condition.last_tested, from_pandas=True),
        why=condition.why,
        worst_test=pa.array(condition.worst_test, pa.string()),
        **_next_tests(run, spells, condition, explained=bool(graded)),
    )
    if graded:
        _write_effects(run, graded)
        _write_bearing_out(run, spells, condition.grade)


def _condition(run: Run, spells: IntArray, graded: list[Graded]) -> _Condition:
    """Writes condition_tests on the way. Of equal grades the latest reading speaks."""
    windings, units = winding_numbers(run, run.year), history(run, run.year).groups["unit"]
    place = np.full(windings.max(initial=0) + 1, -1)
    place[windings[spells]] = np.arange(len(spells))
    grade, when = np.full(len(spells), UNTESTED - 1), np.zeros(len(spells))
    last_tested = np.full(len(spells), np.datetime64("NaT"), dtype="datetime64[D]")
    worst_test, why = (np.full(len(spells), value, dtype=object) for value in (None, reasons.NEVER_TESTED))
    for its in graded:
        why[np.isin(units.codes[spells], units.codes[its.latest.spell]) & (grade < UNTESTED)] = reasons.VOIDED
        working = place[its.latest.winding] >= 0
        rows, at = _rows(its).filter(working), place[its.latest.winding[working]]
        run.write(
            "condition_tests", unit_id=units.of(spells[at]), **dict(zip(rows.column_names, rows.columns, strict=True))
        )
        last_tested[at] = np.fmax(last_tested[at], rows["date"].to_numpy())
        its_grade, time = its.grade[working], its.latest.time[working]
        speaks = (its_grade > grade[at]) | ((its_grade == grade[at]) & (time > when[at]))
        at = at[speaks]
        grade[at], when[at], worst_test[at] = its_grade[speaks], time[speaks], its.latest.test.name
        why[at] = [reasons.grade_reason(its.latest.test, row) for row in rows.filter(speaks).to_pylist()]
    return _Condition(np.maximum(grade, UNTESTED), last_tested, worst_test, why)


def _rows(its: Graded) -> pa.Table:
    latest = its.latest
    columns = {
        "test": np.full(len(its.grade), latest.test.name),
        "value": np.where(np.isinf(latest.value), np.nan, latest.value),
        "grade": np.array([*GRADES[:-1], None])[its.grade],
        "basis": its.basis,
        "watch": latest.watch,
        "alarm": latest.alarm,
        "source": np.array([None, latest.test.source])[latest.has_limits.astype(int)],
        "earlier_date": its.earlier_date,
        "earlier_value": its.earlier_value,
        "share_better": its.share_better,
    }
    details = dict(zip(latest.details.column_names, latest.details.columns, strict=True))
    return pa.table(details | {name: pa.array(values, from_pandas=True) for name, values in columns.items()})


def _next_tests(run: Run, spells: IntArray, condition: _Condition, *, explained: bool) -> Columns:
    """Alarms come first, and then the units where a result is worth most."""
    ahead, effects = prospects(run, run.year), test_effects(run, run.year)
    if ahead is None:
        return {}
    at = np.searchsorted(spells, ahead.ahead.spells)
    found = stakes(ahead, effects.known[ahead.ahead.spells] if effects else np.zeros(ahead.size))
    in_alarm = (condition.grade[at] == ALARM) & (found.worth >= 0)
    order = np.lexsort((-found.worth.round(12), ~in_alarm))
    rank, (reason, why) = np.full(len(spells), np.nan), np.full((2, len(spells)), None, dtype=object)
    rank[at[order]] = np.arange(ahead.size) + 1
    worthwhile = order[: (in_alarm.sum() + min(_MOST_TO_TEST, ahead.size // 5 + 1)) * explained]
    for column in worthwhile[found.worth[worthwhile] >= 0]:
        unit = at[column]
        reason[unit] = {ALARM: "confirm", WATCH: "watch", UNTESTED: "untested"}.get(int(condition.grade[unit]), "old")
        last = condition.last_tested[unit].item()
        why[unit] = reasons.test_reason(reason[unit], found.decision[column], last and last.year)
    return {"test_rank": rank, "test_reason": reason, "test_why": why}


def _write_effects(run: Run, graded: list[Graded]) -> None:
    effects = test_effects(run, run.year)
    if effects is None:
        return
    units, latest = history(run, run.year).groups["unit"].codes, {its.latest.test.name: its.latest for its in graded}
    counts = dict(
        run.db.execute(
            "SELECT test, count(*) FROM diagnostics WHERE year(date) <= ? GROUP BY test", [run.year]
        ).fetchall()
    )
    margin, tests = special.ndtri((1 + COVERAGE) / 2) * effects.slope_sd, effects.tests
    run.write(
        "test_effects",
        test=[test.name for test in tests],
        label=[test.label for test in tests],
        unit=[test.unit for test in tests],
        worse=["higher" if test.sign > 0 else "lower" for test in tests],
        readings=[counts[test.name] for test in tests],
        units=[len(np.unique(units[latest[test.name].spell])) for test in tests],
        failures=effects.failures,
        effect=np.exp(np.maximum(effects.slope, 0)),
        effect_low=np.exp(effects.slope - margin),
        effect_high=np.exp(np.maximum(effects.slope + margin, 0)),
        basis=np.where(effects.learnt_share >= _LEARNT, "learnt", "assumed"),
    )


def _write_bearing_out(run: Run, spells: IntArray, grade: IntArray) -> None:
    if not run.has_failures:
        return
    found, tested, bad = causes(run, run.year), grade > UNTESTED, grade >= WATCH
    for finding in (finding for finding in found.result.findings if finding.group != WHOLE):
        inside = np.isin(spells, found.members(finding))
        counts = [int((where & which).sum()) for where in (inside, ~inside) for which in (tested, bad)]
        agrees = tested & (bad == finding.worse)
        run.write(
            "finding_tests",
            **dict(zip(("dimension", "name"), found.key(finding.group), strict=True)),
            **dict(zip(("tested", "bad", "others_tested", "others_bad"), counts, strict=True)),
            verdict=_verdict(
                counts[0], int(agrees[inside].sum()), counts[2], int(agrees[~inside].sum()), int(inside.sum())
            ),
        )


def _verdict(tested: int, agree: int, others: int, others_agree: int, units: int) -> str:
    """By the binomial tail at the share of the other units. A single unit's own grade speaks for it."""
    if units == tested == 1:
        return "bears out" if agree else "does not"
    share = (others_agree + 0.5) / (others + 1)
    if agree and special.bdtrc(agree - 1, tested, share) <= _BEARING_OUT:
        return "bears out"
    return "does not" if tested >= _FEWEST_TO_DENY and agree <= share * tested + 0.5 else "too few"
