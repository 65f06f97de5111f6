"""Opens a published warehouse without changing it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from pipeline.errors import InputError, StatorwatchError
from pipeline.warehouse import schema
from pipeline.warehouse.database import Connection, attach, connect

WAREHOUSE = "warehouse.duckdb"

#: Windows gives its own reason in the user's language, and DuckDB adds "File is already open in" to it.
_BUSY_SIGNS = ("lock on file", "another process", "already open in", "already attached", "handle conflict")


@contextmanager
def open_read_only(path: Path) -> Iterator[Connection]:
    """The warehouse at `path`, which no other program can open for writing meanwhile."""
    if not path.is_file():
        raise InputError(f"There is no warehouse at {path}. Make one with `statorwatch run`, or give its --out.")
    with connect() as db:
        _attach(db, path, read_only=True)
        db.execute("USE warehouse")
        schema.stored_version(db, path)
        yield db


def recover_log(path: Path) -> None:
    """Folds in the write-ahead log of a SQL client that crashed, which a copy of the file alone would lose."""
    if Path(f"{path}.wal").exists():
        with open_read_only(path):
            pass
        with connect() as db:
            _attach(db, path, read_only=False)
            db.execute("CHECKPOINT warehouse")


def _attach(db: Connection, path: Path, *, read_only: bool) -> None:
    try:
        attach(db, path, "warehouse", read_only=read_only)
    except duckdb.Error as error:
        if any(sign in str(error) for sign in _BUSY_SIGNS):
            raise StatorwatchError(
                f"{path} is open for writing in another program. Nothing was changed. "
                "Close that program, or reopen the file there as read-only, and try again."
            ) from error
        raise InputError(
            f"{path} cannot be opened as a warehouse, and was left untouched: {error}\n"
            "If a newer release wrote it, upgrade Statorwatch. If not, restore it or choose another --out."
        ) from error
