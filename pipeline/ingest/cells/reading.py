"""Turns the columns of a grid into typed ones, and marks the rows that cannot be used."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.account import ColumnAccount
from pipeline.ingest.cells.column import Column
from pipeline.ingest.cells.dates import OPEN_END, month_number, read_dates
from pipeline.ingest.cells.measures import OUR_UNITS, unit_in
from pipeline.ingest.cells.numbers import read_numbers
from pipeline.ingest.cells.times import read_times
from pipeline.ingest.formats.grid import NO_VALUE, NOT_AVAILABLE, SAVE_AGAIN, Cells, Grid, first_row, mask
from pipeline.ingest.issues import Issues, Severity
from pipeline.ingest.layout.periods import FISCAL_REMEDY, fiscal_year
from pipeline.ingest.tables import KEYS, REMOVE, Field
from pipeline.names import known_values, name_key, synonyms, word_key
from pipeline.settings.sections import Input
from pipeline.stats.arrays import BoolArray

IGNORE = "ignore"
#: Between the parts of a key of several columns. Within a part it is escaped, so that no two keys meet.
KEY_JOINT = "/"
SAMPLE_CHARACTERS = 60

_NOT_REMOVE = (
    "Correct it. If the column means something else, set remove = false under the table's [columns] in the settings."
)
_TEXT_KINDS = ("id", "name", "text", "prose")


@cache
def blank_pattern(is_text: bool, open_ended: bool = False) -> str:
    words = synonyms()["blanks"] + ([] if is_text else synonyms()["blank_figures"])
    words += synonyms()["open_ends"] if open_ended else []
    return rf"^([\p{{Pd}}\x{{2212}}]*|{'|'.join(map(re.escape, words))})$" + f"|{OPEN_END}" * open_ended


def without_point_zero(texts: pa.Array) -> pa.Array:
    """7.0 is how a spreadsheet or pandas writes the code 7."""
    if not any(pc.any(pc.ends_with(texts, ending)).as_py() for ending in (".0", ",0")):
        return texts
    return pc.replace_substring_regex(texts, r"^(0|[1-9]\d*)[.,]0$", r"\1")


def joined_key(parts: Sequence[pa.Array]) -> pa.Array:
    escaped = [pc.replace_substring(part.cast(pa.string()), KEY_JOINT, "\\" + KEY_JOINT) for part in parts]
    return pc.binary_join_element_wise(*escaped, KEY_JOINT)


class Reader:
    """`values` maps a site's values to ours, by field."""

    def __init__(self, grid: Grid, options: Input, values: Mapping[str, Mapping[str, str]], issues: Issues) -> None:
        self.grid, self.options, self._values, self.issues = grid, options, values, issues
        #: The rows that are bad, that settings leave out, and whose event has no day of its own.
        self.bad, self.ignored, self.rough = np.zeros((3, len(grid.rows)), dtype=bool)
        #: The rows that remove an earlier one, and so need only their key.
        self.removing: BoolArray | None = None
        #: What each column that has been read was taken as, by its position.
        self.taken: dict[int, ColumnAccount] = {}
        #: The rows that need no time, and the columns of times that have been read.
        self.timeless = np.zeros_like(self.bad)
        self._times: list[Column] = []

    def fork(self, issues: Issues | None = None) -> "Reader":
        """For a column whose faults spoil only its own cells."""
        other = Reader(self.grid, self.options, self._values, issues or self.issues)
        other.bad |= self.bad
        other.ignored |= self.ignored
        other.removing, other.taken, other._times = self.removing, self.taken, self._times
        return other

    def leave_out(self, found: Mapping[str, Sequence[int]]) -> None:
        """Finds the rows that settings ignore, before anything in them can be called bad."""
        for name, positions in found.items():
            if name in self._values:
                cells = self._mapped(name, self.grid.columns[positions[0]])
                self.ignored |= cells.rows(cells.matching(f"^{IGNORE}$"))

    def read(self, field: Field, positions: Sequence[int]) -> pa.Array:
        """One value per row: null where it is blank or bad."""
        if field.kind == "time":
            return self.read_times({field: positions})[0]
        if len(positions) > 1 and field.kind in ("id", "name"):
            values = joined_key([self.read(field, [position]) for position in positions])
            self._account(self.column(field, positions[-1]), positions, values)
            return values
        column = self._checked(field, positions)
        values = self._values_of(column)
        if field.kind in _TEXT_KINDS and not values.null_count:
            values = pa.DictionaryArray.from_arrays(column.cells.codes, values)
        else:
            values = values.take(column.cells.codes)
        self._account(column, positions, values)
        return values

    def read_times(self, found: Mapping[Field, Sequence[int]]) -> list[pa.Array]:
        """A start and an end are read together, since either may show the order of day and month."""
        columns = [self._checked(field, positions) for field, positions in found.items()]
        times = read_times(columns, self._times[:1])
        self._times = self._times or columns
        for column, positions, values in zip(columns, found.values(), times, strict=True):
            self._account(column, positions, values)
        return times

    def pass_over(self, position: int, why: str, remedy: str = "", severity: Severity = "warning") -> None:
        """Notes that a column is not used. With a remedy, that is also a problem, unless settings expect it."""
        grid = self.grid
        cells, header = grid.columns[position], grid.header[position]
        row = first_row(cells, mask(pc.not_equal(cells.texts, "")))
        sample = None if row is None else cells.at(row)[:SAMPLE_CHARACTERS]
        self.taken[position] = ColumnAccount(header, position + 1, sample=sample, remark=why)
        if remedy and not self.is_meant_unused(position):
            self.issues.add(
                severity,
                "column not used",
                grid.place,
                f"This column is not used: {why}{'' if why.endswith('?') else '.'}",
                f"{remedy} If it is rightly unused, list it in `unused` under [input].",
                row=grid.header_row or None,
                column=header or str(position + 1),
                value=sample,
            )

    def is_meant_unused(self, position: int) -> bool:
        return name_key(self.grid.header[position] or str(position + 1)) in map(name_key, self.options.unused)

    def column(self, field: Field, position: int) -> Column:
        return self._column(field, self.grid.header[position], self.grid.columns[position])

    def _column(self, field: Field, header: str, cells: Cells) -> Column:
        cells = self._mapped(field.name, cells)
        blank = cells.matching(blank_pattern(field.kind in _TEXT_KINDS, field.open_ended))
        excused = self.ignored if self.removing is None or field.name in KEYS else self.ignored | self.removing
        excused = excused | self.timeless if field.kind == "time" else excused
        return Column(field, header, cells, blank, self.grid, self.options, self.issues, self.bad, excused)

    def _checked(self, field: Field, positions: Sequence[int]) -> Column:
        """The column, once its blanks and error cells have been spoken of. Both then count as blank."""
        column = self.column(field, positions[0]) if len(positions) == 1 else self._put_together(field, positions)
        errors = _check_errors(column)
        blank = column.blank & ~errors
        if field.required and not field.may_be_blank:
            column.reject(blank, f"missing {field.name}", "This cell is blank.", "Fill it in, or remove the row.")
        elif field.default and not column.blank.all():
            message = f"This cell is blank, and is taken as {field.default}."
            column.report("warning", blank, f"blank {field.name}", message, "Fill it in, as in the other rows.")
        elif field.tolerant and field.kind == "number" and not column.blank.all():
            message = f"Some cells in this column are blank, so {field.name} is unknown there. This is the first."
            column.remark("note", blank, f"blank {field.name}", message, "Fill them in, where they are known.")
        return replace(column, blank=column.blank | errors)

    def _put_together(self, field: Field, positions: Sequence[int]) -> Column:
        """Sentences, a day and its time, or a year and its month, from a column each."""
        columns = [self.column(field, position) for position in positions]
        texts = [pc.if_else(column.blank, "", column.cells.texts) for column in columns]
        if field.kind == "time":
            # A spreadsheet gives a day its midnight, a time some day, and 0830 no leading zero.
            texts[0] = pc.replace_substring_regex(texts[0], r" 0?0:00(:00(\.0+)?)?$", "")
            clocks = pc.replace_substring_regex(columns[1].cells.texts, r"^(1899|1900|1970)-\d\d-\d\d ", "")
            clocks = pc.if_else(columns[1].cells.matching(r"^\d{1,3}$"), pc.utf8_lpad(clocks, 4, "0"), clocks)
            texts[1] = pc.if_else(columns[1].cells.matching(blank_pattern(False)), "", clocks)
        if field.kind == "date":
            months = [str(month_number(text) or text) for text in without_point_zero(texts[1]).to_pylist()]
            known = [month if re.fullmatch("0?[1-9]|1[0-2]", month) else "" for month in months]
            texts = [without_point_zero(texts[0]), pa.array(known, pa.string())]
        whole, *parts = (text.take(column.cells.codes) for text, column in zip(texts, columns, strict=True))
        for part in parts:
            both = pc.binary_join_element_wise(whole, part, {"time": " ", "date": "-"}.get(field.kind, ". "))
            alone = part if field.kind == "prose" else whole
            whole = pc.if_else(pc.equal(part, ""), whole, pc.if_else(pc.equal(whole, ""), alone, both))
        return self._column(field, " + ".join(column.header for column in columns), Cells.of(whole))

    def _mapped(self, name: str, cells: Cells) -> Cells:
        if name not in self._values:
            return cells
        key = str if name == "unit_id" else name_key
        ours = {key(theirs): value for theirs, value in self._values[name].items()}
        texts = [ours.get(key(text), text) for text in without_point_zero(cells.texts).to_pylist()]
        return replace(cells, texts=pa.array(texts, pa.string()))

    def _values_of(self, column: Column) -> pa.Array:
        kind, texts = column.field.kind, column.cells.texts
        if kind in _TEXT_KINDS:
            return pc.if_else(column.blank, None, texts if kind == "prose" else without_point_zero(texts))
        if kind == "choice":
            return _read_choices(column)
        if kind == "date":
            dates, rough = read_dates(column)
            self.rough |= column.cells.rows(rough)
            return dates
        if kind == "month":
            texts = pa.array([str(month_number(text) or text) for text in texts.to_pylist()], pa.string())
        if kind == "year":
            texts = _calendar_years(column)
        numbers = pa.array(read_numbers(column, texts), from_pandas=True)
        return numbers if kind == "number" else numbers.cast(pa.int64())

    def _account(self, column: Column, positions: Sequence[int], values: pa.Array) -> None:
        field, row = column.field, first_row(column.cells, ~column.blank)
        written = unit_in(column.header, field.measure)
        ours = OUR_UNITS.get(field.measure or "")
        unit = written.name if written and (written.factor != 1 or not ours) else ours
        value = None if row is None else values[row].as_py()
        shown = None if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
        for position in positions:
            self.taken[position] = ColumnAccount(
                self.grid.header[position],
                position + 1,
                field.name,
                unit,
                None if row is None else self.grid.columns[position].at(row)[:SAMPLE_CHARACTERS],
                shown and shown[:SAMPLE_CHARACTERS],
                "one of several columns that are joined" if len(positions) > 1 else None,
            )


def _check_errors(column: Column) -> BoolArray:
    """Which texts are a spreadsheet's errors. An error is not a blank, since the value that it hides is unknown."""
    field, cells = column.field, column.cells
    errors = cells.errors()
    if field.default:
        errors |= cells.matching("^#(N/A|Н/Д)$")
    if not errors.any():
        return errors
    unsaved = mask(pc.equal(cells.texts, NO_VALUE))
    column.reject(
        unsaved,
        "formula without a value",
        "This formula has never been worked out, so the file holds no value for it.",
        SAVE_AGAIN,
    )
    # A look-up of an end that has not come finds nothing.
    harmless = (
        errors & ~unsaved & ((field.kind == "prose") | (field.open_ended & mask(pc.equal(cells.texts, NOT_AVAILABLE))))
    )
    remedy = "Correct the formula, or enter the value."
    column.report("warning", harmless, "error cell", "This cell holds an error, and is taken as blank.", remedy)
    column.reject(errors & ~unsaved & ~harmless, "error cell", "This cell holds an error in place of a value.", remedy)
    return errors


def _calendar_years(column: Column) -> pa.Array:
    # A spreadsheet may have turned a year into its first or last day.
    texts = pc.replace_substring_regex(column.cells.texts, r"^(\d{4})-(01-01|12-31)( 00:00:00[.0]*)?$", r"\1")
    if not column.cells.matching(r"[-/–]|^fy").any():
        return texts
    years = [fiscal_year(text, column.options.fiscal_years) for text in texts.to_pylist()]
    fiscal = np.array([year is not None for year in years], dtype=bool)
    if not column.options.fiscal_years:
        column.remark("error", fiscal, "fiscal years", "This is not a calendar year.", FISCAL_REMEDY)
    return pc.if_else(fiscal, pa.array(years, pa.int64()).cast(pa.string()), texts)


def _read_choices(column: Column) -> pa.Array:
    field = column.field
    known = known_values(field.choices or field.name)
    values = [
        field.default if blank else known.get(word_key(text))
        for text, blank in zip(without_point_zero(column.cells.texts).to_pylist(), column.blank, strict=True)
    ]
    hint = " A water-cooled winding takes the gas around it." if field.name == "cooling" else ""
    remedy = f'Correct it, or map it to one of these, or to "{IGNORE}", under [values.{field.name}] in the settings.'
    column.reject(
        np.array([value is None for value in values], dtype=bool) & ~column.blank,
        f"unknown {field.name}",
        f"{field.name} must be one of: {', '.join(dict.fromkeys(known.values()))}.{hint}",
        _NOT_REMOVE if field is REMOVE else remedy,
    )
    return pa.array(values, pa.string())
