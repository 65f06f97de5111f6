"""Learns the baseline and the causes in turn, until neither changes the other."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.baseline.design import Design, lay_out
from pipeline.baseline.model import Baseline, fit_baseline
from pipeline.baseline.record import Record
from pipeline.baseline.repeats import Repeats, clear_share, find_repeats
from pipeline.baseline.search.candidates import Rows
from pipeline.baseline.search.log_start import LateStart, late_starts
from pipeline.baseline.search.rounds import Question, Round, search_round, start_with, strata_of
from pipeline.baseline.search.testing import LevelledModel
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, blocks
from pipeline.stats.multiplicative import WHOLE, Model

_MOST_ROUNDS = 6
#: Causes that hold less than this share of the failures are not worth another round.
_TRIFLING_SHARE = 0.005
#: A log is not late for want of this many failures, going by the typical curve at the fleet's level.
_USUAL_SILENCE = 3
#: Whose failure log may start late, in the order in which they are tried.
_LOG_KEEPERS = ("utility", "plant")


@dataclass(frozen=True)
class Learnt:
    last: Round
    repeats: Repeats
    #: The logs that start late, by group.
    late: Mapping[int, LateStart]
    #: Whether failures were being recorded, by piece.
    recorded: BoolArray

    @property
    def record(self) -> Record:
        return self.last.baseline.design.record

    @property
    def recorded_m2(self) -> FloatArray:
        """Each piece's area, or 0 where failures were not being recorded."""
        return np.asarray(self.record.size_m2.astype(np.float32)[self.record.pieces.spell] * self.recorded)

    @cached_property
    def failed(self) -> IntArray:
        """The pieces of all the failures since the log began, repeats included."""
        return self.record.failures.piece[self.recorded[self.record.failures.piece]]

    @cached_property
    def repeat_factor(self) -> float:
        """All failures over those that would come if none led to another."""
        if not self.repeats.suspected:
            return 1.0
        rows = self.last.rows
        first = rows.total(self.last.per_m2 * self.recorded_m2) @ rows.factors(self.last.model, but=())
        return max((len(self.failed) - len(self.echoed)) / float(first), 1.0)

    @cached_property
    def echoed(self) -> IntArray:
        """The pieces of those of them that another failure of the same event stands for."""
        failures = self.record.failures
        return failures.piece[self.recorded[failures.piece] & failures.echoes]

    def expected(self) -> FloatArray:
        """Each piece's failures, repeats included, before the fleet's level and the causes."""
        return self.last.per_m2 * self.recorded_m2 * self.repeat_factor

    def unrecorded(self, group: int) -> float:
        """The failures that a group with a late log should have had before it began."""
        record, rows = self.record, self.last.rows
        early = record.pieces.year < record.years[self.late[group].start]
        by_row = rows.total(self.last.per_m2 * record.size_m2[record.pieces.spell] * early)
        by_row *= rows.factors(self.last.model, _LOG_KEEPERS) * self.repeat_factor
        return float(by_row[rows.layout.members(group)].sum())


def learn(question: Question) -> Learnt:
    record, repeats = question.record, find_repeats(question.record)
    share = clear_share(record) if repeats.suspected else np.broadcast_to(np.ones(1), len(record.pieces.spell))
    first = ~repeats.follows if repeats.suspected else np.ones(len(repeats.follows), dtype=bool)
    first &= ~record.failures.echoes
    recorded, late = np.ones(len(share), dtype=bool), dict[int, LateStart]()
    while True:
        design = lay_out(record, share, first & recorded[record.failures.piece], recorded)
        outcome = _alternate(question, design, late)
        if isinstance(outcome, Round):
            return Learnt(outcome, repeats, late, recorded)
        late |= outcome
        begins = np.zeros(record.spells, dtype=record.pieces.year.dtype)
        for group, start in late.items():
            spells = question.rows.layout.members(group)
            begins[spells] = np.maximum(begins[spells], record.years[start.start])
        recorded = record.pieces.year >= begins[record.pieces.spell]


def _alternate(question: Question, design: Design, known: Mapping[int, LateStart]) -> Round | dict[int, LateStart]:
    """The last round, or else the late logs that call for a fresh start."""
    start = LevelledModel(question.rows.layout, *_rough_counts(question, design))
    start_with(start, dict.fromkeys(question.likely), question.rows.layout.totals(start.mean) > 0)
    baseline = _fit_given(design, question.rows, start, None)
    per_m2 = baseline.per_m2(baseline.coefficients)
    if WHOLE not in known and not question.log_declared and (late := _late_fleet_log(question, baseline, per_m2)):
        return late
    before: dict[int, object] = dict.fromkeys(question.likely)
    latest, seen = search_round(question, baseline, per_m2, question.rows, before, 0.0), [before]
    while latest.chosen not in seen and len(seen) < _MOST_ROUNDS and _changed(latest, seen[-1]):
        seen.append(latest.chosen)
        baseline = _fit_given(design, latest.rows, latest.model, baseline)
        rows, chosen, variance = latest.rows, latest.chosen, latest.doubts.unit_variance
        # A round holds much memory, so the last one goes before the next begins.
        del latest, per_m2
        per_m2 = baseline.per_m2(baseline.coefficients)
        latest = search_round(question, baseline, per_m2, rows, chosen, variance)
    mean = latest.rows.factors(latest.model, _LOG_KEEPERS)[latest.rows.of_piece]
    for block in blocks(len(mean)):
        mean[block] *= latest.per_m2[block] * design.weight[block]
    for dimension in (name for name in _LOG_KEEPERS if name in question.rows.dimensions):
        found = _late_logs(question, design, mean, dimension)
        if late := {group: start for group, start in found.items() if group not in known}:
            return late
    return latest


def _rough_counts(question: Question, design: Design) -> tuple[FloatArray, FloatArray]:
    """Each row's size, which will do for its expected failures in ranking the strata, and each group's failures."""
    record = question.record
    return record.size_m2, question.rows.layout.totals(question.rows.count(record.failures.piece[design.tested]))


def _fit_given(design: Design, rows: Rows, model: Model, earlier: Baseline | None) -> Baseline:
    """With the model's causes free."""
    stratum = strata_of(model)
    pieces = np.flatnonzero((stratum != 0)[rows.of_piece]) if stratum.any() else np.zeros(0, dtype=int)
    return fit_baseline(design, pieces, stratum[rows.of_piece[pieces]], earlier)


def _changed(latest: Round, before: Mapping[int, object]) -> bool:
    """Whether the causes that came or went hold enough of the record to move the baseline."""
    groups = list(latest.chosen.keys() ^ before.keys())
    groups += [group for group, window in latest.chosen.items() if before.get(group, window) != window]
    counts = np.maximum(latest.doubts.observed, latest.rows.layout.totals(latest.model.mean))
    return bool(counts[groups].sum() > _TRIFLING_SHARE * latest.doubts.observed[WHOLE])


def _late_fleet_log(question: Question, baseline: Baseline, per_m2: FloatArray) -> dict[int, LateStart]:
    """Where the units are of like age, a fit to all the years takes the silent ones for steep ageing.

    A fit to the later years alone errs the other way when the ageing is real, so the test uses the mean of the two.
    """
    design, years = baseline.design, question.record.pieces.year
    failed = question.record.failures.piece[design.tested]
    first_year = years[failed].min() if len(failed) else 0
    # A few silent years at the start are usual, and not worth a second fit.
    by_cell = design.exposure.sum(axis=1)
    if len(failed) * by_cell[years[design.pieces] < first_year].sum() > _USUAL_SILENCE * by_cell.sum():
        silent = np.flatnonzero(years < first_year)
        later = fit_baseline(design, silent, np.full(len(silent), -1), baseline)
        fits = per_m2, later.per_m2(later.coefficients)
        since = design.weight * (years >= first_year)
        per_m2 = np.mean([its * len(failed) / max(float(its @ since), 1e-300) for its in fits], axis=0)
    return _late_logs(question, design, per_m2 * design.weight, question.rows.dimensions[0])


def _late_logs(question: Question, design: Design, mean: FloatArray, dimension: str) -> dict[int, LateStart]:
    record, layout = question.record, question.rows.layout
    position = question.rows.dimensions.index(dimension)
    codes, size = layout.codes[position], layout.sizes[position]
    failed = record.failures.piece[design.tested]
    expected = record.by_year(codes, size, mean, slice(None))
    observed = record.by_year(codes, size, np.ones(len(failed)), failed)
    starts = late_starts(expected, observed, whole_fleet=position == 0)
    return {layout.starts[position] + start.code: start for start in starts}
