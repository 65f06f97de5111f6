"""Which columns name the unit in each table, found by how well the tables then join."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from pipeline.drafting import clues
from pipeline.drafting.columns import Columns, header_strength
from pipeline.drafting.survey import Profile
from pipeline.ingest.cells.reading import KEY_JOINT, without_point_zero
from pipeline.ingest.layout.tidying import fill_down
from pipeline.ingest.tables import TABLES
from pipeline.names import name_key
from pipeline.stats.arrays import IntArray

_UNIT_ID = TABLES["units"][0]
#: The share of a register's rows that its key must tell apart. A few may be entered twice.
_NEARLY_UNIQUE = 0.95


def loose(text: str) -> str:
    """The same for ids that differ only in case, punctuation or leading zeros."""
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    return "".join(f" {part.lstrip('0')} " if part.isdigit() else name_key(part) for part in parts)


@dataclass(frozen=True, eq=False)
class Key:
    """One column, or a plant's and a unit's together."""

    owner: Columns
    parts: tuple[Profile, ...]
    #: How strongly the last header suggests a unit's id.
    strength: int
    #: The same columns in the register's other sheets.
    further: tuple["Key", ...] = ()

    @property
    def headers(self) -> list[str]:
        return [part.header for part in self.parts]

    @cached_property
    def ids(self) -> list[str]:
        """The different ids, as the reader spells them."""
        sizes = [len(texts) for texts, _ in self._columns]
        distinct = np.unravel_index(np.unique(np.ravel_multi_index(tuple(self._codes), sizes)), sizes)
        ids = [*self._spelt(np.stack(distinct)), *(text for key in self.further for text in key.ids)]
        return list(dict.fromkeys(filter(None, ids)))

    def row_ids(self) -> list[str]:
        return [*self._spelt(self._codes), *(text for key in self.further for text in key.row_ids())]

    @cached_property
    def loose_ids(self) -> set[str]:
        return set(map(loose, self.ids))

    @cached_property
    def _columns(self) -> list[tuple[list[str], IntArray]]:
        # A plant's name may stand only above its first unit.
        grid = fill_down(self.owner.sheet.grid, [part.position for part in self.parts[:-1]])
        columns = [grid.columns[part.position] for part in self.parts]
        return [(without_point_zero(cells.texts).to_pylist(), cells.codes) for cells in columns]

    @property
    def _codes(self) -> IntArray:
        return np.stack([codes for _, codes in self._columns])

    def _spelt(self, codes: IntArray) -> list[str]:
        parts = []
        for (texts, _), chosen in zip(self._columns, codes, strict=True):
            plain = [texts[code] for code in chosen.tolist()]
            parts.append([text.replace(KEY_JOINT, f"\\{KEY_JOINT}") for text in plain] if len(codes) > 1 else plain)
        return [KEY_JOINT.join(texts) if all(texts) else "" for texts in zip(*parts, strict=True)]

    def share_in(self, register: "Key") -> float:
        """The share of these ids that are the register's, in any spelling."""
        return len(self.loose_ids & register.loose_ids) / len(self.loose_ids) if self.loose_ids else 0

    def exact_share_in(self, register: "Key") -> float:
        return len(set(self.ids) & set(register.ids)) / len(self.ids) if self.ids else 0


def possible_keys(columns: Columns) -> list[Key]:
    """Best header first. A column of figures could match another by chance, so its header must suggest an id."""
    taken = {*columns.periods, *(column for name, column in columns.firm().items() if name != "plant")}
    free = [column for column in columns.sheet.columns if column not in taken and not column.is_empty]
    strengths = {column: header_strength(column.header, _UNIT_ID, columns.table) for column in free}
    singles = [c for c in free if not c.is_dates and (strengths[c] > clues.SILENT or (c.is_words and _is_short(c)))]
    plants = [column for column in free if clues.strength(column.header, "plant") > clues.SILENT]
    plants += [column for name, column in columns.firm().items() if name == "plant" and column not in plants]
    keys = [Key(columns, (column,), strengths[column]) for column in singles]
    keys += [
        Key(columns, (plant, unit), strengths[unit])
        for plant, unit in product(plants, singles)
        if strengths[unit] > clues.SILENT and unit not in plants
    ]
    return sorted(keys, key=lambda key: (-key.strength, len(key.parts)))


def _is_short(column: Profile) -> bool:
    return column.share_matching(r"^.{0,60}$") > 0.9


def register_keys(units: Columns) -> list[Key]:
    """The keys that tell the register's rows apart. Two columns are not joined where one is enough."""
    unique = [key for key in possible_keys(units) if len(key.ids) >= _NEARLY_UNIQUE * units.sheet.rows]
    most = {key.parts[0]: len(key.ids) for key in unique if len(key.parts) == 1}
    return [key for key in unique if len(key.parts) == 1 or len(key.ids) > most.get(key.parts[-1], 0)]


def choose_register_key(keys: Sequence[Key], others: Sequence[Columns]) -> Key:
    """The key that the other tables use most, above all the hours."""
    theirs = [(3 if other.table == "hours" else 1, possible_keys(other)) for other in others]

    def rank(key: Key) -> tuple[float, int, int]:
        use = sum(weight * max((own.share_in(key) for own in its), default=0) for weight, its in theirs)
        return round(use, 1), len(key.ids), key.strength

    return max(keys, key=rank)


@dataclass(frozen=True)
class Link:
    """A table's key, and the key of the register that it matches: not always the one chosen as unit_id."""

    key: Key
    matches: Key | None
    share: float
    others: tuple[Key, ...]


def link(columns: Columns, register: Sequence[Key]) -> Link | None:
    """`register` has the keys of units, with the chosen one first."""
    keys = possible_keys(columns)
    if not keys:
        return None

    def rank(pair: tuple[Key, Key]) -> tuple[float, bool, float, int]:
        own, theirs = pair
        # Settings can give another id for one column's value, but not for two columns' values together.
        usable = theirs is register[0] or len(own.parts) == 1
        return round(own.share_in(theirs), 2) * usable, theirs is register[0], own.exact_share_in(theirs), own.strength

    best = max(product(keys, register), key=rank, default=None)
    if best and rank(best)[0]:
        return Link(best[0], best[1], best[0].share_in(best[1]), ())
    return Link(keys[0], None, 0, tuple(keys[1:]))
