"""Tells this input's rows from those of earlier runs. Only the first can be errors, and be set aside."""

from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple

from pipeline.warehouse.database import Connection, insert, scalar

Table = Literal["outages", "decisions"]

_TIME_COLUMN = {"outages": "started", "decisions": "date"}


class RowKey(NamedTuple):
    """Each year's file may have the same name, so its place alone does not identify a row."""

    unit_id: str
    time: date
    source_file: str
    source_sheet: str | None
    source_row: int


def set_aside_new(db: Connection, table: Table, keys: Collection[RowKey]) -> set[RowKey]:
    """Deletes those of the rows that came with this input, and gives them."""
    if not keys:
        return set()
    columns = f"unit_id, {_TIME_COLUMN[table]} AS time, source_file, source_sheet, source_row"
    db.execute(f"CREATE OR REPLACE TEMP TABLE bad_keys AS SELECT {columns} FROM {table} LIMIT 0")
    insert(db, "bad_keys", {name: [getattr(key, name) for key in keys] for name in RowKey._fields})
    # Only --append keeps earlier rows, and it has the new ones in this table.
    if scalar(db, "SELECT count(*) FROM duckdb_tables() WHERE table_name = ?", f"offered_{table}"):
        db.execute(
            f"CREATE OR REPLACE TEMP TABLE bad_keys AS FROM bad_keys INTERSECT SELECT {columns} FROM offered_{table}"
        )
    db.execute(
        f"""DELETE FROM {table} AS t USING bad_keys AS k
        WHERE (t.unit_id, t.{_TIME_COLUMN[table]}, t.source_file, t.source_row)
            = (k.unit_id, k.time, k.source_file, k.source_row)
            AND t.source_sheet IS NOT DISTINCT FROM k.source_sheet"""
    )
    return set(map(RowKey._make, db.execute("FROM bad_keys").fetchall()))
