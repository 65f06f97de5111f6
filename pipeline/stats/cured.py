"""Whether a group's record since its cure looks normal, or as it was before."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray

#: The odds at which a cure has worked, and at which it has not. However often a group that is cured is looked at,
#: the second are reached with a chance of under 1 in 19 (Ville's inequality).
_WORKED, _RELAPSED = 9.0, 19.0
#: A rate is drawn towards normal as if by so many normal failures: the rate before a cure, and the one after it.
_PRIOR_BEFORE, _PRIOR_AFTER = 1.0, 2.0
#: Under this ratio there was nothing to cure. A relapse is to the old ratio, or this higher one.
_LEAST_EXCESS, _LEAST_RELAPSE = 1.25, 2.0


@dataclass(frozen=True)
class Evidence:
    """As in the table cure_evidence."""

    verdict: str
    ratio_before: float
    observed: int
    expected_cured: float
    expected_uncured: float
    chance_cured: float
    years_to_tell: float

    @property
    def factor(self) -> float:
        """The group's rate over normal, by its new record alone."""
        return (self.observed + _PRIOR_AFTER) / (self.expected_cured + _PRIOR_AFTER)


def weigh_cure(
    before: tuple[float, float], expected: FloatArray, observed: FloatArray, coming: float, worth: float = 1.0
) -> Evidence:
    """A sequential likelihood-ratio test of the normal rate against R times it, the group's rate before.

    `before` has the failures expected at the normal rate and observed, and the arrays the same for each year since.
    `coming` is a further year's expected failures. Each failure is `worth` so much of an independent one.
    A year gives log odds of (R − 1) · expected − observed · ln R for the cure.
    """
    ratio = (before[1] + _PRIOR_BEFORE) / (before[0] + _PRIOR_BEFORE)

    def log_odds(ratio: float) -> FloatArray:
        return worth * ((ratio - 1) * expected - observed * math.log(ratio))

    for_cure, years = float(log_odds(ratio).sum()), math.nan
    # Good years must not hide a late relapse, so each later start is tried too, at odds that allow for the trying.
    against = -log_odds(max(ratio, _LEAST_RELAPSE))[::-1].cumsum()
    if len(against) and (against[-1] >= math.log(_RELAPSED) or against.max() >= math.log(_RELAPSED * len(against))):
        verdict, for_cure = "relapsed", -float(against.max())
    elif ratio < _LEAST_EXCESS:
        verdict, for_cure = "no_excess", math.nan
    elif for_cure >= math.log(_WORKED):
        verdict = "worked"
    else:
        verdict, yearly = "too_early", worth * coming * (ratio - 1 - math.log(ratio))
        years = (math.log(_WORKED) - for_cure) / yearly if yearly else math.nan
    return Evidence(
        verdict=verdict,
        ratio_before=before[1] / before[0] if before[0] else math.nan,
        observed=int(np.sum(observed)),
        expected_cured=float(expected.sum()),
        expected_uncured=float(expected.sum() * ratio),
        chance_cured=float(special.expit(for_cure)),
        years_to_tell=years,
    )
