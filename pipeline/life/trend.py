"""The check that a failure rate is constant: Laplace's test, on the scale of accumulated time."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray

FEWEST_FAILURES = 4


@dataclass(frozen=True)
class Trend:
    """`statistic` is standard normal for a constant rate, and positive where failures come late."""

    statistic: float
    p: float
    verdict: str


def exposure_below(ages: FloatArray, starts: FloatArray, ends: FloatArray, weights: FloatArray) -> FloatArray:
    """The weighted time that all items together spent below each age."""
    edges = np.concatenate([starts, ends])
    order = np.argsort(edges)
    edges, running = edges[order], np.cumsum(np.concatenate([weights, -weights])[order])
    return np.asarray(np.interp(ages, edges, np.concatenate([[0], np.cumsum(np.diff(edges) * running[:-1])])))


def laplace_test(shares: FloatArray, counts: FloatArray, alpha: float) -> Trend:
    """`shares` place each failure in the accumulated time, from 0 to 1. At a constant rate they are uniform."""
    if counts.sum() < FEWEST_FAILURES:
        raise NoEstimate(f"The check for a constant rate needs {FEWEST_FAILURES} failures before the test's end.")
    statistic = float(counts @ (shares - 0.5) * np.sqrt(12 / counts.sum()))
    p = float(2 * special.ndtr(-abs(statistic)))
    return Trend(statistic, p, "constant" if p > alpha else "rising" if statistic > 0 else "falling")


def check_constant_rate(sample: Sample, alpha: float = 0.05) -> Trend:
    """A failure that ends the test says nothing about a trend, and is left out."""
    if not sample.times_known:
        raise NoEstimate("The check for a constant rate needs exact failure times.")
    ages, counts = sample.lower[sample.exact], sample.count[sample.exact].copy()
    if len(ages) and ages.max() == sample.lower.max():
        counts[ages.argmax()] -= 1
    total = sample.accumulated_time
    return laplace_test(exposure_below(ages, sample.entry, sample.lower, sample.count) / total, counts, alpha)
