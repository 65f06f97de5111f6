"""Chooses the reader for a file or sheet."""

import pyarrow as pa

from pipeline.ingest.cells.hours import HoursReader
from pipeline.ingest.cells.likely import Positions as Positions
from pipeline.ingest.cells.log import LogReader
from pipeline.ingest.cells.table import Records as Records
from pipeline.ingest.cells.table import TableReader
from pipeline.ingest.cells.table import check_overflow as check_overflow
from pipeline.ingest.cells.units import report_blank_groups, settle_centuries
from pipeline.ingest.checks.groups import standard_dimension
from pipeline.ingest.diagnostics.table import DiagnosticsReader
from pipeline.ingest.issues import Issues
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.opening import Opened
from pipeline.ingest.tables import TABLES
from pipeline.settings import Settings


def read_records(opened: Opened, settings: Settings, issues: Issues, register: Register, *, append: bool) -> Records:
    return _READERS.get(opened.source.table, TableReader)(opened, settings, issues, register, append).read()


class _Units(TableReader):
    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        report_blank_groups(self.reader, self.found)
        return settle_centuries(self.reader, self.found, columns)


class _Decisions(TableReader):
    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        """A decision with a blank cause is not yet made, but its key can still be removed."""
        reader = self.reader
        for position in self.found.get("cause", ()):
            undecided = reader.column(TABLES[self.table][-1], position)
            reader.ignored |= undecided.cells.rows(undecided.blank) & (reader.removing is None or ~reader.removing)
        return {}


class _Cures(TableReader):
    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        dimensions = [text and standard_dimension(text) for text in columns["dimension"].to_pylist()]
        return {"dimension": pa.array(dimensions, pa.string())}


#: The tables that need more than their declaration.
_READERS = {
    "units": _Units,
    "hours": HoursReader,
    "outages": LogReader,
    "decisions": _Decisions,
    "diagnostics": DiagnosticsReader,
    "cures": _Cures,
}
