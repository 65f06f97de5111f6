"""Finds the columns of a single file that go by other names, and reports those that are left."""

import re
import tomllib
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np

from pipeline.ingest.formats.grid import Cells, HeaderScore
from pipeline.ingest.single import OpenSheet, Sheet
from pipeline.names import word_key
from pipeline.resources import CONFIG

#: Any figure, with either decimal mark.
FIGURE = r"[+-]?[.,]?\d[\d.,' ]*(?:e[+-]?\d+)?"

_MEASURE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|,[^,]*$|[\s_/]+(?:in\s+)?(?:h|hrs?|hours|days|years|cycles|s|ч)$", re.I)


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads((CONFIG / "single_files.toml").read_text(encoding="utf-8"))


def _spellings(header: str) -> set[str]:
    """The header whole, and without its unit of measure."""
    return {word_key(header[:200]), word_key(_MEASURE.sub("", header[:200]))} - {""}


def is_one_of(header: str, words: Iterable[str]) -> bool:
    return not _spellings(header).isdisjoint(map(word_key, words))


def measure_in(header: str) -> str:
    return word_key("".join(_MEASURE.findall(header[:200]))).removeprefix("in")


def header_score(words: Iterable[str]) -> HeaderScore:
    """Single letters do not count, and nor does a row with figures: words such as "failed" are data as well."""
    known = {key for word in words if len(key := word_key(word)) > 1}

    def score(row: Sequence[str]) -> int:
        if any(re.fullmatch(FIGURE, cell.strip()) for cell in row):
            return 0
        return sum(not known.isdisjoint(_spellings(cell)) for cell in set(row) if cell)

    return score


def texts_of(cells: Cells) -> list[str]:
    """The distinct texts of the filled cells."""
    return [text for text in cells.texts.to_pylist() if text]


def mostly(cells: Cells, pattern: str) -> bool:
    """Whether most filled cells are of this form. The reader names the others as errors."""
    return bool(2 * cells.rows(cells.matching(f"^(?:{pattern})$")).sum() > cells.filled().sum())


def is_row_numbers(cells: Cells) -> bool:
    texts = cells.texts.take(cells.codes).to_pylist()
    return len(texts) > 1 and any(texts == [str(start + n) for n in range(len(texts))] for start in (0, 1))


def named(table: OpenSheet, words: Iterable[str]) -> list[int]:
    """The free columns whose header is one of these words."""
    keys = set(map(word_key, words))
    return [at for at in table.free() if _spellings(table.grid.header[at]) & keys]


def place(
    table: OpenSheet, name: str, candidates: Iterable[int], fits: Callable[[Cells], bool] = lambda cells: True
) -> None:
    """Takes a column as the field, if the field has none yet and exactly one candidate fits."""
    if name not in table.found and len(fitting := [at for at in candidates if fits(table.grid.columns[at])]) == 1:
        table.found[name] = fitting[0]


def drop_summaries(table: OpenSheet, labels: Iterable[int]) -> None:
    """Leaves out the rows at the foot that one of the `labels` columns calls a mean, a total or the like."""
    grid = table.grid
    pattern = rf"^({'|'.join(vocabulary()['summaries'])})[ :.]*$"
    labelled = np.zeros(len(grid.rows), dtype=bool)
    for at in labels:
        cells = grid.columns[at]
        rows = cells.rows(cells.matching(pattern))
        # A label that repeats, such as a load of "max", describes its rows.
        if len(np.unique(cells.codes[rows])) == rows.sum():
            labelled |= rows
    foot = np.logical_and.accumulate(labelled[::-1])[::-1]
    if foot.any() and not foot.all():
        message, remedy = "This is taken as a summary of the rows above.", "If it is a record, give it another label."
        table.issues.add("warning", "row left out", grid.place, message, remedy, row=grid.rows[foot])
        table.grid = grid.take(np.flatnonzero(~foot))


def warn_of_unread(sheet: Sheet, remedy: str) -> None:
    for header in sheet.unread:
        sheet.issues.add("warning", "column not used", sheet.place, "This column is not used.", remedy, column=header)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
