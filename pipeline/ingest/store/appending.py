"""Adds new rows to the stored history, so that a bad one never costs a good one.

For each input table, old_<table> has the stored rows, offered_<table> the new ones, and removed_<table> the keys that
the input marks `remove`. The three are merged, and checked as a full load would be. Where the checks condemn a row of
a stored unit, the new row at fault is withdrawn and the merge starts again, as if that row had never been offered.
"""

import re
from collections.abc import Callable

from pipeline.ingest.account import TableAccount
from pipeline.ingest.checks.rules import apply_check, settle_events
from pipeline.ingest.issues import Issues
from pipeline.ingest.store import history
from pipeline.ingest.store.staging import Staged
from pipeline.ingest.tables import DECLARED, EVENTS, OF_UNITS, TABLES
from pipeline.warehouse.database import Connection, free_space, insert, literal, run_sql, scalar, sql_text


def append_rows(
    db: Connection, staged: Staged, issues: Issues, check: Callable[[Issues], None], *, skipping: bool
) -> None:
    """The tables come with the new rows alone. `check` runs a full load's checks on them once they are merged."""
    db.execute("INSERT INTO refused_rows SELECT table_name, unit_id FROM condemned")
    db.execute("INSERT INTO refused_rows SELECT table_name, unit_id FROM left_out WHERE unread")
    db.execute("".join(f"CREATE TEMP TABLE offered_{table} AS FROM {table};" for table in TABLES))
    _list_dated_files(db, issues.account)
    while True:
        if skipping:
            _hold_removals(db, issues)
        found = Issues()
        _merge(db, staged, found)
        check(found)
        run_sql(db, "ingest/first_faults")
        if not scalar(db, "SELECT count(*) FROM faults"):
            issues.extend(found.table)
            break
        if not _withdraw_rows_at_fault(db, issues):
            return
        db.execute("".join(f"DELETE FROM {table};" for table in TABLES))
        free_space(db)
        db.execute("".join(f"INSERT INTO {table} FROM offered_{table};" for table in TABLES))
    _report_removals(db, issues)


def _list_dated_files(db: Connection, account: list[TableAccount]) -> None:
    for source in account:
        years = [column.sample or "" for column in source.columns if column.taken_as == "year"]
        if source.table == "hours" and any(not re.fullmatch(r"\d{4}([.,]0+)?", year) for year in years):
            insert(db, "dated_files", {"file": source.file, "sheet": source.sheet})


def _merge(db: Connection, staged: Staged, issues: Issues) -> None:
    db.execute("DELETE FROM condemned")
    _restore(db, staged, ["units"])
    # A bare year must have its day before it can be matched with a stored row.
    settle_events(db, *EVENTS, *(f"removed_{table}" for table in EVENTS))
    for table in DECLARED.values():
        if table.matching:
            run_sql(db, table.matching)
    _list_offers(db)
    for table in DECLARED.values():
        if table.append_check:
            apply_check(db, table.append_check, table.name, issues)
    _restore(db, staged, list(TABLES)[1:])
    apply_check(db, "stored_events", "units", issues)


def _restore(db: Connection, staged: Staged, tables: list[str]) -> None:
    for (table, given), places in staged.layouts.items():
        if table in tables:
            history.keep_columns(db, table, given, places)
    for table in tables:
        history.restore_rows(db, table)


def _list_offers(db: Connection) -> None:
    """The table `offers` tells the new rows from the stored ones after the merge."""
    rows = " UNION ALL ".join(
        f"""SELECT '{table}' AS table_name, {declared.subject} AS unit_id,
            ({declared.period[0]})::HUGEINT AS period, source_file, source_sheet, source_row
        FROM {"offered_units" if table == "units" else table}"""
        for table, declared in DECLARED.items()
    )
    db.execute(f"CREATE OR REPLACE TEMP TABLE offers AS {rows}")


def _withdraw_rows_at_fault(db: Connection, issues: Issues) -> bool:
    """False if a stored row is condemned and no new row is the reason."""
    run_sql(db, "ingest/withdrawn_rows")
    issues.extend(db.sql("FROM withdrawn").to_arrow_table())
    for (table,) in db.execute("SELECT DISTINCT table_name FROM withdrawn WHERE severity = 'bad row'").fetchall():
        # One row of a file can hold many years' hours. An event's day may have been settled since it was offered.
        same_period = f"w.period = {DECLARED[table].period[0]}" if table not in EVENTS else "true"
        db.execute(
            f"""DELETE FROM offered_{table} AS o USING withdrawn AS w
            WHERE w.table_name = '{table}' AND w.unit_id = o.{DECLARED[table].subject} AND {same_period}
                AND (w.file, w.row_number) = (o.source_file, o.source_row)
                AND w.sheet IS NOT DISTINCT FROM o.source_sheet"""
        )
    db.execute("INSERT INTO refused_rows SELECT table_name, unit_id FROM withdrawn")
    return not scalar(db, "SELECT count(*) FROM withdrawn WHERE severity = 'error'")


def _hold_removals(db: Connection, issues: Issues) -> None:
    """A removal may be half of a correction, such as a new date, whose other half is the row that was set aside."""
    for table in _tables_with_removals(db):
        held = f"{DECLARED[table].subject} IN (SELECT unit_id FROM refused_rows WHERE table_name = {literal(table)})"
        _report(db, "held_removals", table, held, issues)
        db.execute(f"DELETE FROM removed_{table} WHERE {held}")


def _report_removals(db: Connection, issues: Issues) -> None:
    for table in _tables_with_removals(db):
        stored = f"FROM {history.stored_rows(table)} AS o WHERE {history.removes(table)}"
        _report(db, "idle_removals", table, f"NOT EXISTS ({stored})", issues)
        if table == "units":
            rows = " UNION ALL ".join(
                f"SELECT unit_id, '{other}' AS table_name FROM {history.stored_rows(other)}" for other in OF_UNITS
            )
            db.execute(f"CREATE OR REPLACE TEMP VIEW stored_records AS {rows}")
            _report(db, "removed_units", table, "unit_id NOT IN (SELECT unit_id FROM units)", issues)


def _tables_with_removals(db: Connection) -> list[str]:
    query = " UNION ".join(f"SELECT '{table}' FROM removed_{table}" for table in TABLES)
    return [table for (table,) in db.execute(f"{query} ORDER BY 1").fetchall()]


def _report(db: Connection, query: str, table: str, condition: str, issues: Issues) -> None:
    """Runs sql/ingest/<query>.sql on the removals `n` from a table that meet the condition."""
    subject, (_, label) = DECLARED[table].subject, DECLARED[table].period
    db.execute(
        f"""CREATE OR REPLACE TEMP VIEW removals AS
        SELECT source_file AS file, source_sheet AS sheet, source_row AS row_number, 'remove' AS column_name,
            NULL AS value, '{table}' AS table_name, {subject} AS unit_id,
            concat_ws(', ', {subject}, {label}) AS subject, '{DECLARED[table].noun}' AS noun
        FROM removed_{table} AS n WHERE {condition}"""
    )
    issues.extend(db.sql(sql_text(f"ingest/{query}")).to_arrow_table())
