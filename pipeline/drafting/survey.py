"""Opens every file and sheet of the input, and notes what each column holds."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from pipeline.drafting.clues import clues, suggests
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.diagnostics.names import Tests
from pipeline.ingest.diagnostics.spans import join_spans
from pipeline.ingest.formats.files import EXTENSIONS, InputFile
from pipeline.ingest.formats.grid import Cells, Grid
from pipeline.ingest.issues import Issues, Place, Unreadable
from pipeline.ingest.layout.headers import Headers, join_second_row
from pipeline.ingest.layout.periods import period_in
from pipeline.ingest.layout.tidying import drop_clutter
from pipeline.ingest.tables import SUPPLIED, Field, fields_in
from pipeline.settings import load_settings
from pipeline.settings.sections import Input
from pipeline.stats.arrays import FloatArray

#: What a column holds is judged from this many rows, spread evenly over the table.
_SAMPLE_ROWS = 600
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/T-]*")
_LONGEST_HEADER = 80


class Profile:
    """One column. The shares are of its filled cells."""

    def __init__(self, grid: Grid, sample: Grid, position: int) -> None:
        self.position, self.header = position, grid.header[position]
        self.cells: Cells = grid.columns[position]
        self.grid, self._sample = grid, sample
        self._shares: dict[Field, float] = {}
        column = self._reader().column(Field("", "number"), position)
        self._filled = ~column.cells.rows(column.blank)

    def _reader(self) -> Reader:
        return Reader(self._sample, Input(), {}, Issues())

    @cached_property
    def counts(self) -> dict[str, int]:
        """The rows that hold each text, over the whole table, commonest first."""
        texts = self.cells.texts.to_pylist()
        rows = np.bincount(self.cells.codes, minlength=len(texts))
        found: dict[str, int] = {}
        for code in np.argsort(-rows, kind="stable").tolist():
            if texts[code] and rows[code]:
                found[texts[code]] = found.get(texts[code], 0) + int(rows[code])
        return found

    @property
    def is_empty(self) -> bool:
        return not self._filled.any()

    def share_read_as(self, field: Field) -> float:
        if field not in self._shares:
            reader = self._reader()
            reader.read(replace(field, required=False), [self.position])
            self._shares[field] = float(1 - reader.bad[self._filled].mean()) if self._filled.any() else 0
        return self._shares[field]

    def is_all_read_as(self, field: Field) -> bool:
        reader = Reader(self.grid, Input(), {}, Issues())
        reader.read(field, [self.position])
        return not reader.bad.any()

    def share_matching(self, pattern: str) -> float:
        cells = self._sample.columns[self.position]
        return float(cells.rows(cells.matching(pattern))[self._filled].mean()) if self._filled.any() else 0

    @cached_property
    def figures(self) -> FloatArray:
        return self.read(Field("", "number", low=-math.inf)) if self.share_matching(r"\d") else np.empty(0)

    def read(self, field: Field) -> FloatArray:
        """The sample's numbers, in our unit of measure. Empty unless most cells are such numbers."""
        values = self._reader().read(field, [self.position]).filter(self._filled)
        return np.array(values.drop_null() if 5 * values.null_count < len(values) else [], dtype=float)

    @cached_property
    def is_years(self) -> bool:
        years = self.figures
        return len(years) > 0 and bool(np.mean((years >= 1850) & (years <= 2200) & (years % 1 == 0)) > 0.8)

    @cached_property
    def is_dates(self) -> bool:
        """A spreadsheet's day numbers do not count, since any figure of five digits would."""
        worded = self.share_matching(r"\d.*\d") > 0.8 and self.share_matching(r"^-?\d+([.,]\d+)?$") < 0.5
        written = worded or self.share_matching(r"^(19|20)\d{6}$") > 0.8
        return written and self.share_read_as(Field("", "date", open_ended=True)) > 0.7

    @property
    def is_words(self) -> bool:
        return not (self.is_empty or len(self.figures) or self.is_dates)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file, or a sheet of a workbook, that has a header."""

    grid: Grid
    columns: tuple[Profile, ...]

    @property
    def place(self) -> Place:
        return self.grid.place

    @property
    def rows(self) -> int:
        return len(self.grid.rows)

    def __str__(self) -> str:
        return str(self.place)


def describe(file: str, sheet: str | None) -> str:
    return str(Place(file, sheet))


def survey(source: Path, issues: Issues) -> list[Sheet]:
    """Files and sheets that cannot be read are left out, with an error in `issues`."""
    known = [Headers(fields_in(table), {}, "", table) for table in SUPPLIED]

    def score(row: Sequence[str]) -> int:
        """None of the headers may be known, so the row with the most short words and fewest figures is taken."""
        cells = {cell for cell in row if cell}
        figures = {cell for cell in cells if _FIGURE.fullmatch(cell)}
        # Beside no other figure, a run of years or months heads a column for each period.
        if len(figures) > 2 and all(map(period_in, figures)):
            figures = set()
        words = [cell for cell in cells - figures if len(cell) <= _LONGEST_HEADER and not re.search(r"[;\t]", cell)]
        # The row of phases below the tests' names may have more words. A record names only one test.
        words *= 2 if sum(map(_names_a_test, words)) > 1 else 1
        return max(max(headers.score(row) for headers in known) + len(words) - 2 * len(figures), 0)

    sheets = []
    for file in _files(source):
        for place in _places(file, issues):
            try:
                sheets.append(_sheet(join_second_row(file.read(place, score, None, issues))))
            except Unreadable as fault:
                if fault.kind != "empty file":
                    issues.refuse(place, fault)
    return sheets


def _files(source: Path) -> list[InputFile]:
    """Folders inside the input are searched only where their name suggests a table."""
    if source.is_file():
        return [InputFile(source, source.name)]
    names = [table["name"] for table in clues()["tables"].values()]
    inner = [path for path in source.iterdir() if path.is_dir() and any(suggests(path.name, name) for name in names)]
    paths = sorted(path for folder in (source, *inner) for path in folder.iterdir() if path.is_file())
    return [
        InputFile(path, path.relative_to(source).as_posix())
        for path in paths
        if path.suffix.lower() in EXTENSIONS and not path.name.startswith((".", "~$"))
    ]


def _places(file: InputFile, issues: Issues) -> list[Place]:
    try:
        return file.places()
    except Unreadable as fault:
        issues.refuse(Place(file.name), fault)
        return []


@cache
def built_in_tests() -> Tests:
    return Tests(load_settings())


@lru_cache(maxsize=4096)
def _names_a_test(header: str) -> bool:
    meaning = built_in_tests().meaning(header)
    return meaning.test not in (None, "inspection") and not meaning.unclear


def _sheet(grid: Grid) -> Sheet:
    if any(map(_names_a_test, (*grid.header, *grid.above.get(grid.header_row - 1, ())))):
        grid = join_spans(grid, built_in_tests())
    grid = drop_clutter(grid, 0, Issues())
    size = len(grid.rows)
    sample = grid.take(np.linspace(0, size - 1, _SAMPLE_ROWS).astype(int)) if size > _SAMPLE_ROWS else grid
    return Sheet(grid, tuple(Profile(grid, sample, at) for at, header in enumerate(grid.header) if header))
