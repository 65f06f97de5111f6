"""The calculators, which need no warehouse."""

import argparse
import sys
from typing import Any

from pipeline.cli import printing
from pipeline.cli.options import (
    Commands,
    add_command,
    add_file,
    add_json,
    chance,
    count,
    not_negative,
    positive,
    small_chance,
)
from pipeline.errors import InputError

_MOST_HOURS = 2_000_000
_VERDICTS = {
    "worse": "more than chance allows",
    "better": "fewer than chance allows",
    "watch": "unusual, but short of firm",
    "normal": "within chance",
}


def register(commands: Commands) -> None:
    calculators = add_command(commands, "calc", "calculators that need no warehouse").add_subparsers(
        metavar="CALCULATOR", required=True
    )
    expected = add_command(calculators, "expected", "the failures that typical insulation has between two ages")
    _add_winding(expected)
    expected.add_argument(
        "--from-hours", metavar="H0", type=not_negative, default=0.0, help="the age at the start (default: 0)"
    )
    expected.add_argument("--to-hours", metavar="H1", type=not_negative, required=True, help="the age at the end")

    test = add_command(calculators, "test", "test an observed count against an expected one")
    test.add_argument(
        "--expected", metavar="E", type=_range, nargs="+", required=True, help="one value, or a range: 3.2 4.1"
    )
    test.add_argument("--observed", metavar="N", type=count, required=True, help="the failures that occurred")

    trial = add_command(calculators, "trial", "the machines needed to show that new insulation beats typical")
    _add_winding(trial)
    trial.add_argument("--hours", metavar="H", type=positive, required=True, help="each machine's hours in the trial")
    trial.add_argument("--failures", metavar="N", type=count, default=0, help="the failures to allow (default: 0)")
    trial.add_argument("--ratio", metavar="R", type=chance, help="the hoped-for failure rate over the typical one")
    trial.add_argument("--power", metavar="P", type=chance, help="the wanted chance that such insulation passes")

    screen = add_command(calculators, "screen", "test many groups at once")
    add_file(screen, "the columns name, expected and observed")
    for column in ("name", "expected", "observed"):
        screen.add_argument(f"--{column}-column", metavar="NAME", help=f"the file's own name for {column}")

    for parser, handler in ((expected, _expected), (test, _test), (trial, _trial), (screen, _screen)):
        if parser is not expected:
            parser.add_argument(
                "--alpha",
                metavar="P",
                type=small_chance,
                default=0.05,
                help="the chance of a false alarm (default: 0.05)",
            )
        add_json(parser)
        parser.set_defaults(handler=handler)


def _add_winding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--area-m2", metavar="A", type=positive, required=True, help="the insulation area, in m²")
    parser.add_argument(
        "--cooling", type=str.lower, choices=("air", "hydrogen"), required=True, help="the gas around the winding"
    )


def _range(text: str) -> list[float]:
    return [positive(part) for part in text.replace("..", ":").split(":")]


def _answer(options: argparse.Namespace, values: Any, words: str) -> None:
    if options.json:
        printing.print_json(values)
    else:
        print(words)


def _typical(options: argparse.Namespace, from_hours: float, to_hours: float) -> tuple[float, bool]:
    """The expected failures, and whether the curve is extrapolated for them."""
    from pipeline.settings.curves import load_curves

    if not from_hours <= to_hours <= _MOST_HOURS:
        raise InputError(
            f"The age at the end is {to_hours:g} hours. It must be from {from_hours:g} to {_MOST_HOURS:,}."
        )
    curve = next(curve for curve in load_curves() if curve.cooling == options.cooling)
    return float(curve.expected(options.area_m2, from_hours, to_hours)), to_hours > curve.table_hours


def _expected(options: argparse.Namespace) -> None:
    expected, beyond = _typical(options, options.from_hours, options.to_hours)
    _answer(
        options,
        {"expected": expected, "extrapolated": beyond},
        f"Typical insulation of {options.area_m2:,g} m² in {options.cooling} has {expected:.5g} failures between "
        f"{options.from_hours:,.0f} and {options.to_hours:,.0f} hours."
        + " The curve is extrapolated that far."
        * beyond,
    )


def _test(options: argparse.Namespace) -> None:
    from pipeline.stats.poisson import screen

    ends = sorted({value for values in options.expected for value in values})
    if len(ends) > 2:
        raise InputError("--expected takes one value, or the two ends of a range.")
    tests = [
        {"expected": end, "observed": options.observed}
        | {name: v.tolist()[0] for name, v in vars(screen(end, options.observed, options.alpha)).items() if name != "q"}
        for end in ends
    ]
    # For a range, the top level is the end that is kinder to the insulation's being normal.
    result = dict(max(tests, key=lambda test: min(test["p_high"], test["p_low"])))
    if len(ends) > 1:
        result["range"] = tests
        if tests[0]["verdict"] != tests[1]["verdict"] and ends[0] < options.observed < ends[1]:
            result["verdict"] = "normal"
    lines = [
        f"{test['observed']:,} observed where {test['expected']:g} were expected: ratio {test['ratio']:.3g}, likely "
        f"{test['ratio_low']:.3g} to {test['ratio_high']:.3g}. The chance of so many is {test['p_high']:.3g}, "
        f"and of so few {test['p_low']:.3g}."
        for test in tests
    ]
    doubt = " The range's other end gives another verdict." * (len({test["verdict"] for test in tests}) > 1)
    _answer(
        options, result, "\n".join([*lines, f"Verdict: {result['verdict']} ({_VERDICTS[result['verdict']]}).{doubt}"])
    )


def _trial(options: argparse.Namespace) -> None:
    from pipeline.stats.trial import size_for_power, size_trial

    per_unit, _ = _typical(options, 0, options.hours)
    if options.power and not options.ratio:
        raise InputError("--power needs --ratio: the failure rate hoped for, over the typical one, such as 0.25.")
    trial = (
        size_for_power(per_unit, options.alpha, options.ratio, options.power, options.failures)
        if options.power
        else size_trial(per_unit, options.alpha, options.failures, options.ratio)
    )
    if trial is None:
        raise InputError("No trial of a sensible size has that power. Lower --ratio or --power.")
    allowed = f"at most {trial.allowed_failures:,}" if trial.allowed_failures else "no"
    power = (
        f" Insulation at {options.ratio:g} times the typical rate passes with a chance of {trial.power:.3g}."
        if options.ratio
        else ""
    )
    _answer(
        options,
        vars(trial),
        f"Run {trial.units:,} machines for {options.hours:,.0f} hours each, with {allowed} failures among them. "
        f"Typical insulation would pass with a chance of {trial.p_pass_typical:.3g}.{power}",
    )


def _screen(options: argparse.Namespace) -> None:
    from pipeline.settings.sections import Input
    from pipeline.standalone.groups import read_groups, screen_groups

    names = {
        column: name for column in ("name", "expected", "observed") if (name := getattr(options, f"{column}_column"))
    }
    reading = Input(decimal_mark=options.decimal_mark, encoding=options.encoding)
    table = read_groups(options.file, names, reading, options.sheet)
    print(*filter(None, [table.columns_used(), table.finish()]), sep="\n", file=sys.stderr)
    rows = screen_groups(table, options.alpha)
    if options.json:
        printing.print_json(rows)
        return
    for verdict in ("worse", "better"):
        print(
            f"{verdict.capitalize()}: {', '.join(row['name'] for row in rows if row['verdict'] == verdict) or 'none'}."
        )
    shown = ("name", "expected", "observed", "ratio", "ratio_low", "ratio_high", "p_high", "p_low", "q", "verdict")
    printing.print_records([{name: row[name] for name in shown} for row in rows])
