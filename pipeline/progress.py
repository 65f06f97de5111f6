"""Progress on standard error: one live line on a terminal, plain lines in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SPINNER = "|/-\\"
_TICK_SECONDS = 0.1
_LOG_EVERY_SECONDS = 15.0


@contextmanager
def step(label: str) -> Iterator[None]:
    """Shows that `label` is under way, for as long as it is."""
    stream, started, done = sys.stderr, time.monotonic(), threading.Event()
    live = stream.isatty()

    def show(text: str) -> None:
        stream.write(text)
        stream.flush()

    def tick() -> None:
        while not done.wait(_TICK_SECONDS if live else _LOG_EVERY_SECONDS):
            seconds = time.monotonic() - started
            frame = _SPINNER[int(seconds / _TICK_SECONDS) % len(_SPINNER)]
            show(f"\r{label} {frame} {seconds:.0f} s" if live else f"{label}: {seconds:.0f} s so far\n")

    show(label if live else f"{label}\n")
    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
        if live:
            show(f"\r{label}   {time.monotonic() - started:.1f} s\n")
