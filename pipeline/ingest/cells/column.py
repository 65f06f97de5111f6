"""One column of a grid while it is being read, and the way to say what is wrong with it."""

from dataclasses import dataclass

import numpy as np

from pipeline.ingest.formats.grid import Cells, Grid
from pipeline.ingest.issues import Issues, Severity
from pipeline.ingest.tables import Field
from pipeline.settings.sections import Input
from pipeline.stats.arrays import BoolArray, IntArray


@dataclass(frozen=True)
class Column:
    field: Field
    header: str
    cells: Cells
    #: Which of the cells' texts stand for nothing.
    blank: BoolArray
    grid: Grid
    options: Input
    issues: Issues
    #: Which rows of the grid are bad, and which are left out by settings. All its columns share these.
    bad: BoolArray
    ignored: BoolArray

    def reject(self, texts: BoolArray, kind: str, message: str, remedy: str) -> None:
        """Marks as bad every row that holds one of these texts."""
        self.bad[self.report("bad row", texts, kind, message, remedy)] = True

    def report(self, severity: Severity, texts: BoolArray, kind: str, message: str, remedy: str) -> IntArray:
        """Says something of every row that holds one of these texts, and gives those rows."""
        rows = np.flatnonzero(self.cells.rows(texts) & ~self.ignored if texts.any() else texts)
        if len(rows):
            values = self.cells.texts.take(self.cells.codes[rows])
            place, numbers = self.grid.place, self.grid.rows[rows]
            self.issues.add(severity, kind, place, message, remedy, row=numbers, column=self.header, value=values)
        return rows

    def remark(self, severity: Severity, texts: BoolArray, kind: str, message: str, remedy: str) -> None:
        """Says something of the whole column, at the first row that holds one of these texts."""
        if texts.any() and (rows := self.cells.rows(texts) & ~self.ignored).any():
            first = int(rows.argmax())
            self.issues.add(
                severity,
                kind,
                self.grid.place,
                message,
                remedy,
                row=int(self.grid.rows[first]),
                column=self.header,
                value=self.cells.at(first),
            )
