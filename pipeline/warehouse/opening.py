"""Opens a published warehouse without changing it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from pipeline.errors import InputError, StatorwatchError
from pipeline.warehouse import schema
from pipeline.warehouse.database import Connection, attach, connect

WAREHOUSE = "warehouse.duckdb"
BACKUPS = "backups"

_BACKUP = re.compile(r"warehouse-\d{8}-\d{6}-\d{6}\.duckdb")
#: Windows gives its own reason in the user's language, and DuckDB adds "File is already open in" to it.
_BUSY_SIGNS = (
    "lock on file",
    "another process",
    "already open in",
    "already attached",
    "handle conflict",
    "Sharing violation",
)


@contextmanager
def open_read_only(path: Path) -> Iterator[Connection]:
    """The warehouse at `path`, which no other program can open for writing meanwhile."""
    if not path.is_file():
        raise InputError(f"There is no warehouse at {path}. Make one with `statorwatch run`, or give its --out.")
    if _has_stray_log(path):
        raise InputError(
            f"{path}.wal was left by a SQL client that crashed, and belongs to the file that {path.name} replaced. "
            "Reading would mix the two. Move it away, or have the next run set it aside."
        )
    with connect() as db:
        _attach(db, path, read_only=True)
        db.execute("USE warehouse")
        schema.stored_version(db, path)
        yield db


def _has_stray_log(path: Path) -> bool:
    """Whether the log beside a warehouse is another file's. DuckDB would replay it all the same.

    The log does not say whose it is. A file's own log is written after the file last changed.
    """
    try:
        log = Path(f"{path}.wal").stat()
    except FileNotFoundError:
        return False
    if not path.exists():
        return True
    own = path.stat()
    # Moving a file, or copying it with its dates, changes only its ctime. That tells nothing if the log moved too.
    put_here_later = own.st_ctime_ns > log.st_ctime_ns and log.st_ctime_ns == log.st_mtime_ns
    # Windows has no such time. But a run writes its warehouse last, so one older than the reports is an earlier run's.
    index = path.parent / "reports" / "index.html"
    restored = index.exists() and own.st_mtime_ns < index.stat().st_mtime_ns
    if not (own.st_mtime_ns > log.st_mtime_ns or put_here_later or restored):
        return False
    # A client that is still at work keeps its log, and this raises for it. A log that cannot be replayed is stray.
    with suppress(InputError), connect() as db:
        _attach(db, path, read_only=True)
    return True


def backups(out: Path) -> list[Path]:
    """Those that runs have kept, the oldest first. One that a user has renamed is not among them."""
    folder = out / BACKUPS
    return sorted(path for path in folder.iterdir() if _BACKUP.fullmatch(path.name)) if folder.is_dir() else []


def set_stray_log_aside(path: Path) -> Path | None:
    """Says where it now is, if there was one."""
    if not _has_stray_log(path):
        return None
    return Path(f"{path}.wal").rename(path.with_name(f"stray-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.wal"))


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
