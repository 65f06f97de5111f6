"""Makes a grid of rows that come one at a time, without ever holding them all as Python lists."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

import pyarrow as pa

from pipeline.ingest import limits
from pipeline.ingest.formats.grid import Cells, Grid, HeaderScore, check_width, find_header, make_grid, text_columns
from pipeline.ingest.issues import Place, Unreadable
from pipeline.stats.arrays import IntArray

_BATCH_ROWS = 4_000


def grid_of_rows(rows: Iterable[Sequence[str]], place: Place, score: HeaderScore, *, plain_numbers: bool) -> Grid:
    """`rows` start at row 1, and may differ in length. Empty ones are left out."""
    rows = iter(rows)
    head = list(islice(rows, limits.TITLE_ROWS))
    position, _ = find_header([[cell.strip() for cell in row] for row in head], score)
    header = _trimmed(head[position], 0)
    check_width(len(header), position + 1)
    columns = _Columns(len(header))
    for number, row in enumerate(chain(head[position + 1 :], rows), start=position + 2):
        if any(row):
            columns.add(number, row)
    cells, numbers = columns.finish()
    grid = make_grid(place, header, position + 1, cells, plain_numbers=plain_numbers, rows=numbers)
    return replace(grid, above=filled_rows(head[:position]))


def filled_rows(rows: Sequence[Sequence[str]]) -> Mapping[int, Sequence[str]]:
    stripped = ([cell.strip() for cell in row] for row in rows)
    return {number: row for number, row in enumerate(stripped, start=1) if any(row)}


def _trimmed(row: Sequence[str], width: int) -> Sequence[str]:
    """Without the empty cells at its end, past `width`."""
    end = len(row) if any(row[width:]) else width
    while end > width and not row[end - 1]:
        end -= 1
    return row[:end]


class _Columns:
    def __init__(self, width: int) -> None:
        self._header_width = self._width = width
        self._widest_row: int | None = None
        self._batch: list[Sequence[str]] = []
        self._numbers: list[int] = []
        #: Each finished batch's row numbers, and its columns.
        self._done: list[tuple[pa.Array, list[pa.Array]]] = []
        self._rows = self._filled = 0

    def add(self, number: int, row: Sequence[str]) -> None:
        if len(row) > self._header_width:
            row = _trimmed(row, self._header_width)
            if len(row) > self._width:
                check_width(len(row), number)
                self._width, self._widest_row = len(row), number
        self._batch.append(row)
        self._numbers.append(number)
        if len(self._batch) == _BATCH_ROWS:
            self._close_batch()

    def _close_batch(self) -> None:
        self._rows += len(self._batch)
        self._filled += sum(map(len, self._batch))
        if self._rows * self._width > max(limits.SPARSE_CELLS, limits.SPARSENESS * self._filled):
            raise Unreadable(
                "too large",
                f"This row is {self._width:,} columns wide, while the others are far narrower. "
                f"That makes over {limits.SPARSE_CELLS:,} cells, nearly all empty.",
                "Remove the cells that are not part of the table.",
                self._widest_row or 1,
            )
        self._done.append((pa.array(self._numbers, pa.int32()), text_columns(self._batch, 0)))
        self._batch, self._numbers = [], []

    def finish(self) -> tuple[list[Cells], IntArray]:
        self._close_batch()
        cells = []
        for at in range(self._width):
            chunks = [batch[at] if at < len(batch) else pa.repeat("", len(numbers)) for numbers, batch in self._done]
            cells.append(Cells.of(pa.chunked_array(chunks, pa.string())))
        return cells, pa.concat_arrays([numbers for numbers, _ in self._done]).to_numpy()
