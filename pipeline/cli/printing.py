"""Results as aligned text, CSV or JSON."""

import csv
import json
import math
import re
import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from decimal import Decimal

from pipeline.terminal import harmless

#: A spreadsheet would run a cell that starts so. A negative number in text is harmless.
_FORMULA = re.compile(r"\s*(?:[=+@]|-(?!\d+(?:\.\d+)?$))|[\t\r]")


def printable(text: str) -> str:
    """One line that cannot move the cursor or change the terminal."""
    return harmless(text).replace("\r", "").replace("\n", " ").replace("\t", " ")


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else printable(str(value))


def print_table(names: Sequence[str], rows: Iterable[Sequence[object]], right: Container[int] = ()) -> None:
    """One whole line for each row, however many and wide. A rich Table would take minutes over a large query.

    Columns of numbers are aligned to the right, and so are those at the positions in `right`.
    """
    from rich.cells import cell_len

    rows = list(rows)
    lines = [[_shown(cell) for cell in row] for row in (names, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    numeric = [
        at in right or any(isinstance(row[at], int | float | Decimal) for row in rows) for at in range(len(names))
    ]

    def padded(cell: str, width: int, right: bool) -> str:
        gap = " " * (width - cell_len(cell))
        return gap + cell if right else cell + gap

    for line in (lines[0], ["-" * width for width in widths], *lines[1:]):
        print("  ".join(map(padded, line, widths, numeric)).rstrip())


def print_records(rows: Sequence[Mapping[str, object]]) -> None:
    print_table(list(rows[0]), [list(row.values()) for row in rows])


def print_csv(names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    on_terminal = sys.stdout.isatty()

    def safe(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        text = f"'{cell}" if _FORMULA.match(cell) else cell
        return harmless(text) if on_terminal else text

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(safe, names))
    writer.writerows(map(safe, row) for row in rows)


def _plain(value: object) -> object:
    """JSON has no NaN or infinity."""
    if isinstance(value, Mapping):
        return {f"{key:g}" if isinstance(key, float) else str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def print_json(value: object) -> None:
    print(json.dumps(_plain(value), indent=2, ensure_ascii=False, default=str))
