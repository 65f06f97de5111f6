"""The best estimate of each winding's failure rate over the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.analysis.condition.effect import test_effects
from pipeline.analysis.fleet.history import history, per_run
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.analysis.risk.cured import Cured, cured_groups
from pipeline.baseline.basis import Basis, Rates
from pipeline.baseline.repeats import Runs
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.prediction import Effect

#: Findings in these dimensions are about the winding itself, so a rewind ends them.
_ENDED_BY_REWIND = ("unit", "contractor", "insulation")
_SWEEPS = 3
#: The terms and the windings' own factors are fitted in turn this often. Weak windings fail and are replaced, so
#: without it the old ones that are left would hide their ageing.
_REFITS = 2


@dataclass(frozen=True)
class Estimates:
    """One value per spell. The ratios multiply `Outlook.baseline`."""

    ratio: FloatArray
    #: For a new winding in the same unit.
    ratio_new: FloatArray
    #: The part of ratio / ratio_new by which a rewind is valued. On the typical curve that takes firm evidence.
    winding_factor: FloatArray
    #: What undoes the credit given to records that look too good.
    distrust: FloatArray
    #: The level, each finding, and the own records of any types and plants, and last of the windings.
    effects: tuple[Effect, ...]
    #: All failures over first failures, which the ratios include.
    repeat_factor: float = 1.0
    #: Each finding's part of `ratio`, by its group.
    by_group: Mapping[int, Effect] = field(default_factory=dict)
    #: The relative variance of a new winding's own rate about that of its like.
    new_winding_variance: float = 0.0
    #: None where no failures are on record, and the ratios are 1.
    basis: Basis | None = None
    #: The parts that are due to the own records of types, plants and windings.
    by_record: Mapping[str, Effect] = field(default_factory=dict)
    #: The part of `ratio` that is due to the tests. None where there are none.
    by_tests: FloatArray | None = None

    def tests_factor(self, spells: IntArray) -> FloatArray:
        return np.ones(len(spells)) if self.by_tests is None else self.by_tests[spells]

    @property
    def runs(self) -> Runs:
        return Runs(self.repeat_factor)

    @property
    def winding_variance(self) -> FloatArray:
        """The relative variance of each winding's own rate, given its record."""
        variance = np.zeros(len(self.ratio))
        if self.effects:
            own = self.effects[-1]
            variance[own.rows] = own.variance[own.codes]
        return variance

    @property
    def doubted(self) -> BoolArray:
        return self.distrust > 1


@per_run
def estimates(run: Run, year: int) -> Estimates:
    best, tests = _by_record(run, year), test_effects(run, year)
    if tests is None:
        return best
    factor = tests.factor
    return replace(best, ratio=best.ratio * factor, winding_factor=best.winding_factor * factor, by_tests=factor)


def _by_record(run: Run, year: int) -> Estimates:
    past = history(run, year)
    if not run.has_failures or not past.expected.any():
        ratio, ratio_new, winding_factor, distrust = np.ones((4, len(past.expected)))
        return Estimates(ratio, ratio_new, winding_factor, distrust, ())
    found = causes(run, year)
    basis, windings = found.basis, winding_numbers(run, run.year)[found.rows.spell]
    best = _fit(found, basis, windings)
    for _ in range(_REFITS):
        if (refitted := basis.given(best.ratio / best.effects[0].factor[0])) is None:
            break
        basis, best = refitted, _fit(found, refitted, windings)
    best = _by_spell(best, basis, len(past.expected))
    for cure in (cure for cure in cured_groups(run, year) if cure.changes_rate):
        best = _after_cure(found, best, cure)
    return best


def rates(run: Run, year: int) -> Rates:
    """What the ratios of `estimates` multiply."""
    basis = estimates(run, year).basis
    return basis.rates if basis else history(run, year).typical_rates(run)


def ended_by_rewind(found: Causes, finding: Finding) -> bool:
    window = found.window(finding.group)
    return found.key(finding.group)[0] in _ENDED_BY_REWIND or (window is not None and window.by_build)


def _fit(found: Causes, basis: Basis, windings: IntArray) -> Estimates:
    """The estimates of first failures, by row of the search."""
    level, findings, ratio = _level_and_findings(found, basis, windings)
    size = len(ratio)
    ratio_new = np.full(size, level.factor[0])
    winding_factor, distrust = np.ones((2, size))
    for finding, effect in findings.items():
        factor = effect.factor[effect.codes]
        if not ended_by_rewind(found, finding):
            ratio_new[effect.rows] *= factor
        elif finding.is_cause or basis.is_learnt:
            winding_factor[effect.rows] *= factor
        if found.looks_too_good(finding):
            distrust[effect.rows] /= np.minimum(factor, 1)

    records, variance = {}, 0.0
    groups = {name: found.past.groups[name].codes[found.rows.spell] for name in ("type", "plant")}
    groups["winding"] = windings
    carrier = next(name for name, codes in groups.items() if codes.max() >= 0)
    for dimension, codes in groups.items():
        if own := basis.own_records(dimension, codes, basis.expected * ratio, dimension == carrier):
            records[dimension] = own.effect
            factor, variance = own.effect.per_row(size), own.variance
            ratio *= factor
            if dimension != "winding":
                ratio_new *= factor
            elif own.credible:
                winding_factor *= factor
    by_group = {finding.group: effect for finding, effect in findings.items()}
    effects = level, *findings.values(), *records.values()
    return Estimates(ratio, ratio_new, winding_factor, distrust, effects, 1.0, by_group, variance, by_record=records)


def _level_and_findings(
    found: Causes, basis: Basis, windings: IntArray
) -> tuple[Effect, dict[Finding, Effect], FloatArray]:
    """Their effects, and each row's product of those. The level is that of the rows outside the causes."""
    normal = found.result.model.uncovered()
    if not basis.expected[normal].any():
        normal = np.ones(len(normal), dtype=bool)
    of_findings = np.ones(len(normal))
    for _ in range(basis.level_passes):
        level = basis.level((basis.expected * of_findings)[normal].sum(), basis.observed[normal].sum())
        ratio = np.full(len(normal), level.factor[0])
        findings = _finding_effects(found, basis, ratio, windings)
        of_findings = ratio / level.factor[0]
    return level, findings, ratio


def _finding_effects(found: Causes, basis: Basis, ratio: FloatArray, windings: IntArray) -> dict[Finding, Effect]:
    """Fits each finding given the others, multiplying `ratio` in place. A unit's windings are judged one by one."""
    findings = [finding for finding in found.result.findings if finding.group != WHOLE and finding.rival_of is None]
    effects: dict[Finding, Effect] = {}
    for finding in findings * _SWEEPS:
        rows = found.rows_of(finding)
        if earlier := effects.get(finding):
            ratio[rows] /= earlier.factor[earlier.codes]
        by_winding = found.key(finding.group)[0] == "unit"
        codes = (windings[rows] - windings[rows].min()) * by_winding
        mean = sum_by(codes, basis.expected[rows] * ratio[rows], codes.max() + 1)
        count = sum_by(codes, basis.observed[rows], codes.max() + 1)
        effect = effects[finding] = basis.finding(rows, codes, mean, count, finding.doubt)
        ratio[rows] *= effect.factor[codes]
    return effects


def _by_spell(best: Estimates, basis: Basis, spells: int) -> Estimates:
    """A spell's own row has its latest years. Repeats and events come on top of the first failures."""
    further = basis.runs.length * basis.event_factor
    return replace(
        best,
        ratio=best.ratio[:spells] * further,
        ratio_new=best.ratio_new[:spells] * further,
        winding_factor=best.winding_factor[:spells],
        distrust=best.distrust[:spells],
        effects=tuple(effect.before(spells) for effect in best.effects),
        repeat_factor=basis.runs.length,
        by_group={group: effect.before(spells) for group, effect in best.by_group.items()},
        by_record={name: effect.before(spells) for name, effect in best.by_record.items()},
        basis=basis,
    )


def _after_cure(found: Causes, best: Estimates, cure: Cured) -> Estimates:
    """The group's record since its cure takes the place of all that its earlier record said."""
    size, key = len(best.ratio), (cure.dimension, cure.name)
    own = [effect for group, effect in best.by_group.items() if found.key(group) == key]
    own += filter(None, [best.by_record.get("winding" if cure.dimension == "unit" else cure.dimension)])
    change = np.ones(size)
    change[cure.spells] = (
        cure.factor / np.prod([np.ones(size), *(its.per_row(size) for its in own)], axis=0)[cure.spells]
    )
    dated = (found.window(group) for group in best.by_group if found.key(group) == key)
    if cure.dimension in _ENDED_BY_REWIND or any(window and window.by_build for window in dated):
        return replace(best, ratio=best.ratio * change, winding_factor=best.winding_factor * change)
    return replace(best, ratio=best.ratio * change, ratio_new=best.ratio_new * change)
