"""Parquet files. Their first record is row 1."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest import limits
from pipeline.ingest.formats.grid import Cells, Grid, check_width, make_grid
from pipeline.ingest.issues import Place, Unreadable

#: Texts this short cannot add up to much.
_SHORT_BYTES = 32


def is_parquet(raw: bytes) -> bool:
    return raw.startswith(b"PAR1")


def read_parquet(raw: bytes, place: Place) -> Grid:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(raw))
        about = file.metadata
        check_width(about.num_columns)
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if about.num_rows > limits.ROWS or unpacked > limits.FILE_BYTES:
            raise Unreadable(
                "too large",
                f"It unpacks to over the limit of {limits.ROWS:,} rows or {limits.FILE_BYTES >> 30} GB.",
                "Split the table over several files.",
            )
        table = parquet.ParquetFile(pa.BufferReader(raw), read_dictionary=_coded_texts(about)).read()
        table.validate(full=True)
        header, columns = table.column_names, [_cells(column) for column in table.columns]
        _check_text(header, columns)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise Unreadable("unreadable file", f"The Parquet file is damaged ({error}).", "Export it again.") from error
    if not columns:
        raise Unreadable("empty file", "There are no columns.", "Export the table again.")
    return make_grid(place, header, 0, columns, plain_numbers=True)


def _coded_texts(about: Any) -> list[str]:
    """The columns that store each distinct text once. Writing those out for every row could fill any memory."""
    chunks = [
        about.row_group(group).column(at) for group in range(about.num_row_groups) for at in range(about.num_columns)
    ]
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    unfit = {chunk.path_in_schema for chunk in texts if any("DELTA" in name for name in chunk.encodings)}
    return sorted({chunk.path_in_schema for chunk in texts if chunk.has_dictionary_page} - unfit)


def _check_text(header: list[str], columns: list[Cells]) -> None:
    """The warehouse does write each text out."""
    total = 0
    for name, cells in zip(header, columns, strict=True):
        lengths = pc.binary_length(cells.texts).fill_null(0).to_numpy()
        if lengths.max(initial=0) > _SHORT_BYTES:
            total += int(np.bincount(cells.codes, minlength=len(lengths)) @ lengths)
        if total > limits.TEXT_BYTES:
            raise Unreadable(
                "too large",
                f"Its text unpacks to {total / 2**30:.1f} GB; the limit is {limits.TEXT_BYTES >> 30} GB.",
                "Leave this column out of the export, or split the table over several files.",
                column=name,
            )


def _cells(column: pa.ChunkedArray) -> Cells:
    if pa.types.is_dictionary(column.type) and column.type.value_type in (pa.string(), pa.large_string(), pa.binary()):
        whole = column.combine_chunks()
        texts = pa.concat_arrays([whole.dictionary.cast(pa.string()), pa.array([""])])
        codes = whole.indices.cast(pa.int32()).fill_null(len(texts) - 1).to_numpy()
        return Cells(texts, codes).without_spare_texts()
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        column = pa.array([None if cell is None else str(cell) for cell in column.to_pylist()], pa.string())
    if pa.types.is_duration(column.type):
        column = pc.divide(column, pa.scalar(3600, pa.duration("s")))
    cells = Cells.of(column)
    texts = cells.texts.cast(pa.string())
    if pa.types.is_floating(column.type):
        # Arrow would write a long serial number as 1.2e+10.
        whole = pc.and_(pc.equal(pc.floor(cells.texts), cells.texts), pc.less(pc.abs(cells.texts), 2.0**53))
        texts = pc.if_else(whole, cells.texts.cast(pa.int64(), safe=False).cast(pa.string()), texts)
    return Cells(texts, cells.codes)
