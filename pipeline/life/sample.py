"""Lives that are known exactly or only within bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.life.results import NoEstimate
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Sample:
    """Row i is `count[i]` items, watched from age `entry[i]`, that failed between `lower[i]` and `upper[i]`.

    The two are equal for a known time. `upper` is infinite for a survivor, and `lower` is 0 for an item that
    had failed when first inspected.
    """

    lower: FloatArray
    upper: FloatArray
    entry: FloatArray
    count: FloatArray

    @staticmethod
    def of(
        time: ArrayLike, event: ArrayLike = 1, entry: ArrayLike = 0, count: ArrayLike = 1, time_to: ArrayLike = np.nan
    ) -> "Sample":
        """`event` is 1 for a failure and 0 for a survivor. A failure with `time_to` came between the two times."""
        try:
            start, failed, since, number, end = np.broadcast_arrays(
                *(np.atleast_1d(np.asarray(values, dtype=float)) for values in (time, event, entry, count, time_to))
            )
        except (TypeError, ValueError) as error:
            raise InputError(f"A sample takes lists of numbers of one length: {error}") from error
        for _, rows, message, remedy in faults(start, failed, since, number, end):
            if rows.any():
                raise InputError(f"Item {rows.argmax() + 1}: {message} {remedy}")
        upper = np.where(failed == 1, np.where(np.isnan(end), start, end), np.inf)
        sample = Sample(np.maximum(start, since), upper, since, number).take(np.flatnonzero(number))
        if not len(sample.count):
            raise InputError("The sample has no items.")
        return sample

    def take(self, rows: IntArray | BoolArray) -> "Sample":
        return Sample(self.lower[rows], self.upper[rows], self.entry[rows], self.count[rows])

    def grouped(self) -> "Sample":
        """The same items, with identical rows made one."""
        rows, position = np.unique(np.stack([self.lower, self.upper, self.entry]), axis=1, return_inverse=True)
        return Sample(rows[0], rows[1], rows[2], np.bincount(position, self.count).astype(float))

    @cached_property
    def exact(self) -> BoolArray:
        return np.asarray(self.lower == self.upper)

    @cached_property
    def survived(self) -> BoolArray:
        return np.isinf(self.upper)

    @property
    def n(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count @ ~self.survived)

    @property
    def accumulated_time(self) -> float:
        """The time that all items together were seen to work."""
        return float(self.count @ (self.lower - self.entry))

    @property
    def times_known(self) -> bool:
        """Whether every failure has an exact time."""
        return bool((self.exact | self.survived).all())

    def ordered_failures(self, method: str) -> FloatArray:
        """The failure times in order, for a method that needs every survivor to have outlived them all."""
        if not self.times_known or self.entry.any():
            raise NoEstimate(f"{method} needs exact failure times and no late entry. Use --method mle.")
        times = np.sort(np.repeat(self.lower[self.exact], self.count[self.exact].astype(int)))
        if len(times) and (self.lower[self.survived] < times[-1]).any():
            raise NoEstimate(f"{method} needs all survivors to outlast the last failure. Use --method mle.")
        if len(times) < 2 or times[0] == times[-1]:
            raise NoEstimate(f"{method} needs at least two different failure times. Try a fixed --shape.")
        return times


def faults(
    time: FloatArray, event: FloatArray, entry: FloatArray, count: FloatArray, time_to: FloatArray
) -> list[tuple[str, BoolArray, str, str]]:
    """For each rule: the column, the rows that break it, what is wrong, and the remedy."""
    failed, ended = event == 1, np.where(np.isnan(time_to), time, time_to)
    return [
        ("time", ~np.isfinite(time) | (time < 0), "The time must be a number, and not negative.", "Correct it."),
        ("event", ~failed & (event != 0), "The event must be 1 for a failure or 0 for a survivor.", "Correct it."),
        ("time", failed & (ended == 0), "A failure cannot be at time 0.", "Give its time, or a bound as time_to."),
        ("time_to", time_to < time, "time_to is before time.", "Swap or correct them."),
        (
            "time_to",
            (event == 0) & np.isfinite(time_to) & (time_to > time),
            "A survivor has no time_to.",
            "Clear it, or set event to 1.",
        ),
        (
            "entry",
            ~(entry >= 0) | (entry > ended) | (failed & (entry == ended) & (entry > 0)),
            "The item must enter before its time.",
            "Correct the age at entry.",
        ),
        (
            "count",
            ~np.isfinite(count) | (count < 0) | (count != np.floor(count)),
            "The count must be a whole number.",
            "Correct it.",
        ),
    ]
