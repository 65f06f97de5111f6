"""Writes down what was learnt about the fleet's normal units: baseline_terms and baseline_points."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from pipeline.analysis.ageing import statements
from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.analysis.fleet.events import write_events
from pipeline.analysis.fleet.history import FLEET
from pipeline.baseline.learning import Learnt
from pipeline.baseline.terms import Term, Terms
from pipeline.running.context import Run
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.typical import AREA_UNIT_M2
from pipeline.warehouse.database import insert, scalar

#: An ageing curve is given in failures per 100 m² in this many hours.
_CHART_HOURS = 100_000
#: Areas with more scatter than this, in the logarithm, leave the fleet's level in doubt.
_GUESSED_SIZE = 0.3


def learn_baseline(run: Run) -> None:
    found = causes(run, run.year) if run.has_failures else None
    if found is None or found.learnt is None:
        return
    _write_level(run, found, found.learnt)
    for term in _terms(found.learnt, run.settings.screening.alpha):
        _write_term(run, found, found.learnt, term)
    _write_repeats(run, found.learnt)
    write_events(run)
    _write_late_logs(run, found, found.learnt)
    if (unknown := found.learnt.record.size_variance[found.past.watched]).any():
        count = "All" if unknown.all() else f"{np.count_nonzero(unknown):,} of the {len(unknown):,}"
        run.note(
            "causes",
            f"{count} windings have an assumed or estimated area. The tests are "
            "widened for the error in that, so that no type or plant is blamed for being large.",
        )


def _terms(learnt: Learnt, alpha: float) -> Iterator[Term]:
    terms = Terms(learnt, alpha)
    yield from terms.gas()
    yield from terms.ages()
    for axis in learnt.last.baseline.design.axes:
        marks_a_class = statements.marks_a_class(axis.variable.term, axis.variable.population)
        ends = np.array([0.0, 1.0]) if marks_a_class else statements.round_ends(axis.variable.term, terms.span(axis))
        yield terms.variable(axis, ends)


def _write_row(
    run: Run,
    term: str,
    population: str,
    firm: bool,
    effects: tuple[float, float, float],
    statement: str,
    assumed: bool = False,
) -> None:
    named = dict(zip(("effect", "effect_low", "effect_high"), map(float, effects), strict=True))
    run.write(
        "baseline_terms", term=term, population=population, firm=firm, statement=statement, assumed=assumed, **named
    )


def _write_level(run: Run, found: Causes, learnt: Learnt) -> None:
    """The normal units' failures over those that the typical curve expects while the log was kept.

    An event counts as one.
    """
    known = adjusted(run, run.year)
    normal = found.result.model.uncovered()
    typical = found.rows.total(known.typical * learnt.recorded)
    normal = normal if typical[normal].any() else np.ones(len(normal), dtype=bool)
    counted = known.periods["life"].observed - found.rows.count(learnt.echoed)
    expected, observed = np.array([[typical[normal].sum()], [counted[normal].sum()]])
    low, high = (float(limit[0]) for limit in known.limits(expected, observed))
    ratio, firm = float(observed[0] / expected[0]), not low <= 1 <= high
    words = statements.level_statement(ratio, low, high, firm, bool(found.firm), bool(run.settings.curves.file))
    if np.average(learnt.record.size_variance, weights=found.past.expected) > _GUESSED_SIZE**2:
        words += " Their sizes are a guess, so in part they may just be larger or smaller than was assumed."
    _write_row(run, "level", "all", firm, (ratio, low, high), words)


def _write_term(run: Run, found: Causes, learnt: Learnt, term: Term) -> None:
    lone = None if term.lone is None else " ".join(found.key(term.lone))
    effects = term.effect.value[0], term.effect.low[0], term.effect.high[0]
    _write_row(
        run,
        term.term,
        term.population,
        term.firm,
        effects,
        statements.statement(term, lone),
        term.thin and not term.firm,
    )
    if statements.marks_a_class(term.term, term.population):
        return
    typical, level = term.typical, 1.0
    if term.term == "age":
        typical = typical * AREA_UNIT_M2 * _CHART_HOURS
        level = found.result.model.multipliers[WHOLE] * learnt.repeat_factor
    run.write(
        "baseline_points",
        term=term.term,
        population=term.population,
        x=statements.shown(term.term, term.x),
        typical=typical,
        learnt=term.curve.value * typical * level,
        learnt_low=term.curve.low * typical * level,
        learnt_high=term.curve.high * typical * level,
    )


def _write_repeats(run: Run, learnt: Learnt) -> None:
    """The effect is all failures over first ones. Its limits come from the first year's excess over the second."""
    repeats, failures = learnt.repeats, max(len(learnt.failed), 1)
    excess = repeats.first_year - repeats.second_year
    share = 1 - 1 / learnt.repeat_factor if repeats.suspected else excess / failures
    margin = special.ndtri(1 - run.settings.screening.alpha / 2) * np.sqrt(repeats.first_year + repeats.second_year + 1)
    effect, low, high = 1 / (1 - np.clip(share + np.array([0, -1, 1]) * margin / failures, 0, 0.9))
    _write_row(run, "repeats", "all", repeats.firm, (effect, low, high), statements.repeats_statement(effect, repeats))


def _write_late_logs(run: Run, found: Causes, learnt: Learnt) -> None:
    """The effect is the early years' failures over those that they should have had."""
    known = adjusted(run, run.year)
    for group, start in learnt.late.items():
        (dimension, name), year = found.key(group), int(learnt.record.years[start.start])
        expected = learnt.unrecorded(group)
        low, high = known.limits(np.array([expected]), np.array([float(start.observed)]))
        whole = dimension == FLEET
        words = statements.log_statement(
            "the fleet" if whole else f"{dimension} {name}", year, expected, start.observed
        )
        _write_row(
            run, "log_start", "all" if whole else name, True, (start.observed / expected, low[0], high[0]), words
        )
        how = (
            f"set recorded_from = {year} under [failures] in the settings"
            if whole
            else f"give its units observed_from = {year} in the units table"
        )
        issue = {
            "report_year": run.year,
            "severity": "warning",
            "kind": "failure log starts late",
            "file": scalar(run.db, "SELECT min(source_file) FROM failures"),
            "value": None if whole else name,
            "message": words,
            "remedy": f"If that is right, {how}. If not, add the earlier failures.",
        }
        insert(run.db, "data_issues", issue)
