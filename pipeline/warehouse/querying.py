"""Users' own queries, which can read the warehouse and do nothing else."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from pipeline.errors import InputError
from pipeline.warehouse.database import Connection
from pipeline.warehouse.opening import open_read_only

_QUERY_START = re.compile(
    rb"\(|(select|from|with|values|pivot|unpivot|describe|desc|show|summarize|explain)", re.IGNORECASE
)


@contextmanager
def read_only_query(path: Path, sql: str) -> Iterator[Connection]:
    with open_read_only(path) as db:
        db.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            if not _is_one_query(db, sql):
                raise InputError(
                    "The warehouse is read-only here: give one query, such as SELECT, DESCRIBE or SHOW TABLES. "
                    "To add tables or views of your own, open the file in a DuckDB client."
                )
            yield db.execute(sql)
        except duckdb.Error as error:
            raise InputError(f"The query failed: {error}") from error


def _is_one_query(db: Connection, sql: str) -> bool:
    """This is for a clear message. What keeps the warehouse safe is that it is attached read-only."""
    statements = db.extract_statements(sql)
    if len(statements) != 1:
        return False
    if statements[0].type == duckdb.StatementType.MULTI:
        # A PIVOT first makes a temporary type of its column names, so DuckDB does not call it a SELECT.
        start = next(offset for offset, kind in duckdb.tokenize(sql) if kind != duckdb.token_type.comment)
        return bool(_QUERY_START.match(sql.encode(), start))
    return statements[0].type in (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
