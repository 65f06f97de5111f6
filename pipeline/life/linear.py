"""The linear estimators of GOST 27.503, for up to 15 items."""

import numpy as np

from pipeline.life import order_statistics
from pipeline.life.distributions import EXTREME, LOCATION_SCALE, Distribution, Standard
from pipeline.life.limits import Candidates
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray

MOST_ITEMS = 15
_DRAWS = 40_000


def unbiased_coefficients(standard: Standard, n: int, r: int) -> tuple[FloatArray, FloatArray]:
    """The weights of the ordered values in the best unbiased location and scale, and the covariances of those two."""
    design = np.stack([np.ones(r), order_statistics.means(standard, n, r)])
    weighted = np.linalg.solve(order_statistics.covariances(standard, n, r), design.T).T
    errors = np.linalg.inv(weighted @ design.T)
    return errors @ weighted, errors


def coefficients(standard: Standard, n: int, r: int) -> FloatArray:
    """The weights of the ordered values in location and scale: best unbiased, or for Weibull best invariant (Mann)."""
    (location, scale), errors = unbiased_coefficients(standard, n, r)
    if standard is EXTREME:
        location, scale = location - scale * errors[0, 1] / (1 + errors[1, 1]), scale / (1 + errors[1, 1])
    return np.stack([location, scale])


def fit_linear(sample: Sample, distribution: str, tail: float) -> tuple[Distribution, Candidates]:
    """Limits come from seeded draws of the pivots (μ̂ − μ)/σ̂ and σ̂/σ, whose law depends on n and r alone."""
    if distribution not in ("weibull", "normal", "lognormal"):
        raise NoEstimate("Linear estimators are for the weibull, normal and lognormal distributions. Use --method mle.")
    if sample.n > MOST_ITEMS:
        raise NoEstimate(
            f"Linear estimators are for up to {MOST_ITEMS} items, and there are {sample.n}. Use --method mle."
        )
    family, times = LOCATION_SCALE[distribution], sample.ordered_failures("The linear method")
    weights = coefficients(family.standard, sample.n, len(times))
    mu, sigma = (weights @ (np.log(times) if family.logarithmic else times)).reshape(2, 1, 1)
    hazards = np.sort(np.random.default_rng(0).exponential(size=(_DRAWS, sample.n)))[:, : len(times)]
    location, scale = (weights @ family.standard.at_hazard(hazards).T)[:, :, None]
    return family(mu, sigma), Candidates(family(mu - sigma * location / scale, sigma / scale), tail)
