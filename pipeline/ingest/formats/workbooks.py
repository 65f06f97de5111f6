"""Sheets of xlsx, xls and ods workbooks."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import chain, islice, repeat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from pipeline.ingest import limits
from pipeline.ingest.formats.grid import Grid, HeaderScore
from pipeline.ingest.formats.rows import grid_of_rows
from pipeline.ingest.formats.survey import Merge as Merge
from pipeline.ingest.formats.survey import Sheet, Xlsx, ods_sheets, xls_sheet
from pipeline.ingest.issues import Place, Unreadable

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLE))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (Unreadable, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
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
        with _refusing_damage():
            self._survey = _surveyor(raw)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            self.sheets = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]

    def read(self, place: Place, score: HeaderScore) -> Grid:
        assert place.sheet is not None
        with _refusing_damage():
            survey = self._survey(place.sheet)
            sheet = self._book.get_sheet_by_name(place.sheet)
            decimals: set[str] = set()
            rows = _filled_down(_rows(sheet, survey, decimals), sheet.merged_cell_ranges or survey.merges)
        grid = grid_of_rows(rows, place, score, plain_numbers=True)
        return replace(grid, day_zero=survey.day_zero, decimals=frozenset(decimals))


def _surveyor(raw: bytes) -> Callable[[str], Sheet]:
    if raw.startswith(_OLE):
        return partial(xls_sheet, raw)
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        message = f"It unpacks to over the limit of {limits.UNPACKED_BYTES >> 30} GB."
        raise Unreadable("too large", message, "Clear stray cells far from the table, or save the sheets as CSV.")
    if "content.xml" in archive.namelist():
        return ods_sheets(archive).__getitem__
    return (lambda name: Sheet()) if "xl/workbook.bin" in archive.namelist() else Xlsx(archive).sheet


def _rows(sheet: CalamineSheet, survey: Sheet, decimals: set[str]) -> Iterator[list[str]]:
    """From cell A1. calamine's own rows start at row 1, but at the first column that is filled."""
    with _refusing_damage():
        margin, height = ([""] * sheet.start[1], sheet.end[0] + 1) if sheet.start and sheet.end else ([], 0)
        cells = chain(sheet.iter_rows() if height else (), repeat([]))
        for number, row in enumerate(islice(cells, max(height, max(survey.marks, default=-1) + 1))):
            is_empty = row.count("") == len(row)
            texts = [] if is_empty else margin + [cell if type(cell) is str else _text(cell, decimals) for cell in row]
            if number in survey.marks:
                for column, text in survey.marks[number].items():
                    _put(texts, column, text)
            yield texts


def _filled_down(rows: Iterator[list[str]], merges: Sequence[Merge]) -> Iterator[list[str]]:
    """A merged cell's text, in each of its rows."""
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        starting.setdefault(merge[0][0], []).append(merge)
    reaching: list[tuple[int, int, str]] = []
    for number, row in enumerate(rows):
        if reaching:
            reaching = [(bottom, column, text) for bottom, column, text in reaching if bottom >= number]
            for _, column, text in reaching:
                _put(row, column, text)
        for (_, left), (bottom, _) in starting.get(number, ()):
            if left < len(row):
                reaching.append((bottom, left, row[left]))
        yield row


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text


def _text(cell: object, decimals: set[str]) -> str:
    """A number with three decimals is also added to `decimals`."""
    if isinstance(cell, timedelta):
        cell = cell / timedelta(hours=1)
    if not isinstance(cell, float):
        return str(cell)
    text = str(int(cell)) if cell.is_integer() else repr(cell)
    if text[-4:-3] == ".":
        decimals.add(text)
    return text
