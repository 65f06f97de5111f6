"""CSV and TSV. Arrow reads a file whose rows are all as wide as its header; Python reads any other."""

import csv
import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from pipeline.ingest import limits
from pipeline.ingest.grid import (
    Cells,
    Grid,
    HeaderScore,
    cell_too_long,
    check_width,
    find_header,
    make_grid,
    mask,
    transposed,
)
from pipeline.ingest.issues import Place, Unreadable

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 2**20
_DECLARED = re.compile(rb'"?sep=([,;\t|])"?\r?\n', re.IGNORECASE)


@dataclass(frozen=True)
class _Head:
    separator: str
    score: int
    header: list[str]
    header_row: int
    #: The byte at which the rows below the header start.
    body_from: int


def read_delimited(data: bytes, place: Place, score: HeaderScore) -> Grid:
    """`data` is UTF-8."""
    declared = _DECLARED.match(data)
    text = data[:_HEAD_BYTES].decode(errors="ignore")
    heads = [_head(text, separator, score) for separator in (declared[1].decode() if declared else _SEPARATORS)]
    head = max(heads, key=lambda head: (head.score, len(head.header)))
    check_width(len(head.header))
    columns = _regular(data, head) or _ragged(data, head)
    if b'"' in data:
        _check_quotes(columns, head)
    return make_grid(place, head.header, head.header_row, columns, plain_numbers=head.separator == ",")


def _records(stream: io.StringIO, separator: str, first_row: int) -> Iterator[list[str]]:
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
    return _Head(separator, points, rows[position], position + 1, len(text[: ends[position]].encode()))


def _regular(data: bytes, head: _Head) -> list[Cells] | None:
    names = [str(number) for number in range(len(head.header))]
    quoted = b'"' in data
    if quoted and f'{head.separator} "'.encode() in data:
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[head.body_from :]),
            arrow_csv.ReadOptions(column_names=names),
            arrow_csv.ParseOptions(delimiter=head.separator, newlines_in_values=quoted, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        return list(threads.map(Cells.of, table.columns))


def _ragged(data: bytes, head: _Head) -> list[Cells]:
    stream = io.StringIO(data[head.body_from :].decode(), newline="")
    return transposed(list(_records(stream, head.separator, head.header_row + 1)), len(head.header))


def _check_quotes(columns: list[Cells], head: _Head) -> None:
    """A quotation mark left open swallows the rows after it, without any error from a parser."""
    separator = re.escape(head.separator)
    whole_row = rf"[\r\n]([^\r\n{separator}]*{separator}){{{max(len(head.header) - 1, 1)}}}[^ ]"
    for name, cells in zip(head.header, columns, strict=False):
        swallowed = cells.rows(mask(pc.match_substring_regex(cells.texts, whole_row)))
        if swallowed.any():
            raise Unreadable(
                "open quotation mark",
                "A quotation mark opens here and takes in the rows below.",
                "Close or remove it.",
                head.header_row + 1 + int(swallowed.argmax()),
                name,
            )
