"""Sees that a server which is about to stop has stored a run."""

import time
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from pipeline.running.stages import STAGES

_RECORDING_SECONDS = 15


def send_pending() -> None:
    """Logs and events wait in this process, and go to the server in batches."""
    EventsWorker.drain_all(timeout=_RECORDING_SECONDS)
    APILogWorker.drain_all(timeout=_RECORDING_SECONDS)


def wait_until_recorded(flow_run: UUID | None, *, completed: bool) -> None:
    """Task runs reach the server as events, which it stores in batches. They would be lost if it stopped first."""
    deadline = time.monotonic() + _RECORDING_SECONDS
    with get_client(sync_client=True) as client:
        while flow_run and time.monotonic() < deadline:
            tasks = client.read_task_runs(flow_run_filter=FlowRunFilter(id=FlowRunFilterId(any_=[flow_run])))
            states = [task.state for task in tasks if task.state and task.state.is_final()]
            if len(states) >= len(STAGES) if completed else any(not state.is_completed() for state in states):
                return
            time.sleep(0.05)
