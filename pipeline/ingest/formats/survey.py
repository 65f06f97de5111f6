"""What calamine does not tell of a workbook: its error cells, its unsaved formulas, and how much room it would take.

calamine gives the first two as blanks. It also sets memory aside for every cell up to the farthest one, and aborts
the process where that fails.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property, reduce
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from xlsxwriter.utility import xl_rowcol_to_cell

from pipeline.ingest import limits
from pipeline.ingest.formats.grid import NO_VALUE, NOT_AVAILABLE
from pipeline.ingest.issues import Unreadable

#: A cell as (row, column), from 0.
At = tuple[int, int]
#: The first and last cell of a merged range.
Merge = tuple[At, At]

_DAY_ZERO = {False: date(1899, 12, 30), True: date(1904, 1, 1)}
_CHUNK = 2**23


@dataclass
class Sheet:
    day_zero: date = _DAY_ZERO[False]
    #: The text for each cell that calamine would give as a blank, by row and column.
    marks: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    filled: int = 0
    characters: int = 0
    lowest: At = (0, 0)
    rightmost: At = (0, 0)

    def mark(self, at: At, text: str) -> None:
        shown = NOT_AVAILABLE if text == "#N/A" else text if re.fullmatch(r"#.*[!?)]|Err:\d+", text) else "#ERROR!"
        self.marks.setdefault(at[0], {})[at[1]] = shown

    def add(self, at: At, count: int = 1) -> None:
        """Notes `count` filled cells, of which this is the last."""
        self.filled += count
        self.lowest = max(self.lowest, at)
        if at[1] > self.rightmost[1]:
            self.rightmost = at

    @property
    def span(self) -> int:
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    def check_size(self, name: str, earlier_span: int = 0) -> None:
        """`earlier_span` is that of the sheets that are held in memory with it."""
        span = self.span + earlier_span
        if span > limits.SPARSE_CELLS and self.span > limits.SPARSENESS * self.filled:
            far = [self.lowest] if self.lowest[1] == self.rightmost[1] else [self.lowest, self.rightmost]
            cells = " and ".join(xl_rowcol_to_cell(*at) for at in far)
            raise Unreadable(
                "too large",
                f"Sheet '{name}' reaches as far as cell {cells}. That spans {self.span:,} cells, of which only "
                f"{self.filled:,} are filled; the limit for so empty a sheet is {limits.SPARSE_CELLS:,}.",
                "Clear the stray cells far from the table, or save the sheet as CSV.",
                self.lowest[0] + 1,
            )
        if span > limits.SHEET_CELLS or self.characters > limits.UNPACKED_BYTES:
            raise Unreadable(
                "too large",
                f"Sheet '{name}' spans {self.span:,} cells, to {xl_rowcol_to_cell(*self.lowest)}, with "
                f"{self.characters:,} characters. The limits are {limits.SHEET_CELLS:,} cells and "
                f"{limits.UNPACKED_BYTES >> 30} GB of text.",
                "Remove what is not part of the table, or save the sheet as CSV.",
            )


def _local(name: str) -> str:
    return name.rpartition("}")[2].rpartition(":")[2]


def _elements(xml: bytes, name: str) -> Iterator[dict[str, str]]:
    """The attributes of each element of this name, in any namespace."""
    for element in ElementTree.fromstring(xml).iter():
        if _local(element.tag) == name:
            yield {_local(key): value for key, value in element.attrib.items()}


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
        book = archive.read(self._members["xl/workbook.xml"])
        links = _elements(archive.read(self._members["xl/_rels/workbook.xml.rels"]), "Relationship")
        targets = {link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:] for link in links}
        self._paths = {sheet["name"]: targets.get(sheet.get("id", ""), "") for sheet in _elements(book, "sheet")}
        self._from_1904 = any(about.get("date1904") in ("1", "true") for about in _elements(book, "workbookPr"))
        self._never_calculated = any(
            about.get("fullCalcOnLoad") in ("1", "true") for about in _elements(book, "calcPr")
        )

    @cached_property
    def _shared_lengths(self) -> list[int]:
        member = self._members.get("xl/sharedstrings.xml")
        return [len(item) for item in re.split(rb"<(?:\w+:)?si\b", self._archive.read(member))[1:]] if member else []

    def sheet(self, name: str) -> Sheet:
        sheet, path = Sheet(_DAY_ZERO[self._from_1904]), self._paths[name].casefold()
        member = self._members.get(path) or self._members[path.removeprefix("xl/")]
        if not self._is_plain(member):
            with self._archive.open(member) as stream:
                _XlsxWalk(sheet, self._shared_lengths, self._never_calculated).run(stream)
            sheet.check_size(name)
        return sheet

    def _is_plain(self, member: str) -> bool:
        """A quick look, which shows most sheets to be small enough and free of errors and formulas."""
        letters: set[bytes] = set()
        height = cells = 0
        with self._archive.open(member) as stream:
            while chunk := stream.read(_CHUNK):
                chunk += _rest_of_tag(stream)
                places = re.findall(rb'<c r="([A-Z]{1,3})(\d+)"', chunk)
                strange = b'"e"' in chunk or b"'e'" in chunk or b"<f" in chunk or b":c " in chunk or b":c>" in chunk
                if strange or len(places) != len(re.findall(rb"<c[\s>/]", chunk)):
                    return False
                columns, rows = zip(*places, strict=True) if places else ((), ())
                letters.update(columns)
                height, cells = max(height, max(map(int, set(rows)), default=0)), cells + len(places)
        width = max((_column_number(word.decode()) + 1 for word in letters), default=0)
        return (
            width * height <= limits.SPARSE_CELLS
            and cells * max(self._shared_lengths, default=0) <= limits.UNPACKED_BYTES
        )


def _rest_of_tag(stream: IO[bytes]) -> bytes:
    rest = b""
    while len(rest) < 1000 and not rest.endswith(b">") and (byte := stream.read(1)):
        rest += byte
    return rest


class _Walk:
    """Goes through a sheet's XML, an element at a time."""

    def run(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = (
            self.start,
            self.end,
            self.text,
        )
        parser.ParseFile(stream)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, name: str) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        raise NotImplementedError


class _XlsxWalk(_Walk):
    def __init__(self, sheet: Sheet, shared_lengths: list[int], never_calculated: bool) -> None:
        self._sheet, self._shared_lengths = sheet, shared_lengths
        self._row = self._column = -1
        self._type = self._value = self._inside = ""
        self._parts: set[str] = set()
        #: Libraries that write formulas store 0 for each, and ask for the book to be worked out on opening.
        self._zeros: list[At] | None = [] if never_calculated else None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._inside = name = name.rpartition(":")[2]
        if name == "c":
            place = attributes.get("r")
            self._row, self._column = _place(place) if place else (self._row, self._column + 1)
            self._type, self._value, self._parts = attributes.get("t", ""), "", set()
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        else:
            self._parts.add(name)

    def text(self, text: str) -> None:
        if self._inside == "v":
            self._value += text.strip()

    def end(self, name: str) -> None:
        name, sheet, at = name.rpartition(":")[2], self._sheet, (self._row, self._column)
        if name == "sheetData":
            for zero in self._zeros or ():
                sheet.mark(zero, NO_VALUE)
        if name != "c" or not self._parts:
            return
        sheet.add(at)
        if self._type == "s" and self._value.isdigit() and int(self._value) < len(self._shared_lengths):
            sheet.characters += self._shared_lengths[int(self._value)]
        if self._type == "e":
            sheet.mark(at, self._value)
        elif "f" in self._parts and "is" not in self._parts:
            if not self._value and not (self._type == "str" and "v" in self._parts):
                sheet.mark(at, NO_VALUE)
            elif self._value != "0":
                self._zeros = None
            elif self._zeros is not None:
                self._zeros.append(at)


def _place(reference: str) -> At:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - 64, letters.upper(), 0) - 1


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """calamine reads them all at once, so each must be small enough."""
    walk, span = _OdsWalk(), 0
    with archive.open("content.xml") as stream:
        walk.run(stream)
    for name, sheet in walk.sheets.items():
        sheet.check_size(name, span)
        span += sheet.span
    return walk.sheets


class _OdsWalk(_Walk):
    _CELLS = ("table:table-cell", "table:covered-table-cell")

    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self._sheet = Sheet()
        self._row = self._column = self._length = 0
        self._rows = 1
        self._cell: dict[str, str] = {}
        #: None until the cell has a paragraph.
        self._text: str | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in self._CELLS:
            self._cell, self._text, self._length = attributes, None, len(attributes.get("office:string-value", ""))
        elif name == "text:p":
            self._text = self._text or ""
        elif name == "text:s":
            self._length += int(attributes.get("text:c", 1))
        elif name == "table:table-row":
            self._column, self._rows = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif name == "table:table":
            self._sheet = self.sheets[attributes.get("table:name", "")] = Sheet(self._sheet.day_zero)
            self._row = 0
        elif name == "table:null-date":
            self._sheet.day_zero = date.fromisoformat(attributes.get("table:date-value", "1899-12-30")[:10])

    def text(self, text: str) -> None:
        if self._text is not None:
            self._text, self._length = (self._text + text)[:50], self._length + len(text)

    def end(self, name: str) -> None:
        if name == "table:table-row":
            self._row += self._rows
        if name not in self._CELLS:
            return
        cell, sheet, at = self._cell, self._sheet, (self._row, self._column)
        columns = int(cell.get("table:number-columns-repeated", 1))
        self._column += columns
        has_value, has_formula = "office:value-type" in cell, "table:formula" in cell
        if has_value or has_formula or "office:value" in cell:
            sheet.add((self._row + self._rows - 1, self._column - 1), self._rows * columns)
            sheet.characters += self._length * self._rows * columns
        text = (self._text or "").strip()
        if cell.get("calcext:value-type") == "error" or (has_formula and text.startswith(("#", "Err:"))):
            sheet.mark(at, text)
        elif has_formula and not has_value and self._text is None:
            sheet.mark(at, NO_VALUE)
        if (span := int(cell.get("table:number-rows-spanned", 1))) > 1:
            sheet.merges.append((at, (self._row + span - 1, at[1])))


def xls_sheet(raw: bytes, name: str) -> Sheet:
    """The format has room for only 65,536 rows by 256 columns, and always stores a formula's value."""
    import xlrd

    with xlrd.open_workbook(
        file_contents=raw, on_demand=True, ragged_rows=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    ) as book:
        cells, sheet = book.sheet_by_name(name), Sheet(_DAY_ZERO[bool(book.datemode)])
        for row in range(cells.nrows):
            for column, kind in enumerate(cells.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    sheet.mark((row, column), xlrd.error_text_from_code.get(cells.cell_value(row, column), ""))
    return sheet
