"""Serves the annual flow on a schedule, until it is stopped."""

import asyncio
import hashlib
import signal
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from uuid import UUID
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import psutil
from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterId
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule as ServedCron
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.states import Cancelled, Crashed
from prefect.types.entrypoint import EntrypointType

from flows.annual import FLOW_NAME, RETRY_DELAYS, annual_run, parameters
from flows.server import Server, prefect_server
from pipeline.context import Request
from pipeline.errors import InputError, StatorwatchError
from pipeline.settings import find_settings, load_settings

_USUAL_PORT = 4200
_POLL_SECONDS = 5


def serve_schedule(request: Request, cron: str, timezone: str, port: int | None = None) -> None:
    schedule = _check(request, cron, timezone, port)
    paths = {name: path.resolve() for name in ("source", "out", "config") if (path := getattr(request, name))}
    with suppress(KeyboardInterrupt), prefect_server(True, [port] if port else [_USUAL_PORT, 0]) as server:
        _say(f"Prefect server: {server.api_url.removesuffix('/api')}")
        asyncio.run(_serve(replace(request, **paths), schedule, server))
    _say("Stopped. A run that falls due meanwhile will happen at the next start.")


def _say(line: str) -> None:
    print(line, flush=True)


def _check(request: Request, cron: str, timezone: str, port: int | None) -> CronSchedule:
    """What can be wrong now is refused now, and not next January."""
    if not request.source.exists():
        raise InputError(f"{request.source}: there is no such folder or workbook. Check the path.")
    if port is not None and port > 65535:
        raise InputError(f"--port is {port}. It must be at most 65535.")
    load_settings(request.config or find_settings(request.source))
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"'{timezone}' is not a time zone. Use a name such as UTC or Europe/Oslo.") from error
    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
        asyncio.run(_next_after(schedule, datetime.now(UTC)))
    except (ValueError, IndexError) as error:
        raise InputError(
            f"'{cron}' is not a cron expression that ever falls due. Give minute, hour, day, month and weekday, "
            "such as '0 6 15 1 *'."
        ) from error
    return schedule


async def _next_after(schedule: CronSchedule, moment: datetime) -> datetime:
    return (await schedule.get_dates(n=1, start=moment))[0]


async def _serve(request: Request, schedule: CronSchedule, server: Server) -> None:
    # One deployment for each output folder, so that several fleets can share a server.
    name = f"{''.join(filter(str.isalnum, request.out.name))}-{hashlib.sha256(bytes(request.out)).hexdigest()[:8]}"
    runner = Runner(name=name, query_seconds=_POLL_SECONDS, prefetch_seconds=0, limit=1, pause_on_shutdown=False)
    async with get_client() as client:
        missed = await _missed_time(client, name)
        deployment = await annual_run.ato_deployment(
            name,
            schedule=Cron(schedule.cron, timezone=schedule.timezone),
            parameters=parameters(request) | {"timezone": schedule.timezone, "retry_delays": list(RETRY_DELAYS)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        deployment_id = await runner.aadd_deployment(deployment)
        await _cancel_overdue(client, deployment_id)
        _say(f"Serving the deployment {FLOW_NAME}/{name}.")
        if missed:
            _say(f"A run fell due at {missed:%Y-%m-%d %H:%M %Z} while this was stopped. It starts now.")
            await client.create_flow_run_from_deployment(deployment_id)
        serving = asyncio.create_task(runner.start())
        try:
            await _watch(client, deployment_id, schedule, server, serving)
        finally:
            _kill_runs(server)
            with suppress(Exception):
                for run in await _runs(client, deployment_id):
                    if run.state and (run.state.is_running() or run.state.is_pending()):
                        await client.set_flow_run_state(
                            run.id, Crashed(message="The schedule was stopped."), force=True
                        )
            serving.cancel()
            # The loop that those handlers wake is about to close.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.default_int_handler)


async def _runs(client: PrefectClient, deployment_id: UUID) -> list[FlowRun]:
    its = DeploymentFilter(id=DeploymentFilterId(any_=[deployment_id]))
    return await client.read_flow_runs(deployment_filter=its, sort=FlowRunSort.EXPECTED_START_TIME_DESC)


def _has_ended(run: FlowRun) -> bool:
    return bool(run.state and (run.state.is_completed() or run.state.is_failed()))


async def _cancel_overdue(client: PrefectClient, deployment_id: UUID) -> None:
    """The runner would otherwise start every one of them."""
    now = datetime.now(UTC)
    for run in await _runs(client, deployment_id):
        if run.state and not run.state.is_final() and run.expected_start_time and run.expected_start_time <= now:
            await client.set_flow_run_state(run.id, Cancelled(message="Replaced by one run."), force=True)


async def _missed_time(client: PrefectClient, name: str) -> datetime | None:
    """The first due time since a run last ended, if it has passed.

    The due time comes from the schedule itself, since a stopped server plans no runs.
    """
    try:
        deployment = await client.read_deployment_by_name(f"{FLOW_NAME}/{name}")
    except ObjectNotFound:
        return None
    now, runs = datetime.now(UTC), await _runs(client, deployment.id)
    covered = max([deployment.created or now, *(run.start_time for run in runs if run.start_time and _has_ended(run))])
    for entry in deployment.schedules:
        if entry.active and isinstance(entry.schedule, ServedCron):
            due = await _next_after(CronSchedule(cron=entry.schedule.cron, timezone=entry.schedule.timezone), covered)
            if due <= now:
                return due
    return None


async def _watch(
    client: PrefectClient, deployment_id: UUID, schedule: CronSchedule, server: Server, serving: "asyncio.Task[None]"
) -> None:
    """Reports each run's end and the next run's time, until a signal comes."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    # The runner's first step sets a handler of its own, which would wait for a run to end.
    await asyncio.sleep(0)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    told, next_run = {run.id for run in await _runs(client, deployment_id) if _has_ended(run)}, None
    while not stop.is_set():
        if serving.done() or (server.process and server.process.poll() is not None):
            raise StatorwatchError(
                f"The Prefect server at {server.api_url} has stopped answering. Start the schedule again."
            )
        # The runner rides out a server that is briefly away, and so does this.
        with suppress(Exception):
            for run in await _runs(client, deployment_id):
                if run.state and run.id not in told and (_has_ended(run) or run.state.is_crashed()) and run.start_time:
                    told.add(run.id)
                    outcome = f"{run.state.name}. {run.state.message or ''}".strip()
                    _say(f"The run of {run.start_time:%Y-%m-%d %H:%M %Z} ended as {outcome}")
        if next_run != (next_run := await _next_after(schedule, datetime.now(UTC))):
            _say(f"Next run: {next_run:%Y-%m-%d %H:%M %Z}")
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _POLL_SECONDS)


def _kill_runs(server: Server) -> None:
    """A run is all or nothing, so it is safe to kill."""
    for process in psutil.Process().children(recursive=True):
        if not server.process or process.pid != server.process.pid:
            with suppress(psutil.Error):
                process.kill()
