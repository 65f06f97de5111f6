"""What the actions would avoid under other rates that the record allows, drawn with a fixed seed."""

from dataclasses import replace

import numpy as np

from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.ranking.cures import Cure, Cures
from pipeline.analysis.ranking.prospects import FAILURES, Prospects, Shares
from pipeline.analysis.risk.estimates import ended_by_rewind, estimates
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.prediction import Effect

DRAWS = 400
#: The units that stand for a cause, picked in proportion to their failures.
_SAMPLE = 24
#: The multiples of a winding's rate at which a rewind's gain is worked out.
_MULTIPLES = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.4, 2, 3, 5, 10, 30])
#: Ages are well known up to that which this share of windings have not passed.
_WELL_KNOWN = 0.95
#: From there, the logarithm of the rate may drift by about this much: a third of the typical air curve's own slope.
_DRIFT_PER_HOUR = 0.25 / 100_000


def draw_gains(run: Run, ahead: Prospects, cured: Cures, rewound: IntArray) -> tuple[FloatArray, Shares]:
    """A line per draw: what multiplies each cure's gain, and the `rewound` units' rates once all are cured."""
    samples = [_sample(ahead, cure) for cure in cured.each]
    units = np.unique(np.concatenate([rewound, *samples]))
    rates = _Rates(run, ahead, units)
    multipliers = np.ones((DRAWS, len(samples)))
    # The first line is the best estimate.
    for position, (cure, sample) in enumerate(zip(cured.each, samples, strict=True)):
        fault, picked = cure.fault, np.searchsorted(units, sample)
        factor = np.maximum(fault.factor * rates.errors[fault.group], 1)
        if cure.rewinds:
            gain = rates.new[:, picked] * (factor - 1) * rates.error(np.array([cure.rewinds[1]]))
        else:
            gain = rates.old[:, picked] * (1 - 1 / factor)
            inside = np.isin(units, fault.units)
            rates.old[:, inside] /= factor
            rates.new[:, inside] /= factor if fault.lasts else 1
        multipliers[:, position] = (gain[1:] / gain[0]).mean(axis=1)
    place = np.searchsorted(units, rewound)
    return multipliers, Shares(rates.old[1:, place], rates.new[1:, place])


def drawn_gains(ahead: Prospects, units: IntArray, best: Shares, rates: Shares) -> FloatArray:
    """What a rewind now avoids against the plans, by line (failures or money), draw and unit.

    It is worked out for a few multiples of the `best` rates, and read off between them for each draw of `rates`.
    """
    # A draw is one true rate, about which there is no further doubt.
    sure, tiled = replace(ahead, variance=0.0), np.tile(units, len(_MULTIPLES))

    def gains(new: float) -> FloatArray:
        left = Shares(np.outer(_MULTIPLES, best.old).ravel(), np.tile(best.new * new, len(_MULTIPLES)))
        gain = sure.as_planned(tiled, left).totals - sure.rewound_now(tiled, left).totals
        gain = gain.reshape(2, len(_MULTIPLES), len(units))
        multiple = rates.old / best.old
        below = np.clip(np.searchsorted(_MULTIPLES, multiple) - 1, 0, len(_MULTIPLES) - 2)
        way = (multiple - _MULTIPLES[below]) / np.diff(_MULTIPLES)[below]
        unit = np.arange(len(units))
        return np.asarray(gain[:, below, unit] * (1 - way) + gain[:, below + 1, unit] * way)

    as_best = gains(1.0)
    return np.asarray(as_best + (gains(2.0) - as_best) * (rates.new / best.new - 1))


def _sample(ahead: Prospects, cure: Cure) -> IntArray:
    units = cure.fault.units if len(cure.fault.units) else np.arange(ahead.size)
    so_far = ahead.kept_total[FAILURES, units].cumsum()
    return np.asarray(units[np.searchsorted(so_far, so_far[-1] * (np.arange(_SAMPLE) + 0.5) / _SAMPLE)])


def _drift_past_the_record(run: Run, ahead: Prospects, units: IntArray) -> FloatArray:
    """The doubt in the logarithm of these windings' rates from growing older than most on record, by curve.

    The baseline's own doubt stops growing where its record ends, but ageing may speed up or slow down from there.
    """
    past, spells = ahead.ahead.past, ahead.ahead.spells[units]
    halfway = past.age_to[spells] + ahead.ahead.hours[:, units].sum(axis=0) / 2
    drift = np.zeros((len(run.curves), len(units)))
    for curve in np.unique(past.curve[spells]):
        reached = np.quantile(past.age_to[past.curve == curve], _WELL_KNOWN)
        drift[curve] = _DRIFT_PER_HOUR * np.maximum(halfway - reached, 0) * (past.curve[spells] == curve)
    return drift


class _Rates:
    """What multiplies the best estimate of some units' present and new windings, with a first line of ones."""

    def __init__(self, run: Run, ahead: Prospects, units: IntArray) -> None:
        self._random = np.random.default_rng(0)
        self._place = np.full(ahead.size + 1, -1)
        self._place[units] = np.arange(len(units))
        self._place = self._place[ahead.ahead.columns]
        self.old, self.new = np.hsplit(self._baseline_errors(run, ahead, units), 2)
        #: The error in each finding's factor, as one column.
        self.errors: dict[int, FloatArray] = {}
        best = estimates(run, run.year)
        if not best.effects:
            return
        found = causes(run, run.year)
        level, *spreads, winding = best.effects[0], *best.effects[1 + len(best.by_group) :]
        self._apply(level, lasts=True)
        for finding in found.result.findings:
            effect, lasts = best.by_group.get(finding.group), not ended_by_rewind(found, finding)
            # The prospects leave out the credit for a record that is too good, and a mere lead about a winding.
            if effect and not found.looks_too_good(finding) and (lasts or finding.is_cause):
                self.errors[finding.group] = self._apply(effect, lasts=lasts)
        for spread in spreads:
            self._apply(spread, lasts=True)
        self._apply(winding, lasts=False)

    def error(self, variance: FloatArray) -> FloatArray:
        """Gamma variables with a mean of 1, a column for each variance."""
        variance = np.maximum(variance, 1e-12)
        return np.vstack([np.ones(len(variance)), self._random.gamma(1 / variance, variance, (DRAWS, len(variance)))])

    def _baseline_errors(self, run: Run, ahead: Prospects, units: IntArray) -> FloatArray:
        """Each unit stands twice, kept and rewound, so that both windings share the same errors."""
        twice = ahead.ahead.of(np.tile(units, 2))
        rewound = np.zeros_like(twice.rewound)
        rewound[0, len(units) :] = True
        loadings = replace(twice, rewound=rewound).loadings(run)
        if len(loadings):
            drift = _drift_past_the_record(run, ahead, units)
            loadings = np.vstack([loadings, np.hstack([drift, 0 * drift])])
        errors = self._random.standard_normal((DRAWS, len(loadings)))
        return np.vstack([np.ones(2 * len(units)), np.exp(errors @ loadings)])

    def _apply(self, effect: Effect, *, lasts: bool) -> FloatArray:
        """Multiplies the effect's units by its errors, and gives the first of those."""
        place = self._place[effect.rows]
        codes, position = np.unique(effect.codes[place >= 0], return_inverse=True)
        errors, place = self.error(effect.variance[codes if len(codes) else [0]]), place[place >= 0]
        self.old[:, place] *= errors[:, position]
        if lasts:
            self.new[:, place] *= errors[:, position]
        return errors[:, :1]
