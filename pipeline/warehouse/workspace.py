"""A private copy of the output folder, in which a run works until it publishes.

The working copy is built in OUT/.work. Publishing renames that to OUT/.ready and moves its files into
place. Moving the warehouse is the commit point: a run killed before it has changed nothing, and the next
run finishes the work of one killed after it.
"""

import errno
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from filelock import FileLock, Timeout

from pipeline.errors import InputError, StatorwatchError
from pipeline.warehouse import publishing, schema
from pipeline.warehouse.background import Background
from pipeline.warehouse.database import Connection, attach, connect, limit_memory, scalar
from pipeline.warehouse.namesakes import Renamed
from pipeline.warehouse.opening import BACKUPS, WAREHOUSE, backups, open_read_only, recover_log, set_stray_log_aside

_LOCK = ".lock"
_OUT_OF_MEMORY = re.compile("could not allocate block|failed to (allocate|pin)", re.IGNORECASE)
_DISK_ERRORS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


@dataclass
class Workspace:
    """`db` is the working warehouse, and `reports` an empty folder for the new reports."""

    out: Path
    db: Connection
    background: Background
    #: Closing this lets go of the published warehouse, which no other program can write to meanwhile,
    #: and stops any process that works for the run.
    guard: ExitStack
    #: How the published warehouse looked when it was copied.
    seen: tuple[int, ...] | None
    #: Where the previous warehouse will be kept, if it will.
    backup: Path | None = None
    #: What of the user's was renamed to bring the copy up to the current format.
    renamed: list[Renamed] = field(default_factory=list)
    #: Where another file's write-ahead log was put, which lay beside the warehouse.
    stray_log: Path | None = None

    @property
    def reports(self) -> Path:
        return self.out / publishing.WORK / "reports"

    def keep_backup(self) -> Path:
        """Has `publish` keep the previous warehouse, and says where."""
        name = Path(BACKUPS) / f"warehouse-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.duckdb"
        copy = self.out / publishing.WORK / name
        copy.parent.mkdir()
        self.guard.close()
        _copy_and_guard(self.out / WAREHOUSE, copy, self.guard)
        shutil.copymode(self.out / WAREHOUSE, copy)
        self.backup = self.out / name
        return self.backup

    def copy_to(self, path: Path) -> None:
        """Copies the working warehouse as it stands. Windows lets nobody read it while it is attached."""
        working = self._file()
        self.background.wait()
        self.db.execute("CHECKPOINT; USE memory; DETACH warehouse")
        shutil.copyfile(working, path)
        _use(self.db, working)

    def _file(self) -> Path:
        return Path(scalar(self.db, "SELECT path FROM duckdb_databases() WHERE database_name = 'warehouse'"))

    def publish(self) -> None:
        self.background.wait()
        working, finished = self._file(), self.out / publishing.WORK / WAREHOUSE
        self.db.execute("CHECKPOINT")
        self.db.close()
        if not finished.exists():
            shutil.move(working, finished)
        self.guard.close()
        if _fingerprint(self.out / WAREHOUSE) != self.seen:
            raise StatorwatchError(
                f"Another program changed {self.out / WAREHOUSE} during the run. Its changes are kept, and "
                "this run's results are not. Close it and run again."
            )
        publishing.publish(self.out)

    def delete_old_backups(self, keep: int | None) -> None:
        """One that cannot be deleted now is left for the next run."""
        newest_last = sorted(backups(self.out), key=lambda backup: backup == self.backup)
        for backup in newest_last[:-keep] if keep else ():
            with suppress(OSError):
                backup.unlink()


@contextmanager
def open_workspace(out: Path, memory_limit: str) -> Iterator[Workspace]:
    """Locks `out` and copies its warehouse. Unless the caller publishes, nothing is left changed."""
    if any(os.path.isfile(folder) for folder in (out, *out.parents)):  # noqa: PTH113
        raise InputError(f"{out} cannot be a folder, since a file has that name. Choose another --out.")
    if os.sep == "/" and "\\" in str(out.resolve()):
        raise InputError(f"{out.resolve()} has a \\ in it, which DuckDB takes for a /. Choose another --out.")
    try:
        with (
            _locked(out),
            _folder_for_duckdb(out / publishing.WORK) as folder,
            _within(memory_limit),
            ExitStack() as guard,
            connect() as db,
            closing(Background(db)) as background,
        ):
            publishing.recover(out)
            stray_log = set_stray_log_aside(out / WAREHOUSE)
            seen = _prepare(out, Path(folder), db, guard, memory_limit)
            if not seen:
                schema.create(db)
            yield Workspace(out, db, background, guard, seen, renamed=_upgrade(db, out), stray_log=stray_log)
    except _DISK_ERRORS as error:
        raise StatorwatchError(
            f"Cannot write to {out}: {error}\nThe previous warehouse and reports are whole. "
            "Check the free disk space and the permissions, and run again."
        ) from error


@contextmanager
def trial_workspace(out: Path | None, memory_limit: str) -> Iterator[Workspace]:
    """A warehouse that is thrown away: a copy of the one in `out`, or else empty. Nothing in `out` is touched."""
    try:
        with (
            TemporaryDirectory() as name,
            _within(memory_limit),
            ExitStack() as guard,
            connect() as db,
            closing(Background(db)) as background,
        ):
            scratch = Path(name)
            limit_memory(db, memory_limit, scratch / "spill")
            if out and (out / WAREHOUSE).exists():
                _copy_and_guard(out / WAREHOUSE, scratch / WAREHOUSE, guard)
                with suppress(FileNotFoundError):
                    shutil.copyfile(out / f"{WAREHOUSE}.wal", scratch / f"{WAREHOUSE}.wal")
                guard.close()
                _use(db, scratch / WAREHOUSE)
            else:
                db.execute("ATTACH ':memory:' AS warehouse; USE warehouse")
                schema.create(db, commented=False)
            yield Workspace(scratch, db, background, guard, None, renamed=_upgrade(db, out or scratch))
    except _DISK_ERRORS as error:
        raise StatorwatchError(
            f"Cannot try the input: {error}\nCheck the permissions, and the free space in the temporary folder."
        ) from error


@contextmanager
def open_as_current(out: Path, memory_limit: str) -> Iterator[Connection]:
    """The warehouse in `out`, for reading. One of an older format is upgraded in a copy that is thrown away."""
    with open_read_only(out / WAREHOUSE) as db:
        if schema.stored_version(db, out / WAREHOUSE) == schema.format_version():
            yield db
            return
    with trial_workspace(out, memory_limit) as trial:
        yield trial.db


def _folder_for_duckdb(work: Path) -> AbstractContextManager[Path | str]:
    """DuckDB takes a ? for the start of a URL's query, and cannot write to a file with one in its path."""
    return TemporaryDirectory() if "?" in str(work.resolve()).removeprefix("\\\\?\\") else nullcontext(work)


@contextmanager
def _within(memory_limit: str) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        # A checkpoint that runs out of memory reports it as a fault of another class.
        if not (isinstance(error, duckdb.OutOfMemoryException) or _OUT_OF_MEMORY.search(str(error))):
            raise
        raise InputError(
            f'There is too little memory for this fleet, with warehouse.memory_limit = "{memory_limit}". Nothing was '
            "changed. Raise memory_limit under [warehouse] in the settings (statorwatch.toml, or the file given to "
            "--config). If the machine has less than that free, lower it instead."
        ) from error


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    created = list(takewhile(lambda folder: not os.path.lexists(folder), (out, *out.parents)))
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENAMETOOLONG):
            raise
        raise InputError(f"{out} is no name for a folder here ({error.strerror}). Choose another --out.") from error
    lock = FileLock(out / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout as error:
        raise StatorwatchError(f"Another run is writing to {out}. Wait for it to end, and run again.") from error
    try:
        yield
    finally:
        shutil.rmtree(out / publishing.WORK, ignore_errors=True)
        lock.release()
        if created and not (out / WAREHOUSE).exists():
            with suppress(OSError):
                (out / _LOCK).unlink(missing_ok=True)
                for folder in created:
                    folder.rmdir()


def _prepare(out: Path, folder: Path, db: Connection, guard: ExitStack, memory_limit: str) -> tuple[int, ...] | None:
    published = out / WAREHOUSE
    (out / publishing.WORK / "reports").mkdir(parents=True)
    if published.exists():
        recover_log(published)
    seen = _fingerprint(published)
    limit_memory(db, memory_limit, folder / "spill")
    if seen:
        _copy_and_guard(published, folder / WAREHOUSE, guard)
    _use(db, folder / WAREHOUSE)
    return seen


def _use(db: Connection, path: Path) -> None:
    attach(db, path, "warehouse", read_only=False, logged=False)
    db.execute("USE warehouse")


def _upgrade(db: Connection, out: Path) -> list[Renamed]:
    try:
        return schema.migrate(db, out / WAREHOUSE)
    except (duckdb.BinderException, duckdb.CatalogException, duckdb.DependencyException) as error:
        raise InputError(
            f"{out / WAREHOUSE} cannot be brought up to this release's format, and was left untouched: {error}\n"
            "Drop any index or key of your own on that table, or put back the table if it is missing, and run again."
        ) from error


def _copy_and_guard(published: Path, copy: Path, guard: ExitStack) -> None:
    # POSIX drops a process's lock when it closes any handle on the file, so the lock comes second.
    try:
        shutil.copyfile(published, copy)
    except PermissionError:
        # Windows lets nobody read a file that DuckDB has open for writing. Opening it says so, if that is why.
        with open_read_only(published):
            raise
    guard.enter_context(open_read_only(published))


def _fingerprint(path: Path) -> tuple[int, ...] | None:
    if not path.exists():
        return None
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, os.path.lexists(f"{path}.wal")
