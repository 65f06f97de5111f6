"""The first stage: the input into the warehouse, and a clean slate for the report year."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.context import Run
from pipeline.errors import InputError
from pipeline.ingest.fields import TABLES
from pipeline.ingest.fleet import load_fleet
from pipeline.ingest.issues import FATAL, Issues
from pipeline.outages.settling import forget_derived_failures, settle_outages
from pipeline.settings import Settings
from pipeline.settings.curves import load_curves
from pipeline.version import __version__
from pipeline.warehouse.database import Connection, connect, limit_memory, scalar
from pipeline.warehouse.schema import create, result_tables

#: How many errors, and how many warnings, of each kind are listed.
LISTED_ERRORS = 100
LISTED_WARNINGS = 5


def load_input(run: Run) -> None:
    request, db = run.request, run.db
    started = datetime.now(UTC).replace(tzinfo=None)
    run_id = scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs")
    forget_derived_failures(db)
    loaded = load_fleet(
        db, request.source, run.settings, run_id=run_id, append=request.append, skip_bad_rows=request.skip_bad_rows
    )
    settle_outages(db, run.settings, loaded.issues)
    refuse_errors(loaded.issues, LISTED_ERRORS)
    run.year, run.has_failures = report_year(db, request.source, request.year), loaded.has_failures
    run.warnings = loaded.issues.describe("skipped", "warning", most=LISTED_WARNINGS)
    if loaded.dropped_history:
        run.warnings += f"\nThe previous warehouse is kept as {run.workspace.keep_backup()}"
    if run_id > 1:
        db.execute("".join(f"DELETE FROM {table} WHERE report_year = {run.year};" for table in result_tables()))
    found = loaded.issues.table
    run.write("data_issues", **{name: found[name] for name in found.column_names})
    settings = {name: value for name, value in asdict(run.settings).items() if name != "path"}
    run.write(
        "runs",
        run_id=run_id,
        run_at=started,
        version=__version__,
        source=request.source.resolve().name.encode(errors="replace").decode(),
        appended=request.append,
        has_failures=run.has_failures,
        settings=json.dumps(settings, ensure_ascii=False, default=str),
        input_hashes=json.dumps(loaded.input_hashes, ensure_ascii=False),
    )


def check_input(source: Path, settings: Settings, list_all: bool) -> tuple[dict[str, int], int, str]:
    """Loads the input into memory alone. Gives each table's rows, the last year, and the warnings and notes."""
    load_curves(settings)
    with TemporaryDirectory() as spill, connect() as db:
        limit_memory(db, settings.warehouse.memory_limit, Path(spill))
        create(db)
        issues = load_fleet(db, source, settings).issues
        settle_outages(db, settings, issues)
        refuse_errors(issues, None if list_all else LISTED_ERRORS)
        remarks = (
            issues.describe("warning", most=None if list_all else LISTED_ERRORS),
            issues.describe("note", most=None if list_all else LISTED_WARNINGS),
        )
        rows = {table: scalar(db, f"SELECT count(*) FROM {table}") for table in TABLES}
        return rows, report_year(db, source, None), "\n".join(filter(None, remarks))


def refuse_errors(issues: Issues, most: int | None) -> None:
    """`run` and `check` both refuse bad input here, in the same words."""
    if count := len(issues.of(*FATAL)):
        hint = "" if len(issues.of("error")) else " Correct them, or set the bad rows aside with --skip-bad-rows."
        listing = issues.describe(*FATAL, "warning", most=most)
        raise InputError(f"{listing}\nThe input has {count:,} error{'s' * (count > 1)}, and nothing was written.{hint}")


def report_year(db: Connection, source: Path, asked: int | None) -> int:
    first, last = db.execute("SELECT min(year), max(year) FROM hours WHERE hours IS NOT NULL").fetchall()[0]
    if last is None:
        raise InputError(f"{source}: the hours table has no figures. Give each unit's operating hours.")
    if asked is not None and not first <= asked <= last:
        raise InputError(
            f"{source}: there are no hours for {asked}; the hours table runs from {first} to {last}. "
            f"Add the hours for {asked}, or report on one of those years."
        )
    return int(last if asked is None else asked)
