"""Does a run's first stages while its server starts. The flow then records them as tasks, and does the rest."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import chain

from prefect import get_run_logger

from pipeline.running.context import Request, Result, Run
from pipeline.running.stages import STAGES, Stage, begin, run_stage, turns

#: A flow's arguments must be plain values, so this is how it finds the run that has begun.
_CURRENT: ContextVar["HeadStart | None"] = ContextVar("head_start", default=None)


@dataclass(frozen=True)
class _Done:
    stage: Stage
    seconds: float
    fault: Exception | None

    def retell(self, run: Run) -> None:
        get_run_logger().info("This took %.2f s, while the server was starting.", self.seconds)
        if self.fault:
            raise self.fault


class HeadStart:
    def __init__(self, request: Request, opened: ExitStack) -> None:
        self._request, self._opened = request, opened
        self._run: Run | None = None
        self._turns: Iterator[Stage] = iter(())
        self._done: deque[_Done] = deque()

    def work_until(self, ready: Callable[[], bool]) -> None:
        """Stops short of the last stage, so nothing is published unless a flow records it."""
        try:
            self._run = run = self._opened.enter_context(begin(self._request))
        except Exception:
            # No work is lost, and the flow will meet the same fault.
            return
        self._turns, fault = turns(run), None
        while len(self._done) < len(STAGES) - 1 and not fault and not ready():
            stage, started = next(self._turns), time.monotonic()
            try:
                stage.wait(run)
                stage.work(run)
            except Exception as error:
                fault = error
            self._done.append(_Done(stage, time.monotonic() - started, fault))

    def finish(self, runner: Callable[[Stage, Run], None]) -> Result:
        """As `execute`. The runner must use this class's `run_stage`."""
        run, self._run = self._run, None
        assert run is not None
        with self._opened:
            for stage in chain([done.stage for done in self._done], self._turns):
                runner(stage, run)
        assert run.result is not None
        return run.result

    def run_stage(self, stage: Stage, run: Run) -> None:
        run_stage(replace(stage, work=self._done.popleft().retell) if self._done else stage, run)

    @property
    def is_open(self) -> bool:
        return self._run is not None


@contextmanager
def head_start(request: Request) -> Iterator[HeadStart]:
    """A run that no flow finishes leaves nothing changed."""
    with ExitStack() as opened:
        start = HeadStart(request, opened)
        token = _CURRENT.set(start)
        try:
            yield start
        finally:
            _CURRENT.reset(token)


def begun() -> HeadStart | None:
    """The run that is waiting for its flow, if there is one."""
    start = _CURRENT.get()
    return start if start and start.is_open else None
