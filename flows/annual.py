"""The annual flow: a task for each stage, and the findings as an artifact."""

import re
import sys
import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Cancelled, Failed, Running

from flows.recording import LAST_TASKS
from pipeline.errors import InputError, StatorwatchError
from pipeline.running.context import Request, Result, Run
from pipeline.running.stages import Stage, execute, run_stage

FLOW_NAME = "statorwatch-annual"
#: The waits, in seconds, before each further try of a scheduled run.
RETRY_DELAYS = (10.0, 60.0, 600.0)


class _Cancelled(Exception):
    pass


def _is_cancelled() -> bool:
    """Nothing stops a flow that runs in its caller's process, so it must ask. A server that is away has not said so."""
    with suppress(Exception), get_client(sync_client=True) as client:
        state = client.read_flow_run(flow_run.id).state
        return bool(state and (state.is_cancelling() or state.is_cancelled()))
    return False


class _Tasks:
    """Runs each stage as a task, downstream of the stages that wrote what it reads."""

    def __init__(self) -> None:
        self._finished: dict[Stage, State[None]] = {}

    def __call__(self, stage: Stage, run: Run) -> None:
        if _is_cancelled():
            raise _Cancelled

        # The run holds an open database, which Prefect must not try to hash or store, so it is no argument.
        @task(
            name=stage.name,
            task_run_name=stage.name,
            description=stage.label,
            cache_policy=NO_CACHE,
            persist_result=False,
            # A stage cannot be repeated by itself, whatever the user's profile says of tasks.
            retries=0,
        )
        def work() -> None:
            run_stage(stage, run)

        # In a backfill, this stage and the later ones have already run for the year before.
        earlier = takewhile(lambda other: other is not stage, self._finished)
        upstream = [self._finished[other] for other in earlier if stage.needs(other)]
        state = work(wait_for=upstream, return_state=True)
        LAST_TASKS[flow_run.id] = state.state_details.task_run_id
        state.result()
        self._finished[stage] = state


def _as_text(words: str) -> str:
    """Names come from users' files, and must not be read as Markdown or HTML."""
    return re.sub(r"[\\`*_\[\]<>&!|#~]", lambda letter: f"&#{ord(letter[0])};", words)


def _report(request: Request, retry_delays: tuple[float, ...]) -> Result | State[Any]:
    """A run is all or nothing, so it is retried whole. Bad input would only fail again, and is not retried."""
    for delay in (*retry_delays, None):
        try:
            result = execute(request, _Tasks())
            break
        except _Cancelled:
            return Cancelled(message="The run was cancelled in Prefect, and nothing was changed.")
        except (StatorwatchError, OSError) as error:
            if isinstance(error, InputError) or delay is None:
                return Failed(message=str(error), data=error)
            get_run_logger().warning("Trying again in %g s: %s", delay, error)
            print(f"{error}\nTrying again in {delay:g} s.", file=sys.stderr, flush=True)
            time.sleep(delay)
    if _is_cancelled():
        with get_client(sync_client=True) as client:
            client.set_flow_run_state(
                flow_run.id, Running(message="It had published before it was cancelled."), force=True
            )
    lines = [f"# Stator insulation, {result.year}", "", _as_text(result.headline), ""]
    lines += [*(f"- {_as_text(finding)}" for finding in result.findings), "", _as_text(f"Report: {result.report}")]
    create_markdown_artifact("\n".join(lines), key="statorwatch-findings", description=f"Findings for {result.year}")
    if result.warnings:
        get_run_logger().warning("%s", result.warnings)
    return result


@flow(name=FLOW_NAME, persist_result=False, retries=0)
def annual_run(
    source: str,
    out: str,
    year: int | None = None,
    config: str | None = None,
    append: bool = False,
    skip_bad_rows: bool = False,
    progress: bool = False,
    timezone: str | None = None,
    retry_delays: tuple[float, ...] = (),
    first_year: int | None = None,
) -> Result | State[Any]:
    """Loads a fleet's files, analyses them and writes the year's report.

    Args:
        source: A folder of tables, or one workbook.
        out: The folder of the warehouse and reports.
        year: The report year. Without it, the last year with hours, unless there is a time zone.
        config: The settings file.
        append: Whether the source holds only new rows and corrections.
        skip_bad_rows: Whether to set bad rows aside, and go on.
        progress: Whether to show each stage on standard error.
        timezone: Without a year, report on the one that has just ended in this time zone.
        retry_delays: The waits, in seconds, before each further try after a passing fault.
        first_year: With it, every year from this one to the report year is reported.
    """
    settings = Path(config) if config else None
    request = Request(Path(source), Path(out), year, settings, append, skip_bad_rows, progress, first_year)
    if year is None and timezone:
        request = replace(request, year=datetime.now(ZoneInfo(timezone)).year - 1)
    return _report(request, retry_delays)


def parameters(request: Request) -> dict[str, Any]:
    """The flow's arguments for a request."""
    return {name: str(value) if isinstance(value, Path) else value for name, value in vars(request).items()}
