"""A Poisson model in which each chosen group multiplies the expected failures of its members."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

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
    def starts(self) -> list[int]:
        return [0, *accumulate(self.sizes)]

    @cached_property
    def _sorted(self) -> dict[int, tuple[IntArray, IntArray]]:
        """For each dimension that has been asked about: its rows by group, and where each group starts."""
        return {}

    def locate(self, group: int) -> tuple[int, int]:
        """The group's dimension, and its code there."""
        dimension = bisect_right(self.starts, group) - 1
        return dimension, group - self.starts[dimension]

    def members(self, group: int) -> IntArray:
        dimension, code = self.locate(group)
        if dimension not in self._sorted:
            codes = self.codes[dimension]
            ends = np.bincount(codes + 1, minlength=self.sizes[dimension] + 1).cumsum()
            self._sorted[dimension] = np.argsort(codes, kind="stable"), ends
        rows, ends = self._sorted[dimension]
        return rows[ends[code] : ends[code + 1]]

    def totals(self, values: FloatArray | IntArray) -> FloatArray:
        return np.concatenate([sum_by(c, values, size) for c, size in zip(self.codes, self.sizes, strict=True)])

    def overlaps(self, rows: IntArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
        """The groups that hold any of `rows`, and the sum in each of `values`, which has one per row."""
        codes = np.stack([its[rows] for its in self.codes])
        inside = codes >= 0
        groups = (codes + np.array(self.starts[:-1])[:, None])[inside]
        weights = np.broadcast_to(values, codes.shape)[inside]
        # Sorting a few rows is quicker than counting into many groups.
        if 16 * len(groups) < self.starts[-1]:
            present, position = np.unique(groups, return_inverse=True)
            return present, np.bincount(position, weights, len(present)).astype(float)
        present = np.flatnonzero(np.bincount(groups))
        return present, np.bincount(groups, weights)[present].astype(float)


class Model:
    def __init__(self, layout: Layout, expected: FloatArray, group_observed: FloatArray) -> None:
        self.layout, self._expected, self._observed = layout, expected, group_observed
        #: Each row's expected failures under the model.
        self.mean = expected.astype(float)
        self.multipliers: dict[int, float] = {}

    def expected_without(self, group: int) -> float:
        """The group's expected failures, given all the other chosen groups."""
        return float(self.mean[self.layout.members(group)].sum()) / self.multipliers.get(group, 1.0)

    def factors(self) -> FloatArray:
        """The product of each row's multipliers."""
        return np.asarray(np.divide(self.mean, self._expected, out=np.ones(len(self.mean)), where=self._expected > 0))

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
