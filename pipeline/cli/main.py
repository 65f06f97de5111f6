"""Parses the command line and turns errors into messages and exit statuses.

Each module in COMMANDS has `register(commands)`, which adds its parsers and sets `handler` on each.
They import the library inside their handlers, so that --help and the calculators start at once.
"""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence

from pipeline.cli import calc, inputs, life, plan, query, run, schedule
from pipeline.errors import StatorwatchError
from pipeline.terminal import guarded_streams, harmless
from pipeline.version import __version__

COMMANDS = (run, inputs, plan, query, schedule, calc, life)
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="statorwatch",
        description="Statistical control of stator insulation in a fleet of generators.",
        epilog="Start with: statorwatch demo",
    )
    parser.add_argument("--version", action="version", version=f"statorwatch {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.register(commands)
    _add_debug(parser)
    return parser


def _add_debug(parser: argparse.ArgumentParser) -> None:
    """Lets --debug stand before or after any command."""
    parser.add_argument(
        "--debug", action="store_true", default=argparse.SUPPRESS, help="show the traceback of an error"
    )
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                _add_debug(child)


class _WithoutPandas:
    """No command uses pandas, but Arrow imports it wherever it can, which takes a third of a second."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the statorwatch command does without pandas", name=name)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        sys.meta_path.insert(0, _WithoutPandas())
        # The matrices here are tiny, and BLAS threads that wait for more spin on the cores that DuckDB needs.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Most objects are the libraries' own and stay to the end, so looking for garbage is mostly wasted, at exit too.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    with guarded_streams():
        return _carry_out(build_parser().parse_args(arguments))


def _carry_out(options: argparse.Namespace) -> int:
    """Runs the command, and gives its exit status."""
    try:
        options.handler(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader of a pipe has seen enough. Without this, Python complains when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if getattr(options, "debug", False):
            raise
        if isinstance(error, StatorwatchError):
            print(harmless(str(error)), file=sys.stderr)
            return error.exit_status
        print(harmless(f"{type(error).__name__}: {error}\nRun again with --debug for details."), file=sys.stderr)
        return 1
    return 0
