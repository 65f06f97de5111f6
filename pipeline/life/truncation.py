"""GOST 27.503's correction of linear estimates under plan NUT (3.2.2, 3.3.2, tables 4, 6, 8 and 9).

The d failures before time T are taken as a complete sample, which gives a location m and a scale s. They are really a
sample from a distribution cut off at T, so m and s are corrected to m − μs and νs. The standard tabulates μ and ν
against d and φ = s / (T − m), and gives no formula. This one reproduces its tables:

    With the smallest extreme value distribution cut off at ξ, let A(ξ) and B(ξ) be the means of the best unbiased
    location and scale of d values. Solve φ = B / (ξ − A) for ξ. Then μ = A / B and ν = 1 / B.
"""

import numpy as np

from pipeline.life import order_statistics
from pipeline.life.distributions import EXTREME, LOCATION_SCALE, Distribution
from pipeline.life.linear import coefficients, unbiased_coefficients
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray
from pipeline.stats.roots import bisect

#: The range of ξ. Below it φ has all but reached its ceiling, and above it nothing is cut off.
_EARLIEST_CUT, _LATEST_CUT = -5.0, 4.0
_TABLES_PHI, _TABLES_FAILURES = 0.6, 10


def correction(phi: float, failures: int) -> tuple[float, float]:
    """μ and ν."""
    weights = unbiased_coefficients(EXTREME, failures, failures)[0]

    def means(cut: FloatArray) -> FloatArray:
        return weights @ order_statistics.truncated_means(EXTREME, failures, float(cut[0]))

    def shortfall(cut: FloatArray) -> FloatArray:
        location, scale = means(cut)
        return np.asarray(phi - scale / (cut - location))

    earliest, latest = np.array([_EARLIEST_CUT]), np.array([_LATEST_CUT])
    if not phi > 0 or shortfall(earliest)[0] > 0:
        raise NoEstimate(
            f"The correction for plan NUT has no solution at φ = {phi:.3g}: the failures crowd too close to the end "
            "of the test. Use --method linear."
        )
    location, scale = means(bisect(shortfall, earliest, latest, 40))
    return float(location / scale), float(1 / scale)


def fit_truncated(sample: Sample, distribution: str) -> tuple[Distribution, str]:
    """The corrected fit, and a sentence that gives the coefficients for a record of the calculation."""
    family, times = LOCATION_SCALE[distribution], sample.ordered_failures("The linear method")
    failures = len(times)
    with_stop = np.append(times, sample.lower.max())
    values = np.log(with_stop) if family.logarithmic else with_stop
    location, scale = coefficients(family.standard, failures, failures) @ values[:-1]
    phi = scale / (values[-1] - location)
    mu, nu = correction(phi, failures)
    beyond = ", beyond the standard's tables 8 and 9" if phi > _TABLES_PHI or failures > _TABLES_FAILURES else ""
    # Adding zero turns a rounded −0 into 0.
    sentence = f"With d = {failures} and φ = {phi:.4f}{beyond}, μ = {round(mu, 4) + 0:.4f} and ν = {nu:.4f}."
    return family(np.array([[location - mu * scale]]), np.array([[nu * scale]])), sentence
