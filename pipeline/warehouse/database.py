"""Connecting to DuckDB, running the files of sql/, and moving arrays in and out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from pipeline.resources import SQL

Connection = duckdb.DuckDBPyConnection
Columns = dict[str, np.ndarray[Any, Any]]

#: The oldest file format that keeps column comments, so that older SQL clients open the warehouse.
STORAGE_VERSION = "v1.2.0"


def connect() -> Connection:
    """An in-memory database that never downloads an extension."""
    db = duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})
    db.execute("SET enable_progress_bar = false")
    return db


def literal(value: object) -> str:
    """A value as SQL text."""
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """A table or column name as SQL text."""
    return '"' + name.replace('"', '""') + '"'


def limit_memory(db: Connection, limit: str, spill: Path) -> None:
    db.execute(f"SET memory_limit = {literal(limit)}; SET temp_directory = {literal(spill)}")


def attach(db: Connection, path: Path, alias: str, *, read_only: bool, logged: bool = True) -> None:
    """A new file is made in STORAGE_VERSION. A working copy needs no log, since it is thrown away after a crash."""
    options = f"READ_ONLY {read_only}" if path.exists() else f"STORAGE_VERSION '{STORAGE_VERSION}'"
    options += "" if logged else ", RECOVERY_MODE 'no_wal_writes'"
    db.execute(f"ATTACH {literal(path.resolve())} AS {alias} (TYPE duckdb, {options})")


def free_space(db: Connection) -> None:
    """Lets new rows take the place of deleted ones in the file. Until a checkpoint they would go on its end."""
    db.execute("CHECKPOINT")


def sql_text(name: str) -> str:
    return (SQL / f"{name}.sql").read_text(encoding="utf-8")


def run_sql(db: Connection, name: str, **variables: object) -> None:
    """Runs sql/<name>.sql, which reads each variable with getvariable()."""
    for variable, value in variables.items():
        db.execute(f"SET VARIABLE {variable} = ?", [value])
    db.execute(sql_text(name))


def scalar(db: Connection, query: str, *parameters: object) -> Any:
    """The first value of a query's first row, or None."""
    rows = db.execute(query, parameters or None).fetchall()
    return rows[0][0] if rows else None


def arrays(db: Connection, query: str) -> Columns:
    """A result as one array per column. NULL is NaN among numbers and None among text."""
    table = db.sql(query).to_arrow_table()
    return {name: table[name].to_numpy() for name in table.column_names}


def records(db: Connection, query: str, *parameters: object) -> list[dict[str, Any]]:
    """A small result as one dict per row."""
    result = db.execute(query, parameters or None)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def column_names(db: Connection, table: str) -> list[str]:
    return [name for name, *_ in db.execute(f"DESCRIBE {table}").fetchall()]


def insert(db: Connection, table: str, columns: Mapping[str, Any]) -> None:
    """Adds rows from arrays or lists of one length. A single value fills its column, and NaN becomes NULL."""
    many = {
        name: values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values, from_pandas=True)
        for name, values in columns.items()
        if isinstance(values, list | tuple | np.ndarray | pa.Array | pa.ChunkedArray)
    }
    size = len(next(iter(many.values()))) if many else 1
    if size == 0:
        return
    single = {name: pa.scalar(value, from_pandas=True).as_py() for name, value in columns.items() if name not in many}
    selected = [*(f"c{position}" for position in range(len(many))), *"?" * len(single)]
    db.register("new_rows", pa.table(list(many.values()) or [[0]], names=selected[: len(many)] or ["one"]))
    try:
        db.execute(
            f"INSERT INTO {table} ({', '.join(map(identifier, many | single))}) "
            f"SELECT {', '.join(selected)} FROM new_rows",
            list(single.values()),
        )
    finally:
        db.unregister("new_rows")
