"""Moves a finished run's files into the output folder, and clears up after a run that was killed."""

import os
import shutil
from pathlib import Path

from pipeline.errors import StatorwatchError
from pipeline.warehouse.opening import WAREHOUSE

WORK = ".work"
READY = ".ready"


def publish(out: Path) -> None:
    work, ready = out / WORK, out / READY
    shutil.rmtree(work / "spill", ignore_errors=True)
    try:
        for path in (path for path in work.rglob("*") if path.is_file()):
            _make_ready(path, out / path.relative_to(work))
        work.rename(ready)
        (ready / WAREHOUSE).replace(out / WAREHOUSE)
    except PermissionError as error:
        recover(out)
        raise StatorwatchError(
            f"Cannot replace {error.filename2 or error.filename}: it is read-only, or open in another program. "
            "Nothing was changed. Close that program, and run again."
        ) from error
    _move_into(ready, out)


def recover(out: Path) -> None:
    """Finishes the publishing of a run that got past its commit point, and discards any other."""
    work, ready = out / WORK, out / READY
    if work.exists():
        shutil.rmtree(work)
    if (ready / WAREHOUSE).exists():
        # A half-deleted .ready would look like a committed one.
        shutil.rmtree(ready.rename(work))
    elif ready.exists():
        _move_into(ready, out)


def _make_ready(new: Path, old: Path) -> None:
    """Gets `new` onto the disk, and finds out before the commit point whether `old` can be replaced."""
    with new.open("r+b") as file:
        os.fsync(file.fileno())
    if old.exists():
        # Windows refuses this for a workbook that is open in Excel.
        old.open("r+b").close()
        shutil.copymode(old, new)


def _move_into(source: Path, target: Path) -> None:
    """Folders go first, so that an index never links to a report that is not yet there."""
    for path in sorted(source.iterdir(), key=Path.is_file):
        if path.is_dir() and (target / path.name).is_dir():
            _move_into(path, target / path.name)
        else:
            path.replace(target / path.name)
    source.rmdir()
