"""What earlier runs loaded: keeping it under --append, and recording every change to it."""

from pipeline.ingest.fields import BOOKKEEPING, TABLES
from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.rules import as_text_map, data_columns, period_of
from pipeline.warehouse.database import Connection, column_names, free_space, identifier, run_sql, scalar


def set_aside(db: Connection) -> bool:
    """Moves each input table's rows to a temporary old_<table>. False if there are none."""
    if not scalar(db, "SELECT count(*) FROM units"):
        return False
    for table in TABLES:
        db.execute(f"CREATE TEMP TABLE old_{table} AS FROM {table}; DELETE FROM {table}")
    free_space(db)
    return True


def match_columns(db: Connection) -> None:
    """The new input may have brought further columns."""
    for table in TABLES:
        for name in column_names(db, table)[len(column_names(db, f"old_{table}")) :]:
            db.execute(f"ALTER TABLE old_{table} ADD COLUMN {identifier(name)} VARCHAR")


def bring_back(db: Connection, unit_columns: set[str]) -> None:
    """Restores each earlier row that the input does not replace, and each column of units that it leaves out."""
    run_sql(db, "ingest/old_units_as_given")
    given = {name.casefold() for name in (*unit_columns, *BOOKKEEPING)}
    if kept := [identifier(name) for name in column_names(db, "units") if name.casefold() not in given]:
        changes = ", ".join(f"{name} = o.{name}" for name in kept)
        db.execute(f"UPDATE units SET {changes} FROM old_units_as_given AS o WHERE o.unit_id = units.unit_id")
    run_sql(db, "ingest/append")


def record_changes(db: Connection, run_id: int, source_name: str, issues: Issues, *, append: bool) -> bool:
    """Fills `changes`. True if a full reload has dropped anything."""
    last_year = scalar(db, "SELECT max(year) FROM old_hours WHERE hours IS NOT NULL")
    for table in TABLES:
        period, label = period_of(table)
        names = data_columns(db, table)
        listed = ", ".join(map(identifier, [field.name for field in TABLES[table] if field.name not in names] + names))
        for view, one, other in (("gone", f"old_{table}", table), ("come", table, f"old_{table}")):
            db.execute(
                f"""CREATE OR REPLACE TEMP TABLE {view} AS
                SELECT unit_id, {period} AS period, {label} AS row_key, {as_text_map(names)} AS content
                FROM (SELECT {listed} FROM {one} EXCEPT ALL SELECT {listed} FROM {other})"""
            )
        run_sql(db, "ingest/changes", run_id=run_id, table_name=table, last_year=last_year)
    dropped = db.execute(
        """SELECT table_name, count(*), min(concat_ws(', ', unit_id, row_key)) FROM changes
        WHERE run_id = ? AND change = 'removed' AND table_name <> 'plans' GROUP BY ALL ORDER BY ALL""",
        [run_id],
    ).fetchall()
    for table, count, example in [] if append else dropped:
        issues.add(
            "warning",
            "history dropped",
            Place(source_name),
            f"This input lacks {count:,} row{'s' * (count > 1)} of {table} that an earlier run loaded, "
            f"such as unit {example}.",
            "The changes table lists them. To add a year to the history, restore the backup and use --append.",
        )
    return bool(dropped) and not append
