"""Puts rows into the sheets of a workbook, a column at a time.

XlsxWriter takes six seconds for a million cells, which nearly doubles a run of 2,000 units. So it writes the headers,
formats and filters, and the rows are added here. Text goes in as inline strings, which are never formulas.
"""

import io
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.dom import minidom

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

#: Days from a spreadsheet's day zero to 1970, and the first day that all spreadsheets number alike.
_EPOCH, _MARCH_1900 = 25569, 61
_ESCAPES = (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"))


def _content(column: pa.Array) -> tuple[str, pa.Array, str]:
    """What follows a cell's address: an opening, the value, and a closing."""
    if pa.types.is_list(column.type):
        column = pc.binary_join(column.cast(pa.list_(pa.string())), "; ")
    if pa.types.is_date(column.type):
        days = pc.add(column.cast(pa.int32()), _EPOCH)
        if not pc.any(pc.less(days, _MARCH_1900)).as_py():
            column = days
    if pa.types.is_boolean(column.type):
        return ' t="b"><v>', column.cast(pa.int8()).cast(pa.string()), "</v></c>"
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_finite(column), column, None)
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return "><v>", column.cast(pa.string()), "</v></c>"
    return ' t="inlineStr"><is><t xml:space="preserve">', _escaped(column.cast(pa.string())), "</t></is></c>"


def _escaped(texts: pa.Array) -> pa.Array:
    """Each distinct text is worked on once."""
    coded = texts.dictionary_encode()
    text = pc.utf8_slice_codeunits(coded.dictionary, 0, 32_000)
    text = pc.replace_substring_regex(text, r"[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]", " ")
    text = pc.replace_substring_regex(text, "(_x[0-9a-fA-F]{4}_)", r"_x005F\1")
    for letter, entity in _ESCAPES:
        text = pc.replace_substring(text, letter, entity)
    return text.take(coded.indices)


def _rows(table: pa.Table, styles: Sequence[int]) -> pa.Buffer:
    """All in Arrow, which leaves Python free to write the page meanwhile."""
    number = pa.array(np.arange(len(table)) + 2).cast(pa.string())
    cells = []
    for position, (column, style) in enumerate(zip(table.columns, styles, strict=True)):
        if column.null_count < len(column):
            opening, values, closing = _content(column.combine_chunks())
            parts = (f'<c r="{xl_col_to_name(position)}', number, f'" s="{style}"{opening}', values, closing)
            cells.append(pc.binary_join_element_wise(*parts, ""))
    rows = pc.binary_join_element_wise('<row r="', number, '">', *cells, "</row>", "", null_handling="skip")
    return pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")[0].as_buffer()


def _filled(empty_sheet: bytes, table: pa.Table) -> bytes:
    sheet = minidom.parseString(empty_sheet)
    styles = [0] * table.num_columns
    for span in sheet.getElementsByTagName("col"):
        for column in range(int(span.getAttribute("min")), int(span.getAttribute("max")) + 1):
            styles[column - 1] = int(span.getAttribute("style") or 0)
    last_cell = f"{xl_col_to_name(table.num_columns - 1)}{len(table) + 1}"
    sheet.getElementsByTagName("dimension")[0].setAttribute("ref", f"A1:{last_cell}")
    head, end_of_rows, tail = sheet.toxml("utf-8").partition(b"</sheetData>")
    return b"".join([head, _rows(table, styles), end_of_rows, tail])


def add_rows(skeleton: bytes, tables: Mapping[int, pa.Table], path: Path) -> None:
    """`tables` go under the header of the sheet with each number, in the formats of its columns."""
    by_member = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items()}
    with (
        zipfile.ZipFile(io.BytesIO(skeleton)) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in source.namelist():
            xml = source.read(name)
            if (table := by_member.get(name)) is not None and len(table):
                xml = _filled(xml, table)
            book.writestr(name, xml)
