"""What a programme is chosen from. A run and `statorwatch plan` both choose through this, so they agree."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, TextArray
from pipeline.stats.programme import Choice, Limits, choose


@dataclass(frozen=True)
class Programme:
    #: Whether each unit is rewound in each year, by commitment or by choice.
    rewound: BoolArray
    choice: Choice
    limits: Limits
    #: The whole fleet's: within the programme's years, and over the horizon.
    failures: float
    present_cost: float

    @property
    def lines(self) -> IntArray:
        """The year of each unit's first rewind, from 0, or -1."""
        return first_lines(self.rewound)


@dataclass(frozen=True)
class Options:
    """A column per unit. `present_cost` and `failures` have a line for a rewind in each year, and a last for none."""

    first_year: int
    unit_ids: TextArray
    cost: FloatArray
    present_cost: FloatArray
    failures: FloatArray
    #: The rewinds of the plans table, in each year. A unit is not `free` if it has one there or later.
    committed: BoolArray
    free: BoolArray
    budget: float | None
    carry_over: bool
    crews: int | None
    #: The whole fleet's, with no rewind in the programme's years. A large fleet has no column for most of its units.
    failures_without: float
    present_cost_without: float

    @property
    def years(self) -> IntArray:
        return self.first_year + np.arange(len(self.committed))

    @property
    def benefit(self) -> FloatArray:
        """What a rewind in each year saves. 0 for a unit that lacks a cost."""
        return np.asarray(np.nan_to_num(self.present_cost[-1] - self.present_cost[:-1]))

    @property
    def limits(self) -> Limits:
        committed = self.committed.astype(float)
        return Limits(
            committed @ np.nan_to_num(self.cost), committed.sum(axis=1), self.budget, self.carry_over, self.crews
        )

    def committing(self, lines: Mapping[int, int]) -> "Options":
        committed, free = self.committed.copy(), self.free.copy()
        committed[list(lines.values()), list(lines)], free[list(lines)] = True, False
        return replace(self, committed=committed, free=free)

    def solve(self, known: IntArray | None = None, not_before: Mapping[int, int] | None = None) -> Programme:
        """The best programme. A `known` one stands unless it is beaten, so that a tie moves nothing."""
        benefit = self.benefit * self.free
        for unit, line in (not_before or {}).items():
            benefit[:line, unit] = 0
        return self.programme(choose(benefit, self.cost, self.limits, known))

    def programme(self, choice: Choice) -> Programme:
        rewound = self.committed | (np.arange(len(self.committed))[:, None] == choice.lines)
        own = first_lines(rewound), np.arange(len(self.cost))
        failures = self.failures_without + (self.failures[own] - self.failures[-1]).sum()
        present_cost = self.present_cost_without + np.nansum(self.present_cost[own] - self.present_cost[-1])
        return Programme(rewound, choice, self.limits, float(failures), float(present_cost))


def first_lines(rewound: BoolArray) -> IntArray:
    return np.where(rewound.any(axis=0), rewound.argmax(axis=0), -1)
