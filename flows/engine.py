"""`run` as a Prefect flow."""

from flows.server import Server, prefect_server
from pipeline.errors import StatorwatchError
from pipeline.running.context import Request, Result


def run_with_prefect(request: Request) -> Result:
    with prefect_server(request.progress) as server:
        return _run_flow(request, server)


def _run_flow(request: Request, server: Server) -> Result:
    # These import Prefect, which must not hold up the launch of the server.
    from flows.annual import annual_run, parameters
    from flows.recording import send_pending, wait_until_recorded

    try:
        state = annual_run(**parameters(request), return_state=True)
    finally:
        # Even after Ctrl-C, logs and events must be sent before their server stops.
        if server.process:
            send_pending()
    if server.process:
        wait_until_recorded(state.state_details.flow_run_id)
    if state.is_cancelled() or state.is_cancelling():
        raise StatorwatchError("The run was cancelled in Prefect, and nothing was changed.")
    result = state.result()
    if not isinstance(result, Result):
        raise StatorwatchError(f"The flow ended without a result: {state.message}")
    return result
