"""A file or sheet of tests: a row for each reading, or a column for each test, phase or sensor."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.account import ColumnAccount
from pipeline.ingest.cells.column import Column
from pipeline.ingest.cells.reading import IGNORE, SAMPLE_CHARACTERS, blank_pattern
from pipeline.ingest.cells.table import Records, TableReader
from pipeline.ingest.diagnostics.names import Meaning, Tests, forms, label_of
from pipeline.ingest.diagnostics.spans import join_spans
from pipeline.ingest.diagnostics.values import BOUNDS, grade_in, one_of, read_values, unknown_unit
from pipeline.ingest.formats.grid import Cells, Grid
from pipeline.ingest.issues import Issues, Unreadable
from pipeline.ingest.layout.headers import headed
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.opening import Opened
from pipeline.ingest.tables import DIAGNOSTICS, Field, fields_in
from pipeline.settings import Settings
from pipeline.settings.diagnostics import BUILT_IN, SCORE
from pipeline.stats.arrays import BoolArray, IntArray

#: A column with more different texts than this is no list of tests, phases or units of measure.
_MOST_NAMES = 2_000
_SAMPLE = 200
_DECLARE = (
    'If it is a test of your own, add a section [diagnostics.tests.NAME] to the settings, with worse = "higher" or '
    '"lower". If it is a known test under another name, map it under [values.test].'
)


@dataclass(frozen=True)
class _Batch:
    """The cells of one column that are of one test, in one unit of measure."""

    position: int
    rows: IntArray
    test: str
    unit: str


def columns_of_tests(grid: Grid, tests: Tests) -> dict[int, Meaning]:
    """The columns whose headers name a test."""
    found = {at: tests.meaning(header) for at, header in enumerate(grid.header) if header}
    found = {at: meaning for at, meaning in found.items() if meaning.test and not meaning.unclear}
    perhaps = [at for at in headed(grid.header, forms()["tests"]["inspection"]["perhaps"]) if _grades(grid.columns[at])]
    return (
        found
        if any(m.test == "inspection" for m in found.values())
        else dict.fromkeys(perhaps[:1], Meaning("inspection")) | found
    )


def _grades(cells: Cells) -> bool:
    texts = [text for text in cells.texts[:_SAMPLE].to_pylist() if text]
    return 2 * sum(grade_in(text) is not None for text in texts) > len(texts)


class DiagnosticsReader(TableReader):
    def __init__(self, opened: Opened, settings: Settings, issues: Issues, register: Register, append: bool) -> None:
        self.tests = Tests(settings)
        super().__init__(replace(opened, grid=join_spans(opened.grid, self.tests)), settings, issues, register, append)
        #: The row of the grid that each reading is in, whether it is bad, and its columns.
        self._parts: list[tuple[IntArray, BoolArray, dict[str, pa.Array]]] = []

    def read(self) -> Records:
        reader = self.reader
        self.headers.require(self.grid, DIAGNOSTICS.fields[:2], self.found)
        self._doubt_unit_column()
        slots = self._slots()
        if not slots and not self._only_removes:
            message = "No column names a known test, and there is no pair of columns for test and value."
            raise Unreadable("missing column", message, _DECLARE, self.grid.header_row, "test")
        self._leave_out_other_parts()
        shared = self._our_columns(self.table, skip=("test", "value", "phase"), likely=False)
        labels = self._labels()
        removing = np.zeros_like(reader.bad) if reader.removing is None else reader.removing & ~reader.ignored
        for position, meaning in slots.items():
            self._read_slot(position, meaning, labels, removing)
        self._remove_whole_days(removing, labels)
        self._pass_over_figures()
        used = {*slots, *(at for at, column in reader.taken.items() if column.taken_as in ("test", "phase"))}
        shared |= self._further_columns(self.table, used)
        layout = "a column per test" if any(meaning.test for meaning in slots.values()) else "a row per test"
        self._finish(self.table, shared, layout, wide=True)
        rows, bad = (np.concatenate([part[side] for part in self._parts]) for side in (0, 1))
        columns = {name: pa.chunked_array([part[2][name] for part in self._parts]) for name in self._parts[0][2]}
        columns |= {name: values.take(rows) for name, values in shared.items()}
        removes = None if reader.removing is None else reader.removing[rows]
        bad, ignored = bad | reader.bad[rows], reader.ignored[rows]
        return Records(
            self.table, self.grid.place, columns, self._headers_of(), bad, ignored, reader.rough[rows], removes
        )

    def _doubt_unit_column(self) -> None:
        """Beside another id, Unit may be the machine's number within its plant."""
        for position in () if "unit_of_measure" in self.headers.given else self.found.get("unit_of_measure", ()):
            cells = self.grid.columns[position]
            if headed([self.grid.header[position]], ["unit"]) and (cells.matching(r"^(\pL* ?#?\d+\pL?)?$")).all():
                del self.found["unit_of_measure"]

    def _holds_only_verdicts(self, position: int, test: str | None) -> bool:
        """As a column "PI result" of pass and fail does."""
        cells = self.grid.columns[position]
        is_measured = test in BUILT_IN and test != "inspection" and not self.tests.setting(test).grades
        return is_measured and _grades(cells) and not cells.matching(r"\d").any()

    def _slots(self) -> dict[int, Meaning]:
        """The columns that hold readings. One with no test of its own takes that of each row."""
        grid, found, tests = self.grid, self.found, self.tests
        named = {
            at: replace(tests.meaning(grid.header[at], test), test=test)
            for test in (*BUILT_IN, *tests.given)
            for at in found.get(test, ())
        }
        placed = {at for name, positions in found.items() for at in positions if name != "value"}
        off = {test for test, theirs in self.settings.columns.get(self.table, {}).items() if theirs is False}
        free = [at for at, header in enumerate(grid.header) if header and at not in placed]
        free = [at for at in free if not self.reader.is_meant_unused(at) and at not in self.reader.taken]
        headed_tests = {at: m for at, m in columns_of_tests(grid, tests).items() if at in free and m.test not in off}
        if {"test", "value"} <= found.keys():
            headed_tests = {at: meaning for at, meaning in headed_tests.items() if meaning.test != "inspection"}
        for at in [at for at, meaning in headed_tests.items() if meaning.test == IGNORE]:
            self.reader.pass_over(at, "the settings say so")
        for at in [at for at, meaning in headed_tests.items() if self._holds_only_verdicts(at, meaning.test)]:
            self.reader.pass_over(
                at, "it holds verdicts, and no readings", "Give the figures in a column of their own."
            )
        named |= {at: meaning for at, meaning in headed_tests.items() if at not in self.reader.taken}
        title = Meaning() if "test" in found else self._title()
        if title.test or ("test" in found and ("value" in found or not named)):
            # Any built-in test would do to tell a phase and a unit from other words.
            left = [at for at in free if at not in named and at not in self.reader.taken]
            rest = {at: tests.meaning(grid.header[at], title.test or "ir_mohm") for at in left}
            phases = [at for at, meaning in rest.items() if meaning.label and not meaning.unclear]
            for at in found.get("value") or phases * (len(phases) > 1):
                if at in rest:
                    named[at] = Meaning(title.test, rest[at].unit or title.unit, rest[at].label * (at in phases))
        return dict(sorted(named.items()))

    def _title(self) -> Meaning:
        """A sheet or a file may be named for its one test."""
        place = self.grid.place
        names = (re.sub(r"(19|20)\d\d", " ", name) for name in (place.sheet or "", PurePath(place.file).stem))
        meanings = (meaning for meaning in map(self.tests.meaning, names) if not meaning.unclear)
        return next((meaning for meaning in meanings if meaning.test not in (None, IGNORE)), Meaning())

    def _names(self, name: str) -> tuple[list[str], IntArray]:
        """The few different texts of a column, with "" for a blank, and each row's."""
        if name not in self.found:
            return [""], np.zeros(len(self.grid.rows), dtype=np.int32)
        position = self.found[name][0]
        cells = self.grid.columns[position] if name == "test" else self.reader.column(_field(name), position).cells
        if len(cells.texts) > _MOST_NAMES:
            message = f"This column has too many different texts to be {name}."
            remedy = f"Name the right column, or set {name} = false, with {self.headers.setting}."
            raise Unreadable("unknown test", message, remedy, self.grid.header_row, self.grid.header[position])
        self._account(position, name, cells.matching("."))
        blank = cells.matching("^$" if name == "polarity" else blank_pattern(True))
        return pc.if_else(blank, "", cells.texts).to_pylist(), cells.codes

    def _account(self, position: int, taken_as: str, filled: BoolArray, **more: str | None) -> None:
        cells, first = self.grid.columns[position], np.flatnonzero(filled)[:1]
        sample = cells.texts[int(first[0])].as_py()[:SAMPLE_CHARACTERS] if len(first) else None
        self.reader.taken[position] = ColumnAccount(
            self.grid.header[position], position + 1, taken_as, sample=sample, **more
        )

    def _leave_out_other_parts(self) -> None:
        for position in self.found.get("component", ()):
            column = self.reader.column(_field("component"), position)
            other = column.cells.matching(forms()["other_parts"]) & ~column.cells.matching(
                "stator wind|обмотка статора"
            )
            message = "Rows about another part than the stator's winding are left out. This is the first."
            column.remark("note", other, "row left out", message, "If they are about it, write stator winding.")
            self._account(position, "component", ~column.blank)
            self.reader.ignored |= column.cells.rows(other)

    def _labels(self) -> pa.Array:
        """Each row's phase, sensor and polarity."""
        columns = [self._names(name) for name in ("phase", "sensor", "polarity")]
        labels = [
            pa.array([label_of(text) or None for text in texts], pa.string()).take(codes) for texts, codes in columns
        ]
        return _joined(*labels)

    def _read_slot(self, position: int, own: Meaning, labels: pa.Array, removing: BoolArray) -> None:
        column = self.reader.fork().column(_field("value"), position)
        filled = ~(column.blank | column.cells.matching(one_of(forms()["not_taken"])))
        names, codes = ([""], np.zeros_like(column.cells.codes)) if own.test else self._names("test")
        meanings = [own if own.test else self.tests.meaning(name) for name in names]
        row_labels = pa.array([None if own.test else meaning.label or None for meaning in meanings], pa.string())
        labels = _joined(labels, row_labels.take(codes), pa.scalar(own.label or None, pa.string()))
        wanted = column.cells.rows(filled) & ~self.reader.ignored
        if not own.test:
            # A removal that names its test needs no value.
            wanted |= removing & np.array([bool(name) for name in names], dtype=bool)[codes]
        self._account(position, own.test or "value", filled, unit=own.unit or None, remark=own.label or None)
        for batch in self._batches(position, own, names, meanings, codes, wanted):
            self._read_batch(column, batch, labels, removing)

    def _batches(
        self,
        position: int,
        own: Meaning,
        names: list[str],
        meanings: list[Meaning],
        codes: IntArray,
        wanted: BoolArray,
    ) -> Iterator[_Batch]:
        """Readings of a test or in a unit that is not known are left out, with a warning for each."""
        units, unit_codes = self._names("unit_of_measure")
        rows = np.flatnonzero(wanted)
        pairs = codes[rows].astype(np.int64) * len(units) + unit_codes[rows]
        order = np.argsort(pairs, kind="stable")
        distinct, starts = np.unique(pairs[order], return_index=True)
        batches: dict[tuple[str, str], list[IntArray]] = {}
        for pair, these in zip(distinct.tolist(), np.split(rows[order], starts[1:]), strict=False):
            name, meaning, unit = names[pair // len(units)], meanings[pair // len(units)], units[pair % len(units)]
            if name and unit and (whole := self.tests.meaning(f"{name} {unit}")).test not in (None, *BUILT_IN):
                meaning = meaning if whole.unclear else whole
            unit = (own.unit or unit) if own.test else (unit or own.unit or meaning.unit)
            if meaning.test == IGNORE:
                continue
            if meaning.test is None or (meaning.unclear and not own.test):
                self._leave_out(these, self.found["test"][0], "unknown test", "This is not a known test.", _DECLARE)
            elif unit and self.tests.factor(meaning.test, unit) is None:
                at = (
                    position
                    if unit == own.unit
                    else self.found["test" if unit == meaning.unit else "unit_of_measure"][0]
                )
                self._leave_out(these, at, "unknown unit of measure", *unknown_unit(meaning.test))
            else:
                batches.setdefault((meaning.test, unit), []).append(these)
        return (_Batch(position, np.sort(np.concatenate(parts)), *key) for key, parts in batches.items())

    def _leave_out(self, rows: IntArray, position: int, kind: str, message: str, remedy: str) -> None:
        grid, first = self.grid, int(rows[0])
        message += f" {len(rows):,} reading{' is' if len(rows) == 1 else 's are'} not used, from this row on."
        cell = {"column": grid.header[position], "value": grid.columns[position].at(first)}
        self.reader.issues.add("warning", kind, grid.place, message, remedy, row=int(grid.rows[first]), **cell)

    def _read_batch(self, whole: Column, batch: _Batch, labels: pa.Array, removing: BoolArray) -> None:
        rows = batch.rows
        cells, bad = whole.cells.take(rows), np.zeros(len(rows), dtype=bool)
        grid, blank = replace(self.grid, rows=self.grid.rows[rows]), np.zeros(len(cells.texts), dtype=bool)
        column = replace(whole, cells=cells, blank=blank, grid=grid, bad=bad, ignored=removing[rows])
        values = read_values(column, batch.test, batch.unit, self.tests)
        is_score = batch.test == "inspection" and self.tests.scored
        scores = (is_score & ~values.graded & ~np.isnan(values.figures))[cells.codes]
        columns = {
            "test": pa.array([batch.test, SCORE]).take(scores.astype(np.int8)),
            "value": pa.array(values.figures[cells.codes], from_pandas=True),
            "phase": labels.take(rows),
            "bound": pa.array(BOUNDS, pa.string()).take(values.bounds[cells.codes]),
            "written": cells.texts.take(cells.codes),
        }
        self._parts.append((rows, bad, columns))

    def _remove_whole_days(self, removing: BoolArray, labels: pa.Array) -> None:
        """The removals that name no test."""
        names, codes = self._names("test") if "value" in self.found or not self._parts else ([""], 0 * removing)
        bare = removing.copy()
        for rows, _, _ in self._parts:
            bare[rows] = False
        tests = [self.tests.meaning(name) for name in names]
        known = [not name or bool(m.test and not m.unclear) for name, m in zip(names, tests, strict=True)]
        rows = np.flatnonzero(bare & np.array(known, dtype=bool)[codes])
        nothing = pa.nulls(len(rows), pa.string())
        named = pa.array([meaning.test for meaning in tests], pa.string()).take(codes[rows])
        columns = {"test": named, "value": nothing.cast(pa.float64()), "phase": labels.take(rows)}
        self._parts.append((rows, np.zeros(len(rows), dtype=bool), columns | {"bound": nothing, "written": nothing}))

    def _pass_over_figures(self) -> None:
        """Beside columns of tests, any other of figures or grades may be one too."""
        is_long = {"test", "value"} <= self.found.keys()
        for at, (header, cells) in enumerate(zip(self.grid.header, self.grid.columns, strict=True)):
            first = Cells(cells.texts[:_SAMPLE], cells.codes[:0])
            has_figures = 2 * first.matching(r"^[<>]? ?-?\d[\d ,.']*\D{0,5}$").sum() >= max(
                first.matching(".").sum(), 1
            )
            if at in self.reader.taken or not (has_figures or _grades(cells)):
                continue
            if not self.tests.meaning(header).test and (
                is_long or re.search(forms()["conditions"], header.replace("_", " "), re.I)
            ):
                self.reader.pass_over(at, "it is kept as text")
            else:
                self.reader.pass_over(at, "it may be a test, but its header names no known one", _DECLARE)


def _field(name: str) -> Field:
    return next(field for field in fields_in(DIAGNOSTICS.name) if field.name == name)


def _joined(*labels: pa.Array | pa.Scalar) -> pa.Array:
    """With the polarity last, so that every layout gives the same. Null where there is none."""
    joined = pc.binary_join_element_wise(*(pc.fill_null(label, "") for label in labels), " ")
    coded = pc.dictionary_encode(joined)
    texts = [
        " ".join(sorted(text.split(), key=lambda word: word in "+-")) or None for text in coded.dictionary.to_pylist()
    ]
    return pa.array(texts, pa.string()).take(coded.indices)
