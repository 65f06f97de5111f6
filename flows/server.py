"""The Prefect server that a run talks to: the user's own, or else one started on 127.0.0.1.

Prefect is imported late here, so that this process and the server's load it at the same time.
"""

import os
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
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
def prefect_server(
    show_progress: bool,
    ports: Sequence[int] | None = None,
    meanwhile: Callable[[Callable[[], bool]], None] | None = None,
) -> Iterator[Server]:
    """With `ports`, a server that is started is a persistent one, with a scheduler, on the first that is free.

    `meanwhile` is called while a server starts, with a function that says whether it has.
    """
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
        process = early or stack.enter_context(_launch(ports))
        with progress.step("Starting a local Prefect server") if show_progress else nullcontext():
            log = _let_start(process, get_current_settings().home)
            server = Server(f"http://{HOST}:{_Answer(process, log).port()}/api", process)
            serving = _Answer(process, log)
            # A proxy that the environment names must not come between this machine and itself.
            direct = {name: ",".join(filter(None, [os.environ.get(name), HOST])) for name in ("NO_PROXY", "no_proxy")}
            stack.enter_context(environment({**direct, "PREFECT_API_URL": server.api_url}))
            stack.enter_context(temporary_settings({"api.url": server.api_url}))
            _load_what_a_run_needs()
            if meanwhile:
                meanwhile(serving.has_come)
            serving.port()
            if get_current_settings().server.api.auth_string:
                _require_answer(server.api_url)
        yield server


def _require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client
    from prefect.exceptions import PrefectHTTPStatusError

    with get_client(sync_client=True) as client:
        if fault := client.api_healthcheck():
            raise StatorwatchError(
                f"The Prefect server at {url} does not answer ({fault}). Start it, or clear PREFECT_API_URL in the "
                "environment and the Prefect profile, or use --engine direct."
            )
        # The check of health needs no login.
        try:
            client.read_flows(limit=1)
        except PrefectHTTPStatusError as error:
            if error.response.status_code in (401, 403):
                remedy = "Set PREFECT_API_AUTH_STRING to its user:password, or for Prefect Cloud set PREFECT_API_KEY"
                fault_of_server = "needs a login, and none that it accepts is set"
            else:
                remedy = "Check that PREFECT_API_URL is its address, ending in /api"
                fault_of_server = f"answers with status {error.response.status_code}"
            raise StatorwatchError(
                f"The Prefect server at {url} {fault_of_server}. {remedy}. Or use --engine direct."
            ) from error


def _launch(ports: Sequence[int] | None) -> "AbstractContextManager[subprocess.Popen[bytes]]":
    """The process loads its code, and touches nothing until `_let_start` tells it to."""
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


def _let_start(process: "subprocess.Popen[bytes]", home: Path) -> Path:
    """Gives the path of the server's log."""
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
    return log


def _load_what_a_run_needs() -> None:
    with without_collection():
        for module in _NEEDED_BY_A_RUN:
            # Another release of a library may not have or need one of these.
            with suppress(ImportError):
                import_module(module)


class _Answer:
    """The next line from the server: its port, or why it cannot start.

    It is read on a thread, since on Windows Ctrl-C interrupts neither a read from a pipe nor a long wait for a lock.
    """

    def __init__(self, process: "subprocess.Popen[bytes]", log: Path) -> None:
        assert process.stdout is not None
        pipe, self._log = process.stdout, log
        self._lines: list[bytes] = []
        threading.Thread(target=lambda: self._lines.append(pipe.readline()), daemon=True).start()

    def has_come(self) -> bool:
        return bool(self._lines)

    def port(self) -> int:
        deadline = time.monotonic() + _STARTUP_SECONDS
        while not self.has_come() and time.monotonic() < deadline:
            time.sleep(0.01)
        line = self._lines[0].decode(errors="replace").strip() if self._lines else f"it took over {_STARTUP_SECONDS} s"
        if not line.isdigit():
            raise StatorwatchError(
                f"The local Prefect server did not start: {line or 'it gave no reason'}. Its log is {self._log}"
            )
        return int(line)
