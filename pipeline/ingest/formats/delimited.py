"""CSV and TSV. Arrow reads a file whose rows are all as wide as its header; Python reads any other."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from pipeline.ingest import limits
from pipeline.ingest.formats.aligned import aligned_rows
from pipeline.ingest.formats.grid import (
    Cells,
    Grid,
    HeaderScore,
    cell_too_long,
    check_width,
    find_header,
    make_grid,
    mask,
)
from pipeline.ingest.formats.rows import filled_rows, grid_of_rows
from pipeline.ingest.issues import Place, Unreadable

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 2**20
#: Four times Arrow's own, which saves merging the texts of many blocks.
_BLOCK_BYTES = 2**22
_RULED_BYTES = 4_000
_RULE = re.compile(r"(?m)^(?=[^\r\n]*?(?:[-=_─━═]{3}|:--))[-=_+|:,; \t\u2500-\u257f]+(?=\r?$)")
_DECLARED = re.compile(rb'"?sep=([,;\t|])"?\r?\n', re.IGNORECASE)


@dataclass(frozen=True)
class _Head:
    separator: str
    score: int
    header: list[str]
    header_row: int
    #: The byte at which the rows below the header start.
    body_from: int
    above: list[list[str]]


def read_delimited(data: bytes, place: Place, score: HeaderScore) -> Grid:
    """`data` is UTF-8."""
    data = _without_rules(data)
    declared = _DECLARED.match(data)
    text = data[:_HEAD_BYTES].decode(errors="ignore")
    # The separators that are not in the text would all give the same single column.
    absent = [separator for separator in _SEPARATORS if separator not in text]
    tried = [declared[1].decode()] if declared else [one for one in _SEPARATORS if one not in absent[1:]]
    heads = [_head(text, separator, score) for separator in tried]
    head = max(heads, key=lambda head: (head.score, len(head.header)))
    may_be_aligned = len(head.header) == 1 or (head.separator == "\t" and " " in "".join(head.header))
    known_row = head.header_row if head.score > 1 else None
    if may_be_aligned and (rows := aligned_rows(data, score, head.score, known_row)):
        return grid_of_rows(rows, place, score, plain_numbers=False)
    plain_numbers = head.separator == ","
    if columns := _regular(data, head):
        if b'"' in data:
            _check_quotes(columns, head)
        grid = make_grid(place, head.header, head.header_row, columns, plain_numbers=plain_numbers)
        grid = replace(grid, above=filled_rows(head.above))
    else:
        stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
        records = _records(stream, head.separator, 1)
        grid = grid_of_rows(
            _checked_for_quotes(records, head) if b'"' in data else records, place, score, plain_numbers=plain_numbers
        )
    if declared:
        grid = replace(grid, above={row: cells for row, cells in grid.above.items() if row > 1})
    return grid


def _without_rules(data: bytes) -> bytes:
    """A printed list has lines drawn across it, and may have bars of box-drawing characters."""
    head = data[:_RULED_BYTES].decode(errors="ignore")
    if not _RULE.search(head):
        return data
    return _RULE.sub("", re.sub("[│┃║]", "|", data.decode())).encode()


def _records(stream: IO[str], separator: str, first_row: int) -> Iterator[list[str]]:
    row = first_row
    try:
        for record in csv.reader(iter(stream.readline, ""), delimiter=separator, skipinitialspace=True):
            yield record
            row += 1
    except csv.Error as error:
        raise cell_too_long(row) from error


def _head(text: str, separator: str, score: HeaderScore) -> _Head:
    stream = io.StringIO(text, newline="")
    rows, ends = [], []
    try:
        for record in islice(_records(stream, separator, 1), limits.TITLE_ROWS):
            rows.append(record)
            ends.append(stream.tell())
    except Unreadable:
        # A cell may be too long only because this is the wrong separator.
        if not any(map(any, rows)):
            check_width(text.partition("\n")[0].count(max(_SEPARATORS, key=text.count)))
            raise
    position, points = find_header([[cell.strip() for cell in row] or [""] for row in rows], score)
    return _Head(separator, points, rows[position], position + 1, len(text[: ends[position]].encode()), rows[:position])


def _regular(data: bytes, head: _Head) -> list[Cells] | None:
    names = [str(number) for number in range(len(head.header))]
    # Arrow would give each empty line a cell in every column.
    if len(names) > limits.COLUMNS or (len(names) > 8 and max(map(data.count, b"\n\r")) * len(names) > 2 * len(data)):
        return None
    quoted = b'"' in data
    if quoted and f'{head.separator} "'.encode() in data:
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[head.body_from :]),
            arrow_csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
            arrow_csv.ParseOptions(delimiter=head.separator, newlines_in_values=quoted, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        return list(threads.map(Cells.of, table.columns))


def _check_quotes(columns: Sequence[Cells], head: _Head) -> None:
    for name, cells in zip(head.header, columns, strict=False):
        swallowed = cells.rows(mask(pc.match_substring_regex(cells.texts, _whole_row(head))))
        if swallowed.any():
            raise _open_quote(head.header_row + 1 + int(swallowed.argmax()), name)


def _checked_for_quotes(records: Iterator[list[str]], head: _Head) -> Iterator[list[str]]:
    whole_row = re.compile(_whole_row(head))
    for row, record in enumerate(records, start=1):
        if row > head.header_row and whole_row.search("".join(record)):
            for name, cell in zip(head.header, record, strict=False):
                if whole_row.search(cell):
                    raise _open_quote(row, name)
        yield record


def _whole_row(head: _Head) -> str:
    """A quotation mark left open swallows the rows after it, without any error from a parser."""
    separator = re.escape(head.separator)
    return rf"[\r\n]([^\r\n{separator}]*{separator}){{{min(max(len(head.header) - 1, 1), limits.COLUMNS)}}}[^ ]"


def _open_quote(row: int, column: str) -> Unreadable:
    message = "A quotation mark opens here and takes in the rows below."
    return Unreadable("open quotation mark", message, "Close or remove it.", row, column)
