"""What `check` finds."""

from dataclasses import dataclass, field

import pyarrow as pa

from pipeline.errors import InputError
from pipeline.ingest.account import TableAccount
from pipeline.ingest.issues import SCHEMA


@dataclass(frozen=True)
class Checked:
    """Input that a run would accept."""

    #: The rows that each table would have.
    rows: dict[str, int]
    last_year: int
    #: The warnings and notes, as `statorwatch check` words them.
    remarks: str
    #: Every problem, with the columns of data_issues.
    problems: pa.Table = field(default_factory=SCHEMA.empty_table, compare=False, repr=False)
    #: How each file and sheet was read.
    account: tuple[TableAccount, ...] = ()


class RefusedInput(InputError):
    """Input with errors. `checked` has what was read all the same, with a last_year of 0 if there are no hours."""

    def __init__(self, message: str, checked: Checked) -> None:
        super().__init__(message)
        self.checked = checked

    def __reduce__(self) -> tuple[type, tuple[str, Checked]]:
        return type(self), (str(self), self.checked)
