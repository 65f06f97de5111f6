"""How many machines a trial of new insulation needs."""

import math
from dataclasses import dataclass

from scipy import special

_MOST_FAILURES = 100_000


@dataclass(frozen=True)
class Trial:
    units: int
    allowed_failures: int
    #: The failures that typical insulation would have in the trial.
    expected: float
    #: The chance of passing for typical insulation, and for that which is as good as hoped.
    p_pass_typical: float
    power: float | None


def size_trial(per_unit: float, alpha: float, allowed: int, ratio: float | None = None) -> Trial:
    """The fewest machines with which typical insulation passes, by at most `allowed` failures, with chance <= α."""
    units = math.ceil(special.gammainccinv(allowed + 1, alpha) / per_unit)
    expected = units * per_unit
    power = None if ratio is None else float(special.pdtr(allowed, expected * ratio))
    return Trial(units, allowed, expected, float(special.pdtr(allowed, expected)), power)


def size_for_power(per_unit: float, alpha: float, ratio: float, power: float, allowed: int = 0) -> Trial | None:
    """The smallest such trial that insulation at `ratio` times the typical rate passes with chance >= `power`."""
    trials = (size_trial(per_unit, alpha, failures, ratio) for failures in range(allowed, _MOST_FAILURES))
    return next((trial for trial in trials if trial.power is not None and trial.power >= power), None)
