"""The current curve a0 + a1·x², x = i/N, by least squares with weights Sᵢ/pᵢ, and its bands."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray
from pipeline.stats.typical import AREA_UNIT_M2, INTERVAL_HOURS

FEWEST_INTERVALS = 3
FEWEST_FAILURES = 10

#: Scheffé's factor for a 95 % band over two coefficients.
_SIMULTANEOUS = float(np.sqrt(special.chdtri(2, 0.05)))


@dataclass(frozen=True)
class CurveFit:
    a0: float
    a1: float
    typical_a0: float
    typical_a1: float
    relation: str
    p: float
    fitted: FloatArray
    band_low: FloatArray
    band_high: FloatArray
    band95_low: FloatArray
    band95_high: FloatArray


def interval_exposure(area_m2: FloatArray, age_from: FloatArray, age_to: FloatArray, intervals: int) -> FloatArray:
    """Sᵢ: the area, in 100 m², times the part of interval i that was observed."""
    area = area_m2 / AREA_UNIT_M2

    def from_new(age_hours: FloatArray) -> FloatArray:
        part, whole = np.modf(np.maximum(age_hours, 0) / INTERVAL_HOURS)
        last = whole.astype(np.intp)
        ending = np.bincount(last, area, intervals + 1)
        return np.asarray(
            (ending[::-1].cumsum()[::-1] - ending + np.bincount(last, area * part, intervals + 1))[:intervals]
        )

    exposure = from_new(age_to) - from_new(age_from)
    return np.where(exposure > 1e-12 * area.sum(), exposure, 0.0)


def interval_counts(ages: FloatArray, intervals: int) -> FloatArray:
    """A failure at exactly 10,000 hours belongs to the first interval."""
    position = np.clip(np.ceil(ages / INTERVAL_HOURS - 1e-9).astype(np.intp) - 1, 0, intervals - 1)
    return np.bincount(position, minlength=intervals).astype(float)


def has_enough(exposure: FloatArray, observed: FloatArray, typical: FloatArray) -> bool:
    failures = max(observed.sum(), exposure @ typical)
    return bool((exposure > 0).sum() >= FEWEST_INTERVALS and failures >= FEWEST_FAILURES)


def fit_curve(exposure: FloatArray, observed: FloatArray, typical: FloatArray, alpha: float) -> CurveFit:
    """In the basis 1 and x² − c, the coefficients are uncorrelated if the population is typical.

    The test is χ² with 2 degrees of freedom, against the typical curve's own fit. The 95 % band takes each
    interval's variance from the fitted rate instead, so that it holds at any level.
    """
    squares = (np.arange(1, len(exposure) + 1) / len(exposure)) ** 2
    weights = exposure / typical
    centre = float(weights @ squares / weights.sum())
    basis = np.stack([np.ones(len(squares)), squares - centre])
    variances = 1 / (basis**2 @ weights)
    # The coefficients are linear in the counts, with these factors.
    influence = variances[:, None] * basis / typical
    coefficients, reference = influence @ observed, influence @ (exposure * typical)
    curve = coefficients @ basis

    # A fit that is low by chance would also claim too small a variance, so the scaled typical curve is its floor.
    level = max(observed.sum(), 1) / (exposure @ typical)
    covariance = influence * (exposure * np.maximum(curve, level * typical)) @ influence.T
    wide = _SIMULTANEOUS * np.sqrt(((covariance @ basis) * basis).sum(axis=0))
    narrow = np.sqrt(variances) @ np.abs(basis)

    shift = coefficients - reference
    p = float(special.chdtrc(2, shift**2 @ (1 / variances)))
    gaps = (shift @ basis / np.sqrt(variances @ basis**2))[exposure > 0]
    return CurveFit(
        float(coefficients[0] - centre * coefficients[1]),
        float(coefficients[1]),
        float(reference[0] - centre * reference[1]),
        float(reference[1]),
        "coincident" if p > alpha else _relation(gaps, float(special.ndtri(1 - alpha / 2))),
        p,
        *(np.maximum(curve + offset, 0) for offset in (0, -narrow, narrow, -wide, wide)),
    )


def _relation(gaps: FloatArray, firm: float) -> str:
    """Curves cross only if each is firmly the higher somewhere. `gaps` are in standard errors."""
    if gaps.max() > firm and gaps.min() < -firm:
        return "crossing"
    return "above" if gaps.max() > -gaps.min() else "below"
