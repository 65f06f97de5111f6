"""What a finished run prints: a screenful, or every finding in full."""

import math
import sys
from collections.abc import Sequence
from functools import cache

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.segment import Segment, SegmentLines
from rich.table import Column, Table
from rich.text import Text

from pipeline.cli.printing import printable
from pipeline.report.brief import BRIEF
from pipeline.report.excel.outage_review import REVIEW
from pipeline.report.results import Results, Row
from pipeline.report.words import programme_words, risk_words, wording
from pipeline.report.words.action_words import with_words
from pipeline.report.words.finding_words import is_good_news, state
from pipeline.report.words.formats import amount, counted, money, percent, ratio, whole
from pipeline.running.context import Result
from pipeline.terminal import harmless
from pipeline.warehouse.opening import open_read_only

#: This leaves room on a screen of 30 lines for what the command printed before.
_MOST_LINES = 28
#: How many causes, actions and sentences are shown, from the fullest summary to the barest.
_SIZES = (
    (6, 5, 9), (6, 5, 5), (6, 5, 4), (6, 5, 3), (6, 5, 2), (6, 4, 2), (6, 3, 2), (6, 3, 1), (5, 3, 1), (4, 3, 1),
    (3, 3, 1), (3, 3, 0), (3, 2, 0), (2, 2, 0), (1, 1, 0), (0, 0, 0),
)  # fmt: skip
_VERBOSE_ACTIONS, _VERBOSE_UNITS = 10, 5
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
        files |= {"Brief": result.report.with_name(BRIEF), "Warehouse": result.warehouse, "Report": result.report}
        paths = [printable(f"{label}: {path}") for label, path in files.items()]
        if verbose:
            print(headline, *(printable(f"- {sentence}") for sentence in result.findings), sep="\n")
            if undecided:
                print(undecided)
            for action in results.actions[:_VERBOSE_ACTIONS]:
                print(printable(f"{action['rank']}. {wording.action_sentence(action, results)}"))
            for unit in results.at_risk[:_VERBOSE_UNITS]:
                chance = f"{percent(unit['chance_5'])} chance of failing within five years"
                print(printable(f"{unit['unit_id']}: {chance}. {risk_words.reasons(unit)}"))
            follow_up = programme_words.advice_so_far(results), programme_words.forecast_score(results)
            for sentence in (*programme_words.programme(results), programme_words.overcommitted(results), *follow_up):
                if sentence:
                    print(printable(sentence))
        else:
            # Paths are printed whole, so that they can be copied, and the terminal folds them.
            room = _MOST_LINES - sum(math.ceil(cell_len(path) / console.width) for path in paths)
            console.print(_screenful(console, headline, undecided, results, room))
    print(*paths, sep="\n")


def _screenful(console: Console, headline: str, undecided: str, results: Results, room: int) -> SegmentLines:
    """The summary with the longest tables that fit in `room` lines. Rendering is slow, so no part is done twice."""

    def lines(*parts: RenderableType) -> list[list[Segment]]:
        return console.render_lines(Group(*parts), pad=False)

    top = lines(Text(headline, style="bold"))
    if alarms := risk_words.alarms(results, most=3):
        top += lines(Text(printable(alarms), style="red"))
    sentences = [*_outlook(results), *_sentences(results)]
    cause_lines = cache(lambda most: lines(*_causes(results, most, console.width)))
    action_lines = cache(lambda most: lines(*_actions(results, most, console.width)))
    for most_causes, most_actions, most_sentences in _SIZES:
        causes, shown = min(most_causes, len(results.causes)), sentences[:most_sentences]
        left_out = len(results.findings) - causes + len(sentences) - len(shown)
        summary = [*top, *cause_lines(causes), *action_lines(most_actions)]
        summary += lines(*_remarks(shown, left_out, undecided, console), "")
        if len(summary) <= room:
            break
    return SegmentLines(summary, new_lines=True)


def _table(*columns: Column) -> Table:
    return Table(*columns, box=None, header_style="bold underline", pad_edge=False)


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
    for cause in sorted(results.causes, key=is_good_news)[:most]:
        says = state(cause)
        cured = " (cured)" * ((cause["dimension"], cause["name"]) in results.cured)
        cells = [_name(says.title + cured), Text(whole(cause["observed"])), Text(amount(cause["expected"]))]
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
    table = _table(Column(f"Actions, for the next {horizon}"), _figures("Failures avoided"))
    if priced:
        table.add_column("Worth", justify="right", no_wrap=True)
    for action in actions:
        words = with_words(action, results)
        cells = [_name(words["title"] + " (in doubt)" * bool(words["doubt"])), Text(_avoided(action, width))]
        if priced:
            cells.append(_name(money(action["worth"], results.currency)))
        table.add_row(*cells)
    unpriced = wording.unpriced_rewinds(actions)
    return ["", table, Text(unpriced, style="dim")] if unpriced else ["", table]


def _avoided(action: Row, width: int) -> str:
    if action["action"] == "audit":
        return f"{whole(action['failures_missing'])} unrecorded?"
    best, low, high = (action[f"failures_avoided{side}"] for side in ("", "_low", "_high"))
    if low in (None, high) or width < _NARROW:
        return amount(best)
    return f"{amount(best)} ({amount(low)} to {amount(high)})"


def _outlook(results: Results) -> list[str]:
    """The units at risk, the programme and last year's advice."""
    programme = " ".join([*programme_words.programme(results)[:1], programme_words.overcommitted(results)]).strip()
    return list(filter(None, [risk_words.most_at_risk(results), programme, programme_words.advice_so_far(results)]))


def _sentences(results: Results) -> list[str]:
    """What was learnt of the fleet. Its level says least, so that comes last."""
    learnt = sorted(results.learnt, key=lambda term: term["term"] == "level")
    return [*map(wording.learnt_sentence, learnt), *wording.short_record(results)]


def _remarks(sentences: Sequence[str], left_out: int, undecided: str, console: Console) -> Sequence[RenderableType]:
    lines = [
        Text("  " if number else "- ") + line
        for sentence in sentences
        for number, line in enumerate(Text(printable(sentence)).wrap(console, console.width - 2))
    ]
    if left_out:
        lines.append(Text(f"The report and --verbose give {counted(left_out, 'more finding')}.", style="dim"))
    if undecided:
        lines.append(Text(undecided, style="yellow"))
    return ["", *lines] if lines else []
