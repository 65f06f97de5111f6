"""How the input was read: where each table was found, and what each of its columns was taken as."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any


@dataclass(frozen=True)
class ColumnAccount:
    header: str
    #: From 1, as a spreadsheet counts columns.
    position: int
    #: Our name for it. None for a column that no result uses.
    taken_as: str | None = None
    #: The unit of measure of its figures in the file, such as "kW".
    unit: str | None = None
    #: Its first cell that is filled, as written and as read.
    sample: str | None = None
    sample_read: str | None = None
    #: The period that it covers, or why it is not used.
    remark: str | None = None


@dataclass(frozen=True)
class TableAccount:
    """One file or sheet."""

    #: None for a file or sheet that was not read.
    table: str | None
    file: str
    sheet: str | None = None
    #: None for Parquet, which has no such row.
    header_row: int | None = None
    #: The rows below the header that are records.
    rows: int = 0
    #: Its layout, such as "a column per year", or why it was not read.
    layout: str | None = None
    columns: tuple[ColumnAccount, ...] = ()


def as_columns(account: Sequence[TableAccount]) -> dict[str, list[Any]]:
    """The columns of the warehouse's table input_columns, besides run_id."""
    nothing = dict.fromkeys(field.name for field in fields(ColumnAccount))
    rows = []
    for table in map(asdict, account):
        table["table_name"] = table.pop("table")
        rows += [table | column for column in table.pop("columns") or [nothing]]
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else nothing)}
