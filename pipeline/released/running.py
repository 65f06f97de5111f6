"""Released ways to run the stages."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from pipeline.running.context import Request, Result, Run
from pipeline.running.stages import Stage, execute, run_stage

_CURRENT: ContextVar["HeadStart | None"] = ContextVar("head_start", default=None)


class HeadStart:
    """A run that is yet to be done. Nothing is done ahead any more: `finish` runs every stage."""

    is_open = False

    def __init__(self, request: Request, opened: ExitStack) -> None:
        self._request = request

    def work_until(self, ready: Callable[[], bool]) -> None:
        self.is_open = True

    def finish(self, runner: Callable[[Stage, Run], None]) -> Result:
        self.is_open = False
        return execute(self._request, runner)

    def run_stage(self, stage: Stage, run: Run) -> None:
        run_stage(stage, run)


@contextmanager
def head_start(request: Request) -> Iterator[HeadStart]:
    start = HeadStart(request, ExitStack())
    token = _CURRENT.set(start)
    try:
        yield start
    finally:
        _CURRENT.reset(token)


def begun() -> HeadStart | None:
    start = _CURRENT.get()
    return start if start and start.is_open else None
