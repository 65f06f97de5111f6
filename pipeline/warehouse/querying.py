"""Users' own queries, which can read the warehouse and do nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from pipeline.errors import InputError
from pipeline.warehouse.database import Connection
from pipeline.warehouse.opening import open_read_only


@contextmanager
def read_only_query(path: Path, sql: str) -> Iterator[Connection]:
    with open_read_only(path) as db:
        db.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            statements = db.extract_statements(sql)
            if len(statements) != 1 or statements[0].type not in (
                duckdb.StatementType.SELECT,
                duckdb.StatementType.EXPLAIN,
            ):
                raise InputError(
                    "The warehouse is read-only here: give one query, such as SELECT, DESCRIBE or SHOW TABLES. "
                    "To add tables or views of your own, open the file in a DuckDB client."
                )
            yield db.execute(sql)
        except duckdb.Error as error:
            raise InputError(f"The query failed: {error}") from error
