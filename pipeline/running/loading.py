"""The first stage: the input into the warehouse, and a clean slate for each report year."""

import json
from datetime import UTC, datetime
from pathlib import Path

from pipeline.analysis.fleet.exposure import age_fleet
from pipeline.errors import InputError
from pipeline.ingest.account import as_columns
from pipeline.ingest.fleet import Loaded, load_fleet
from pipeline.ingest.issues import FATAL, Issues, Severity
from pipeline.ingest.outcome import Checked, RefusedInput
from pipeline.ingest.store.last_settings import as_json, stored_settings
from pipeline.ingest.store.staging import Staged
from pipeline.ingest.store.upgrading import settle_namesakes
from pipeline.ingest.tables import LOGS, TABLES
from pipeline.outages.settling import forget_derived_failures, settle_outages
from pipeline.report.brief import language_of
from pipeline.running.context import Request, Run
from pipeline.settings import Settings, load_settings
from pipeline.settings.curves import load_curves
from pipeline.version import __version__
from pipeline.warehouse.database import Connection, insert, literal, scalar
from pipeline.warehouse.schema import clear_derived_tables, clear_year
from pipeline.warehouse.workspace import trial_workspace

#: How many errors, and how many warnings, of each kind are listed.
LISTED_ERRORS = 100
LISTED_WARNINGS = 5


def load_input(run: Run) -> None:
    loaded = _load(run)
    refuse_errors(loaded.issues, LISTED_ERRORS)
    _accept(run, loaded)
    if loaded.needs_backup:
        run.workspace.keep_backup()
    run.warnings = warnings_of(run)


def years_asked(run: Run) -> range:
    """The report year, or those of a backfill."""
    request = run.request
    last = report_year(run.db, request.source, request.year)
    if request.first_year is None:
        return range(last, last + 1)
    if request.first_year > last:
        raise InputError(f"--from {request.first_year} is after the last year, {last}.")
    return range(report_year(run.db, request.source, request.first_year), last + 1)


def _load(run: Run) -> Loaded:
    request, db = run.request, run.db
    clear_derived_tables(db)
    said = Issues()
    inherits = request.append and request.config is None and run.settings.path is None
    if inherits:
        run.settings = stored_settings(db, load_settings(), request.source, said)
        run.curves = load_curves(run.settings)
    renamings = settle_namesakes(db, run.workspace.renamed, run.settings)

    def derive_failures(staged: Staged, issues: Issues) -> bool:
        forget_derived_failures(db)
        # Beside a failures table, a log that the settings do not name may be no part of the input at all.
        optional = "failures" in staged.supplied and "outages" not in run.settings.files
        only_stored = not staged.supplied & set(LOGS)
        return settle_outages(db, run.settings, issues, optional=optional or only_stored)

    loaded = load_fleet(
        db,
        request.source,
        run.settings,
        run_id=_next_run_id(db),
        append=request.append,
        skip_bad_rows=request.skip_bad_rows,
        derive_failures=derive_failures,
        inherited=inherits,
    )
    loaded.issues.extend(said.table)
    # A refused run renames nothing.
    if not len(loaded.issues.of(*FATAL)):
        loaded.issues.extend(renamings.table)
    return loaded


def _next_run_id(db: Connection) -> int:
    return int(scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs"))


def _accept(run: Run, loaded: Loaded) -> None:
    """Gives each year that is asked for a clean slate and its entries in the logs, and begins the first."""
    request, db, years = run.request, run.db, years_asked(run)
    run.year, run.has_failures = years[0], loaded.has_failures
    first_id = _next_run_id(db)
    if first_id > 1:
        for year in years:
            clear_year(db, year)
    facts = {
        "run_at": datetime.now(UTC).replace(tzinfo=None),
        "version": __version__,
        "source": request.source.resolve().name.encode(errors="replace").decode(),
        "appended": request.append,
        "has_failures": run.has_failures,
        "settings": as_json(run.settings),
        "input_hashes": json.dumps(loaded.input_hashes, ensure_ascii=False),
    }
    account, found = as_columns(loaded.issues.account), loaded.issues.table
    for run_id, year in enumerate(years, start=first_id):
        insert(db, "runs", {"report_year": year, "run_id": run_id, **facts})
        insert(db, "input_columns", {"run_id": run_id, **account})
        insert(db, "data_issues", {"report_year": year, **{name: found[name] for name in found.column_names}})


def warnings_of(run: Run) -> str:
    """What the user is told of the input, whichever stage has found it so far."""
    text = _recorded_issues(run, "skipped", "warning").describe("skipped", "warning", most=LISTED_WARNINGS)
    if backup := run.workspace.backup:
        text += "\nThis run changed earlier history, as the changes table lists."
        text += f"\nThe previous warehouse is kept as {backup}"
    return text.strip()


def _recorded_issues(run: Run, *severities: Severity) -> Issues:
    issues = Issues()
    wanted = ", ".join(map(literal, severities))
    issues.extend(
        run.db.sql(f"FROM data_issues WHERE report_year = {run.year} AND severity IN ({wanted})").to_arrow_table()
    )
    return issues


def try_input(request: Request, settings: Settings, list_all: bool) -> Checked:
    """Takes a run as far as its ages, in a warehouse that is thrown away. Only --append reads the published one."""
    most = None if list_all else LISTED_ERRORS
    curves = load_curves(settings)
    language_of(settings)
    history = request.out if request.append else None
    with trial_workspace(history, settings.warehouse.memory_limit) as workspace:
        run = Run(request, settings, curves, workspace)
        loaded = _load(run)
        if refusal := _refusal(loaded.issues, most):
            raise RefusedInput(refusal, _checked(run.db, loaded, loaded.issues, list_all))
        _accept(run, loaded)
        age_fleet(run)
        return _checked(run.db, loaded, _recorded_issues(run, "warning", "note"), list_all)


def _checked(db: Connection, loaded: Loaded, issues: Issues, list_all: bool) -> Checked:
    remarks = (
        issues.describe("warning", most=None if list_all else LISTED_ERRORS),
        issues.describe("note", most=None if list_all else LISTED_WARNINGS),
    )
    return Checked(
        rows={table: scalar(db, f"SELECT count(*) FROM {table}") for table in TABLES},
        last_year=scalar(db, "SELECT coalesce(max(year), 0) FROM hours WHERE hours IS NOT NULL"),
        remarks="\n".join(filter(None, remarks)),
        problems=issues.table,
        account=tuple(loaded.issues.account),
    )


def refuse_errors(issues: Issues, most: int | None) -> None:
    if refusal := _refusal(issues, most):
        raise InputError(refusal)


def _refusal(issues: Issues, most: int | None) -> str | None:
    """`run` and `check` refuse bad input in the same words."""
    count = len(issues.of(*FATAL))
    if not count:
        return None
    hint = "" if len(issues.of("error")) else " Correct them, or set the bad rows aside with --skip-bad-rows."
    listing = issues.describe(*FATAL, "warning", most=most)
    return f"{listing}\nThe input has {count:,} error{'s' * (count > 1)}, and nothing was written.{hint}"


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
