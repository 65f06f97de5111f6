"""Arguments that several commands share."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_command(commands: Commands, name: str, summary: str) -> argparse.ArgumentParser:
    return commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", type=Path, help="a folder of tables, or one workbook")
    parser.add_argument(
        "--config", metavar="FILE", type=Path, help="settings (default: statorwatch.toml in or beside INPUT)"
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("statorwatch-out"),
        help="the folder of the warehouse and reports (default: %(default)s)",
    )


def add_append(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--append", action="store_true", help="INPUT holds only new rows and corrections")


def add_skip_bad_rows(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--skip-bad-rows", action="store_true", help="set bad rows aside in data_issues, and go on")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of words")


def add_file(parser: argparse.ArgumentParser, columns: str, *, optional: bool = False) -> None:
    """One table in any form that a fleet's tables can take."""
    parser.add_argument(
        "file", metavar="FILE", type=Path, nargs="?" if optional else None, help=f"a table with {columns}"
    )
    parser.add_argument("--sheet", metavar="NAME", help="the sheet, in a workbook with several")
    parser.add_argument(
        "--decimal-mark", choices=(".", ","), metavar="MARK", help="'.' or ',', where the figures do not show it"
    )
    parser.add_argument("--encoding", type=_encoding, metavar="NAME", help="of a text file that is not Unicode")


def _encoding(name: str) -> str:
    from pipeline.settings.sections import is_encoding

    if not is_encoding(name):
        raise argparse.ArgumentTypeError(f"'{name}' is not an encoding, such as cp1251")
    return name


def _checked(holds: Callable[[float], bool], wanted: str) -> Callable[[str], float]:
    def convert(text: str) -> float:
        with suppress(ValueError):
            if abs(value := float(text)) < 1e100 and (not value or abs(value) > 1e-100) and holds(value):
                return value
        raise argparse.ArgumentTypeError(f"'{text}' must be {wanted}")

    return convert


positive = _checked(lambda value: value > 0, "a number above 0")
not_negative = _checked(lambda value: value >= 0, "a number, 0 or more")
chance = _checked(lambda value: 1e-9 <= value <= 0.999999, "a chance between 0 and 1, such as 0.05 or 0.95")
small_chance = _checked(lambda value: 1e-9 <= value < 0.5, "a chance above 0 and below 0.5, such as 0.05")


def count(text: str) -> int:
    return int(_checked(lambda value: 0 <= value <= 1e9 and value.is_integer(), "a whole number, 0 or more")(text))
