"""Which column of a file is which of ours."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from pipeline.errors import suggestion
from pipeline.ingest.cells.measures import BRACKETS, LONGEST_HEADER, is_measure
from pipeline.ingest.cells.measures import scale_in as scale_in
from pipeline.ingest.formats.grid import Grid
from pipeline.ingest.issues import Unreadable
from pipeline.ingest.layout.periods import period_in
from pipeline.ingest.tables import Field
from pipeline.names import name_key, synonyms, word_key

_BARE_UNIT = re.compile(r"(?i)[\s_]+(?:in\s+)?(?:m2|m²|м2|м²|kv|кв|h|hrs|ч|час)\.?$")
_YEAR = re.compile(r"(\D*)((?:18|19|20|21)\d\d)(?:\.0)?(\D*)")


@lru_cache(maxsize=4096)
def header_keys(header: str) -> tuple[str, ...]:
    """The header whole, and then without its unit of measure."""
    bare = BRACKETS.sub("", header[:LONGEST_HEADER]).strip()
    return word_key(header[:LONGEST_HEADER]), word_key(bare), word_key(_BARE_UNIT.sub("", bare))


def headed(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """The positions of the headers that are one of these names, in the order of the names."""
    ranks = {word_key(name): rank for rank, name in reversed(list(enumerate(names)))}
    found = [(ranks[key], at) for at, text in enumerate(header) for key in header_keys(text) if key in ranks]
    return list(dict.fromkeys(at for _, at in sorted(found)))


def year_in(header: str) -> int | None:
    """The year of a header that surely stands over a year's hours: 2020, "2020 г.", "Hours 2020"."""
    found = _YEAR.fullmatch(header[:LONGEST_HEADER])
    if not found:
        return None
    return int(found[2]) if header_keys(found[1] + found[3])[1] in _words_beside_a_year() else None


@cache
def _words_beside_a_year() -> set[str]:
    return set(map(word_key, ("", "г", "y", "fy", "h", "ч", "hours", "year", *synonyms()["columns"]["hours"], "год")))


def join_second_row(grid: Grid) -> Grid:
    """A header may have a second row: of units of measure, of years under a title, or of months under a year."""
    if not len(grid.rows):
        return grid
    below = [
        text if (text := cells.at(0)) != name else "" for name, cells in zip(grid.header, grid.columns, strict=True)
    ]
    if not any(below) or all(below):
        return grid
    header = _under_one_title(grid.header, below) or _under_spans(grid.header, below)
    return replace(grid.take(np.arange(1, len(grid.rows))), header=header) if header else grid


def _under_one_title(top: Sequence[str], below: Sequence[str]) -> tuple[str, ...] | None:
    # In a row of units of measure, a dash says that the column has none.
    below = ["" if re.fullmatch("[-–—]", text) else text for text in below]
    years = [at for at, text in enumerate(below) if year_in(text)]
    titles = {top[at] for at in years} - {""}
    measures = [at for at, text in enumerate(below) if re.fullmatch(r"\(.*\)|\[.*\]", text) or is_measure(text)]
    if len(years) == 1 or len(titles) > 1 or len({*years, *measures}) < sum(map(bool, below)):
        return None
    measure = "".join(BRACKETS.findall("".join(titles)[:LONGEST_HEADER]))
    return tuple(
        text + measure if at in years else f"{name} ({text.strip('()[]')})" if text else name
        for at, (name, text) in enumerate(zip(top, below, strict=True))
    )


def _under_spans(top: Sequence[str], below: Sequence[str]) -> tuple[str, ...] | None:
    """Each title of the top row spans the blanks after it, and with the text below makes a period."""
    # Under the first header, a record has its unit or plant.
    first = next((at for at, name in enumerate(top) if name), 0)
    if below[first] and not period_in(top[first]):
        return None
    title, header, periods = "", [], 0
    for name, text in zip(top, below, strict=True):
        title = name or title
        if text and not (period_in(text) or re.match(r"\D+$", text)):
            return None
        periods += bool(text and period_in(f"{title} {text}"))
        header.append(f"{title} {text}".strip() if text else name)
    return tuple(header) if periods > max(1, sum(map(bool, below)) / 2) else None


def join_row_above(grid: Grid) -> Grid:
    """Months, or Hours and Starts in turn, take their years from the row above."""
    top = grid.above.get(grid.header_row - 1, ())
    year, header = None, list(grid.header)
    for at, name in enumerate(grid.header):
        spanning = period_in(top[at]) if at < len(top) else None
        year = spanning.year if spanning and not (spanning.month or spanning.first_year) else year
        own = period_in(name)
        if year and name and (not own.year if own else grid.header.count(name) > 1):
            header[at] = f"{year} {name}"
    if tuple(header) == grid.header:
        return grid
    above = {row: cells for row, cells in grid.above.items() if cells is not top}
    return replace(grid, header=tuple(header), above=above)


class Headers:
    """`mapping` gives the site's column, or several that make a key, for some of the `fields`; or False for none.

    A `table` may have names of its own in config/synonyms.toml. Among those, the first that fits wins.
    """

    def __init__(
        self,
        fields: Sequence[Field],
        mapping: Mapping[str, str | tuple[str, ...] | Literal[False]],
        setting: str,
        table: str | None = None,
    ) -> None:
        self.given = {
            ours: (theirs,) if isinstance(theirs, str) else theirs for ours, theirs in mapping.items() if theirs
        }
        #: Where the user names columns, for messages.
        self.setting = setting
        self._ranked = synonyms()["table_columns"].get(table, {})
        self.is_ranked = "unit_id" in self._ranked
        #: The fields that settings switch off.
        self.off = [field for field in fields if mapping.get(field.name) is False]
        self.fields = [field for field in fields if field not in self.off]
        firm = [name for field in fields if not field.tolerant for name in self.names_of(field)]
        self._known = {word_key(name) for names in (firm, *self.given.values()) for name in names}
        self._likely = {word_key(name) for field in fields for name in self.likely_names(field)}
        #: Whether the table may have a column for each year or month.
        self.by_period = {"hours", "month"} <= {field.name for field in fields}

    def names_of(self, field: Field) -> list[str]:
        """Our own name, and then its synonyms."""
        return [field.name, *self._ranked.get(field.name, synonyms()["columns"].get(field.name, ()))]

    def likely_names(self, field: Field) -> list[str]:
        """The names that it often has, though they may mean something else."""
        return [*self.names_of(field) * field.tolerant, *synonyms()["likely_columns"].get(field.name, ())]

    def score(self, row: Sequence[str]) -> int:
        keys = [header_keys(cell) for cell in set(row) if cell]
        named, likely = (sum(not names.isdisjoint(key) for key in keys) for names in (self._known, self._likely))
        years = self.by_period and any(year_in(cell) for cell in row)
        periods = self.by_period and sum(period_in(cell) is not None for cell in row) > len(keys) / 2
        return 2 * (named or likely > 1) + (years or periods or likely > 0)

    def locate(
        self, grid: Grid, settled: Mapping[str, tuple[int, ...]] | None = None, apart: Collection[int] = ()
    ) -> dict[str, tuple[int, ...]]:
        """The positions of each field that the grid surely has. Those `apart` are only for settings to name."""
        found = {
            ours: tuple(self.given_position(grid, ours, name) for name in theirs) for ours, theirs in self.given.items()
        } | dict(settled or {})
        taken = {position for positions in found.values() if len(positions) == 1 for position in positions}
        for field in self.fields:
            if field.name in found or field.tolerant:
                continue
            if matches := self.candidates(grid, field, {*taken, *apart}):
                found[field.name] = (matches[0] if self._ranked else self.only(grid, field.name, matches),)
        return found

    def candidates(self, grid: Grid, field: Field, taken: Collection[int] = ()) -> list[int]:
        """Our own name outranks its synonyms."""
        names = self.names_of(field)
        own, others = ([at for at in headed(grid.header, some) if at not in taken] for some in (names[:1], names))
        return own or others

    def given_position(self, grid: Grid, ours: str, theirs: str) -> int:
        for key in (str, name_key, lambda header: header_keys(header)[1]):
            wanted = word_key(theirs) if key not in (str, name_key) else key(theirs)
            if matches := [at for at, header in enumerate(grid.header) if header and key(header) == wanted]:
                return self.only(grid, ours, matches)
        raise Unreadable(
            "missing column",
            f"There is no such column, though {self.setting} names it for {ours}.",
            suggestion(theirs, filter(None, grid.header)),
            grid.header_row,
            theirs,
        )

    def only(self, grid: Grid, ours: str, matches: list[int]) -> int:
        if len(matches) > 1:
            names = " and ".join(f"'{grid.header[at]}' (column {at + 1})" for at in sorted(matches))
            raise Unreadable(
                "ambiguous column",
                f"{names} could each be {ours}.",
                f"Rename one, or choose with {self.setting}.",
                grid.header_row,
                grid.header[sorted(matches)[1]],
            )
        return matches[0]

    def require(self, grid: Grid, fields: Sequence[Field], found: Mapping[str, object]) -> None:
        if absent := [field.name for field in fields if field.required and field.name not in found]:
            seen = ", ".join(f"'{name[:40]}'" for name in grid.header[:20] if name)
            raise Unreadable(
                "missing column",
                f"There is no column for {', '.join(absent)}. The header has: {seen}.",
                f"Add the column, or give its name here with {self.setting}.",
                grid.header_row,
                absent[0],
            )
