"""Child processes that never outlive their parent, however it ends."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO

import psutil

HOST = "127.0.0.1"

_PARENT = "STATORWATCH_PARENT_PID"
_WATCH_EVERY_SECONDS = 0.05
_WINDOWS = os.name == "nt"


def child_environment() -> dict[str, str]:
    """The variables that any child of this process needs."""
    return {
        _PARENT: str(os.getpid()),
        # Keeps a folder of the user's named flows or pipeline from being imported in place of ours.
        "PYTHONSAFEPATH": "1",
        # A child's output is read as UTF-8, and on Windows would be written in the local code page.
        "PYTHONIOENCODING": "utf-8:backslashreplace",
    }


@contextmanager
def environment(values: Mapping[str, str]) -> Iterator[None]:
    """Sets variables for this process and the children that it starts meanwhile."""
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            os.environ.pop(name, None)
        os.environ.update(before)


@contextmanager
def child(
    module: str,
    *arguments: str,
    environment: Mapping[str, str],
    stdout: int | None = None,
    stderr: IO[bytes] | int | None = None,
    stdin: int = subprocess.DEVNULL,
) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a module that calls `follow_parent`, and kills it on leaving. Its work must be safe to cut short."""
    with subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        env={**os.environ, **environment, **child_environment()},
        stdin=stdin,
        stdout=stdout,
        stderr=stderr,
        # Ctrl-C then reaches the parent alone, which still needs its server to record the stop.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    ) as process:
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def kill_children(spare: "subprocess.Popen[bytes] | None") -> None:
    """Kills every descendant of this process, but for `spare` and its own.

    In a virtual environment on Windows, `spare` is only a launcher, and Python itself is its child.
    """
    doomed = set(psutil.Process().children(recursive=True))
    if spare:
        with suppress(psutil.Error):
            spared = psutil.Process(spare.pid)
            doomed -= {spared, *spared.children(recursive=True)}
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()


def has_parent_to_follow() -> bool:
    """Whether another process started this one with `child_environment`."""
    return os.environ.get(_PARENT, str(os.getpid())) != str(os.getpid())


def follow_parent() -> None:
    """Ends this process when the one that started it with `child_environment` is gone."""
    parent = int(os.environ[_PARENT])

    def watch() -> None:
        if _WINDOWS:
            # There, a process keeps its parent's number after the parent has ended.
            with suppress(psutil.NoSuchProcess):
                psutil.Process(parent).wait()
        else:
            while os.getppid() == parent:
                time.sleep(_WATCH_EVERY_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def without_collection() -> Iterator[None]:
    """For large imports. They make many objects that all stay, so searching them for garbage is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def stop_signals() -> list[signal.Signals]:
    """The signals that ask for a stop. Windows sends SIGBREAK for Ctrl-Break, and never SIGTERM."""
    return [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def terminate_as_interrupt() -> Iterator[None]:
    """Makes each signal to stop unwind the stack as Ctrl-C does, unless the program has its own use for it."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = [number for number in stop_signals() if in_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
