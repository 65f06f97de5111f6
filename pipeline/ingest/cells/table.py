"""A file or sheet as typed records, read as its table's declaration says."""

from dataclasses import dataclass, replace

import pyarrow as pa

from pipeline.ingest.account import TableAccount
from pipeline.ingest.cells.likely import read_likely
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.cells.removing import read_removals
from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.layout.further import dimensions_in, read_further
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.opening import Opened, find_columns
from pipeline.ingest.layout.unused import report_unused
from pipeline.ingest.tables import KEYS, REMOVE, TABLES, Field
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


class TableReader:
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
