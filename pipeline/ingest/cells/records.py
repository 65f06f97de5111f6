"""A file or sheet as typed records of one input table."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.account import TableAccount
from pipeline.ingest.cells.likely import Positions as Positions
from pipeline.ingest.cells.likely import read_likely
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.cells.removing import read_removals
from pipeline.ingest.cells.units import report_blank_groups, settle_centuries
from pipeline.ingest.issues import Issues, Place, Unreadable
from pipeline.ingest.layout.further import as_text, covariate_fields, dimensions_in, read_further
from pipeline.ingest.layout.headers import headed, year_in
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.opening import Opened, find_columns
from pipeline.ingest.layout.unused import report_unused
from pipeline.ingest.layout.wide import Slot, find_slots, unfold
from pipeline.ingest.tables import KEYS, REMOVE, TABLES, Field
from pipeline.names import synonyms
from pipeline.settings import Settings
from pipeline.stats.arrays import BoolArray


@dataclass(frozen=True)
class Records:
    table: str
    place: Place
    #: Our columns that the source has, its other columns, and source_row.
    columns: dict[str, pa.Array]
    #: What the source calls each of our columns.
    headers: dict[str, str]
    bad: BoolArray
    ignored: BoolArray
    rough: BoolArray
    #: Under --append, the rows that remove an earlier one. None if the source has no such column.
    remove: BoolArray | None = None
    #: Those of our columns that were taken from a header which may mean something else.
    likely: frozenset[str] = frozenset()


def read_records(opened: Opened, settings: Settings, issues: Issues, register: Register, *, append: bool) -> Records:
    return _READERS.get(opened.source.table, _Table)(opened, settings, issues, register, append).read()


def check_overflow(reader: Reader) -> None:
    """A separator inside an unquoted cell, such as a decimal comma, pushes the rest of its row along."""
    grid = reader.grid
    if grid.place.sheet is None:
        for position in range(max(at for at, name in enumerate(grid.header) if name) + 1, len(grid.header)):
            column = replace(reader.column(Field("", "name"), position), header=str(position + 1))
            column.reject(
                ~column.blank,
                "too many cells",
                "This row has more cells than the header.",
                "Put quotation marks around cells that hold the separator, or name the column.",
            )
            if not column.blank.all():
                reader.pass_over(position, "it has no header")


class _Table:
    """One source while it is being read."""

    def __init__(self, opened: Opened, settings: Settings, issues: Issues, register: Register, append: bool) -> None:
        self.table, self.headers, self.settings = opened.source.table, opened.headers, settings
        self.grid, self.found = find_columns(opened, settings, issues, register)
        self.reader = Reader(self.grid, settings.input, settings.values, issues)
        # In a decision, "ignore" is a value like any other.
        decisive = {field.name for field in TABLES[self.table] if field.choices == "decision"}
        self.reader.leave_out({name: at for name, at in self.found.items() if name not in decisive})
        self.reader.removing = read_removals(self.reader, self.headers, self.found.pop(REMOVE.name, None), append)
        check_overflow(self.reader)

    def read(self) -> Records:
        self._require(self.table)
        return self._records(self.table)

    @property
    def _only_removes(self) -> bool:
        removing = self.reader.removing
        return removing is not None and bool(removing.all())

    def _require(self, table: str) -> None:
        needed = [field for field in TABLES[table] if field.name in KEYS or not self._only_removes]
        self.headers.require(self.grid, needed, self.found)

    def _records(self, table: str, layout: str | None = None, **known: pa.Array) -> Records:
        reader = self.reader
        columns = self._our_columns(table, skip=tuple(known)) | known
        columns |= self._settled(columns)
        columns |= self._further_columns(table, set())
        self._finish(table, columns, layout, wide=False)
        return Records(
            table,
            self.grid.place,
            columns,
            self._headers_of(),
            reader.bad,
            reader.ignored,
            reader.rough,
            reader.removing,
            frozenset(field.name for field in TABLES[table] if field.name in columns.keys() - {*self.found, *known}),
        )

    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        """The columns that change once all are read."""
        return {}

    def _our_columns(self, table: str, skip: tuple[str, ...] = (), likely: bool = True) -> dict[str, pa.Array]:
        reader, found = self.reader, self.found
        fields = [field for field in TABLES[table] if field.name not in skip]
        times = {field: found[field.name] for field in fields if field.kind == "time" and field.name in found}
        columns = dict(zip((field.name for field in times), reader.read_times(times), strict=True))
        columns |= {f.name: reader.read(f, found[f.name]) for f in fields if f.name in found and f.name not in columns}
        optional = [field for field in fields if likely and not field.required and field.name != "month"]
        return columns | read_likely(reader, self.headers, optional, found)

    def _further_columns(self, table: str, used: set[int]) -> dict[str, pa.Array]:
        """A column that was only likely to be ours is kept as text too, unless ours has its very name."""
        grid, ours = self.grid, {field.name for field in TABLES[table]}
        dimensions = dimensions_in(grid, table, self.settings)
        sure = {at[0] for name, at in self.found.items() if name in ours and len(at) == 1}
        for at, column in self.reader.taken.items():
            is_namesake = column.taken_as == grid.header[at].casefold() and at not in dimensions
            if is_namesake or (column.taken_as == REMOVE.name):
                sure.add(at)
        return read_further(self.reader, table, self.settings, used | sure) | {"source_row": pa.array(grid.rows)}

    def _headers_of(self) -> dict[str, str]:
        headers: dict[str, list[str]] = {}
        for column in self.reader.taken.values():
            if column.taken_as and not (column.remark or "")[:1].isdigit():
                headers.setdefault(column.taken_as, []).append(column.header)
        return {name: " + ".join(names) for name, names in headers.items()}

    def _finish(self, table: str, columns: dict[str, pa.Array], layout: str | None, *, wide: bool) -> None:
        grid, reader = self.grid, self.reader
        absent = [field for field in TABLES[table] if field.name not in columns and field in self.headers.fields]
        report_unused(reader, self.headers, table, [] if wide else absent, wide=wide)
        taken = tuple(column for _, column in sorted(reader.taken.items()))
        reader.issues.account.append(
            TableAccount(
                self.table, grid.place.file, grid.place.sheet, grid.header_row or None, len(grid.rows), layout, taken
            )
        )


class _Units(_Table):
    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        report_blank_groups(self.reader, self.found)
        return settle_centuries(self.reader, self.found, columns)


class _Decisions(_Table):
    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        """A decision with a blank cause is not yet made, but its key can still be removed."""
        reader = self.reader
        for position in self.found.get("cause", ()):
            undecided = reader.column(TABLES[self.table][-1], position)
            reader.ignored |= undecided.cells.rows(undecided.blank) & (reader.removing is None or ~reader.removing)
        return {}


class _Hours(_Table):
    def read(self) -> Records:
        """Hours by year, by month, with a column per period, or as meter readings."""
        grid, found = self.grid, self.found
        has_figures = "hours" in found or self._only_removes
        has_year_columns = any(map(year_in, grid.header)) and "year" not in found
        if not has_year_columns:
            has_readings = "total_hours" in found or (self._only_removes and not {"year", "hours"} & found.keys())
            if has_readings and "date" in found and not {"year", "hours"} <= found.keys():
                return self._records("meter_readings", "meter readings")
            if has_figures and (known := {} if "year" in found else self._periods()) is not None:
                return self._records(
                    "hours", "a row per month" if "month" in {*found, *known} else "a row per year", **known
                )
        others = [field for field in self.headers.fields if field.name == "starts"] + covariate_fields(
            "hours", self.settings
        )
        placed = [at for name in ("unit_id", "year", "month") for at in found.get(name, ())]
        if slots := find_slots(self.reader, self.headers, others, placed):
            return self._wide(slots)
        if "total_hours" in found and "hours" not in found:
            raise Unreadable(
                "missing column",
                "Total hours could be a year's total or a meter's reading.",
                'Under [columns.hours] in the settings, name this column as "hours", or name the readings\' "date".',
                grid.header_row,
                grid.header[found["total_hours"][0]],
            )
        self._require("hours")
        return self._records("hours")

    def _periods(self) -> dict[str, pa.Array] | None:
        """Years from a column of months such as 2024-03, or else from a name such as hours_2024.csv."""
        at = self.found.get("month") or self.found.get("date")
        if at and self.grid.columns[at[0]].matching(r"\d{4}|\pL.*\d").any():
            dates = self.reader.read(Field("month", "date", required=True), at)
            monthly = "month" in self.found or pc.count_distinct(pc.month(dates)).as_py() > 1
            self.reader.taken[at[0]] = replace(self.reader.taken[at[0]], taken_as="month" if monthly else "year")
            return {"year": pc.year(dates)} | ({"month": pc.month(dates)} if monthly else {})
        years = self._year_in_name()
        return None if years is None else {"year": years}

    def _year_in_name(self) -> pa.Array | None:
        place = self.grid.place
        named = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", f"{place.sheet} {PurePath(place.file).stem}")
        if len(set(named)) != 1:
            return None
        message = f"There is no year column, so the year is taken from the name: {named[0]}."
        self.reader.issues.add("warning", "year assumed", place, message, "Add a year column.")
        return pa.repeat(int(named[0]), len(self.grid.rows))

    def _wide(self, slots: list[Slot]) -> Records:
        reader = self.reader
        known: dict[str, pa.Array] = {}
        by_year = all(slot.period.month is None for slot in slots)
        self.found = {
            name: at for name, at in self.found.items() if name in ("unit_id", "month" if by_year else "year")
        }
        if "year" not in self.found and not all(slot.period.year for slot in slots):
            if (years := self._year_in_name()) is None:
                self._require("hours")
            known["year"] = years
        shared = self._our_columns("hours", likely=False) | known
        unfolded = unfold(reader, slots, shared["unit_id"], shared.pop("year", None), self.headers.setting)
        for at in headed(self.grid.header, synonyms()["partners"]["hours"]):
            if at not in reader.taken:
                reader.pass_over(at, "it is taken as a total of the others")
        shared |= self._further_columns("hours", {slot.position for slot in slots})
        self._finish("hours", shared, "a column per year" if by_year else "a column per month", wide=True)
        own = {
            name: values if name in ("year", "month", "hours", "starts") else as_text(values)
            for name, values in unfolded.columns.items()
        }
        rows = unfolded.rows
        columns = {name: values.take(rows) for name, values in shared.items()} | own
        removing = None if reader.removing is None else reader.removing[rows]
        return Records(
            "hours",
            self.grid.place,
            columns,
            self._headers_of(),
            unfolded.bad,
            reader.ignored[rows],
            reader.rough[rows],
            removing,
        )


#: The tables that need more than their declaration.
_READERS = {"units": _Units, "hours": _Hours, "decisions": _Decisions}
