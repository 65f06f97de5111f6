"""The commands that prepare a run: init, check and calibrate."""

import argparse
from pathlib import Path

from pipeline.cli.options import Commands, add_append, add_command, add_input, add_json, add_out
from pipeline.errors import InputError

_LISTED = 12


def register(commands: Commands) -> None:
    init = add_command(commands, "init", "write empty tables to fill in, or draft the settings for your own files")
    init.add_argument("folder", metavar="DIR", type=Path, help="the folder to make")
    init.add_argument(
        "--from", dest="source", metavar="INPUT", type=Path, help="your own folder or workbook: draft settings for it"
    )
    init.set_defaults(handler=_init)

    check = add_command(commands, "check", "show how a fleet's files are read, list every problem, and write nothing")
    add_input(check)
    check.add_argument("--all", action="store_true", help="list every row of each kind of problem, however many")
    add_append(check)
    add_out(check)
    add_json(check)
    check.set_defaults(handler=_check)

    calibrate = add_command(commands, "calibrate", "make typical curves from the normal units of the latest run")
    add_out(calibrate)
    calibrate.add_argument("--to", metavar="FILE", type=Path, help="a new file for the curves (default: print them)")
    calibrate.set_defaults(handler=_calibrate)


def _init(options: argparse.Namespace) -> None:
    if options.source:
        _draft(options.folder, options.source)
        return
    from pipeline.ingest.starter import WORKBOOK, write_templates

    print(*write_templates(options.folder), sep="\n")
    print(
        f"Fill in units and hours, and failures or an outage log, in the CSV files or in {WORKBOOK}. The others can\n"
        "stay empty. An empty failures table means that none occurred, so remove it from both if they are unknown.\n"
        f"Then: statorwatch check {options.folder}"
    )


def _draft(folder: Path, source: Path) -> None:
    from pipeline.cli.printing import printable
    from pipeline.drafting.draft import write_draft
    from pipeline.settings import find_settings

    path, draft = write_draft(folder, source)
    tables = [f"  {line.setting}" for line in draft.lines if line.section == "files" and line.firm]
    unsettled = [f"  [{line.section}] {line.setting}" for line in draft.lines if line.needed]
    said = [f"Wrote {path}.", *tables, *draft.remarks]
    if unsettled:
        said += [f"Open it, and settle the {len(unsettled):,} marked SETTLE:", *unsettled[:_LISTED]]
        said += ["  …"] * (len(unsettled) > _LISTED)
    found = find_settings(source)
    config = [] if found and found.resolve() == path.resolve() else ["--config", path]
    words = (f'"{word}"' if " " in str(word) else str(word) for word in (source, *config))
    print(*map(printable, [*said, f"Then: statorwatch check {' '.join(words)}"]), sep="\n")


def _check(options: argparse.Namespace) -> None:
    from pipeline.cli import check

    check.main(options)


def _calibrate(options: argparse.Namespace) -> None:
    from pipeline import api

    curves = api.calibrate(options.out)
    if options.to is None:
        print(curves, end="")
    elif options.to.exists() or not options.to.parent.is_dir():
        raise InputError(f"{options.to} exists, or its folder does not. Choose a new file.")
    else:
        options.to.write_text(curves, encoding="utf-8")
        print(f"Wrote {options.to}. To use it, name it as `file` under [curves] in the settings.")
