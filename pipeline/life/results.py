"""What the estimators have in common: an estimate with limits, and the refusal to give one."""

import math
from dataclasses import dataclass
from typing import SupportsFloat

from pipeline.errors import InputError


class NoEstimate(InputError):
    """The sample has no such estimate, or the method does not suit it. The message says why."""


@dataclass(frozen=True)
class Estimate:
    """None stands for a value that does not exist, or a limit that is unbounded."""

    estimate: float | None
    lower: float | None
    upper: float | None

    @staticmethod
    def of(*values: SupportsFloat | None) -> "Estimate":
        return Estimate(*(float(v) if v is not None and math.isfinite(v) else None for v in values))


def tail_of(confidence: float, one_sided: bool) -> float:
    """The chance that the truth lies beyond one limit."""
    if not (0.5 if one_sided else 0) < confidence <= 0.999999:
        raise InputError(f"The confidence is {confidence:g}. Give a chance below 1, such as 0.9 for 90 %.")
    return (1 - confidence) / (1 if one_sided else 2)


def require_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name} is {value:g}. It must be a number above 0.")
