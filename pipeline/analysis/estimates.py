"""The best estimate of each winding's failure rate over the typical one."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.attribution import Causes, causes
from pipeline.analysis.history import history, per_run
from pipeline.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.prediction import Effect, finding_effect, level_effect, spread_effect
from pipeline.warehouse.database import arrays

#: Findings in these dimensions are about the winding itself, so a rewind ends them.
_ENDED_BY_REWIND = ("unit", "contractor", "insulation")
#: Windings are never quite alike, even where the data cannot show it.
_LEAST_WINDING_VARIANCE = 0.02
_FIRM_SPREAD = 0.01


@dataclass(frozen=True)
class Estimates:
    """One value per spell."""

    ratio: FloatArray
    #: For a new winding in the same unit.
    ratio_new: FloatArray
    #: The part of ratio / ratio_new that rests on firm evidence.
    winding_factor: FloatArray
    #: What undoes the credit given to records that look too good.
    distrust: FloatArray
    effects: tuple[Effect, ...]

    @property
    def doubted(self) -> BoolArray:
        return self.distrust > 1


@per_run
def estimates(run: Run, year: int) -> Estimates:
    past = history(run, year)
    size = len(past.expected)
    ratio, ratio_new, winding_factor, distrust = np.ones((4, size))
    if not run.has_failures or not past.expected.any():
        return Estimates(ratio, ratio_new, winding_factor, distrust, ())
    found, windings = causes(run, year), _windings(run, run.year)
    findings = [f for f in found.result.findings if f.group != WHOLE and f.rival_of is None]
    normal = found.normal()
    if not past.expected[normal].any():
        normal = np.ones(size, dtype=bool)
    effects = [level_effect(past.expected[normal].sum(), past.observed[normal].sum(), size)]
    ratio *= effects[0].factor[0]
    ratio_new *= effects[0].factor[0]
    for finding, effect in zip(findings, _finding_effects(found, findings, ratio, windings), strict=True):
        factor = effect.factor[effect.codes]
        effects.append(effect)
        if found.key(finding.group)[0] not in _ENDED_BY_REWIND:
            ratio_new[effect.rows] *= factor
        elif finding.is_cause:
            winding_factor[effect.rows] *= factor
        if found.looks_too_good(finding):
            distrust[effect.rows] /= np.minimum(factor, 1)
    for dimension in ("type", "plant", "winding"):
        own = dimension == "winding"
        codes = windings if own else past.groups[dimension].codes
        spread, firm = spread_effect(
            codes, past.expected * ratio, past.observed, _FIRM_SPREAD, own * _LEAST_WINDING_VARIANCE
        )
        if spread:
            effects.append(spread)
            factor = spread.per_row(size)
            ratio *= factor
            (winding_factor if own else ratio_new)[:] *= factor if firm else 1
    return Estimates(ratio, ratio_new, winding_factor, distrust, tuple(effects))


@per_run
def _windings(run: Run, _year: int) -> IntArray:
    """Each spell's winding, numbered across the fleet."""
    spells = arrays(run.db, "SELECT unit_key, winding FROM spell_dates ORDER BY spell_id")
    changes = (np.diff(spells["unit_key"], prepend=-1) != 0) | (np.diff(spells["winding"], prepend=0) != 0)
    return np.asarray(np.cumsum(changes) - 1)


def _finding_effects(found: Causes, findings: list[Finding], ratio: FloatArray, windings: IntArray) -> list[Effect]:
    """Fits each finding given the others, multiplying `ratio` in place. A unit's windings are judged one by one."""
    past, effects = found.past, dict[int, Effect]()
    for finding in findings * 3:
        rows = found.members(finding)
        if earlier := effects.get(finding.group):
            ratio[rows] /= earlier.factor[earlier.codes]
        codes = (windings[rows] - windings[rows[0]]) * (found.key(finding.group)[0] == "unit")
        expected, observed = (
            sum_by(codes, v, codes[-1] + 1) for v in (past.expected[rows] * ratio[rows], past.observed[rows])
        )
        effect = effects[finding.group] = finding_effect(rows, codes, expected, observed, finding.doubt)
        ratio[rows] *= effect.factor[codes]
    return list(effects.values())
