"""`run` as a Prefect flow."""

import time
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from flows.annual import annual_run, parameters
from flows.server import prefect_server
from pipeline.context import Request, Result
from pipeline.errors import StatorwatchError
from pipeline.stages import STAGES

_RECORDING_SECONDS = 15


def run_with_prefect(request: Request) -> Result:
    with prefect_server(request.progress) as server:
        try:
            state = annual_run(**parameters(request), return_state=True)
        finally:
            # Even after Ctrl-C, logs and events must be sent before their server stops.
            if server.process:
                EventsWorker.drain_all(timeout=_RECORDING_SECONDS)
                APILogWorker.drain_all(timeout=_RECORDING_SECONDS)
        if server.process:
            _wait_until_recorded(state.state_details.flow_run_id, completed=state.is_completed())
        result = state.result()
    if not isinstance(result, Result):
        raise StatorwatchError(f"The flow ended without a result: {state.message}")
    return result


def _wait_until_recorded(flow_run: UUID | None, *, completed: bool) -> None:
    """Task runs reach the server as events, which it stores in batches. They would be lost if it stopped first."""
    deadline = time.monotonic() + _RECORDING_SECONDS
    with get_client(sync_client=True) as client:
        while flow_run and time.monotonic() < deadline:
            tasks = client.read_task_runs(flow_run_filter=FlowRunFilter(id=FlowRunFilterId(any_=[flow_run])))
            states = [task.state for task in tasks if task.state and task.state.is_final()]
            if len(states) >= len(STAGES) if completed else any(not state.is_completed() for state in states):
                return
            time.sleep(0.1)
