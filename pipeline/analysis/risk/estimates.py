"""The best estimate of each winding's failure rate over the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.analysis.fleet.history import history, per_run
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.prediction import Effect, finding_effect, level_effect, spread_effect

#: Findings in these dimensions are about the winding itself, so a rewind ends them.
_ENDED_BY_REWIND = ("unit", "contractor", "insulation")
#: Windings are never quite alike, even where the data cannot show it.
_LEAST_WINDING_VARIANCE = 0.02
_FIRM_SPREAD = 0.01
_SWEEPS = 3


@dataclass(frozen=True)
class Estimates:
    """One value per spell. The ratios multiply `Outlook.baseline`."""

    ratio: FloatArray
    #: For a new winding in the same unit.
    ratio_new: FloatArray
    #: The part of ratio / ratio_new that rests on firm evidence.
    winding_factor: FloatArray
    #: What undoes the credit given to records that look too good.
    distrust: FloatArray
    effects: tuple[Effect, ...]
    #: All failures over first failures, which the ratios include.
    repeat_factor: float = 1.0
    #: Each finding's part of `ratio`, by its group.
    by_group: Mapping[int, Effect] = field(default_factory=dict)
    #: The relative variance of a new winding's own rate about that of its like.
    new_winding_variance: float = 0.0

    @property
    def winding_variance(self) -> FloatArray:
        """The same for each present winding, given its record."""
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
    past = history(run, year)
    spells = len(past.expected)
    if not run.has_failures or not past.expected.any():
        ratio, ratio_new, winding_factor, distrust = np.ones((4, spells))
        return Estimates(ratio, ratio_new, winding_factor, distrust, ())
    found = causes(run, year)
    learnt, size = found.learnt, len(found.rows.spell)
    expected, observed = (learnt.last.expected, learnt.last.observed) if learnt else (past.expected, past.observed)
    windings = winding_numbers(run, run.year)[found.rows.spell]
    normal = found.result.model.uncovered()
    if not expected[normal].any():
        normal = np.ones(size, dtype=bool)
    level = level_effect(expected[normal].sum(), observed[normal].sum(), size)
    # The level is of first failures. The mean length R of their runs is in doubt too, by (R − 1) / R for each.
    repeats = learnt.repeat_factor if learnt else 1.0
    level = replace(level, variance=level.variance * (2 - 1 / repeats))
    ratio, ratio_new = np.full((2, size), level.factor[0])
    winding_factor, distrust = np.ones((2, size))
    findings = _finding_effects(found, expected, observed, ratio, windings)
    for finding, effect in findings.items():
        factor = effect.factor[effect.codes]
        if not ended_by_rewind(found, finding):
            ratio_new[effect.rows] *= factor
        elif finding.is_cause:
            winding_factor[effect.rows] *= factor
        if found.looks_too_good(finding):
            distrust[effect.rows] /= np.minimum(factor, 1)
    effects = [level, *findings.values()]
    for dimension, least_variance in _least_variances(found).items():
        own = dimension == "winding"
        codes = windings if own else past.groups[dimension].codes[found.rows.spell]
        spread, firm = spread_effect(codes, expected * ratio, observed, _FIRM_SPREAD, least_variance)
        if spread:
            effects.append(spread)
            factor = spread.per_row(size)
            ratio *= factor
            if own and firm:
                winding_factor *= factor
            elif not own:
                ratio_new *= factor
    return Estimates(
        ratio=ratio[:spells] * repeats,
        ratio_new=ratio_new[:spells] * repeats,
        winding_factor=winding_factor[:spells],
        distrust=distrust[:spells],
        effects=tuple(effect.before(spells) for effect in effects),
        repeat_factor=repeats,
        by_group={finding.group: effect.before(spells) for finding, effect in findings.items()},
    )


def ended_by_rewind(found: Causes, finding: Finding) -> bool:
    window = found.window(finding.group)
    return found.key(finding.group)[0] in _ENDED_BY_REWIND or (window is not None and window.by_build)


def _least_variances(found: Causes) -> dict[str, float]:
    """Types differ at least by the errors in their sizes. Without types, the plants carry those, or the windings."""
    variances = {"type": 0.0, "plant": 0.0, "winding": _LEAST_WINDING_VARIANCE}
    if found.learnt:
        sizes = np.average(found.learnt.record.size_variance, weights=found.past.expected)
        carrier = next((name for name in ("type", "plant") if found.past.groups[name].size), "winding")
        variances[carrier] += float(sizes)
    return variances


def _finding_effects(
    found: Causes, expected: FloatArray, observed: IntArray, ratio: FloatArray, windings: IntArray
) -> dict[Finding, Effect]:
    """Fits each finding given the others, multiplying `ratio` in place. A unit's windings are judged one by one."""
    findings = [finding for finding in found.result.findings if finding.group != WHOLE and finding.rival_of is None]
    effects: dict[Finding, Effect] = {}
    for finding in findings * _SWEEPS:
        rows = found.rows_of(finding)
        if earlier := effects.get(finding):
            ratio[rows] /= earlier.factor[earlier.codes]
        by_winding = found.key(finding.group)[0] == "unit"
        codes = (windings[rows] - windings[rows].min()) * by_winding
        mean = sum_by(codes, expected[rows] * ratio[rows], codes.max() + 1)
        count = sum_by(codes, observed[rows], codes.max() + 1)
        effect = effects[finding] = finding_effect(rows, codes, mean, count, finding.doubt)
        ratio[rows] *= effect.factor[codes]
    return effects
