"""Speaks of every column that no result uses: with a warning where it could have changed one."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa

from pipeline.ingest.cells.measures import bracketed
from pipeline.ingest.cells.reading import Reader, blank_pattern
from pipeline.ingest.formats.grid import Cells
from pipeline.ingest.layout.headers import Headers, headed, header_keys, year_in
from pipeline.ingest.layout.periods import period_in
from pipeline.ingest.tables import DECLARED, FAILURES, Field
from pipeline.names import known_values, synonyms, word_key

#: How many of a column's distinct texts are looked at.
_SAMPLE = 300
_YEAR = r"^(18|19|20|21)\d\d([.,]\d+| ?г\.?)?$"
_DATE_FORMS = (
    r"\d{4}[-./]\d\d?[-./]\d\d?",
    r"(19|20)\d\d[-/]\d\d?",
    r"\d\d?[-./]\d\d?[-./]\d\d(\d\d)?",
    r"\d\d?[-/](19|20)\d\d",
    r"\d\d?[ -]\pL{3,9}\.?[ ,-]+\d\d(\d\d)?",
    r"\pL{3,9}\.?[ ,-]+(\d\d?, ?)?(19|20)\d\d",
    r"(19|20)\d\d[01]\d[0-3]\d",
)
_DATE = rf"^({'|'.join(_DATE_FORMS)})($|[ t])"
_FIGURE = r"^-?\d[\d ,.':]*$"
_SHOWN = 12


def report_unused(reader: Reader, headers: Headers, table: str, absent: Sequence[Field], *, wide: bool) -> None:
    """`absent` are the fields that the table could have had."""
    grid, plain = reader.grid, []
    remedy = f"If it is one of the table's columns, rename it, or name it with {headers.setting}."
    off = {
        at
        for field in headers.off
        for at in headed(grid.header, [*headers.names_of(field), *headers.likely_names(field)])
    }
    for at, (header, cells) in enumerate(zip(grid.header, grid.columns, strict=True)):
        if at in reader.taken:
            continue
        sample = _Sample(header, cells)
        if not len(sample.cells.texts) and not period_in(header):
            if header:
                reader.pass_over(at, "it is empty")
        elif at in off or reader.is_meant_unused(at):
            reader.pass_over(at, "the settings say so")
        elif doubt := _misspelt(sample, headers, absent) or _doubt(sample, table, absent, wide):
            reader.pass_over(at, doubt, remedy)
        else:
            reader.pass_over(at, "it is kept as text")
            plain.append(header or str(at + 1))
    if plain:
        message = f"These columns are kept as text, and no result uses them: {listed(plain)}."
        reader.issues.add("note", "further columns", grid.place, message, remedy.replace("it is", "any is", 1))


def listed(headers: Sequence[str]) -> str:
    more = f" and {len(headers) - _SHOWN} more" if len(headers) > _SHOWN else ""
    return ", ".join(f"'{header[:40]}'" for header in headers[:_SHOWN]) + more


def words_in(text: str) -> set[str]:
    return {word_key(word) for word in re.findall(r"[^\W\d_]+", text)}


def has_word(text: str, group: str) -> bool:
    """Whether the text has a word of that list under [words] in config/synonyms.toml."""
    return not words_in(text).isdisjoint(map(word_key, synonyms()["words"][group]))


class _Sample:
    """A column's header and its first distinct texts that are not blank."""

    def __init__(self, header: str, cells: Cells) -> None:
        self.header, self._whole = header, cells
        first = Cells(cells.texts[:_SAMPLE], cells.codes[:0])
        self.cells = Cells(first.texts.filter(~first.matching(blank_pattern(False))), first.codes)

    def mostly(self, pattern: str) -> bool:
        return 2 * int(self.cells.matching(pattern).sum()) > len(self.cells.texts)

    def has_value_of(self, field: Field) -> bool:
        known = known_values(field.choices or field.name)
        return any(word_key(text) in known for text in self.cells.texts.to_pylist())

    def numbers_the_rows(self) -> bool:
        texts = self.cells.texts.to_pylist()
        return any(texts == [str(start + at) for at in range(len(texts))] for start in (0, 1))

    def repeats(self) -> bool:
        codes = self._whole.codes[self._whole.filled()]
        return len(np.unique(codes)) < len(codes)


def _misspelt(sample: _Sample, headers: Headers, absent: Sequence[Field]) -> str | None:
    from rapidfuzz import fuzz

    key, words = header_keys(sample.header)[2], words_in(sample.header)
    for field in absent:
        names = [word_key(name) for name in headers.names_of(field)]
        near = any(fuzz.ratio(key, name) >= 75 for name in names if len(name) > 3)
        fits = sample.mostly(_FIGURE) == (field.kind in ("number", "whole", "month"))
        if (near and (fits or not field.tolerant)) or (fits and not field.tolerant and not words.isdisjoint(names)):
            return f"it may be {field.name}"
    return None


def _doubt(sample: _Sample, table: str, absent: Sequence[Field], wide: bool) -> str | None:
    header, names = sample.header, {field.name for field in absent}
    if DECLARED[table].sure_by:
        return _doubt_in_log(sample, names)
    if (not header or Cells.of(pa.array([header])).errors()[0]) and not sample.numbers_the_rows():
        return "it has no header"
    period = period_in(header)
    if year_in(header) or ("year" in DECLARED[table].key and period and (period.year or not period.words)):
        return "its header looks like a year or a month"
    if sample.mostly(_DATE):
        return "it looks like dates"
    if sample.mostly(_YEAR) and not bracketed(header):
        return "it looks like years"
    if sample.mostly(r"^\d+([.,]0+)?$") and _is_a_count(sample, table):
        return "it looks like a count, and each row counts once"
    if wide and sample.mostly(_FIGURE):
        return "it holds figures, and its header names no year or month"
    stand_ins = [field.name for field in absent if _might_be(sample, field, table)]
    return f"there is no column for {' or '.join(stand_ins)}, and it may be that" if stand_ins else None


def _doubt_in_log(sample: _Sample, absent: Collection[str]) -> str | None:
    """A log has many columns of its own, which matter only where one of ours is absent."""
    if sample.mostly(_DATE):
        return "it may be ended" if "ended" in absent else None
    for name, pattern in (
        ("cause_code", r"^\d{4}$"),
        ("event_type", r"^([UD][1-4]|[MP][OE]|SF|RS|forced|planned)$"),
        ("description", r"\pL \pL"),
    ):
        if name in absent and sample.mostly(pattern) and not sample.mostly(_YEAR):
            return f"it may be {name}"
    return None


def _is_a_count(sample: _Sample, table: str) -> bool:
    if has_word(sample.header, "counts") or re.search(r"(?i)\b(number|no\.?|#) of\b", sample.header):
        return True
    return DECLARED[table] is FAILURES and sample.mostly(r"^\d([.,]0+)?$") and sample.repeats()


def _might_be(sample: _Sample, field: Field, table: str) -> bool:
    """For the fields whose absence changes a result: they take a default, or group the units."""
    figures = sample.mostly(_FIGURE)
    if field.kind == "choice" and sample.has_value_of(field):
        return True
    if has_word(sample.header, "remarks"):
        return False
    if field.default:
        groups = ("plant", "manufacturer", "utility")
        return not headed(
            [sample.header], [name for group in groups for name in (group, *synonyms()["columns"][group])]
        )
    if field.name == "hours":
        return figures
    if field.name == "starts":
        return _holds_unexplained(sample, r"^\d{1,3}([.,]0+)?$") and not _speaks_of_hours(sample)
    if field.name == "area_m2":
        return _holds_unexplained(sample, r"^\d{2,4}([.,]\d+)?$")
    if field.name == "hours_before":
        return (figures and _speaks_of_hours(sample)) or _holds_unexplained(sample, r"^\d{5,6}([.,]\d+)?$")
    return field.name == "plant" and not figures and sample.repeats()


def _holds_unexplained(sample: _Sample, pattern: str) -> bool:
    """Whether it has figures of this size, under a header that does not say that they are something else."""
    header = sample.header
    explained = has_word(header, "not_hours") or has_word(header, "labels") or bracketed(header)
    return sample.mostly(pattern) and not explained and not sample.numbers_the_rows()


def _speaks_of_hours(sample: _Sample) -> bool:
    return not words_in(sample.header).isdisjoint(map(word_key, ("hours", "hrs", "age", "наработка")))
