"""Headers of several rows, in which a test's name spans its phases."""

import re
from dataclasses import replace

import numpy as np

from pipeline.ingest.diagnostics.names import Tests
from pipeline.ingest.formats.grid import Grid

_MOST_ROWS_BELOW = 3


def join_spans(grid: Grid, tests: Tests) -> Grid:
    """The header is the row that names the unit and the date. The others stand above it or below it."""
    levels = [list(grid.header)]
    top = list(grid.above.get(grid.header_row - 1, ()))[: len(grid.header)]
    first = next((at for at, name in enumerate(grid.header) if name), 0)
    if any(tests.meaning(text).test for text in top[first + 2 :]):
        levels.insert(0, [text * (at > first) for at, text in enumerate(top + [""] * (len(grid.header) - len(top)))])
        grid = replace(grid, above={row: cells for row, cells in grid.above.items() if row != grid.header_row - 1})
    below = 0
    while below < min(_MOST_ROWS_BELOW, len(grid.rows)):
        # A merged cell repeats its text in each of its rows.
        row = [cells.at(below) for cells in grid.columns]
        row = [text * all(text != level[at] for level in levels) for at, text in enumerate(row)]
        # With no plus beside it, a dash says that the column has no unit of measure.
        row = row if "+" in row else [text.strip("-–—") and text for text in row]
        if row[first] or not any(row) or any(re.match(r"[<>]|\d[\d.,/-]", text) for text in row):
            break
        levels.append(row)
        below += 1
    if len(levels) == 1:
        return grid
    return replace(grid.take(np.arange(below, len(grid.rows))), header=_joined(levels, tests))


def _joined(levels: list[list[str]], tests: Tests) -> tuple[str, ...]:
    """A blank above a column's first text continues the title to its left, unless that text can stand alone."""
    header, titles = [], [""] * len(levels)
    for texts in zip(*levels, strict=True):
        start = next((level for level, text in enumerate(texts) if text), 0)
        if start and (tests.meaning(texts[start]).test or tests.meaning(f"{titles[0]} {texts[start]}").unclear):
            start = 0
        titles[start:] = texts[start:]
        header.append(" ".join(filter(None, titles)))
    return tuple(header)
