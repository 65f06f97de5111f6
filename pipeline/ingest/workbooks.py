"""Sheets of xlsx, xls and ods workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import reduce
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from pipeline.ingest import limits
from pipeline.ingest.grid import Grid, HeaderScore, check_width, find_header, make_grid, transposed
from pipeline.ingest.issues import Place, Unreadable

#: The first and last cell of a merged range, each as (row, column) from 0.
Merge = tuple[tuple[int, int], tuple[int, int]]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLE))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    # A panic in the Rust reader arrives as a BaseException.
    except BaseException as error:
        raise Unreadable(
            "unreadable file",
            f"The workbook is damaged or has a password ({error}).",
            "Open it in a spreadsheet program, and save it again without a password.",
        ) from error


class Workbook:
    def __init__(self, raw: bytes) -> None:
        self._ods_merges: dict[str, list[Merge]] = {}
        with _refusing_damage():
            if raw.startswith(_ZIP):
                with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                    _check_size(archive)
                    self._ods_merges = _ods_merges(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            self.sheets = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]

    def read(self, place: Place, score: HeaderScore) -> Grid:
        assert place.sheet is not None
        with _refusing_damage():
            sheet = self._book.get_sheet_by_name(place.sheet)
            check_width(sheet.width)
            rows = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            merges = sheet.merged_cell_ranges or self._ods_merges.get(place.sheet, [])
        for (top, left), (bottom, _) in merges:
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row):
                    row[left] = rows[top][left]
        position, _ = find_header(rows, score)
        columns = transposed(rows[position + 1 :], len(rows[position]))
        return make_grid(place, rows[position], position + 1, columns, plain_numbers=True)


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        cell = cell / timedelta(hours=1)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return str(cell)


def _check_size(archive: zipfile.ZipFile) -> None:
    """The reader sets memory aside for every cell up to the farthest one, filled or not."""
    remedy = "Clear stray cells far from the table, or save the sheets as CSV."
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise Unreadable("too large", f"It unpacks to over the limit of {limits.UNPACKED_BYTES >> 30} GB.", remedy)
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            letters, height = set(), 0
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                letters.add(cell[1])
                height = max(height, int(cell[2]))
            width = max((reduce(lambda n, letter: n * 26 + letter - 64, word, 0) for word in letters), default=0)
            if width * height > limits.SHEET_CELLS:
                raise Unreadable(
                    "too large",
                    f"A sheet spans {height:,} rows by {width:,} columns; the limit is {limits.SHEET_CELLS:,} cells.",
                    remedy,
                )


def _ods_merges(archive: zipfile.ZipFile) -> dict[str, list[Merge]]:
    """calamine reports merged cells for Excel's formats only."""
    content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    merges: dict[str, list[Merge]] = {}
    if b"number-rows-spanned" not in content:
        return merges
    for table in ElementTree.fromstring(content).iter(f"{_ODS}table"):
        top, found = 0, merges.setdefault(table.get(f"{_ODS}name", ""), [])
        for row in table.iter(f"{_ODS}table-row"):
            left = 0
            for cell in row:
                if (span := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                    found.append(((top, left), (top + span - 1, left)))
                left += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            top += int(row.get(f"{_ODS}number-rows-repeated", 1))
    return merges
