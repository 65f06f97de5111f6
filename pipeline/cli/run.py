"""The commands that write reports: demo, run and backfill."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.cli.options import Commands, add_append, add_command, add_input, add_out, add_skip_bad_rows
from pipeline.terminal import harmless

if TYPE_CHECKING:
    from pipeline.running.context import Result


def register(commands: Commands) -> None:
    demo = add_command(commands, "demo", "report on a simulated fleet with planted faults")
    demo.add_argument(
        "--fleet",
        choices=("national", "utility"),
        default="national",
        help="a large, older fleet, or one utility's modern units (default: %(default)s)",
    )
    add_out(demo)
    _add_engine(demo, "direct")
    _add_verbose(demo)
    demo.set_defaults(handler=_demo)

    run = add_command(commands, "run", "load a fleet's files, and write the warehouse and the year's report")
    _add_run_options(run)
    run.add_argument("--year", metavar="Y", type=int, help="the report year (default: the last year with hours)")
    add_append(run)
    run.set_defaults(handler=_run)

    backfill = add_command(commands, "backfill", "write the reports of a range of years")
    _add_run_options(backfill)
    backfill.add_argument("--from", dest="first", metavar="Y", type=int, required=True, help="the first year")
    backfill.add_argument(
        "--to", dest="last", metavar="Y", type=int, help="the last (default: the last year with hours)"
    )
    add_append(backfill)
    backfill.set_defaults(handler=_backfill)


def _add_engine(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--engine",
        choices=("prefect", "direct"),
        default=default,
        help="run as a Prefect flow, or without it (default: %(default)s)",
    )


def _add_verbose(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verbose", action="store_true", help="print every finding in full, and log every stage")


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_out(parser)
    _add_engine(parser, "prefect")
    add_skip_bad_rows(parser)
    _add_verbose(parser)


def _show(result: "Result", options: argparse.Namespace) -> None:
    from pipeline.cli import summary

    summary.show(result, verbose=options.verbose)


def _logging(options: argparse.Namespace) -> AbstractContextManager[None]:
    from pipeline.progress import only_slow_steps

    return nullcontext() if options.verbose else only_slow_steps()


def _demo(options: argparse.Namespace) -> None:
    from pipeline import api
    from pipeline.simulated.demo import refuse_real_warehouse

    refuse_real_warehouse(options.out)
    source = api.write_demo_fleet(options.out / "demo-input", options.fleet)
    print(harmless(f"This fleet is simulated. Its files are in {source.resolve()}"))
    with _logging(options):
        result = api.run(source, options.out, engine=options.engine, progress=True)
    _show(result, options)


def _report(options: argparse.Namespace, year: int | None, first_year: int | None = None) -> "Result":
    from pipeline import api

    shared = {name: getattr(options, name) for name in ("config", "append", "skip_bad_rows", "engine")}
    with _logging(options):
        return api.run(Path(options.input), options.out, year=year, first_year=first_year, progress=True, **shared)


def _run(options: argparse.Namespace) -> None:
    _show(_report(options, options.year), options)


def _backfill(options: argparse.Namespace) -> None:
    result = _report(options, options.last, options.first)
    for year, headline in result.earlier:
        print(harmless(f"{year}: {headline}"))
    _show(result, options)
