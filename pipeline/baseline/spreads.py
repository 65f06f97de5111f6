"""How much like windings, types or plants differ, and what each one's own record then says of it."""

import numpy as np

from pipeline.baseline.priors import Spread
from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.stats.dispersion import variance_gain
from pipeline.stats.prediction import Effect, record_effect

#: The variances that are weighed lie this many standard deviations of the logarithm from the usual one.
_STEPS = np.linspace(-3, 2, 11)
#: That standard deviation: a variance is known to within a factor of about two.
_LOG_SD = 0.8
#: Even a fleet of alike groups may hide a slight spread, so this much of that chance lies on the way up to the others.
_SLIGHT_SHARE = 0.3


def likely_variance(expected: FloatArray, observed: FloatArray, prior: Spread) -> float:
    """The posterior mean of the variance v of gamma multipliers, which make each count negative binomial."""
    usual = prior.usual * np.exp(_LOG_SD * _STEPS)
    slight = np.geomspace(prior.least, usual[0], 5)[:-1]
    bell = np.exp(-(_STEPS**2) / 2)
    alike = np.array([1 - _SLIGHT_SHARE, *[_SLIGHT_SHARE / 3] * 3])
    variances = np.concatenate([slight, usual])
    logs = np.log(np.concatenate([prior.alike * alike, (1 - prior.alike) * bell / bell.sum()]))

    if observed[expected > 0].any():
        logs += list(map(variance_gain(expected, observed), variances))
    weights = np.exp(logs - logs.max())
    return float(weights @ variances / weights.sum())


def own_records(
    codes: IntArray, mean: FloatArray, observed: IntArray, prior: Spread, least: float = 0.0
) -> tuple[Effect, float]:
    """Each group's own record, (1 + v O) / (1 + v E), and the variance v, which is `least` or more."""
    size = int(codes.max(initial=-1)) + 1
    expected, count = sum_by(codes, mean, size), sum_by(codes, observed, size)
    variance = max(likely_variance(expected, count, prior), least)
    return record_effect(codes, expected, count, variance), variance
