"""What a finished run prints: a screenful, or every finding in full."""

import math
import sys
from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from pipeline.cli.printing import printable
from pipeline.context import Result
from pipeline.report import wording
from pipeline.report.action_words import action_title
from pipeline.report.finding_words import state
from pipeline.report.formats import amount, counted, money, ratio, whole
from pipeline.report.outage_review import REVIEW
from pipeline.report.results import Results, Row
from pipeline.terminal import harmless
from pipeline.warehouse.opening import open_read_only

#: This leaves room on a screen of 30 lines for what the command printed before.
_MOST_LINES = 26
#: The rows of each table and the sentences under them, from the fullest summary to the barest.
_SIZES = ((6, 8), (6, 4), (5, 3), (5, 2), (5, 1), (4, 1), (3, 1), (3, 0), (2, 0), (1, 0), (0, 0))
_VERBOSE_ACTIONS = 10
_LONGEST_NAME = 70
#: A window narrower than this gets only the columns that matter most.
_NARROW = 72
_COLOURS = {"worse": "red", "watch": "yellow", "better": "green"}


def show(result: Result, *, verbose: bool = False) -> None:
    if result.warnings:
        print(harmless(result.warnings), file=sys.stderr)
    headline = printable(f"{result.year}: {result.headline}")
    console = Console()
    with open_read_only(result.warehouse) as db:
        results = Results(db, result.year)
        undecided = wording.undecided_outages(results)
        files = {"Outages to decide": result.report.with_name(REVIEW)} if undecided else {}
        files |= {"Warehouse": result.warehouse, "Report": result.report}
        paths = [printable(f"{label}: {path}") for label, path in files.items()]
        if verbose:
            print(headline, *(printable(f"- {sentence}") for sentence in result.findings), sep="\n")
            if undecided:
                print(undecided)
            console.print(Group(*_actions(results, _VERBOSE_ACTIONS, console.width), ""))
        else:
            # Paths are printed whole, so that they can be copied, and the terminal folds them.
            room = _MOST_LINES - sum(math.ceil(cell_len(path) / console.width) for path in paths)
            console.print(_screenful(console, headline, results, room))
    print(*paths, sep="\n")


def _screenful(console: Console, headline: str, results: Results, room: int) -> Group:
    """The summary with the longest tables that fit in `room` lines."""
    for rows, sentences in _SIZES:
        summary = Group(
            Text(headline, style="bold"),
            *_causes(results, rows, console.width),
            *_actions(results, rows, console.width),
            *_remarks(results, rows, sentences),
            "",
        )
        if len(console.render_lines(summary)) <= room:
            break
    return summary


def _table(*columns: Column) -> Table:
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def _figures(heading: str) -> Column:
    return Column(heading, justify="right", no_wrap=True)


def _name(text: str) -> Text:
    """Never markup, whatever brackets the user's name holds."""
    name = Text(printable(text), overflow="fold")
    name.truncate(_LONGEST_NAME, overflow="ellipsis")
    return name


def _causes(results: Results, most: int, width: int) -> Sequence[RenderableType]:
    if not results.causes[:most]:
        return []
    wide = width >= _NARROW
    table = _table(Column("Cause"), _figures("Failures"), _figures("Expected"))
    if wide:
        table.add_column("Ratio", justify="right", no_wrap=True)
        table.add_column("Verdict", no_wrap=True)
    for cause in results.causes[:most]:
        says = state(cause)
        cells = [_name(says.title), Text(whole(cause["observed"])), Text(amount(cause["expected"]))]
        if wide:
            cells += [Text(ratio(cause["ratio"])), Text(says.verdict, style=_COLOURS[says.tone])]
        table.add_row(*cells)
    return ["", table]


def _actions(results: Results, most: int, width: int) -> Sequence[RenderableType]:
    actions = results.actions[:most]
    if not actions:
        return []
    horizon = counted(results.settings["rewinds"]["horizon_years"], "year")
    priced = width >= _NARROW and any(action["worth"] is not None for action in actions)
    table = _table(Column(f"Do first, for the next {horizon}"), _figures("Failures avoided"))
    if priced:
        table.add_column("Worth", justify="right", no_wrap=True)
    for action in actions:
        cells = [_name(action_title(action)), Text(_avoided(action, width))]
        if priced:
            cells.append(_name(money(action["worth"], results.currency)))
        table.add_row(*cells)
    return ["", table]


def _avoided(action: Row, width: int) -> str:
    best, low, high = (action[f"failures_avoided{side}"] for side in ("", "_low", "_high"))
    return amount(best) if low is None or width < _NARROW else f"{amount(best)} ({amount(low)} to {amount(high)})"


def _remarks(results: Results, rows: int, most: int) -> Sequence[RenderableType]:
    """What was learnt of the fleet, and how much is left out. The fleet's level says least, so it comes last."""
    learnt = sorted(results.learnt, key=lambda term: term["term"] == "level")
    sentences = [*map(wording.learnt_sentence, learnt), *wording.short_record(results)]
    shown = sentences[:most]
    bullets = Table.grid(padding=(0, 1))
    for sentence in shown:
        bullets.add_row("-", Text(printable(sentence), overflow="fold"))
    lines: list[RenderableType] = [bullets] if shown else []
    left_out = len(results.findings) - len(results.causes[:rows]) + len(sentences) - len(shown)
    if left_out:
        lines.append(Text(f"The report and --verbose give {counted(left_out, 'more finding')}.", style="dim"))
    if undecided := wording.undecided_outages(results):
        lines.append(Text(undecided, style="yellow"))
    return ["", *lines] if lines else []
