"""The problems found in the input, and their wording for the user."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.account import TableAccount

#: An error stops the run. A bad row does too, unless bad rows are skipped.
Severity = Literal["error", "bad row", "skipped", "warning", "note"]
FATAL: tuple[Severity, ...] = ("error", "bad row")

SCHEMA = pa.schema(
    (name, pa.int32() if name == "row_number" else pa.string())
    for name in ("severity", "kind", "file", "sheet", "row_number", "column_name", "value", "message", "remedy")
)
_HEADINGS = {"error": "Error", "bad row": "Error", "skipped": "Set aside", "warning": "Warning", "note": "Note"}
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class Place:
    file: str
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.file}, sheet '{self.sheet}'" if self.sheet else self.file


class Unreadable(Exception):
    """A file or sheet that cannot be read at all. The others are still checked."""

    def __init__(self, kind: str, message: str, remedy: str, row: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        self.kind, self.message, self.remedy, self.row, self.column = kind, message, remedy, row, column


@dataclass(frozen=True)
class Hints:
    """How the user makes a choice. A fleet has settings, where a single file has options."""

    decimal_mark: str = 'Set decimal_mark = "." or "," under [input] in the settings.'
    encoding: str = "Save the file as CSV in UTF-8, or name its encoding as `encoding` under [input] in the settings."
    more: str = "… and {:,} more, which `statorwatch check --all` lists."


class Issues:
    """Kept as Arrow tables, since one mistake in a large file can be a problem in a million rows."""

    def __init__(self, hints: Hints | None = None) -> None:
        self.hints = hints or Hints()
        self._parts = [SCHEMA.empty_table()]
        #: How each file and sheet was read.
        self.account: list[TableAccount] = []

    @property
    def table(self) -> pa.Table:
        return pa.concat_tables(self._parts)

    def add(
        self,
        severity: Severity,
        kind: str,
        place: Place,
        message: str,
        remedy: str,
        *,
        row: Any = None,
        column: str | None = None,
        value: Any = None,
    ) -> None:
        """`row` and `value` may be arrays, for one problem in each of many rows."""
        size = len(row) if isinstance(row, np.ndarray) else 1
        cells = (severity, kind, place.file, place.sheet, row, column, value, message, remedy)
        self.extend(
            pa.table(
                {
                    field.name: cell if isinstance(cell, np.ndarray | pa.Array) else pa.repeat(cell, size)
                    for field, cell in zip(SCHEMA, cells, strict=True)
                }
            )
        )

    def refuse(self, place: Place, fault: Unreadable) -> None:
        self.add("error", fault.kind, place, fault.message, fault.remedy, row=fault.row, column=fault.column)

    def extend(self, found: pa.Table) -> None:
        if len(found):
            self._parts.append(found.select(SCHEMA.names).cast(SCHEMA))

    def set_bad_rows_aside(self) -> None:
        table = self.table
        severity = pc.if_else(pc.equal(table["severity"], "bad row"), "skipped", table["severity"])
        self._parts = [table.set_column(0, "severity", severity)]

    def withdraw(self, place: Place, rows: Sequence[int]) -> None:
        """Forgets that these rows are bad, where they have turned out not to matter."""
        there = _at(place) & pc.field("row_number").isin(pa.array(rows, pa.int32()))
        self._take(there & pc.field("severity").isin(["bad row", "skipped"]))

    def excuse(self, place: Place) -> None:
        """Makes warnings of the bad rows of a file that may not be ours."""
        found = self._take(_at(place) & pc.field("severity").isin(["bad row"]))
        self.extend(
            _ending(found, "message", "It is left out.").set_column(0, "severity", pa.repeat("warning", len(found)))
        )

    def add_remedy(self, place: Place, remedy: str) -> None:
        """To each error of a file."""
        self.extend(_ending(self._take(_at(place) & pc.field("severity").isin(FATAL)), "remedy", remedy))

    def _take(self, chosen: pc.Expression) -> pa.Table:
        table = self.table
        self._parts = [table.filter(~chosen)]
        return table.filter(chosen)

    def of(self, *severities: Severity) -> pa.Table:
        return self.table.filter(pc.field("severity").isin(severities))

    def describe(self, *severities: Severity, most: int | None = None) -> str:
        """Grouped by kind, in the order of `severities`, with at most `most` rows of each kind."""
        lines: list[str] = []
        for severity in severities:
            found = self.of(severity)
            for kind in sorted(pc.unique(found["kind"]).to_pylist()):
                alike = found.filter(pc.field("kind") == kind)
                lines += [f"{_HEADINGS[severity]}: {kind} ({len(alike):,})", *_listing(alike, most, self.hints)]
        return "\n".join(lines)


def _at(place: Place) -> pc.Expression:
    sheet = pc.field("sheet").is_null() if place.sheet is None else pc.field("sheet").isin([place.sheet])
    return pc.field("file").isin([place.file]) & sheet


def _ending(found: pa.Table, name: str, sentence: str) -> pa.Table:
    return found.set_column(SCHEMA.names.index(name), name, pc.binary_join_element_wise(found[name], sentence, " "))


def _listing(alike: pa.Table, most: int | None, hints: Hints) -> list[str]:
    order = [(name, "ascending") for name in ("file", "sheet", "row_number", "column_name", "message")]
    shown = alike.take(pc.sort_indices(alike, order)[:most]).to_pylist()
    remedies = {issue["remedy"] for issue in shown}
    lines = [
        f"  {_where(issue)}: {issue['message']}" + (f" {issue['remedy']}" if len(remedies) > 1 else "")
        for issue in shown
    ]
    if len(alike) > len(shown):
        lines.append("  " + hints.more.format(len(alike) - len(shown)))
    if len(remedies) == 1:
        lines.append(f"  Remedy: {remedies.pop()}")
    return ["".join(letter if letter.isprintable() else " " for letter in line) for line in lines]


def _where(issue: dict[str, Any]) -> str:
    value = issue["value"]
    if value and len(value) > _SHOWN_CHARACTERS:
        value = value[:_SHOWN_CHARACTERS] + "…"
    parts = (
        ("{}", issue["file"]),
        ("sheet '{}'", issue["sheet"]),
        ("row {}", issue["row_number"]),
        ("column '{}'", issue["column_name"]),
        ("value '{}'", value),
    )
    return ", ".join(form.format(part) for form, part in parts if part)
