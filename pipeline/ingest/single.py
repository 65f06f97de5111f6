"""One file on its own, as the calculators and `life` read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from pipeline.errors import InputError, suggestion
from pipeline.ingest.fields import Field
from pipeline.ingest.files import InputFile
from pipeline.ingest.headers import Headers, join_second_row
from pipeline.ingest.issues import FATAL, Issues, Place, Unreadable
from pipeline.ingest.reading import Reader
from pipeline.ingest.records import check_overflow
from pipeline.ingest.tidying import drop_clutter
from pipeline.settings.sections import Input
from pipeline.stats.arrays import BoolArray, IntArray

_LISTED = 50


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

    def finish(self) -> str:
        """The warnings, unless there are errors."""
        _raise_errors(self.issues)
        return self.issues.describe("warning", most=_LISTED)


def read_sheet(
    path: Path, fields: Sequence[Field], names: Mapping[str, str], options: Input, sheet: str | None = None
) -> Sheet:
    """`names` gives the file's own names for some of the fields. The first field is one that every row has."""
    file, issues, place = InputFile(path, str(path)), Issues(), Place(str(path))
    headers = Headers(fields, names, "an option (see --help)")
    try:
        place = _choose(file.places(), sheet)
        grid = join_second_row(file.read(place, headers.score, options.encoding, issues))
        found = headers.locate(grid)
        headers.require(grid, fields, found)
    except Unreadable as fault:
        issues.refuse(place, fault)
        _raise_errors(issues)
    reader = Reader(drop_clutter(grid, found[fields[0].name][0], issues), options, {}, issues)
    check_overflow(reader)
    typed = {field.name: reader.read(field, found[field.name]) for field in fields if field.name in found}
    if not len(reader.grid.rows):
        issues.add("error", "empty file", place, "There are no rows below the header.", "Add the data.")
    return Sheet(
        {name: values.to_numpy(zero_copy_only=False) for name, values in typed.items()},
        {name: grid.header[at[0]] for name, at in found.items()},
        tuple(name for at, name in enumerate(grid.header) if name and (at,) not in found.values()),
        reader.grid.rows,
        place,
        issues,
    )


def _choose(places: list[Place], sheet: str | None) -> Place:
    chosen = [place for place in places if sheet in (None, place.sheet)]
    if len(chosen) == 1:
        return chosen[0]
    sheets = [place.sheet for place in places if place.sheet]
    message = f"There is no sheet '{sheet}'." if sheet else "The workbook has several sheets."
    raise Unreadable("sheet not chosen", message, f"Name one with --sheet. {suggestion(sheet or '', sheets)}")


def _raise_errors(issues: Issues) -> None:
    if text := issues.describe(*FATAL, most=_LISTED):
        raise InputError(text.replace(", which `statorwatch check --all` lists", ""))
