"""Turns the columns of a grid into typed ones, and marks the rows that cannot be used."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.column import Column
from pipeline.ingest.dates import month_number, read_dates
from pipeline.ingest.fields import Field
from pipeline.ingest.grid import Cells, Grid
from pipeline.ingest.issues import Issues
from pipeline.ingest.numbers import read_numbers
from pipeline.names import known_values, name_key, synonyms, word_key
from pipeline.settings.sections import Input

IGNORE = "ignore"
#: Between the parts of a key of several columns. Within a part it is escaped, so that no two keys meet.
KEY_JOINT = "/"

_TEXT_KINDS = ("id", "name", "text")


@cache
def _blank_pattern(is_text: bool) -> str:
    words = synonyms()["blanks"] + ([] if is_text else synonyms()["blank_figures"])
    return rf"^([\p{{Pd}}\x{{2212}}]*|{'|'.join(map(re.escape, words))})$"


def _without_point_zero(texts: pa.Array) -> pa.Array:
    """7.0 is how a spreadsheet or pandas writes the code 7."""
    return pc.replace_substring_regex(texts, r"^(0|[1-9]\d*)[.,]0$", r"\1")


class Reader:
    """`values` maps a site's values to ours, by field."""

    def __init__(self, grid: Grid, options: Input, values: Mapping[str, Mapping[str, str]], issues: Issues) -> None:
        self.grid, self._options, self._values, self.issues = grid, options, values, issues
        #: The rows that are bad, that settings leave out, and whose event has no day of its own.
        self.bad, self.ignored, self.rough = np.zeros((3, len(grid.rows)), dtype=bool)

    def fork(self) -> "Reader":
        """For a column whose faults spoil only its own cells."""
        other = Reader(self.grid, self._options, self._values, self.issues)
        other.bad |= self.bad
        other.ignored |= self.ignored
        return other

    def leave_out(self, found: Mapping[str, Sequence[int]]) -> None:
        """Finds the rows that settings ignore, before anything in them can be called bad."""
        for name, positions in found.items():
            if name in self._values:
                cells = self._mapped(name, self.grid.columns[positions[0]])
                self.ignored |= cells.rows(cells.matching(f"^{IGNORE}$"))

    def read(self, field: Field, positions: Sequence[int]) -> pa.Array:
        """One value per row: null where it is blank or bad."""
        if len(positions) > 1:
            parts = [self.read(field, [position]).cast(pa.string()) for position in positions]
            escaped = [pc.replace_substring(part, KEY_JOINT, "\\" + KEY_JOINT) for part in parts]
            return pc.binary_join_element_wise(*escaped, KEY_JOINT)
        column = self.column(field, positions[0])
        if field.required and not field.may_be_blank:
            column.reject(
                column.blank, f"missing {field.name}", "This cell is blank.", "Fill it in, or remove the row."
            )
        values = self._values_of(column)
        if field.kind in _TEXT_KINDS and not values.null_count:
            return pa.DictionaryArray.from_arrays(column.cells.codes, values)
        return values.take(column.cells.codes)

    def column(self, field: Field, position: int) -> Column:
        cells = self._mapped(field.name, self.grid.columns[position])
        blank = cells.matching(_blank_pattern(field.kind in _TEXT_KINDS))
        header = self.grid.header[position]
        return Column(field, header, cells, blank, self.grid, self._options, self.issues, self.bad, self.ignored)

    def _mapped(self, name: str, cells: Cells) -> Cells:
        if name not in self._values:
            return cells
        key = str if name == "unit_id" else name_key
        ours = {key(theirs): value for theirs, value in self._values[name].items()}
        texts = [ours.get(key(text), text) for text in _without_point_zero(cells.texts).to_pylist()]
        return replace(cells, texts=pa.array(texts, pa.string()))

    def _values_of(self, column: Column) -> pa.Array:
        kind, texts = column.field.kind, column.cells.texts
        if kind in _TEXT_KINDS:
            return pc.if_else(column.blank, None, _without_point_zero(texts))
        if kind == "choice":
            return _read_choices(column)
        if kind == "date":
            dates, rough = read_dates(column)
            self.rough |= column.cells.rows(rough)
            return dates
        if kind == "month":
            texts = pa.array([str(month_number(text) or text) for text in texts.to_pylist()], pa.string())
        if kind == "year":
            # A spreadsheet may have turned a year into its first or last day.
            texts = pc.replace_substring_regex(texts, r"^(\d{4})-(01-01|12-31)( 00:00:00[.0]*)?$", r"\1")
        numbers = pa.array(read_numbers(column, texts), from_pandas=True)
        return numbers if kind == "number" else numbers.cast(pa.int64())


def _read_choices(column: Column) -> pa.Array:
    field = column.field
    known = known_values(field.name)
    values = [
        field.default if blank else known.get(word_key(text))
        for text, blank in zip(column.cells.texts.to_pylist(), column.blank, strict=True)
    ]
    hint = " A water-cooled winding takes the gas around it." if field.name == "cooling" else ""
    column.reject(
        np.array([value is None for value in values], dtype=bool) & ~column.blank,
        f"unknown {field.name}",
        f"{field.name} must be one of: {', '.join(dict.fromkeys(known.values()))}.{hint}",
        f'Correct it, or map it to one of these, or to "{IGNORE}", under [values.{field.name}] in the settings.',
    )
    return pa.array(values, pa.string())
