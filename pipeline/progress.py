"""Progress on standard error: one live line on a terminal, which leaves nothing behind, and plain lines in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SLOW_SECONDS = 3.0
_LOG_EVERY_SECONDS = 15.0

#: Set while `only_slow_steps` is in force. Prefect runs steps on other threads, so this is not a context variable.
_brief_log = threading.Event()


@contextmanager
def only_slow_steps() -> Iterator[None]:
    """Keeps out of a log the steps that are over in a moment."""
    _brief_log.set()
    try:
        yield
    finally:
        _brief_log.clear()


@contextmanager
def step(label: str) -> Iterator[None]:
    """Shows that `label` is under way, for as long as it is."""
    with _live(label) if sys.stderr.isatty() else _logged(label):
        yield


@contextmanager
def _live(label: str) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    if not console.is_interactive:
        with _logged(label):
            yield
        return
    # The "line" spinner is ASCII, which every console can show.
    columns = SpinnerColumn("line"), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False) as line:
        line.add_task(label, total=None)
        yield


@contextmanager
def _logged(label: str) -> Iterator[None]:
    stream, started, done = sys.stderr, time.monotonic(), threading.Event()

    def write(text: str) -> None:
        stream.write(f"{text}\n")
        stream.flush()

    def tick(wait_seconds: float) -> None:
        while not done.wait(wait_seconds):
            write(f"{label}: {time.monotonic() - started:.0f} s so far")
            wait_seconds = _LOG_EVERY_SECONDS

    brief = _brief_log.is_set()
    if not brief:
        write(label)
    ticker = threading.Thread(target=tick, args=[_SLOW_SECONDS if brief else _LOG_EVERY_SECONDS], daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
