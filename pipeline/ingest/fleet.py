"""Loads a fleet's files into a warehouse, finding every problem in one pass."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pipeline.ingest.checks.completing import complete_units
from pipeline.ingest.checks.groups import check_groups
from pipeline.ingest.checks.rules import apply_check, check_duplicates, check_unit_ids, settle_events
from pipeline.ingest.checks.spelling import merge_spellings
from pipeline.ingest.issues import FATAL, Issues, Place
from pipeline.ingest.layout.mappings import check_mappings
from pipeline.ingest.sources import unread_by
from pipeline.ingest.store import history
from pipeline.ingest.store.appending import append_rows
from pipeline.ingest.store.staging import Staged, stage_input
from pipeline.ingest.tables import BOOKKEEPING, DECLARED, EVENTS, OF_UNITS, TABLES
from pipeline.settings import Settings
from pipeline.warehouse.database import Connection, run_sql, scalar
from pipeline.warehouse.dimensions import unit_column

_CHECKED = [name for name, table in DECLARED.items() if not table.is_log]


@dataclass(frozen=True)
class Loaded:
    """The tables are fit to use only if `issues` has no errors and no bad rows."""

    issues: Issues
    input_hashes: dict[str, str]
    has_failures: bool
    #: Whether a full reload has dropped rows that an earlier run loaded.
    dropped_history: bool
    #: Whether any stored row or value has gone, or been replaced.
    needs_backup: bool = False


def load_fleet(
    db: Connection,
    source: Path,
    settings: Settings,
    *,
    run_id: int = 1,
    append: bool = False,
    skip_bad_rows: bool = False,
    derive_failures: Callable[[Staged, Issues], bool] | None = None,
    inherited: bool = False,
) -> Loaded:
    """`derive_failures` runs on the checked tables, and says whether it found a record of failures in them.

    `inherited` settings were written for another input, so the columns that they name need not be in this one.
    """
    check_mappings(settings)
    issues, place = Issues(), Place(source.resolve().name)
    had_history = history.set_aside(db)
    staged = stage_input(db, source, settings, issues, append=append, inherited=inherited)
    if append and not had_history:
        message = "There is no earlier history to append to, so this input is taken as the whole of it."
        remedy = "If an earlier run loaded the history, give its --out. A first load needs no --append."
        issues.add("warning", "nothing to append to", place, message, remedy)
    append = append and had_history
    had_failures = append and bool(scalar(db, "SELECT arg_max(has_failures, run_id) FROM runs"))
    _check_supplied(db, staged, place, issues, append=append, had_failures=had_failures)
    for table in _CHECKED:
        check_duplicates(db, table, issues)
    if had_history:
        history.match_columns(db)

    def check(found: Issues) -> None:
        merge_spellings(db, _own_dimensions(db, settings), found)
        apply_check(db, "units", "units", found)
        if "units" not in staged.unreadable and ("units" in staged.supplied or append):
            _check_against_units(db, settings, found, skip_bad_rows)
            # Without its hours, every unit would seem to lack them.
            idle = ("unit_records", "plans") if "hours" in staged.unreadable else ()
            for table in DECLARED.values():
                for name in (name for name in table.checks if name not in idle):
                    apply_check(db, name, table.name, found)

    if append:
        append_rows(db, staged, issues, check, skipping=skip_bad_rows)
    else:
        settle_events(db, *EVENTS)
        check(issues)
    from_log = derive_failures is not None and derive_failures(staged, issues)
    for doubtful in staged.doubtful:
        issues.excuse(doubtful)
    for presumed, table in staged.presumed.items():
        issues.add_remedy(presumed, unread_by(table))
    if skip_bad_rows:
        issues.set_bad_rows_aside()
    dropped = False
    if had_history and not len(issues.of(*FATAL)):
        dropped = history.record_changes(db, run_id, place.file, issues, append=append)
    db.execute("".join(f"DROP TABLE IF EXISTS temp.{copy}_{table};" for table in TABLES for copy in ("old", "offered")))
    has_failures = had_failures or "failures" in staged.supplied or from_log
    return Loaded(issues, staged.hashes, has_failures, dropped, bool(scalar(db, "SELECT count(*) FROM losses")))


def _check_supplied(
    db: Connection, staged: Staged, place: Place, issues: Issues, *, append: bool, had_failures: bool
) -> None:
    seen = staged.supplied | staged.unreadable
    for table in ("units", "hours"):
        if table not in seen and not (append and seen):
            remedy = f"Add {table}.csv or a sheet named {table}, or give its name under [files] in the settings."
            issues.add("error", "missing table", place, f"There is no {table} table.", remedy)
    if "outages" in seen:
        return
    if had_failures and "failures" not in seen and "hours" in seen:
        message = "No failures table came with these hours, so no new failures are on record."
        issues.add("warning", "no new failures", place, message, "Append the failures too, or an empty table.")
    if "failures" in staged.supplied and not append and not scalar(db, "SELECT count(*) FROM failures"):
        message = "The failures table has no usable rows, which is taken to mean that no failures occurred."
        issues.add("note", "no failures", place, message, "If they are merely unknown, remove the table.")


def _own_dimensions(db: Connection, settings: Settings) -> list[str]:
    standard = {field.name for field in TABLES["units"]} | set(BOOKKEEPING)
    columns = dict.fromkeys(unit_column(db, name) for name in settings.screening.dimensions or ())
    return [column for column in columns if column and column not in standard]


def _check_against_units(db: Connection, settings: Settings, issues: Issues, skipping: bool) -> None:
    complete_units(db, settings, issues)
    for table in (table for table in OF_UNITS if table in _CHECKED):
        check_unit_ids(db, table, issues, skipping=skipping)
    check_groups(db, _own_dimensions(db, settings), issues)
    for table in EVENTS:
        apply_check(db, "events", table, issues)
    _check_hours(db, settings, issues)


def _check_hours(db: Connection, settings: Settings, issues: Issues) -> None:
    """Meter readings become hours here, before any check that needs them."""
    if scalar(db, "SELECT count(*) FROM meter_readings"):
        apply_check(db, "meter_readings", "meter_readings", issues)
        run_sql(db, "ingest/meter_hours")
        apply_check(db, "meter_start", "units", issues)
        check_duplicates(db, "hours", issues)
    if scalar(db, "SELECT count(month) FROM hours"):
        apply_check(db, "monthly_hours", "hours", issues)
    apply_check(db, "hours", "hours", issues)
    if settings.hours.missing == "error":
        apply_check(db, "missing_hours", "hours", issues)
