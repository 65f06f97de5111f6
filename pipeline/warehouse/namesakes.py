"""Renames the user's own tables, views and columns where a newer format needs their names."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pipeline.warehouse.database import Connection, column_names, identifier

_NEW_TABLE = re.compile(r"^CREATE (?:TABLE|VIEW) (\w+)", re.MULTILINE)
_NEW_COLUMN = re.compile(r"^ALTER TABLE (\w+) ADD COLUMN (\w+)", re.MULTILINE)


@dataclass(frozen=True)
class Renamed:
    old: str
    new: str
    #: The table that it is a column of. None for a table or view.
    table: str | None = None


def make_way(db: Connection, migration: str) -> list[Renamed]:
    """Frees each name that the migration's SQL is about to take. DuckDB ignores the case of names."""
    kinds = dict(
        db.execute(
            """SELECT table_name, if(table_type = 'VIEW', 'VIEW', 'TABLE') FROM information_schema.tables
            WHERE table_catalog = current_database() AND table_schema = 'main'"""
        ).fetchall()
    )
    renamed, new_tables = [], _NEW_TABLE.findall(migration)
    for name in [name for name in kinds if name.lower() in new_tables]:
        free = _free_name(name, "_own", kinds)
        with indexes_set_aside(db, name, free):
            db.execute(f"ALTER {kinds[name]} {identifier(name)} RENAME TO {identifier(free)}")
        renamed.append(Renamed(name, free))
    for table, column in _NEW_COLUMN.findall(migration):
        names = column_names(db, table)
        for name in [name for name in names if name.lower() == column]:
            # The reader gives this name to such a column of the input.
            free = _free_name(name, " (input)", names)
            with indexes_set_aside(db, table):
                db.execute(f"ALTER TABLE {table} RENAME COLUMN {identifier(name)} TO {identifier(free)}")
            renamed.append(Renamed(name, free, table))
    return renamed


@contextmanager
def indexes_set_aside(db: Connection, table: str, new_name: str | None = None) -> Iterator[None]:
    """DuckDB renames or drops nothing in a table that has an index, so the user's are made again afterwards."""
    indexes = db.execute(
        """SELECT index_name, sql FROM duckdb_indexes()
        WHERE database_name = current_database() AND schema_name = 'main' AND table_name = ?""",
        [table],
    ).fetchall()
    for name, _ in indexes:
        db.execute(f"DROP INDEX {identifier(name)}")
    yield
    for _, statement in indexes:
        head, _, rest = statement.partition(" ON ")
        db.execute(f"{head} ON {identifier(new_name or table)} {rest[rest.index('(') :]}")


def _free_name(name: str, ending: str, taken: Collection[str]) -> str:
    while name.lower() in {other.lower() for other in taken}:
        name += ending
    return name
