"""Keeps text from users' files from acting on the terminal that shows it."""

import errno
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

#: Control characters, line and paragraph separators, and the marks that reverse the direction of text.
_NEVER_OURS = r"\x00-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069"
_STRAY = re.compile(f"[{_NEVER_OURS}]")
#: Escape and carriage return too, which the command's own colours and progress lines need.
_ACTIVE = re.compile(rf"[{_NEVER_OURS}\x1b]|\r(?!\n)")


def _spelt(character: re.Match[str]) -> str:
    """JSON reads this spelling back as the character, so JSON output loses nothing."""
    return f"\\u{ord(character[0]):04x}"


def harmless(text: str) -> str:
    """`text` with each character that a terminal would obey spelt out, as \\u001b. Tabs and line ends stay."""
    return _ACTIVE.sub(_spelt, text)


class _Guarded:
    """A text stream that spells out the control characters that the command never writes of its own accord."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with _closed_pipe_as_on_posix():
            self._stream.write(_STRAY.sub(_spelt, text))
        return len(text)

    def flush(self) -> None:
        with _closed_pipe_as_on_posix():
            self._stream.flush()


@contextmanager
def _closed_pipe_as_on_posix() -> Iterator[None]:
    """Windows reports a write to a pipe that has no reader as an invalid argument."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
        raise


def _guarded(stream: TextIO | None) -> TextIO:
    if stream is None:
        # A Windows program that has no console has no streams.
        return io.StringIO()
    if isinstance(stream, io.TextIOWrapper):
        # Fleet names are in any script, and the locale may not be able to spell them.
        stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    return cast(TextIO, _Guarded(stream))


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Standard output and error take any text, and are UTF-8 unless they are a terminal."""
    with redirect_stdout(_guarded(sys.stdout)), redirect_stderr(_guarded(sys.stderr)):
        yield
