"""Drops the rows of a sheet that are not records, and fills in cells that were merged."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pipeline.ingest.formats.grid import Cells, Grid
from pipeline.ingest.issues import Issues
from pipeline.names import synonyms
from pipeline.stats.arrays import BoolArray, IntArray

#: What a database prints below its rows.
ROW_COUNT = re.compile(r"(?i)\(?\d+ (rows?|records?)( \w+)?[.)]?")


def drop_clutter(grid: Grid, key: int, issues: Issues) -> Grid:
    """`key` is the position of the column that every record fills."""
    filled = np.zeros(len(grid.rows), dtype=np.int16)
    for cells in grid.columns:
        filled += cells.filled()
    footnotes = _footnotes(grid, filled)
    clutter = {
        "a repeated header": _repeated_headers(grid, filled),
        "a row of totals": _totals(grid, key, filled, footnotes),
        "a footnote": footnotes,
        "text outside the table's border": _outside_border(grid, key, filled),
    }
    keep = filled > 0
    for what, rows in clutter.items():
        if (rows & keep).any():
            issues.add(
                "note",
                "row left out",
                grid.place,
                f"This is taken as {what}.",
                "If it is a record, fill in its columns as in the other rows.",
                row=grid.rows[rows & keep],
            )
            keep &= ~rows
    return grid if keep.all() else grid.take(np.flatnonzero(keep))


def report_rows_above(grid: Grid, issues: Issues) -> None:
    """Titles are harmless, but a row as full as the header may be a record."""
    width = sum(map(bool, grid.header))
    for row, cells in grid.above.items():
        texts = [text for text in cells if text]
        figures = sum(any(map(str.isdigit, text)) for text in texts)
        like_a_record = len(texts) >= max(2, width - 1) and figures > 0
        issues.add(
            "warning" if like_a_record else "note",
            "row left out",
            grid.place,
            f"This is above the header, in row {grid.header_row}, and is taken as a title.",
            "If it is a record, move it below the header.",
            row=row,
            value=", ".join(texts)[:200],
        )


def _outside_border(grid: Grid, key: int, filled: IntArray) -> BoolArray:
    """A printed list repeats its title on each page."""
    if key == 0 or grid.header[0] or grid.place.sheet:
        return np.zeros(len(filled), dtype=bool)
    return np.asarray((filled == 1) & grid.columns[0].filled())


def _repeated_headers(grid: Grid, filled: IntArray) -> BoolArray:
    """The header again, as where files were joined, or a first row that numbers the columns 1, 2, 3."""
    same = filled > 0
    for name, cells in zip(grid.header, grid.columns, strict=True):
        if same.any():
            same &= cells.rows(cells.matching(f"^{re.escape(name[:200])}$"))
    first = [text for cells in grid.columns if len(same) and (text := cells.at(0))]
    if len(first) > 3 and first == [str(number + 1) for number in range(len(first))]:
        same[0] = True
    return same


def totals_pattern() -> str:
    return rf"^\*+$|^({'|'.join(synonyms()['totals'])})([ :.]*$|:| (for|of|all|по|за) | (hours|units|area|failures)\b)"


def _totals(grid: Grid, key: int, filled: IntArray, footnotes: BoolArray) -> BoolArray:
    """A plant may be called Total, so a label outside the key column counts only where the key is blank."""
    label = totals_pattern()
    keys = grid.columns[key]
    totals = keys.rows(keys.matching(label))
    unnamed = ~keys.filled() | keys.rows(keys.matching(r"^[\p{Pd}]+$"))
    records = np.flatnonzero((filled > 0) & ~footnotes)
    # The foot may also carry a count of units in the key column, after the label.
    foot = np.zeros(len(filled), dtype=bool)
    foot[records[-1:]] = len(records) > 1 and filled[records[-1]] < filled[records[-2]]
    for position, cells in enumerate(grid.columns[: key + 4]):
        if (possible := unnamed | (foot & (position < key))).any():
            totals |= possible & cells.rows(cells.matching(label))
    return totals


def _footnotes(grid: Grid, filled: IntArray) -> BoolArray:
    """Lone sentences below the last record."""
    notes = np.zeros(len(filled), dtype=bool)
    end = len(filled) - int((filled[::-1] > 1).argmax()) if (filled > 1).any() else len(filled)
    for row in (np.flatnonzero(filled[end:]) + end).tolist():
        text = "".join(cells.at(row) for cells in grid.columns)
        apart = not filled[end:row].all()
        is_count = ROW_COUNT.fullmatch(text)
        is_marked = text.startswith(("*", "#", "`")) and not Cells.of(pa.array([text])).errors()[0]
        notes[row] = is_marked or bool(is_count) or ": " in text or (apart and text.count(" ") > 1)
    return notes


def looks_merged(cells: Cells) -> bool:
    """Each name stands once, at the top of a run of blanks: what a merged column becomes in CSV."""
    filled = cells.filled()
    names, blanks = int(filled.sum()), int((~filled).sum())
    return blanks >= max(2, names / 2) and bool(filled[0]) and len(np.unique(cells.codes[filled])) == names


def fill_down(grid: Grid, positions: Sequence[int]) -> Grid:
    columns = list(grid.columns)
    for position in positions:
        above = np.maximum.accumulate(np.where(columns[position].filled(), np.arange(len(grid.rows)), 0))
        columns[position] = columns[position].take(above)
    return replace(grid, columns=tuple(columns))
