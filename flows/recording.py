"""Sees that a server which is about to stop has stored a run."""

import time
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

#: The task that each flow run of this process ended last. One that failed before any began has none.
LAST_TASKS: dict[str, UUID | None] = {}
_RECORDING_SECONDS = 15


def send_pending() -> None:
    """Logs and events wait in this process, and go to the server in batches."""
    EventsWorker.drain_all(timeout=_RECORDING_SECONDS)
    APILogWorker.drain_all(timeout=_RECORDING_SECONDS)


def wait_until_recorded(flow_run: UUID | None, *, completed: bool = False) -> None:
    """Task runs reach the server as events, which it stores in batches. They would be lost if it stopped first."""
    deadline, last = time.monotonic() + _RECORDING_SECONDS, LAST_TASKS.pop(str(flow_run), None)
    with get_client(sync_client=True) as client:
        while last and time.monotonic() < deadline:
            tasks = client.read_task_runs(task_run_filter=TaskRunFilter(id=TaskRunFilterId(any_=[last])))
            if any(task.state and task.state.is_final() for task in tasks):
                return
            time.sleep(0.05)
