"""The fleet's failure rate over the typical curve's, given its count of failures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.baseline.priors import FleetKind
from pipeline.stats.arrays import FloatArray

#: The posterior is summed over these steps from the record's own logarithm, in its standard errors.
_STEPS = np.linspace(-12, 6, 1500)


@dataclass(frozen=True)
class Level:
    mean: float
    relative_variance: float
    #: The chance that the fleet is of each kind.
    kinds: FloatArray


def fleet_level(expected: float, observed: float, kinds: Sequence[FleetKind]) -> Level:
    """The exact posterior of a Poisson rate whose prior is a mixture of lognormals."""
    expected = max(expected, 1e-4)
    logs = np.log((observed + 0.5) / expected) + _STEPS / np.sqrt(observed + 0.5)
    levels = np.exp(logs)
    log_priors = np.array([np.log(k.chance / k.sd) - ((logs - k.mean) / k.sd) ** 2 / 2 for k in kinds])
    log_weights = log_priors + observed * logs - expected * levels
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    mean = float(weights.sum(axis=0) @ levels)
    return Level(mean, float(weights.sum(axis=0) @ (levels / mean - 1) ** 2), weights.sum(axis=1))
