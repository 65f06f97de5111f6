"""Text whose columns are set apart by spaces, as programs print them."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from pipeline.ingest import limits
from pipeline.ingest.formats.grid import HeaderScore, find_header
from pipeline.ingest.layout.tidying import ROW_COUNT

_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_HEAD_BYTES = 2**16
_LONGEST_LINE = 2_000


def _lines(data: bytes) -> list[str]:
    """A header may be written as a comment."""
    return [re.sub(r"^#(?=\s)", " ", line.decode(errors="ignore")) for line in data.splitlines()]


def _at_wide_gaps(line: str) -> list[str]:
    return [cell.strip('"') for cell in _WIDE_GAP.split(line.strip())] if line.strip() else []


def _at_any_gap(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def aligned_rows(data: bytes, score: HeaderScore, to_beat: int, known_row: int | None) -> list[list[str]] | None:
    """The rows, if some way of splitting them gives a better header than `to_beat` and leaves no cell in doubt.

    Row `known_row` has a header that is known as it stands, so Unit ID is not cut into Unit and ID.
    """
    head, ways = _lines(data[:_HEAD_BYTES])[: limits.TITLE_ROWS], []
    if not any(map(str.strip, head)):
        return None
    for split in (_at_wide_gaps, _at_any_gap):
        position, points = find_header([split(line) or [line] for line in head], score)
        cuts_a_name = split is _at_any_gap and position + 1 == known_row
        if points > to_beat and len(split(head[position])) > 1 and not cuts_a_name:
            ways.append((position, split))
    lines = ["" if ROW_COUNT.fullmatch(line.strip()) else line for line in _lines(data)] if ways else []
    for position, split in ways:
        if rows := _evenly_split(lines, position, split):
            return rows
    for position, split in ways:
        if rows := _by_position(lines, position, split(lines[position])):
            return rows
    return None


def _evenly_split(lines: Sequence[str], position: int, split: Callable[[str], list[str]]) -> list[list[str]] | None:
    """A short row would not show which of its cells is missing. R puts a name before every row."""
    rows = [split(line) for line in lines]
    width = len(rows[position])
    return rows if {len(row) for row in rows[position + 1 :] if row} in (set(), {width}, {width + 1}) else None


def _by_position(lines: Sequence[str], position: int, names: Sequence[str]) -> list[list[str]] | None:
    """Cuts the lines between each two headers, at a place where every line has a space."""
    table = [line.expandtabs() for line in lines[position:]]
    if max(map(len, table)) > _LONGEST_LINE:
        return None
    occupied = np.zeros(_LONGEST_LINE, dtype=bool)
    for line in table:
        for word in re.finditer(r"\S+", line):
            occupied[word.start() : word.end()] = True
    cuts, end = [0], 0
    for name in names:
        start = table[0].find(name, end)
        if end:
            free = np.flatnonzero(~occupied[end:start])
            if not len(free):
                return None
            cuts.append(end + int(free[-1]))
        end = start + len(name)
    titles = [[line.strip()] for line in lines[:position]]
    return titles + [[line[a:b].strip() for a, b in pairwise([*cuts, _LONGEST_LINE])] for line in table]
