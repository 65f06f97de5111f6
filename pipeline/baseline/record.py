"""A fleet's record, in the form that the baseline is learnt from."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.baseline.priors import NEUTRAL, Priors
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, blocks, sum_by
from pipeline.stats.typical import TypicalCurve

#: The two terms that move with time, whatever a unit does.
CALENDAR_AGE, TREND = "calendar_age", "trend"
#: By this calendar age, a slope of 1 has doubled the rate, as the typical air curve does at 5,000 hours a year.
DOUBLING_YEARS = 20.0


def calendar_value(age_years: FloatArray) -> FloatArray:
    return np.log1p((age_years / DOUBLING_YEARS) ** 2)


def last_pieces(spell: IntArray, spells: int) -> IntArray:
    """Each spell's last piece. One that has none takes that of the spell before."""
    return np.maximum(np.searchsorted(spell, np.arange(spells, dtype=spell.dtype), side="right") - 1, 0)


def add_up_pieces(codes: IntArray, values: FloatArray, size: int) -> FloatArray:
    """As np.bincount, which would first make a 64-bit copy of all the codes."""
    sums = np.zeros(size)
    for block in blocks(len(codes)):
        np.add.at(sums, codes[block], values[block].astype(float, copy=False))
    return sums


@dataclass(frozen=True)
class Pieces:
    """One value per spell and calendar year, in that order, with no year of a spell left out."""

    spell: IntArray
    year: IntArray
    age_from: FloatArray
    age_to: FloatArray


@dataclass(frozen=True)
class Failures:
    """One value per counted failure, in order of spell and time."""

    piece: IntArray
    #: The year with its fraction.
    time: FloatArray
    age_hours: FloatArray
    #: Its place in an event that took several units: 1 for the first, 2 for any other, and 0 outside events.
    in_event: IntArray | int = 0

    @property
    def places(self) -> IntArray:
        return np.broadcast_to(self.in_event, len(self.piece))

    @property
    def echoes(self) -> BoolArray:
        """Whether an earlier failure of the same event stands for it."""
        return self.places > 1


@dataclass(frozen=True, eq=False)
class Variable:
    """Something that the logarithm of the failure rate may be linear in."""

    term: str
    #: One value per piece if `yearly`, else one per spell. NaN where unknown.
    values: FloatArray
    #: The slope that would be no surprise: the standard deviation of its prior.
    usual_slope: float
    yearly: bool = False
    #: Whom a variable that is only 0 or 1 marks out, or the gas to which one is confined.
    population: str = "all"
    #: The mean of its slope's prior.
    usual_mean: float = 0.0
    #: How far past the values on record its slope is carried.
    reach: float = 0.0


@dataclass(frozen=True)
class Population:
    """Windings that share one ageing curve. `insulation` is None unless that system has an ageing of its own."""

    curve: TypicalCurve
    insulation: str | None = None


@dataclass(frozen=True)
class Record:
    """The arrays of this class have one value per spell."""

    pieces: Pieces
    failures: Failures
    variables: tuple[Variable, ...]
    populations: tuple[Population, ...]
    population: IntArray
    winding: IntArray
    #: The area that the baseline starts from, in m².
    size_m2: FloatArray
    #: The variance of the logarithm of that area, and the spells that share one error in it.
    size_variance: FloatArray
    size_cluster: IntArray
    #: The year in which a first winding was built. -1 for a later winding, and where it is unknown.
    built: IntArray
    #: When the winding was made, in years.
    wound: FloatArray | float = 0.0
    priors: Priors = NEUTRAL

    @property
    def spells(self) -> int:
        return len(self.population)

    @cached_property
    def failed_spell(self) -> IntArray:
        return self.pieces.spell[self.failures.piece]

    @cached_property
    def years(self) -> IntArray:
        return np.arange(int(self.pieces.year.min()), int(self.pieces.year.max()) + 1)

    @cached_property
    def last_piece(self) -> IntArray:
        return last_pieces(self.pieces.spell, self.spells)

    def values_of(self, variable: Variable, pieces: IntArray, *, by_spell: bool = False) -> FloatArray:
        """Its values in these pieces. With `by_spell`, there is one piece for each spell."""
        spells = slice(None) if by_spell else self.pieces.spell[pieces]
        return variable.values[pieces if variable.yearly else spells].astype(float)

    def per_spell(self, values: FloatArray) -> FloatArray:
        """Adds up one value per piece."""
        return add_up_pieces(self.pieces.spell, values, self.spells)

    def by_year(self, codes: IntArray, size: int, values: FloatArray, pieces: IntArray | slice) -> FloatArray:
        """A line per group and a column per year. `codes` group the spells, and `values` belong to `pieces`."""
        return self.sums_by_year(codes, size, pieces, values)[0]

    def sums_by_year(
        self, codes: IntArray, size: int, pieces: IntArray | slice, *values: FloatArray
    ) -> list[FloatArray]:
        spell, year = self.pieces.spell[pieces], self.pieces.year[pieces]
        parts = ((spell[block], year[block], [its[block] for its in values]) for block in blocks(len(spell)))
        return self._add_by_year(codes, size, len(values), parts)

    def scaled_by_year(
        self, codes: IntArray, size: int, values: FloatArray, factors: FloatArray, row: IntArray
    ) -> FloatArray:
        """As `by_year` for all pieces, with each value multiplied by the factor of its piece's `row`."""
        spell, year = self.pieces.spell, self.pieces.year
        parts = ((spell[block], year[block], [values[block] * factors[row[block]]]) for block in blocks(len(spell)))
        return self._add_by_year(codes, size, 1, parts)[0]

    def _add_by_year(
        self, codes: IntArray, size: int, tables: int, parts: Iterable[tuple[IntArray, IntArray, list[FloatArray]]]
    ) -> list[FloatArray]:
        """Each part has some pieces' spells and years, and their values for each of the tables."""
        width = len(self.years)
        # Code -1 falls in a first line, which is dropped.
        start = (codes.astype(np.int64) + 1) * width - self.years[0]
        sums = [np.zeros((size + 1) * width) for _ in range(tables)]
        for spell, year, values in parts:
            cell = start[spell] + year
            for total, its in zip(sums, values, strict=True):
                np.add.at(total, cell, its.astype(float, copy=False))
        return [total.reshape(-1, width)[1:] for total in sums]

    def latest(self, variable: Variable, years: int = 5) -> FloatArray:
        """Each spell's value, as the mean of its last years if it changes from year to year."""
        if not variable.yearly:
            return variable.values
        spell = self.pieces.spell
        last = np.ones(len(spell), dtype=bool)
        last[:-years] = spell[years:] != spell[:-years]
        last &= ~np.isnan(variable.values)
        count = np.bincount(spell[last], minlength=self.spells)
        return sum_by(spell[last], variable.values[last], self.spells) / np.where(count, count, np.nan)

    def with_failures(self, spell: IntArray, time: FloatArray, age_hours: FloatArray) -> "Record":
        """The record with further failures, each in a year that its spell has."""
        first = np.searchsorted(self.pieces.spell, spell)
        piece = np.append(self.failures.piece, first + time.astype(int) - self.pieces.year[first])
        time, age_hours = np.append(self.failures.time, time), np.append(self.failures.age_hours, age_hours)
        order = np.lexsort((time, piece))
        places = np.append(self.failures.places, np.zeros(len(spell), dtype=int))
        return replace(self, failures=Failures(piece[order], time[order], age_hours[order], places[order]))

    def until(self, year: int) -> "Record":
        """The record without anything later than `year`."""
        kept = self.pieces.year <= year
        if kept.all():
            return self
        failures, failed = self.failures, kept[self.failures.piece]
        position = np.cumsum(kept, dtype=np.int32) - 1
        return replace(
            self,
            pieces=Pieces(*(values[kept] for values in vars(self.pieces).values())),
            failures=Failures(
                position[failures.piece[failed]],
                failures.time[failed],
                failures.age_hours[failed],
                failures.places[failed],
            ),
            variables=tuple(replace(v, values=v.values[kept]) if v.yearly else v for v in self.variables),
        )
