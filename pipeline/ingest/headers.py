"""Which column of a file is which of ours."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal

import numpy as np

from pipeline.errors import suggestion
from pipeline.ingest.fields import Field
from pipeline.ingest.grid import Grid
from pipeline.ingest.issues import Unreadable
from pipeline.names import name_key, synonyms, word_key

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|,[^,]*$")
_BARE_UNIT = re.compile(r"(?i)[\s_]+(?:in\s+)?(?:m2|m²|м2|м²|kv|кв|h|hrs|ч|час)\.?$")
_YEAR = re.compile(r"(\D*)((?:18|19|20|21)\d\d)(?:\.0)?(\D*)")
_LONGEST = 200


@lru_cache(maxsize=4096)
def _keys(header: str) -> tuple[str, ...]:
    """The header whole, and then without its unit of measure."""
    bare = _BRACKETS.sub("", header[:_LONGEST]).strip()
    return word_key(header[:_LONGEST]), word_key(bare), word_key(_BARE_UNIT.sub("", bare))


def scale_in(header: str, field: Field) -> float:
    """What turns the figures under this header into our unit of measure."""
    units = {word_key(part) for part in _BRACKETS.findall(header[:_LONGEST])}
    scales = synonyms()["scales"].get(field.measure, {})
    return next((float(by) for by, names in scales.items() if units & set(map(word_key, names))), 1.0)


def year_in(header: str) -> int | None:
    """The year that heads a column of a wide hours table: 2020, "2020 г.", "Hours 2020"."""
    found = _YEAR.fullmatch(header[:_LONGEST])
    if not found:
        return None
    words = ("", "г", "y", "fy", "h", "ч", "hours", "year", *synonyms()["columns"]["hours"], "год")
    return int(found[2]) if _keys(found[1] + found[3])[1] in set(map(word_key, words)) else None


def _is_measure(text: str) -> bool:
    scaled = (name for scales in synonyms()["scales"].values() for names in scales.values() for name in names)
    return bool(re.fullmatch(r"\(.*\)|\[.*\]", text)) or word_key(text) in map(
        word_key, (*synonyms()["measures"], *scaled)
    )


def join_second_row(grid: Grid) -> Grid:
    """A header may have a second row: of units of measure, or of years under one title that spans them."""
    if not len(grid.rows):
        return grid
    below = [
        text if (text := cells.at(0)) != name else "" for name, cells in zip(grid.header, grid.columns, strict=True)
    ]
    years = [at for at, text in enumerate(below) if year_in(text)]
    titles = {grid.header[at] for at in years} - {""}
    if not any(below) or all(below) or len(years) == 1 or len(titles) > 1:
        return grid
    if not all(at in years or _is_measure(text) for at, text in enumerate(below) if text):
        return grid
    measure = "".join(_BRACKETS.findall("".join(titles)[:_LONGEST]))
    header = tuple(
        text + measure if at in years else f"{name} ({text.strip('()[]')})" if text else name
        for at, (name, text) in enumerate(zip(grid.header, below, strict=True))
    )
    return replace(grid.take(np.arange(1, len(grid.rows))), header=header)


class Headers:
    """`mapping` gives the site's column, or several that make a key, for some of the `fields`."""

    def __init__(
        self, fields: Sequence[Field], mapping: Mapping[str, str | tuple[str, ...] | Literal[False]], setting: str
    ) -> None:
        self._given = {
            ours: (theirs,) if isinstance(theirs, str) else theirs for ours, theirs in mapping.items() if theirs
        }
        #: Where the user names columns, for messages.
        self._setting = setting
        self._names = {
            field.name: [word_key(name) for name in (field.name, *synonyms()["columns"].get(field.name, ()))]
            for field in fields
        }
        self._known = {key for keys in self._names.values() for key in keys}
        self._known |= {word_key(name) for names in self._given.values() for name in names}
        self._wide = "hours" in self._names and "month" in self._names

    def score(self, row: Sequence[str]) -> int:
        named = sum(not self._known.isdisjoint(_keys(cell)) for cell in set(row) if cell)
        years = self._wide and any(year_in(cell) for cell in row)
        return 2 * named + years

    def locate(self, grid: Grid) -> dict[str, tuple[int, ...]]:
        """The positions of each field that the grid has."""
        found = {
            ours: tuple(self._given_position(grid, ours, name) for name in theirs)
            for ours, theirs in self._given.items()
        }
        taken = {position for positions in found.values() if len(positions) == 1 for position in positions}
        for ours, keys in self._names.items():
            free = [position for position in range(len(grid.header)) if position not in taken]
            # Our own name outranks its synonyms.
            for accepted in (keys[:1], keys) if ours not in found else ():
                if matches := [at for at in free if not set(accepted).isdisjoint(_keys(grid.header[at]))]:
                    found[ours] = (self._only(grid, ours, matches),)
                    break
        return found

    def _given_position(self, grid: Grid, ours: str, theirs: str) -> int:
        for key in (str, name_key, lambda header: _keys(header)[1]):
            wanted = word_key(theirs) if key not in (str, name_key) else key(theirs)
            if matches := [at for at, header in enumerate(grid.header) if header and key(header) == wanted]:
                return self._only(grid, ours, matches)
        raise Unreadable(
            "missing column",
            f"There is no such column, though {self._setting} names it for {ours}.",
            suggestion(theirs, filter(None, grid.header)),
            grid.header_row,
            theirs,
        )

    def _only(self, grid: Grid, ours: str, matches: list[int]) -> int:
        if len(matches) > 1:
            names = " and ".join(f"'{grid.header[at]}' (column {at + 1})" for at in matches)
            raise Unreadable(
                "ambiguous column",
                f"{names} could each be {ours}.",
                f"Rename one, or choose with {self._setting}.",
                grid.header_row,
                grid.header[matches[1]],
            )
        return matches[0]

    def require(self, grid: Grid, fields: Sequence[Field], found: Mapping[str, object]) -> None:
        if absent := [field.name for field in fields if field.required and field.name not in found]:
            seen = ", ".join(f"'{name[:40]}'" for name in grid.header[:20] if name)
            raise Unreadable(
                "missing column",
                f"There is no column for {', '.join(absent)}. The header has: {seen}.",
                f"Add the column, or give its name here with {self._setting}.",
                grid.header_row,
                absent[0],
            )
