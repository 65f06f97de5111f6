"""Parquet files. Their first record is row 1."""

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest import limits
from pipeline.ingest.grid import Cells, Grid, check_width, make_grid
from pipeline.ingest.issues import Place, Unreadable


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
        table = file.read()
        table.validate(full=True)
        header, columns = table.column_names, [_cells(column) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise Unreadable("unreadable file", f"The Parquet file is damaged ({error}).", "Export it again.") from error
    if not columns:
        raise Unreadable("empty file", "There are no columns.", "Export the table again.")
    return make_grid(place, header, 0, columns, plain_numbers=True)


def _cells(column: pa.ChunkedArray) -> Cells:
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
