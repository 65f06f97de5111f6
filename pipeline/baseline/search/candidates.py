"""The groups that the search for causes may name, dated ones included, and the rows that they are made of."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.baseline.record import Record, add_up_pieces
from pipeline.baseline.search.dates import Windows, batch_windows, recent_windows
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.stats.multiplicative import WHOLE, Layout, Model


@dataclass(frozen=True)
class Dating:
    """A way to date a dimension's groups. Windows are chosen given all causes but those in the `rival` dimensions."""

    dimension: str
    by_build: bool
    #: Its share of the false alarms.
    share: float
    rivals: tuple[str, ...]


DATINGS = (
    Dating("plant", False, 3.5, ("plant", "utility", "unit")),
    Dating("manufacturer", True, 0.75, ("manufacturer", "type", "unit")),
    # A maker can have a bad type and a bad batch as well, and the type would draw the first window to itself.
    Dating("manufacturer", True, 0.15, ("manufacturer", "unit")),
    Dating("type", True, 0.3, ("type", "manufacturer", "unit")),
)


@dataclass(frozen=True)
class Window:
    """A part of the undated group `whole`: its calendar years, or its first windings' build years."""

    whole: int
    by_build: bool
    first: int
    last: int


@dataclass(frozen=True)
class Rows:
    """Row i is spell i. Where a window cuts a spell, that row has its later years, and a further row the earlier.

    The layout has the `dimensions`, starting with the fleet, and then one more for each of the `datings`.
    """

    dimensions: tuple[str, ...]
    layout: Layout
    spell: IntArray
    of_piece: IntArray
    windows: Mapping[int, Window]
    datings: tuple[Dating, ...] = ()
    chances: tuple[float, ...] = ()

    def total(self, values: FloatArray) -> FloatArray:
        """Adds up one value per piece."""
        return add_up_pieces(self.of_piece, values, len(self.spell))

    def count(self, pieces: IntArray) -> IntArray:
        return np.bincount(self.of_piece[pieces], minlength=len(self.spell))

    def whole(self, group: int) -> int:
        return self.windows[group].whole if group in self.windows else group

    def dimension(self, group: int) -> str:
        return self.dimensions[self.layout.locate(self.whole(group))[0]]

    def block(self, dimension: str) -> range:
        """The numbers of a dimension's undated groups."""
        position = self.dimensions.index(dimension)
        return range(*self.layout.starts[position : position + 2])

    @cached_property
    def families(self) -> IntArray:
        """Each group's undated group."""
        families = np.arange(self.layout.starts[-1])
        families[list(self.windows)] = [window.whole for window in self.windows.values()]
        return families

    def factors(self, model: Model, but: Collection[str]) -> FloatArray:
        """Each row's multiplier from the level and from the causes outside some dimensions."""
        factors = np.full(len(self.spell), model.multipliers.get(WHOLE, 1.0))
        for group, multiplier in model.multipliers.items():
            if group != WHOLE and self.dimension(group) not in but:
                factors[self.layout.members(group)] *= multiplier
        return factors


def dated_rows(record: Record, plain: Rows, earlier: Rows, model: Model, mean: FloatArray, tested: BoolArray) -> Rows:
    """Adds each group's most deviant window to the `plain` rows. `mean` is by piece, and `model` fits `earlier`."""
    datings = tuple(dating for dating in DATINGS if dating.dimension in plain.dimensions)
    failed = record.failures.piece[tested]
    expected, observed = earlier.total(mean), earlier.count(failed)
    spell, of_piece = plain.spell, plain.of_piece
    codes, windows, chances = list(plain.layout.codes), dict[int, Window](), []
    sizes = list(plain.layout.sizes)
    for dating in datings:
        position = plain.dimensions.index(dating.dimension)
        groups, size = plain.layout.codes[position], sizes[position]
        factors = earlier.factors(model, dating.rivals)
        if not dating.by_build:
            groups = _without_bad_units(groups, earlier, model)
        if dating.by_build:
            found = _batches(groups[earlier.spell], size, record.built[earlier.spell], expected * factors, observed)
        else:
            by_year = record.scaled_by_year(groups, size, mean, factors, earlier.of_piece)
            found = recent_windows(by_year, record.by_year(groups, size, np.ones(len(failed)), failed), record.years)
        # The last place serves code -1, and like every group without a window it holds no year.
        first, last = np.full(size + 1, 9999), np.full(size + 1, -1)
        for code, start, end in zip(found.codes.tolist(), found.first.tolist(), found.last.tolist(), strict=True):
            window = Window(plain.layout.starts[position] + code, dating.by_build, start, end)
            if window not in windows.values():
                windows[sum(sizes) + code] = window
                first[code], last[code] = start, end
        if dating.by_build:
            inside = (record.built >= first[groups]) & (record.built <= last[groups])
            codes.append(np.where(inside, groups, -1)[spell])
        else:
            spell, of_piece = _cut(record, np.where(last[groups] >= 0, first[groups], 0))
            codes = [its[spell] for its in codes] if len(spell) > record.spells else codes
            codes.append(np.where((last[groups] >= 0)[spell] & (np.arange(len(spell)) == spell), groups[spell], -1))
        sizes.append(size)
        chances.append(found.chances)
    return Rows(plain.dimensions, Layout(codes, sizes), spell, of_piece, windows, datings, tuple(chances))


def _without_bad_units(groups: IntArray, earlier: Rows, model: Model) -> IntArray:
    """A unit that is a cause has one multiplier for life, so its late failures would count again, against its plant."""
    groups = groups.copy()
    for cause in (group for group in model.multipliers if earlier.dimension(group) == "unit"):
        groups[earlier.spell[earlier.layout.members(cause)]] = -1
    return groups


def _batches(groups: IntArray, size: int, built: IntArray, expected: FloatArray, observed: IntArray) -> Windows:
    known = (built >= 0) & (groups >= 0)
    years = np.arange(built[known].min(), built[known].max() + 1) if known.any() else np.zeros(1, dtype=int)
    cell = np.where(known, groups.astype(np.int64) * len(years) + built - years[0], -1)
    by_year = [sum_by(cell, counts, size * len(years)).reshape(size, -1) for counts in (expected, observed)]
    return batch_windows(by_year[0], by_year[1], years)


def _cut(record: Record, since: IntArray) -> tuple[IntArray, IntArray]:
    """Each row's spell and each piece's row, when each spell's years before `since` become a row of their own."""
    cut, pieces = np.flatnonzero(since), record.pieces
    if not len(cut):
        return np.arange(record.spells), pieces.spell
    earlier = np.flatnonzero(pieces.year < since.astype(np.int16)[pieces.spell])
    of_piece = pieces.spell.copy()
    of_piece[earlier] = record.spells + np.searchsorted(cut, pieces.spell[earlier])
    return np.concatenate([np.arange(record.spells), cut]), of_piece
