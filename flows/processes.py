"""Child processes that never outlive their parent, however it ends."""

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
_WATCH_EVERY_SECONDS = 0.2


@contextmanager
def child(
    module: str,
    *arguments: str,
    environment: Mapping[str, str],
    stdout: int | None = None,
    stderr: IO[bytes] | None = None,
) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a module that calls `follow_parent`, and kills it on leaving. Its work must be safe to cut short."""
    with subprocess.Popen(
        # -P keeps a folder of the user's named flows or pipeline from being imported in place of ours.
        [sys.executable, "-P", "-m", module, *arguments],
        env={**os.environ, **environment, _PARENT: str(os.getpid())},
        stdin=subprocess.DEVNULL,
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


def follow_parent() -> None:
    """Ends this process when the one that started it with `child` is gone."""
    parent = int(os.environ[_PARENT])

    def watch() -> None:
        if os.name == "nt":
            with suppress(psutil.NoSuchProcess):
                psutil.Process(parent).wait()
        else:
            while os.getppid() == parent:
                time.sleep(_WATCH_EVERY_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def terminate_as_interrupt() -> Iterator[None]:
    """Makes SIGTERM unwind the stack as Ctrl-C does, unless the program has its own use for it."""
    ours = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if ours:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
