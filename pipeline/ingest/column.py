"""One column of a grid while it is being read, and the way to say what is wrong with it."""

from dataclasses import dataclass

import numpy as np

from pipeline.ingest.fields import Field
from pipeline.ingest.grid import Cells, Grid
from pipeline.ingest.issues import Issues, Severity
from pipeline.settings.sections import Input
from pipeline.stats.arrays import BoolArray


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
        rows = np.flatnonzero(self.cells.rows(texts) & ~self.ignored)
        if len(rows):
            self.bad[rows] = True
            values = self.cells.texts.take(self.cells.codes[rows])
            self.issues.add(
                "bad row",
                kind,
                self.grid.place,
                message,
                remedy,
                row=self.grid.rows[rows],
                column=self.header,
                value=values,
            )

    def remark(self, severity: Severity, texts: BoolArray, kind: str, message: str, remedy: str) -> None:
        """Says something of the whole column, at the first row that holds one of these texts."""
        rows = self.cells.rows(texts) & ~self.ignored
        if rows.any():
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
