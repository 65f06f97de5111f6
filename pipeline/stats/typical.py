"""A typical curve: the failures that normal insulation has, by age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.stats.arrays import FloatArray

INTERVAL_HOURS = 10_000
AREA_UNIT_M2 = 100


@dataclass(frozen=True)
class TypicalCurve:
    """`rates[i]` is the failures per 100 m² in age interval i + 1. Past the table they rise by `rise`.

    `insulation` is None for a curve that serves every insulation with no curve of its own.
    """

    cooling: str
    insulation: str | None
    rates: tuple[float, ...]
    rise: float

    @property
    def table_hours(self) -> float:
        """The age past which the curve is extrapolated."""
        return len(self.rates) * INTERVAL_HOURS

    def interval_rates(self, intervals: int) -> FloatArray:
        """The rates of intervals 1 to `intervals`."""
        beyond = self.rates[-1] + self.rise * np.arange(1, intervals - len(self.rates) + 1)
        return np.concatenate([self.rates, beyond])[:intervals]

    def cumulative(self, age_hours: ArrayLike) -> FloatArray:
        """Expected failures per 100 m² from new to each age: Σ pᵢ, with a part interval in proportion."""
        age = np.asarray(age_hours, dtype=float) / INTERVAL_HOURS
        whole = age.astype(np.intp)
        rates = self.interval_rates(int(whole.max(initial=0)) + 1)
        return np.asarray((np.cumsum(rates) - rates)[whole] + rates[whole] * (age - whole))

    def expected(self, area_m2: ArrayLike, from_hours: ArrayLike, to_hours: ArrayLike) -> FloatArray:
        """Expected failures of a winding of this area between two ages."""
        lived = self.cumulative(to_hours) - self.cumulative(from_hours)
        return np.asarray(np.asarray(area_m2, dtype=float) / AREA_UNIT_M2 * lived)
