"""Tables in a web page or in Excel 2003's XML, which maintenance systems export under the name .xls."""

import codecs
import re
from collections.abc import Iterator
from html.parser import HTMLParser

from pipeline.ingest import limits
from pipeline.ingest.formats.grid import check_width
from pipeline.ingest.issues import Unreadable

_CHUNK = 2**16


def is_markup(data: bytes) -> bool:
    return bool(re.match(rb"\s*<[!?a-zA-Z]", data[:1000])) and bool(re.search(rb"(?i)<(ss:)?table[\s>]", data))


def unarchived(raw: bytes) -> bytes:
    """The pages of a web archive (MHTML), end to end. Any other file is given back as it is."""
    if not re.match(rb"(?i)\s*MIME-Version:", raw[:100]):
        return raw
    from email import message_from_bytes

    parts = (part for part in message_from_bytes(raw.lstrip()).walk() if part.get_content_type() == "text/html")
    return b"".join(page for part in parts if isinstance(page := part.get_payload(decode=True), bytes))


def declared_encoding(raw: bytes) -> str | None:
    found = re.match(rb"""(?is)\s*<.*?(?:charset|encoding) ?= ?["']?([\w-]+)""", raw[:2000])
    try:
        name = codecs.lookup(found[1].decode()).name if found else None
        b"".decode(name or "ascii")
    except LookupError:
        return None
    # Browsers read these as their Windows supersets, and UTF-8 has been tried.
    return {"iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932", "utf-8": None}.get(name or "", name)


def markup_rows(data: bytes) -> Iterator[list[str]]:
    """The rows of all its tables in turn, since a long list is often a table to a page. `data` is UTF-8."""
    parser, text = _Rows(), data.decode()
    for start in range(0, len(text), _CHUNK):
        parser.feed(text[start : start + _CHUNK])
        yield from parser.take()
    parser.close()
    parser.end_row()
    yield from parser.take()


class _Rows(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self._rows: list[list[str]] = []
        self._row: list[str] | None = None
        self._cell: list[str] | None = None
        self._across = self._down = 1
        #: By column, the text of a cell that spans rows, and how many more it spans.
        self._spanning: dict[int, tuple[str, int]] = {}
        self._hidden = False
        self._sheets = self._cells = 0

    def take(self) -> list[list[str]]:
        rows, self._rows = self._rows, []
        return rows

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        numbers = {
            name.removeprefix("ss:"): int(text)
            for name, text in attrs
            if re.fullmatch("[0-9]{1,9}", text or "") and text
        }
        if tag in ("tr", "row"):
            self.end_row()
            self._row = []
        elif tag in ("td", "th", "cell") and self._row is not None:
            self._end_cell()
            check_width(numbers.get("index", 0))
            self._fill_to(numbers.get("index", 0) - 1)
            self._cell = []
            self._across = min(numbers.get("colspan", numbers.get("mergeacross", 0) + 1), limits.COLUMNS)
            self._down = numbers.get("rowspan", numbers.get("mergedown", 0) + 1)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        self._sheets += tag == "worksheet"
        self._hidden |= tag in ("script", "style", "comment")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("td", "th", "cell"):
            self._end_cell()
        elif tag in ("tr", "row", "table"):
            self.end_row()
        self._hidden &= tag not in ("script", "style", "comment")

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._hidden:
            self._cell.append(data)

    def _fill_to(self, width: int) -> None:
        """Adds blanks up to this width, and the cells that reach down from above."""
        row = self._row
        while row is not None and (len(row) < width or len(row) in self._spanning):
            text, more = self._spanning.pop(len(row), ("", 0))
            if more > 1:
                self._spanning[len(row)] = (text, more - 1)
            row.append(text)

    def _end_cell(self) -> None:
        if self._cell is None or self._row is None:
            return
        text, self._cell = " ".join("".join(self._cell).split()), None
        if text and self._sheets > 1:
            raise Unreadable("unreadable file", "This XML workbook has several sheets.", "Save it as xlsx.")
        if self._down > 1:
            self._spanning[len(self._row)] = (text, self._down - 1)
        self._row += [text, *[""] * (self._across - 1)]
        self._cells += self._across
        if self._cells > limits.SHEET_CELLS:
            raise Unreadable(
                "too large", f"It spans over the limit of {limits.SHEET_CELLS:,} cells.", "Save it as CSV."
            )

    def end_row(self) -> None:
        self._end_cell()
        if self._row is not None:
            self._fill_to(max(self._spanning, default=-1) + 1)
            self._rows.append(self._row)
        self._row = None
