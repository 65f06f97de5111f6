"""How many machines should have had 0, 1, 2, … failures, and how many did."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray

_SMALLEST_CLASS = 5
_MOST_CLASSES = 8


@dataclass(frozen=True)
class Counts:
    """Position k is for k failures, and the last for that many or more. `p` is NaN with too few data."""

    expected: FloatArray
    actual: FloatArray
    p: float


def count_machines(expected: FloatArray, observed: FloatArray) -> Counts:
    """Each machine is Poisson at its own expected count times the common level, which costs χ² one freedom."""
    mean = expected * (observed.sum() / expected.sum())
    last = int(np.clip(observed.max(), 2, _MOST_CLASSES))
    chance, numbers = np.exp(-mean), []
    for failures in range(last):
        numbers.append(chance.sum())
        chance = chance * mean / (failures + 1)
    due = np.array([*numbers, max(len(mean) - sum(numbers), 0)])
    actual = np.bincount(np.minimum(observed, last).astype(np.intp), minlength=last + 1).astype(float)

    starts, since = [0], 0.0
    for failures, number in enumerate(due):
        since += number
        if since >= _SMALLEST_CLASS and due[failures + 1 :].sum() >= _SMALLEST_CLASS:
            starts, since = [*starts, failures + 1], 0.0
    if len(starts) < 3:
        return Counts(due, actual, np.nan)
    pooled, seen = np.add.reduceat(due, starts), np.add.reduceat(actual, starts)
    return Counts(due, actual, float(special.chdtrc(len(starts) - 2, ((seen - pooled) ** 2 / pooled).sum())))
