"""check: how the input was read, and what is wrong with it."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import groupby
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from pipeline import api
from pipeline.cli.printing import print_json, printable
from pipeline.errors import InputError
from pipeline.ingest.account import ColumnAccount, TableAccount
from pipeline.ingest.issues import SCHEMA, Place
from pipeline.ingest.outcome import Checked, RefusedInput
from pipeline.running.loading import LISTED_ERRORS

_LONGEST_SAMPLE = 30
#: More columns than this in a row that are taken as the same thing, such as one for each year, get one line.
_LONGEST_RUN = 3
#: For a pipe or a file, where a folded header could not be searched for.
_UNFOLDED = 500
_SEVERITIES = ("error", "bad row", "skipped", "warning", "note")


def main(options: argparse.Namespace) -> None:
    try:
        checked = api.check(options.input, options.config, list_all=options.all, append=options.append, out=options.out)
    except InputError as error:
        read = error.checked if isinstance(error, RefusedInput) else Checked({}, 0, "")
        if options.json:
            print_json(_values(read, str(error), options.all))
        else:
            _print_account(read.account)
        raise
    if options.json:
        print_json(_values(checked, None, options.all))
        return
    _print_account(checked.account)
    if checked.remarks:
        print(checked.remarks)
    rows = ", ".join(f"{table} {count:,}" for table, count in checked.rows.items() if count)
    when = " after appending" if options.append else ""
    print(f"No errors. Rows{when}: {rows}. The last year with hours is {checked.last_year}.")


def _values(checked: Checked, refusal: str | None, list_all: bool) -> dict[str, Any]:
    kinds = checked.problems.group_by(["severity", "kind"]).aggregate([([], "count_all")])
    counts = sorted(
        kinds.rename_columns({"count_all": "count"}).to_pylist(),
        key=lambda kind: (_SEVERITIES.index(kind["severity"]), kind["kind"]),
    )
    listed = [
        checked.problems.filter((pc.field("severity") == kind["severity"]) & (pc.field("kind") == kind["kind"]))
        .sort_by([(name, "ascending") for name in ("file", "sheet", "row_number", "column_name", "message")])
        .slice(0, None if list_all else LISTED_ERRORS)
        for kind in counts
    ]
    return {
        "ok": refusal is None,
        "error": refusal,
        "rows": checked.rows,
        "last_year": checked.last_year or None,
        "tables": [asdict(table) for table in checked.account],
        "problem_counts": counts,
        "problems": pa.concat_tables([SCHEMA.empty_table(), *listed]).to_pylist(),
    }


def _print_account(account: Sequence[TableAccount]) -> None:
    console = Console()
    if not console.is_terminal:
        console = Console(width=_UNFOLDED)
    shown: dict[tuple[object, ...], TableAccount] = {}
    for table in (table for table in account if table.table and table.rows):
        console.print(Text(printable(_heading(table)), style="bold"))
        layout = (table.table, *((c.header, c.taken_as, c.unit, c.remark, not c.sample) for c in table.columns))
        if (first := shown.setdefault(layout, table)) is table:
            _print_columns(console, table.columns)
        else:
            print(printable(f"Its columns are read as in {_place(first)}."))
        print()
    rest = [f"Not read: {_place(table)}. {table.layout or ''}" for table in account if table.table is None]
    if empty := [table for table in account if table.table and not table.rows]:
        rest += _without_rows(empty)
    if rest:
        print(*map(printable, rest), "", sep="\n")
    # What follows may go to standard error.
    sys.stdout.flush()


def _without_rows(tables: Sequence[TableAccount]) -> list[str]:
    """The templates that were left empty are only listed."""
    refused = [f"{table.table}: {_place(table)}. {table.layout or ''}" for table in tables if not table.columns]
    files = [table.file for table in tables if table.columns and not table.sheet]
    books: dict[str, list[str]] = {}
    for table in tables:
        if table.columns and table.sheet:
            books.setdefault(table.file, []).append(table.sheet)
    lists = [", ".join(files), *(f"sheets {', '.join(sheets)} of {file}" for file, sheets in books.items())]
    return [*refused, *(f"No rows: {names}." for names in lists if names)]


def _print_columns(console: Console, columns: Sequence[ColumnAccount]) -> None:
    """Columns that have our own names and no cells are only listed."""
    empty = [column for column in columns if column.sample is None and column.header == column.taken_as]
    if filled := [column for column in columns if column not in empty]:
        with console.capture() as captured:
            console.print(_columns(filled))
        print(*(line.rstrip() for line in captured.get().splitlines()), sep="\n")
    if empty:
        print(f"Empty: {', '.join(column.header for column in empty)}.")


def _place(table: TableAccount) -> str:
    return str(Place(table.file, table.sheet))


def _heading(table: TableAccount) -> str:
    parts = (
        _place(table),
        table.header_row and f"header in row {table.header_row}",
        f"{table.rows:,} row{'s' * (table.rows != 1)}",
        table.layout,
    )
    return f"{table.table}: {', '.join(str(part) for part in parts if part)}"


def _columns(columns: Sequence[ColumnAccount]) -> Table:
    rows = [
        {
            "Column": column.header or f"(column {column.position})",
            "Taken as": column.taken_as or "not used",
            "Unit": column.unit or "",
            "Sample": _sample(column),
            "Remark": column.remark or "",
        }
        for column in _folded(columns)
    ]
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    table = Table(
        *(Column(heading, overflow="fold") for heading in headings),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for row in rows:
        cells = (Text(printable(row[heading])) for heading in headings)
        table.add_row(*cells, style="dim" if row["Taken as"] == "not used" else None)
    return table


def _folded(columns: Sequence[ColumnAccount]) -> Iterator[ColumnAccount]:
    for (taken_as, _), group in groupby(columns, lambda column: (column.taken_as, column.unit)):
        run = list(group)
        if taken_as is None or len(run) <= _LONGEST_RUN:
            yield from run
        else:
            first, last = run[0], run[-1]
            span = f": {first.remark} to {last.remark}" if first.remark and last.remark else ""
            sampled = next((column for column in run if column.sample), first)
            yield replace(sampled, header=f"{first.header} … {last.header}", remark=f"{len(run):,} columns{span}")


def _sample(column: ColumnAccount) -> str:
    """The cell as written, and as read where that differs."""
    texts = dict.fromkeys(filter(None, (column.sample, column.sample_read)))
    return " → ".join(text if len(text) <= _LONGEST_SAMPLE else f"{text[:_LONGEST_SAMPLE]}…" for text in texts)
