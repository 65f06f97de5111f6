"""Opens an input file by what it holds, whatever its extension says."""

import hashlib
from functools import cached_property
from pathlib import Path

from pipeline.ingest import limits
from pipeline.ingest.formats.decoding import to_utf8
from pipeline.ingest.formats.delimited import read_delimited
from pipeline.ingest.formats.grid import Grid, HeaderScore
from pipeline.ingest.formats.markup import declared_encoding, is_markup, markup_rows, unarchived
from pipeline.ingest.formats.parquet import is_parquet, read_parquet
from pipeline.ingest.formats.rows import grid_of_rows
from pipeline.ingest.formats.workbooks import Workbook, is_workbook
from pipeline.ingest.issues import Issues, Place, Unreadable

EXTENSIONS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".dataframe")
_HEAD_BYTES = 2**16


class InputFile:
    def __init__(self, path: Path, name: str) -> None:
        self.path = path
        #: A name in a legacy code page reaches Python with surrogates, which no output can hold.
        self.name = name.encode(errors="surrogateescape").decode(errors="replace")
        #: Of the bytes that were read. None until then.
        self.sha256: str | None = None

    def _bytes(self, count: int = -1) -> bytes:
        try:
            if self.path.stat().st_size > limits.FILE_BYTES:
                raise Unreadable(
                    "too large",
                    f"The file is over the limit of {limits.FILE_BYTES >> 30} GB.",
                    "Split the table over several files.",
                )
            with self.path.open("rb") as file:
                raw = file.read(count)
        except OSError as error:
            raise Unreadable(
                "unreadable file", f"It cannot be opened: {error.strerror}.", "Check the path and its permissions."
            ) from error
        if count < 0:
            self.sha256 = hashlib.sha256(raw).hexdigest()
        return raw

    @cached_property
    def _workbook(self) -> Workbook | None:
        return Workbook(self._bytes()) if is_workbook(self._bytes(8)) else None

    def places(self) -> list[Place]:
        """Each sheet of a workbook, or else the file itself."""
        if self._workbook is None:
            return [Place(self.name)]
        return [Place(self.name, sheet) for sheet in self._workbook.sheets]

    def first_lines(self) -> list[str]:
        """As much as can be made out of a text file that cannot be read. None of a workbook or Parquet."""
        try:
            with self.path.open("rb") as file:
                raw = file.read(_HEAD_BYTES)
        except OSError:
            return []
        text = "" if is_workbook(raw) or is_parquet(raw) else raw.replace(b"\0", b"").decode(errors="ignore")
        return text.splitlines()[: limits.TITLE_ROWS]

    def read(self, place: Place, score: HeaderScore, encoding: str | None, issues: Issues) -> Grid:
        try:
            return self._read(place, score, encoding, issues)
        except MemoryError as error:
            remedy = "Split the table over several files, or give the run more memory."
            raise Unreadable("too large", "It unpacks to more than the memory at hand.", remedy) from error

    def _read(self, place: Place, score: HeaderScore, encoding: str | None, issues: Issues) -> Grid:
        if self._workbook is not None:
            return self._workbook.read(place, score)
        raw = unarchived(self._bytes())
        if is_parquet(raw):
            return read_parquet(raw, place)
        data = to_utf8(raw, declared_encoding(raw) or encoding, place, issues)
        if is_markup(data):
            return grid_of_rows(markup_rows(data), place, score, plain_numbers=False)
        return read_delimited(data, place, score)
