"""The plan command."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pipeline.cli import printing
from pipeline.cli.options import Commands, add_command, add_json, add_out
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.analysis.planning.scenario import Outcome, Plan

#: More units than this are counted, and only --json names them all.
_MOST_IN_A_YEAR, _MOST_MOVES = 6, 40


def register(commands: Commands) -> None:
    plan = add_command(commands, "plan", "try another budget or timing beside the stored rewind programme")
    add_out(plan)
    plan.add_argument("--budget", metavar="AMOUNT", help="the yearly budget: a sum, or a share such as 70%%")
    for flag, meaning in (("--defer", "no earlier than"), ("--commit", "in")):
        summary = f"rewind this unit {meaning} this year (may be repeated)"
        plan.add_argument(flag, metavar="UNIT=YEAR", type=_unit_and_year, action="append", default=[], help=summary)
    add_json(plan)
    plan.set_defaults(handler=_plan)


def _unit_and_year(text: str) -> tuple[str, int]:
    unit, _, year = (part.strip() for part in text.rpartition("="))
    if not (unit and year.isdecimal()):
        raise argparse.ArgumentTypeError(f"'{text}' must be a unit and a year, such as G1=2030")
    return unit, int(year)


def _years(demands: list[tuple[str, int]], flag: str) -> dict[str, int]:
    years = dict(demands)
    for unit, year in demands:
        if years[unit] != year:
            raise InputError(f"{flag} gives {unit} both {year} and {years[unit]}. Give one year.")
    return years


def _plan(options: argparse.Namespace) -> None:
    from pipeline.analysis.planning.scenario import plan

    defer, commit = _years(options.defer, "--defer"), _years(options.commit, "--commit")
    found = plan(options.out, budget=options.budget, defer=defer, commit=commit)
    if options.json:
        printing.print_json(asdict(found))
        return
    asked = options.budget is not None or defer or commit
    sides = {"Stored": found.base, "Scenario": found.scenario} if asked else {"Stored": found.base}
    print(
        f"The rewind programme for {found.first_year} to {found.last_year}, from the report on {found.report_year}.\n"
    )
    _print_years(found, sides)
    _print_totals(found, sides)
    if asked:
        _print_moves(found)
    for side, outcome in sides.items():
        for note in outcome.notes:
            print(printing.printable(f"{side}: {note}"))
    if not asked:
        print("To question it, add --budget, --defer or --commit.")


def _print_years(found: "Plan", sides: dict[str, "Outcome"]) -> None:
    def units(outcome: "Outcome", year: int) -> str:
        names = [rewind.unit_id + "*" * rewind.committed for rewind in outcome.programme if rewind.year == year]
        return f"{len(names):,} units" if len(names) > _MOST_IN_A_YEAR else ", ".join(names) or "-"

    years = range(found.first_year, found.last_year + 1)
    printing.print_table(["Year", *sides], [[year, *(units(side, year) for side in sides.values())] for year in years])
    print("* committed\n" * any(rewind.committed for rewind in found.scenario.programme))


def _print_totals(found: "Plan", sides: dict[str, "Outcome"]) -> None:
    currency = f", {found.currency}" if found.currency else ""
    figures: dict[str, tuple[list[Any], int]] = {
        f"Yearly budget{currency}": ([side.yearly_budget for side in sides.values()], 0),
        "Rewinds": ([len(side.programme) for side in sides.values()], 0),
        f"Spending{currency}": ([side.spending for side in sides.values()], 0),
        f"Expected failures to {found.last_year}": ([side.failures for side in sides.values()], 2),
        "Days out from those failures": ([side.days_out for side in sides.values()], 0),
        f"Present cost of failures and rewinds{currency}": ([side.present_cost for side in sides.values()], 0),
    }
    headings, rows = [*sides, "Change"] if len(sides) > 1 else [*sides], []
    for label, (values, places) in figures.items():
        if values[-1] is not None:
            cells = ["none" if value is None else f"{value:,.{places}f}" for value in values]
            change = "" if values[0] is None else f"{values[-1] - values[0]:+z,.{places}f}"
            rows.append([label, *cells, change][: 1 + len(headings)])
    printing.print_table(["", *headings], rows, right=range(1, 1 + len(headings)))
    print()


def _print_moves(found: "Plan") -> None:
    print("What moves:" if found.moves else "Nothing moves.")
    for move in found.moves[:_MOST_MOVES]:
        if move.base and move.scenario:
            change = f"from {move.base} to {move.scenario}"
        else:
            change = f"leaves the programme, from {move.base}" if move.base else f"joins it in {move.scenario}"
        print(printing.printable(f"  {move.unit_id}: {change}"))
    if len(found.moves) > _MOST_MOVES:
        print(f"  and {len(found.moves) - _MOST_MOVES:,} more, which --json lists")
