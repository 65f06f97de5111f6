"""What earlier runs loaded: keeping it under --append, and recording every change to it."""

from collections.abc import Collection, Sequence

from pipeline.ingest.checks.rules import as_text_map, data_columns
from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.tables import BOOKKEEPING, DECLARED, FAILURES, OF_UNITS, TABLES
from pipeline.warehouse.database import Connection, column_names, free_space, identifier, run_sql, scalar, sql_text


def set_aside(db: Connection) -> bool:
    """Moves each input table's rows to a temporary old_<table>. False if there are none.

    Failures from an outage log are worked out afresh in each run, so they go to old_log_failures instead.
    """
    if not scalar(db, "SELECT count(*) FROM units"):
        return False
    db.execute(
        "CREATE TEMP TABLE old_log_failures AS FROM failures WHERE from_outage; DELETE FROM failures WHERE from_outage"
    )
    for table in TABLES:
        db.execute(f"CREATE TEMP TABLE old_{table} AS FROM {table}; DELETE FROM {table}")
    free_space(db)
    return True


def match_columns(db: Connection) -> None:
    """The new input may have brought further columns."""
    for table in TABLES:
        for name in column_names(db, table)[len(column_names(db, f"old_{table}")) :]:
            db.execute(f"ALTER TABLE old_{table} ADD COLUMN {identifier(name)} VARCHAR")
    run_sql(db, "ingest/as_given")
    run_sql(db, "ingest/matching")


def stored_rows(table: str) -> str:
    """SQL for a table's earlier rows as the user gave them, without what was assumed or derived."""
    return DECLARED[table].given or f"old_{table}"


def removes(table: str) -> str:
    """SQL for whether removal `n` deletes stored row `o`."""
    declared = DECLARED[table]
    further = [f"coalesce(n.{name} = o.{name}, true)" for name in declared.told_apart_by]
    return " AND ".join([declared.removes or declared.same_key, *further])


def _not_removed(table: str) -> str:
    return f"SELECT o.* FROM {stored_rows(table)} AS o ANTI JOIN removed_{table} AS n ON {removes(table)}"


def restore_rows(db: Connection, table: str) -> None:
    """Adds to the table's new rows each stored one that they neither replace nor remove.

    Units go first, since one that is removed takes its other rows with it.
    """
    declared = DECLARED[table]
    new = f"({sql_text(declared.new_rows)})" if declared.new_rows else table
    rows = (
        f"SELECT o.* FROM ({_not_removed(table)}) AS o ANTI JOIN {new} AS n ON {declared.replaces or declared.same_key}"
    )
    if declared is FAILURES:
        rows = f"FROM ({rows}) ANTI JOIN ignored_failures USING (unit_id, date)"
    if table in OF_UNITS:
        gone = "FROM old_units ANTI JOIN units USING (unit_id)"
        rows = f"FROM ({rows}) ANTI JOIN ({gone}) USING (unit_id)"
    db.execute(f"INSERT INTO {table} {rows}")


def keep_columns(db: Connection, table: str, given: Collection[str], places: Sequence[Place] | None = None) -> None:
    """Gives the new rows from these places, or from all, the stored values of the columns that their file lacks."""
    declared = DECLARED[table]
    filled = {name.casefold() for name in (*given, *BOOKKEEPING, *declared.key)}
    filled |= {field.name for field in TABLES[table] if field.default}
    lacking = [identifier(name) for name in column_names(db, table) if name.casefold() not in filled]
    if not lacking:
        return
    if "ends_kept" in column_names(db, table) and "ended" not in filled:
        lacking.append("ends_kept")
    stored = _not_removed(table)
    if declared.repeats:
        # Rows that share their key cannot be paired.
        key = ", ".join(f"o.{name}" for name in declared.key)
        stored += f" QUALIFY count(*) OVER (PARTITION BY {key}) = 1"
    changes = ", ".join(f"{name} = o.{name}" for name in lacking)
    update = f"UPDATE {table} AS n SET {changes} FROM ({stored}) AS o WHERE {declared.same_key} AND {declared.kin}"
    if places is None:
        db.execute(update)
    else:
        wanted = [[place.file, place.sheet or ""] for place in places]
        db.execute(f"{update} AND list_contains(?, [n.source_file, coalesce(n.source_sheet, '')])", [wanted])


def record_changes(db: Connection, run_id: int, source_name: str, issues: Issues, *, append: bool) -> bool:
    """Fills `changes`, and the temporary table `losses`. True if a full reload has dropped any row."""
    last_year = scalar(db, "SELECT max(year) FROM old_hours WHERE hours IS NOT NULL")
    for table in TABLES:
        if _find_differences(db, table):
            run_sql(db, "ingest/changes", run_id=run_id, table_name=table, last_year=last_year)
    issues.extend(db.sql(sql_text("ingest/uncounted_failures")).to_arrow_table())
    return _report_losses(db, Place(source_name), issues, append=append)


def _report_losses(db: Connection, place: Place, issues: Issues, *, append: bool) -> bool:
    losses = db.execute(
        """SELECT table_name, column_name, new_value IS NOT NULL, count(*), min(concat_ws(', ', unit_id, row_key))
        FROM losses GROUP BY ALL ORDER BY ALL"""
    ).fetchall()
    dropped = False
    for table, column, replaced, count, example in losses:
        noun = DECLARED[table].noun.lower()
        rows = f"{count:,} row{'s' * (count > 1)} of {table} that an earlier run loaded, such as {noun} {example}."
        if column and not replaced:
            remedy = "The changes table has the old values. If they are still right, give them again."
            issues.add("warning", "values cleared", place, f"{column} is now blank in {rows}", remedy)
        elif column or append:
            message = f"This input changes {column} in {rows}" if column else f"This input removes {rows}"
            issues.add("note", "history corrected", place, message, "The changes table keeps the old values.")
        else:
            remedy = "The changes table lists them. To add a year to the history, restore the backup and use --append."
            issues.add("warning", "history dropped", place, f"This input lacks {rows}", remedy)
            dropped = True
    return dropped


def _find_differences(db: Connection, table: str) -> bool:
    """Leaves the rows that have `gone` from the table, and those that have `come`. False if there are none."""
    declared = DECLARED[table]
    period, label = declared.period
    old, new = declared.compared or (f"old_{table}", table)
    present = db.sql(f"FROM {new}").columns
    names = [name for name in data_columns(db, table) if name in present]
    listed = ", ".join(map(identifier, [*declared.key, *names]))
    subject = declared.subject
    # A checksum of each unit's rows finds the few units whose rows are worth comparing one by one.
    old_sums, new_sums = (
        f"SELECT {subject}, sum(hash(hash({listed}))) AS checksum FROM {rows} GROUP BY ALL" for rows in (old, new)
    )
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE changed_units AS
        SELECT {subject} FROM ({old_sums}) AS o FULL JOIN ({new_sums}) AS n USING ({subject})
        WHERE o.checksum IS DISTINCT FROM n.checksum"""
    )
    if not scalar(db, "SELECT count(*) FROM changed_units"):
        return False
    compared = f"SELECT {listed}, {'from_meter' if 'from_meter' in present else 'false AS from_meter'} FROM"
    for name, one, other in (("gone", old, new), ("come", new, old)):
        db.execute(
            f"""CREATE OR REPLACE TEMP TABLE {name} AS
            SELECT {subject} AS unit_id, {period} AS period, {label} AS row_key, {as_text_map(names)} AS content,
                from_meter IS true AS derived
            FROM (
                {compared} {one} SEMI JOIN changed_units USING ({subject})
                EXCEPT ALL {compared} {other} SEMI JOIN changed_units USING ({subject})
            )"""
        )
    return True
