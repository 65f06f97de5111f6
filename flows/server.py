"""The Prefect server that a run talks to: the user's own, or else one started on 127.0.0.1.

Prefect is imported late here, so that this process and the server's load it at the same time.
"""

import os
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from flows.processes import HOST, child, environment, terminate_as_interrupt, without_collection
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
#: What a run would import as it went. It is loaded while the server starts, when this process has nothing else to do.
_NEEDED_BY_A_RUN = (
    "flows.annual",
    "prefect.flow_engine",
    "prefect.task_engine",
    "fastapi.encoders",
    "httpcore",
    "pyarrow.dataset",
    "scipy.optimize",
)


@dataclass(frozen=True)
class Server:
    api_url: str
    #: None for the user's own server.
    process: "subprocess.Popen[bytes] | None"


@contextmanager
def prefect_server(show_progress: bool, ports: Sequence[int] | None = None) -> Iterator[Server]:
    """With `ports`, a server that is started is a persistent one, with a scheduler, on the first that is free."""
    with terminate_as_interrupt(), ExitStack() as stack:
        # Only Prefect can say whether a profile names a server. Ours is launched first, in case none does.
        early = None if os.environ.get("PREFECT_API_URL") else stack.enter_context(_launch(ports))
        with without_collection():
            from prefect.settings import get_current_settings, temporary_settings

        if url := get_current_settings().api.url:
            if early:
                early.kill()
            _require_answer(url)
            yield Server(url, None)
            return
        with progress.step("Starting a local Prefect server") if show_progress else nullcontext():
            server = _start(early or stack.enter_context(_launch(ports)), get_current_settings().home)
        # A proxy that the environment names must not come between this machine and itself.
        direct = {name: ",".join(filter(None, [os.environ.get(name), HOST])) for name in ("NO_PROXY", "no_proxy")}
        stack.enter_context(environment({**direct, "PREFECT_API_URL": server.api_url}))
        stack.enter_context(temporary_settings({"api.url": server.api_url}))
        yield server


def _require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if fault := client.api_healthcheck():
            raise StatorwatchError(
                f"The Prefect server at {url} does not answer ({fault}). Start it, or clear PREFECT_API_URL in the "
                "environment and the Prefect profile, or use --engine direct."
            )


def _launch(ports: Sequence[int] | None) -> "AbstractContextManager[subprocess.Popen[bytes]]":
    """The process loads its code, and touches nothing until `_start` tells it to."""
    arguments = ("persistent", *map(str, ports)) if ports else ("temporary", "0")
    variables = _SERVER_SETTINGS | {name: value for name, value in os.environ.items() if "SERVER_SERVICES" in name}
    return child(
        "flows.server_process",
        *arguments,
        environment=variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _start(process: "subprocess.Popen[bytes]", home: Path) -> Server:
    log = home / "statorwatch-server.log"
    try:
        home.mkdir(parents=True, exist_ok=True)
        log.open("ab").close()
    except OSError as error:
        raise StatorwatchError(
            f"Cannot write to {home}: {error.strerror}. Set PREFECT_HOME, or use --engine direct."
        ) from error
    assert process.stdin is not None
    # If the process has already ended, its answer says why.
    with suppress(OSError), process.stdin:
        process.stdin.write(os.fsencode(log))
    with without_collection():
        for module in _NEEDED_BY_A_RUN:
            # Another release of a library may not have or need one of these.
            with suppress(ImportError):
                import_module(module)
    answer = _first_line(process)
    if not answer.isdigit():
        raise StatorwatchError(
            f"The local Prefect server did not start: {answer or 'it gave no reason'}. Its log is {log}"
        )
    return Server(f"http://{HOST}:{answer}/api", process)


def _first_line(process: "subprocess.Popen[bytes]") -> str:
    """Read on a thread, since on Windows Ctrl-C interrupts neither a read from a pipe nor a long wait for a lock."""
    assert process.stdout is not None
    pipe, lines = process.stdout, []
    reader = threading.Thread(target=lambda: lines.append(pipe.readline()), daemon=True)
    reader.start()
    deadline = time.monotonic() + _STARTUP_SECONDS
    while reader.is_alive():
        if time.monotonic() > deadline:
            return f"it took over {_STARTUP_SECONDS} s"
        reader.join(0.1)
    return b"".join(lines).decode(errors="replace").strip()
