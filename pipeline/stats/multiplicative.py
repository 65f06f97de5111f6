"""A Poisson model in which each chosen group multiplies the expected failures of its members."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by

#: The group number of the whole fleet, which is a layout's first dimension.
WHOLE = 0

#: A group with no failures is fitted as if it had this many, so that its multiplier can be undone.
_FEWEST = 0.25
_SWEEPS = 50


@dataclass(frozen=True)
class Layout:
    """Rows of exposure, each in at most one group of each dimension. Groups are numbered across dimensions.

    `codes[d][i]` is row i's group within dimension d, or -1.
    """

    codes: Sequence[IntArray]
    sizes: Sequence[int]

    @cached_property
    def starts(self) -> IntArray:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    @cached_property
    def _members(self) -> dict[int, IntArray]:
        return {}

    def locate(self, group: int) -> tuple[int, int]:
        """The group's dimension, and its code there."""
        dimension = int(np.searchsorted(self.starts, group, side="right")) - 1
        return dimension, group - int(self.starts[dimension])

    def members(self, group: int) -> IntArray:
        if group not in self._members:
            dimension, code = self.locate(group)
            self._members[group] = np.flatnonzero(self.codes[dimension] == code)
        return self._members[group]

    def totals(self, values: FloatArray | IntArray) -> FloatArray:
        return np.concatenate([sum_by(c, values, size) for c, size in zip(self.codes, self.sizes, strict=True)])

    def overlaps(self, rows: IntArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
        """The groups that hold any of `rows`, and the sum in each of `values`, which has one per row."""
        groups, sums = [], []
        for codes, start in zip(self.codes, self.starts, strict=False):
            inside = codes[rows] >= 0
            present, position = np.unique(codes[rows][inside], return_inverse=True)
            groups.append(present + start)
            sums.append(np.bincount(position, values[inside], len(present)))
        return np.concatenate(groups), np.concatenate(sums).astype(float)


class Model:
    def __init__(self, layout: Layout, expected: FloatArray, group_observed: FloatArray) -> None:
        self.layout, self._observed = layout, group_observed
        #: Each row's expected failures under the model.
        self.mean = expected.astype(float)
        self.multipliers: dict[int, float] = {}

    def expected_without(self, group: int) -> float:
        """The group's expected failures, given all the other chosen groups."""
        return float(self.mean[self.layout.members(group)].sum()) / self.multipliers.get(group, 1.0)

    def uncovered(self) -> BoolArray:
        """The rows that are in no chosen group but the whole fleet."""
        rest = np.ones(len(self.mean), dtype=bool)
        for group in self.multipliers.keys() - {WHOLE}:
            rest[self.layout.members(group)] = False
        return rest

    def include(self, group: int) -> float:
        """Fits the group's multiplier with the others fixed, and says by what factor it moved."""
        fitted = max(self._observed[group], _FEWEST) / self.expected_without(group)
        step = float(fitted / self.multipliers.get(group, 1.0))
        self.mean[self.layout.members(group)] *= step
        self.multipliers[group] = fitted
        return step

    def exclude(self, group: int) -> None:
        self.mean[self.layout.members(group)] /= self.multipliers.pop(group)

    def refit(self) -> None:
        """Maximum likelihood, by iterative proportional fitting."""
        for _ in range(_SWEEPS):
            if max((abs(self.include(group) - 1) for group in list(self.multipliers)), default=0) < 1e-4:
                break
