"""The Prefect server that a run talks to: the user's own, or else one started on 127.0.0.1."""

import os
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass

from prefect.client.orchestration import get_client
from prefect.settings import get_current_settings, temporary_settings

from flows.processes import HOST, child, environment, terminate_as_interrupt
from pipeline import progress
from pipeline.errors import StatorwatchError

#: A new Prefect home has its database to build, which takes far longer than Prefect's own limit on a slow disk.
_STARTUP_SECONDS = 300
_SERVER_SETTINGS = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    # By default the scheduler looks 100 days ahead, and a yearly run would seldom show as upcoming.
    "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": "P400D",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
}


@dataclass(frozen=True)
class Server:
    api_url: str
    #: None for the user's own server.
    process: "subprocess.Popen[bytes] | None"


@contextmanager
def prefect_server(show_progress: bool, ports: Sequence[int] | None = None) -> Iterator[Server]:
    """With `ports`, a server that is started is a persistent one, with a scheduler, on the first that is free."""
    with terminate_as_interrupt(), ExitStack() as stack:
        if url := get_current_settings().api.url:
            _require_answer(url)
            yield Server(url, None)
            return
        with progress.step("Starting a local Prefect server") if show_progress else nullcontext():
            server = _start(stack, ports)
        # A proxy that the environment names must not come between this machine and itself.
        direct = {name: ",".join(filter(None, [os.environ.get(name), HOST])) for name in ("NO_PROXY", "no_proxy")}
        stack.enter_context(environment({**direct, "PREFECT_API_URL": server.api_url}))
        stack.enter_context(temporary_settings({"api.url": server.api_url}))
        yield server


def _require_answer(url: str) -> None:
    with get_client(sync_client=True) as client:
        if fault := client.api_healthcheck():
            raise StatorwatchError(
                f"The Prefect server at {url} does not answer ({fault}). Start it, or clear PREFECT_API_URL in the "
                "environment and the Prefect profile, or use --engine direct."
            )


def _start(stack: ExitStack, ports: Sequence[int] | None) -> Server:
    home = get_current_settings().home
    log = home / "statorwatch-server.log"
    try:
        home.mkdir(parents=True, exist_ok=True)
        errors = stack.enter_context(log.open("ab"))
    except OSError as error:
        raise StatorwatchError(
            f"Cannot write to {home}: {error.strerror}. Set PREFECT_HOME, or use --engine direct."
        ) from error
    arguments = ("persistent", *map(str, ports)) if ports else ("temporary", "0")
    variables = _SERVER_SETTINGS | {name: value for name, value in os.environ.items() if "SERVER_SERVICES" in name}
    process = stack.enter_context(
        child("flows.server_process", *arguments, environment=variables, stdout=subprocess.PIPE, stderr=errors)
    )
    assert process.stdout is not None
    deadline = threading.Timer(_STARTUP_SECONDS, process.kill)
    deadline.start()
    try:
        answer = process.stdout.readline().decode(errors="replace").strip()
    finally:
        deadline.cancel()
    if not answer.isdigit():
        raise StatorwatchError(
            f"The local Prefect server did not start: {answer or 'it gave no reason'}. Its log is {log}"
        )
    return Server(f"http://{HOST}:{answer}/api", process)
