"""One file on its own, as the calculators and `life` read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from pipeline.errors import InputError, suggestion
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.cells.records import check_overflow
from pipeline.ingest.formats.files import InputFile
from pipeline.ingest.formats.grid import Cells, Grid, HeaderScore
from pipeline.ingest.issues import FATAL, Hints, Issues, Place, Unreadable
from pipeline.ingest.layout.headers import Headers, join_second_row
from pipeline.ingest.layout.tidying import drop_clutter
from pipeline.ingest.tables import Field
from pipeline.settings.sections import Input
from pipeline.stats.arrays import BoolArray, IntArray

_LISTED = 50
_OPTION = "an option (see --help)"
_HINTS = Hints(
    decimal_mark='Give --decimal-mark "." or --decimal-mark ",".',
    encoding="Save the file as CSV in UTF-8, or name its encoding with --encoding.",
    more="… and {:,} more.",
)


@dataclass(frozen=True)
class Sheet:
    """Typed columns, with NaN or None for a blank. Nothing is safe to use before `finish`."""

    columns: dict[str, np.ndarray[Any, Any]]
    headers: dict[str, str]
    #: The headers of the columns that are none of the fields.
    unread: tuple[str, ...]
    rows: IntArray
    place: Place
    issues: Issues

    def reject(self, rows: BoolArray, name: str, kind: str, message: str, remedy: str) -> None:
        """For the caller's own rules, so that their problems are listed with the reader's."""
        values = pa.array(self.columns[name][rows], from_pandas=True).cast(pa.string())
        self.issues.add(
            "bad row", kind, self.place, message, remedy, row=self.rows[rows], column=self.headers[name], value=values
        )

    def warn(self, rows: BoolArray, name: str, kind: str, message: str, remedy: str) -> None:
        """One warning for all these rows, at the first of them."""
        if count := int(rows.sum()):
            message += f" This holds for {count:,} rows." if count > 1 else ""
            first = int(self.rows[rows][0])
            self.issues.add("warning", kind, self.place, message, remedy, row=first, column=self.headers[name])

    def finish(self) -> str:
        """The warnings and notes, unless there are errors."""
        _raise_errors(self.issues)
        return self.issues.describe("warning", "note", most=_LISTED)

    def columns_used(self) -> str:
        """A sentence that says which column was taken as what."""
        used = [name if header == name else f"'{header}' as {name}" for name, header in self.headers.items()]
        words = f"Columns used, in {len(self.rows):,} rows of {self.place}: {', '.join(used)}."
        return "".join(letter if letter.isprintable() else " " for letter in words)


@dataclass
class OpenSheet:
    """A table that is still text. The caller may place further fields, or mend cells, before `read`."""

    grid: Grid
    #: The position of each field that has been placed.
    found: dict[str, int]
    options: Input
    issues: Issues = field(default_factory=lambda: Issues(_HINTS))

    def free(self) -> list[int]:
        """The columns that hold something and are no field yet."""
        taken = self.found.values()
        return [at for at, cells in enumerate(self.grid.columns) if at not in taken and cells.filled().any()]

    def label(self, position: int) -> str:
        return self.grid.header[position] or str(position + 1)

    def set_texts(self, position: int, texts: pa.Array) -> None:
        columns = list(self.grid.columns)
        columns[position] = Cells(texts, columns[position].codes)
        self.grid = replace(self.grid, columns=tuple(columns))

    def stop(self, fault: Unreadable) -> None:
        self.issues.refuse(self.grid.place, fault)
        _raise_errors(self.issues)

    def tidy(self, fields: Sequence[Field]) -> None:
        """Stops unless the required fields are placed, and drops the rows that are not records."""
        if absent := [field.name for field in fields if field.required and field.name not in self.found]:
            seen = ", ".join(f"'{name[:40]}'" for name in self.grid.header[:20] if name)
            options = " and ".join(f"--{name}-column" for name in absent)
            message = f"There is no column for {', '.join(absent)}. The header has: {seen}."
            remedy = f"Start the file with a row of column names, or give its own name with {options}."
            self.stop(Unreadable("missing column", message, remedy, self.grid.header_row, absent[0]))
        self.grid = drop_clutter(self.grid, self.found[fields[0].name], self.issues)

    def read(self, fields: Sequence[Field]) -> Sheet:
        grid, issues = self.grid, self.issues
        reader = Reader(grid, self.options, {}, issues)
        check_overflow(reader)
        placed = [field for field in fields if field.name in self.found]
        typed = {field.name: reader.read(field, [self.found[field.name]]) for field in placed}
        if not len(grid.rows):
            issues.add("error", "empty file", grid.place, "There are no rows below the header.", "Add the data.")
        return Sheet(
            {name: values.to_numpy(zero_copy_only=False) for name, values in typed.items()},
            {field.name: self.label(self.found[field.name]) for field in placed},
            tuple(self.label(at) for at in self.free()),
            grid.rows,
            grid.place,
            issues,
        )


def open_sheet(
    path: Path,
    fields: Sequence[Field],
    names: Mapping[str, str],
    options: Input,
    sheet: str | None = None,
    also: HeaderScore = lambda row: 0,
) -> OpenSheet:
    """`also` counts the further headers that the caller knows, which helps to find the header row.

    `names` gives the file's own names for some of the fields. The first field is one that every row has.
    """
    file, issues, place = InputFile(path, str(path)), Issues(_HINTS), Place(str(path))
    headers = Headers(fields, names, _OPTION)

    def score(row: Sequence[str]) -> int:
        return headers.score(row) + also(row)

    try:
        place = _choose(file, sheet, score, issues)
        grid = join_second_row(file.read(place, score, options.encoding, issues))
        found = headers.locate(grid)
    except Unreadable as fault:
        issues.refuse(place, fault)
        _raise_errors(issues)
    return OpenSheet(grid, {name: positions[0] for name, positions in found.items()}, options, issues)


def _choose(file: InputFile, sheet: str | None, score: HeaderScore, issues: Issues) -> Place:
    """The sheet that was asked for, or else the only one with a header that we know."""
    places = file.places()
    chosen = [place for place in places if sheet in (None, place.sheet)]
    if len(chosen) > 1:
        scores = {place: _header_score(file, place, score) for place in places}
        filled = [place for place in places if scores[place] is not None]
        chosen = [place for place in filled if scores[place]] or filled
        for other in (place for place in filled if place not in chosen):
            remedy = "If it holds the data, name it with --sheet."
            issues.add("warning", "not read", other, "This sheet has no column that is known.", remedy)
    if len(chosen) == 1:
        return chosen[0]
    sheets = [place.sheet for place in places if place.sheet]
    message = f"There is no sheet '{sheet}'." if sheet else "The workbook has several sheets."
    raise Unreadable("sheet not chosen", message, f"Name one with --sheet. {suggestion(sheet or '', sheets)}")


def _header_score(file: InputFile, place: Place, score: HeaderScore) -> int | None:
    """None for an empty sheet. One that cannot be read may be the one that is meant."""
    try:
        return score(file.read(place, score, None, Issues()).header)
    except Unreadable as fault:
        return None if fault.kind == "empty file" else 1


def _raise_errors(issues: Issues) -> None:
    if text := issues.describe(*FATAL, most=_LISTED):
        raise InputError(text)
