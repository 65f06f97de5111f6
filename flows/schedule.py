"""Serves the annual flow on a schedule, until it is stopped."""

import asyncio
import hashlib
import os
import signal
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule as ServedCron
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from flows.annual import FLOW_NAME, RETRY_DELAYS, annual_run, parameters
from flows.processes import child_environment, environment, kill_children, stop_signals
from flows.records import Records, is_paused
from flows.schedule_checks import check_request, next_after, parse_schedule
from flows.server import Server, prefect_server
from pipeline.errors import StatorwatchError
from pipeline.running.context import Request
from pipeline.terminal import harmless

_USUAL_PORT = 4200
_POLL_SECONDS = 5
_PAUSED = "The deployment is paused in Prefect. No run starts until it is resumed there."
_CONSOLE_LEVEL = "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"


def serve_schedule(request: Request, cron: str, timezone: str, port: int | None = None) -> None:
    check_request(request, port)
    schedule = parse_schedule(cron, timezone)
    paths = {name: path.resolve() for name in ("source", "out", "config") if (path := getattr(request, name))}
    with suppress(KeyboardInterrupt), prefect_server(True, [port] if port else [_USUAL_PORT, 0]) as server:
        _say(f"Prefect server: {server.api_url.removesuffix('/api')}")
        with _surroundings_of_runs():
            asyncio.run(_serve(replace(request, **paths), schedule, server))
    _say("Stopped. A run that falls due meanwhile will happen at the next start.")


def _say(line: str) -> None:
    print(harmless(line), flush=True)


@contextmanager
def _surroundings_of_runs() -> Iterator[None]:
    """Prefect starts each run in this process's environment and folder, and imports from that folder first."""
    variables = child_environment()
    if os.environ.get(_CONSOLE_LEVEL) == "CRITICAL":
        # A run that cannot load its flow says why on its console alone.
        variables[_CONSOLE_LEVEL] = "ERROR"
    with environment(variables), ExitStack() as stack:
        # Not a temporary folder by choice, since systems clear those out long before next year.
        empty = get_current_settings().home / "statorwatch-empty"
        try:
            empty.mkdir(parents=True, exist_ok=True)
            stack.enter_context(chdir(empty))
        except OSError:
            stack.enter_context(chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        yield


async def _serve(request: Request, schedule: CronSchedule, server: Server) -> None:
    # One deployment for each output folder, so that several fleets can share a server.
    name = f"{''.join(filter(str.isalnum, request.out.name))}-{hashlib.sha256(bytes(request.out)).hexdigest()[:8]}"
    runner = Runner(name=name, query_seconds=_POLL_SECONDS, prefetch_seconds=0, limit=1, pause_on_shutdown=False)
    stop = _stop_on_signals(runner)
    async with get_client() as client:
        earlier = await _earlier_deployment(client, name)
        deployment_id = await _deploy(runner, request, schedule, earlier)
        records, now = Records(client, deployment_id), datetime.now(UTC)
        await records.cancel_overdue(now)
        told = {run.state_id for run in await records.latest_ended()}
        _say(f"Serving the deployment {FLOW_NAME}/{name}.")
        missed = earlier and await _missed_time(earlier, records, now)
        if earlier and missed and is_paused(earlier):
            await records.skip()
        elif missed:
            _say(f"A run fell due at {missed:%Y-%m-%d %H:%M %Z}, and has not been done. It starts now.")
            await client.create_flow_run_from_deployment(deployment_id)
        serving = asyncio.create_task(runner.start())
        try:
            await _watch(records, told, schedule, server, serving, stop)
        finally:
            # A run is all or nothing, so it is safe to kill.
            kill_children(spare=server.process)
            with suppress(Exception):
                await records.mark_stopped()
            serving.cancel()
            # The loop that those handlers wake is about to close.
            for number in stop_signals():
                signal.signal(number, signal.default_int_handler)


def _stop_on_signals(runner: Runner) -> asyncio.Event:
    """The runner installs a handler as it starts, which would exit unannounced or wait for a run. It gets ours."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()

    def handler(*_given: object, **_named: object) -> None:
        loop.call_soon_threadsafe(stop.set)

    runner.handle_sigterm = handler  # type: ignore[method-assign]
    for number in stop_signals():
        signal.signal(number, handler)
    return stop


async def _earlier_deployment(client: PrefectClient, name: str) -> DeploymentResponse | None:
    try:
        return await client.read_deployment_by_name(f"{FLOW_NAME}/{name}")
    except ObjectNotFound:
        return None


async def _deploy(runner: Runner, request: Request, schedule: CronSchedule, earlier: DeploymentResponse | None) -> UUID:
    """A pause stays as it was set in Prefect, by either switch."""
    active = not (earlier and earlier.schedules) or any(entry.active for entry in earlier.schedules)
    deployment = await annual_run.ato_deployment(
        runner.name,
        schedule=Cron(schedule.cron, timezone=schedule.timezone, active=active),
        paused=bool(earlier and earlier.paused),
        parameters=parameters(request) | {"timezone": schedule.timezone, "retry_delays": list(RETRY_DELAYS)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    deployment.entrypoint = "flows.served.annual_run"
    return await runner.aadd_deployment(deployment)


async def _missed_time(earlier: DeploymentResponse, records: Records, now: datetime) -> datetime | None:
    """The first due time since a run last reached an outcome, if it has passed.

    The due time comes from the schedule itself, since a stopped server plans no runs.
    """
    covered = max(filter(None, [earlier.created or now, await records.last_start()]))
    for entry in earlier.schedules:
        if isinstance(entry.schedule, ServedCron):
            due = await next_after(CronSchedule(cron=entry.schedule.cron, timezone=entry.schedule.timezone), covered)
            if due <= now:
                return due
    return None


async def _watch(
    records: Records,
    told: set[UUID | None],
    schedule: CronSchedule,
    server: Server,
    serving: "asyncio.Task[None]",
    stop: asyncio.Event,
) -> None:
    """Reports the end of each run whose final state is not in `told`, and the next run's time, until a signal comes."""
    # The runner must have begun before it can be cancelled.
    await asyncio.sleep(0)
    announced, paused, next_run = "", False, await next_after(schedule, datetime.now(UTC))
    while not stop.is_set():
        _require_serving(server, serving)
        due, next_run = next_run, await next_after(schedule, datetime.now(UTC))
        # The runner rides out a server that is briefly away, and so does this.
        with suppress(Exception):
            if paused and next_run != due:
                await records.skip()
            paused = await records.is_paused()
            for run in await records.latest_ended():
                if run.state_id not in told:
                    told.add(run.state_id)
                    _say(_outcome(run))
        news = _PAUSED if paused else f"Next run: {next_run:%Y-%m-%d %H:%M %Z}"
        if news != announced:
            _say(announced := news)
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _POLL_SECONDS)


def _outcome(run: FlowRun) -> str:
    """A run that crashed as it was starting has no start time."""
    when = run.start_time or run.expected_start_time or run.created
    reason = run.state.message if run.state else None
    return f"The run of {when:%Y-%m-%d %H:%M %Z} ended as {run.state_name}. {reason or ''}".strip()


def _require_serving(server: Server, serving: "asyncio.Task[None]") -> None:
    if server.process and server.process.poll() is not None:
        reason = f"it ended with status {server.process.returncode}, and its log is in {get_current_settings().home}"
    elif serving.done():
        fault: BaseException | None = None if serving.cancelled() else serving.exception()
        while isinstance(fault, BaseExceptionGroup):
            fault = fault.exceptions[0]
        reason = f"{type(fault).__name__}: {fault}" if fault else "the runner was stopped"
    else:
        return
    raise StatorwatchError(
        f"The Prefect server at {server.api_url} has stopped answering ({reason}). Start the schedule again."
    )
