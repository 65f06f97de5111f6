"""Readings on one scale, on which 1 is a usual spread worse than like windings, and what they say at a later time."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.analysis.condition.guidance import guidance
from pipeline.analysis.condition.readings import Readings
from pipeline.stats.arrays import FloatArray, IntArray

#: No one reading counts as further out than this.
_FURTHEST = 3.0
#: The weights of a winding's last three readings, before they fade.
_WEIGHTS = (1.0, 0.7, 0.5)
#: One reading is partly noise: it is weighed against this much of a middling one.
_NOISE = 0.15
#: A reading that is this many spreads worse than the earlier ones is a change, and no noise.
_JUMP = 0.5
#: What is usual is the guidance's word, as if from this many windings, and then the fleet's own.
_GUIDANCE_WORTH = 3.0
#: The tested few may be the suspects, so each untested winding counts this much as a middling one.
_UNTESTED_WORTH = 0.25
#: The part of a score that goes with age or a cause is drawn towards none by this many windings.
_KNOWN_WORTH = 10.0
#: Windings lie this many years apart on one time line.
_APART = 10_000.0


def on_one_line(winding: IntArray, time: FloatArray | float) -> FloatArray:
    """Times that sort by winding first, so that one search serves all windings."""
    return np.asarray(winding * _APART + time)


def middling_worth(tested: int, working: int) -> float:
    """How many middling windings are counted in with the tested ones."""
    return _GUIDANCE_WORTH + _UNTESTED_WORTH * max(working - tested, 0)


def standardised(readings: Readings, working: int) -> FloatArray:
    """By the guidance's scale where there is one, and otherwise by rank."""
    test, scores = readings.test, np.zeros(len(readings.value))
    if test.usual is None:
        return np.clip(_by_rank(readings), -_FURTHEST, _FURTHEST)
    if (limited := readings.has_limits).any():
        scores[limited] = _by_scale(readings.where(limited), test.usual * readings.watch[limited], working)
    if not limited.all():
        # The guidance's level does not hold for these, so a middling reading is their own.
        others = readings.where(~limited)
        scores[~limited] = _by_scale(others, np.median(np.minimum(others.value, 1e30)), 0)
    return np.clip(scores, -_FURTHEST, _FURTHEST)


def _by_scale(readings: Readings, usual: FloatArray | np.floating, working: int) -> FloatArray:
    test = readings.test
    distance = readings.value - usual if test.graded else np.log(np.maximum(readings.value / usual, 1e-9))
    scores = np.clip(test.sign * distance / test.spread, -2 * _FURTHEST, 2 * _FURTHEST)
    latest = scores[readings.is_last]
    middling = middling_worth(len(latest), working)
    centre = latest.sum() / (len(latest) + middling)
    # Half the spread is always the guidance's, so that slight differences in a sound fleet stay slight.
    own_variance = (((latest - centre) ** 2).sum() + middling) / (len(latest) + middling)
    return np.asarray((scores - centre) / np.sqrt((own_variance + 1) / 2))


def _by_rank(readings: Readings) -> FloatArray:
    """Normal scores, with equal readings sharing a rank. Limits, where the user gave any, overrule them."""
    badness, windings = readings.test.sign * readings.value, readings.is_last.sum()
    ordered = np.sort(badness)
    middle = (np.searchsorted(ordered, badness, "left") + np.searchsorted(ordered, badness, "right")) / 2
    scores = special.ndtri(middle / len(badness)) * windings / (windings + _GUIDANCE_WORTH)
    return np.asarray(np.where(readings.level > 0, np.maximum(scores, readings.level), scores))


def beyond(scores: FloatArray, readings: Readings, known: FloatArray) -> FloatArray:
    """The scores less what goes with the columns of `known`, which the risk allows for already."""
    latest = readings.is_last
    known = known - known[latest].mean(axis=0)
    ridge = _KNOWN_WORTH * np.diag(known[latest].var(axis=0) + 1e-3)
    return np.asarray(
        scores - known @ np.linalg.solve(known[latest].T @ known[latest] + ridge, scores[latest] @ known[latest])
    )


@dataclass(frozen=True)
class Scores:
    """One value per reading: the weighted sum of its score and the last few before it, and the sum of the weights."""

    winding: IntArray
    time: FloatArray
    total: FloatArray
    weight: FloatArray

    def at(self, winding: IntArray, time: FloatArray | float) -> tuple[FloatArray, FloatArray]:
        """Each winding's score from its readings before the time, and how much is known: from 0 to nearly 1."""
        if not len(self.time):
            return np.zeros(len(winding)), np.zeros(len(winding))
        last = np.searchsorted(on_one_line(self.winding, self.time), on_one_line(winding, time)) - 1
        tested = (last >= 0) & (self.winding[last] == winding)
        faded = _fading(np.maximum(time - self.time[last], 0)) * tested
        weight = self.weight[last] * faded
        # Several old readings say no more of today than one does.
        known = weight / (weight + _NOISE) * np.minimum(2 * faded, 1)
        return self.total[last] / self.weight[last] * known, known


def running_scores(readings: Readings, scores: FloatArray) -> Scores:
    total, weight = scores.copy(), np.ones(len(scores))
    for back, share in enumerate(_WEIGHTS[1:], start=1):
        same = readings.winding[back:] == readings.winding[:-back]
        its = share * same * _fading(np.abs(readings.time[back:] - readings.time[:-back]))
        total[back:] += its * scores[:-back]
        weight[back:] += its
    # Earlier good readings cannot talk a bad one down by more than noise could explain.
    total = np.maximum(total, (scores - _JUMP) * weight)
    return Scores(readings.winding, readings.time, total, weight)


def _fading(years: FloatArray) -> FloatArray:
    return np.asarray(0.5 ** (years / guidance().half_life_years))
