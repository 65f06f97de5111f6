"""Moves a finished run's files into the output folder, and clears up after a run that was killed."""

import errno
import os
import shutil
import time
from pathlib import Path

from pipeline.errors import StatorwatchError
from pipeline.warehouse.opening import WAREHOUSE

WORK = ".work"
READY = ".ready"

_PROBE = ".probe"
#: Windows' codes for "access denied" and "sharing violation". A virus scanner causes them while it reads a new file.
_HELD_OPEN = (5, 32)
_PAUSES_SECONDS = (0.05, 0.2, 0.75, 2)
_REMEDY = "Close any program that has it open, check its permissions and the free disk space, and run again."


def publish(out: Path) -> None:
    work, ready = out / WORK, out / READY
    shutil.rmtree(work / "spill", ignore_errors=True)
    try:
        _make_ready(work, out)
        _move(work, ready)
        _move(ready / WAREHOUSE, out / WAREHOUSE)
    except OSError as error:
        if ready.exists():
            _discard(ready, work)
        raise StatorwatchError(f"{_fault(error)} Nothing was changed. {_REMEDY}") from error
    _finish(out, "this run")


def recover(out: Path) -> None:
    """Finishes the publishing of a run that got past its commit point, and discards any other."""
    work, ready = out / WORK, out / READY
    if work.exists():
        shutil.rmtree(work)
    if (ready / WAREHOUSE).exists():
        _discard(ready, work)
    elif ready.exists():
        _finish(out, "the run before this one")


def _discard(ready: Path, work: Path) -> None:
    # A half-deleted .ready would look like a committed one.
    _move(ready, work)
    shutil.rmtree(work)


def _finish(out: Path, which_run: str) -> None:
    try:
        _move_into(out / READY, out)
    except OSError as error:
        raise StatorwatchError(
            f"{_fault(error)} The warehouse has the results of {which_run}, but some of its reports still wait in "
            f"{out / READY}. The next run puts them in place. {_REMEDY}"
        ) from error


def _fault(error: OSError) -> str:
    if isinstance(error, PermissionError):
        reason = "it is read-only, or open in another program"
    else:
        reason = (error.strerror or str(error)).rstrip(".")
    return f"Cannot replace {error.filename2 or error.filename or 'the results'}: {reason}."


def _make_ready(new: Path, old: Path) -> None:
    """Gets `new` onto the disk, and finds out before the commit point whether it can take the place of `old`."""
    if os.path.lexists(old) and old.is_dir() != new.is_dir():
        raise FileExistsError(errno.EEXIST, f"a {'folder' if new.is_dir() else 'file'} must have that name", str(old))
    if new.is_dir():
        if old.is_dir():
            _try_writing_in(old)
        for path in new.iterdir():
            _make_ready(path, old / path.name)
        return
    with new.open("r+b") as file:
        os.fsync(file.fileno())
    if old.exists():
        # Windows refuses this for a workbook that is open in Excel, and for a warehouse with a reader.
        old.open("r+b").close()
        shutil.copymode(old, new)


def _try_writing_in(folder: Path) -> None:
    """Only trying is sure: os.access knows nothing of Windows' access lists, or of a network share's."""
    try:
        (folder / _PROBE).touch()
        (folder / _PROBE).unlink()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from error


def _move_into(source: Path, target: Path) -> None:
    """Folders go first, so that an index never links to a report that is not yet there."""
    for path in sorted(source.iterdir(), key=lambda path: (path.is_file(), path.name)):
        if path.is_dir() and (target / path.name).is_dir():
            _move_into(path, target / path.name)
            continue
        try:
            _move(path, target / path.name)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            # The folder is a link to another disk, where a rename cannot reach.
            shutil.move(path, target / path.name)
    source.rmdir()


def _move(source: Path, target: Path) -> None:
    """Windows moves no file that is open, nor its folder, so a refusal there is tried again for a few seconds."""
    for pause in _PAUSES_SECONDS:
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _HELD_OPEN:
                raise
        time.sleep(pause)
    source.replace(target)
