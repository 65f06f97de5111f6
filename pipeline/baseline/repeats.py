"""Failures that follow soon after a repair. They are not independent evidence against anyone."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.baseline.record import Record
from pipeline.stats.arrays import BoolArray, FloatArray

#: A failure within this many years of the winding's last is a repeat.
WITHIN_YEARS = 1.0

_FIRM_TAIL = 0.01
_LEAST_EXCESS = 1.5
#: One troubled winding cannot show what repairs do in the whole fleet.
_MOST_PER_WINDING = 2
#: Repeats are suspected where the first year's excess over the second is this share of all failures.
_SUSPECT_SHARE = 0.05


@dataclass(frozen=True)
class Repeats:
    """How many failures were followed by another in the first year after, and in the second."""

    first_year: int
    second_year: int
    #: Whether each failure came within a year of its winding's last.
    follows: BoolArray

    @property
    def firm(self) -> bool:
        """At any steady rate, however high, the two years would be alike."""
        if self.first_year <= _LEAST_EXCESS * self.second_year:
            return False
        return bool(special.betainc(self.first_year, self.second_year + 1, 0.5) <= _FIRM_TAIL)

    @property
    def suspected(self) -> bool:
        """A small fleet can seldom prove its repeats, and would blame whoever had a run of them."""
        excess = self.first_year - self.second_year
        return self.firm or (excess > _MOST_PER_WINDING and excess >= _SUSPECT_SHARE * len(self.follows))


def find_repeats(record: Record) -> Repeats:
    winding = record.winding[record.failed_spell]
    # Windings are set so far apart on one time line that no failure follows another winding's.
    time = record.failures.time + 1000.0 * winding
    so_far = [np.searchsorted(time, time + years * WITHIN_YEARS, side="right") for years in (0, 1, 2)]
    counts = [
        int(np.minimum(np.bincount(winding[later > earlier]), _MOST_PER_WINDING).sum())
        for earlier, later in (so_far[:2], so_far[1:])
    ]
    return Repeats(counts[0], counts[1], np.diff(time, prepend=-np.inf) <= WITHIN_YEARS)


def clear_share(record: Record) -> FloatArray:
    """The share of each piece that lies more than a year after its winding's last failure."""
    pieces, failures = record.pieces, record.failures
    winding = record.winding[record.failed_spell]
    until_next = np.where(np.diff(winding, append=-1) == 0, np.diff(failures.time, append=np.inf), np.inf)
    shadow = np.minimum(until_next, WITHIN_YEARS)
    this_year = np.minimum(shadow, 1 - failures.time % 1)
    after = np.minimum(failures.piece + 1, len(pieces.spell) - 1)
    goes_on = (after > failures.piece) & (pieces.spell[after] == record.failed_spell)
    # A spell's last piece may end with the failure, so there the shadow is measured in hours.
    hours = np.maximum(pieces.age_to - pieces.age_from, 1e-9)[failures.piece]
    left = (pieces.age_to[failures.piece] - failures.age_hours) / hours
    share = np.ones(len(pieces.spell), dtype=np.float32)
    np.subtract.at(share, failures.piece, np.minimum(this_year, left))
    np.subtract.at(share, after[goes_on], (shadow - this_year)[goes_on])
    return np.clip(share, 0, 1)


@dataclass(frozen=True)
class Runs:
    """Failures that come in geometric runs, with a mean `length` of R, have 2R − 1 times the Poisson variance."""

    length: float = 1.0

    @property
    def worth(self) -> float:
        """The share of an independent failure that each is worth."""
        return 1 / (2 * self.length - 1)

    def extra_variance(self, mean: FloatArray, years: float = np.inf) -> FloatArray:
        """What they add to the variance of a count, as far as a repeat falls within the same span of `years`."""
        spans = years / WITHIN_YEARS
        together = spans / 2 if spans <= 1 else 1 - 1 / (2 * spans)
        return (1 / self.worth - 1) * together * mean
