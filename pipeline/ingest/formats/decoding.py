"""A text file's bytes as UTF-8."""

import codecs
import re

from pipeline.ingest.formats.code_pages import NAMES, other_code_page
from pipeline.ingest.issues import Issues, Place, Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_BYTES = 4_000_000


def to_utf8(raw: bytes, declared: str | None, place: Place, issues: Issues) -> bytes:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked_wide(raw)
    if encoding is None and (raw.isascii() or _is_utf8(raw)):
        data = raw
    else:
        data = _decode(raw, encoding or declared or _code_page(raw, place, issues), issues).encode()
    if b"\0" in data:
        row = data.count(b"\n", 0, data.index(b"\0")) + 1
        message = "This is neither text nor a workbook, or else it is damaged: it holds a NUL character."
        raise Unreadable("unreadable file", message, issues.hints.encoding, row if row > 1 else None)
    # Some old programs end a file with Ctrl-Z.
    return data.removesuffix(b"\x1a")


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_wide(raw: bytes) -> str | None:
    """In UTF-16, digits and separators have a zero byte, always on the same side."""
    even, odd = (raw[start:2000:2].count(0) for start in (0, 1))
    if max(even, odd) <= 20 * min(even, odd) + 1:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode(raw: bytes, encoding: str, issues: Issues) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        row = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise Unreadable("unreadable file", f"The text is not valid {encoding}.", issues.hints.encoding, row) from error


def _code_page(raw: bytes, place: Place, issues: Issues) -> str:
    """Russian words are runs of high bytes, while accented letters stand beside plain ones."""
    first = re.search(rb"[\x80-\xff]", raw)
    start = max(first.start() - 1, 0) if first else 0
    sample = raw[start : start + _SAMPLE_BYTES]
    as_utf8 = sample.decode("utf-8", "ignore")
    sound, broken = len(as_utf8.encode()) - len(as_utf8), len(sample) - len(as_utf8.encode())
    if sound > 10 * broken:
        return "utf-8"
    if sample.decode("cp1251", "replace") == sample.decode("cp1252", "replace") and len(sample) < _SAMPLE_BYTES:
        return "cp1252"
    runs = len(re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])", sample))
    accents = len(re.findall(rb"[a-z][\xc0-\xff]|[\xc0-\xff][a-z]|[A-Z]{2}[\xc0-\xdf]|m\xb2", sample))
    page = "1252" if accents > runs else "1251"
    # The sample may start or end in the middle of a character.
    line_start = max(raw.rfind(b"\n", 0, start + 1), raw.rfind(b"\r", 0, start + 1)) + 1
    lines = (
        raw[line_start:]
        if len(sample) < _SAMPLE_BYTES
        else raw[line_start : raw.rfind(b"\n", 0, start + _SAMPLE_BYTES)]
    )
    if other := other_code_page(lines, f"cp{page}"):
        message = f"The file is not Unicode, and by its letters is read as {NAMES[other]}."
        issues.add("warning", "encoding assumed", place, message, f"If names look wrong: {issues.hints.encoding}")
        return other
    if 2 * sound > 3 * broken:
        return "utf-8"
    # Many signs and rare letters suggest some third code page.
    odd = len(re.findall(rb"[\x80-\x83\x86-\x90\xa1-\xa7\xac-\xaf\xb3-\xb7\xbc-\xbf]", sample))
    issues.add(
        "note" if abs(accents - runs) > 2 + 20 * odd else "warning",
        "encoding assumed",
        place,
        f"The file is not Unicode, and by its letters is read as Windows-{page}.",
        f"If names look wrong: {issues.hints.encoding}",
    )
    return f"cp{page}"
