"""The fleet as it was known at the end of a year, as arrays with one value per spell."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar

import numpy as np

from pipeline.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, TextArray, sum_by

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Grouping:
    """Spell i is in the group `names[codes[i]]`, or in none where its code is -1. Names are sorted."""

    codes: IntArray
    names: TextArray

    def total(self, values: FloatArray | IntArray | BoolArray) -> FloatArray:
        return sum_by(self.codes, values, len(self.names))


@dataclass(frozen=True)
class History:
    """Position i is the row of `spells` with spell_id i. A spell that starts after `year` has no exposure.

    `groups` has every standard dimension, `unit`, and the user's own; `dimensions` names those screened.
    Positions and codes are the same for every year of one run.
    """

    year: int
    groups: dict[str, Grouping]
    dimensions: tuple[str, ...]
    area_m2: FloatArray
    #: The position of the spell's typical curve in `Run.curves`.
    curve: IntArray
    #: The winding's age, in hours, where observation of the spell starts and ends.
    age_from: FloatArray
    age_to: FloatArray
    #: Failures by the typical curve, and insulation failures, in whole life and in the recent period.
    expected: FloatArray
    observed: IntArray
    recent_expected: FloatArray
    recent_observed: IntArray
    #: Whether any day of the spell was observed, in whole life and in the recent period.
    watched: BoolArray
    recent_watched: BoolArray
    #: True for the current spell of each unit that has hours and is not retired by the end of `year`.
    working: BoolArray
    #: What the reference multiplies `expected` and `recent_expected` by: 1, or the fleet's own level.
    scale: float
    recent_scale: float

    def unit_counts(self, grouping: Grouping, spells: BoolArray) -> IntArray:
        """How many distinct units each group has among the chosen spells."""
        units = self.groups["unit"]
        chosen = spells & (grouping.codes >= 0)
        pairs = np.sort(grouping.codes[chosen].astype(np.int64) * len(units.names) + units.codes[chosen])
        distinct = pairs[np.diff(pairs, prepend=-1) > 0]
        return np.bincount(distinct // len(units.names), minlength=len(grouping.names))


def per_run(compute: Callable[[Run, K], T]) -> Callable[[Run, K], T]:
    """Works a result out once for each run and key, however many stages ask for it."""

    @wraps(compute)
    def cached(run: Run, key: K) -> T:
        if (compute, key) not in run.cache:
            run.cache[compute, key] = compute(run, key)
        result: T = run.cache[compute, key]
        return result

    return cached


@per_run
def history(run: Run, year: int) -> History:
    """The fleet by the end of `year`, from nothing dated later."""
    raise NotImplementedError
