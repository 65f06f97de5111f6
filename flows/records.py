"""The server's records of one deployment's runs. It gives at most a page of them at a time, so each query filters."""

from collections.abc import Sequence
from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import PrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.objects import TERMINAL_STATES, FlowRun, State, StateType
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled, Crashed

_UNDER_WAY = (StateType.PENDING, StateType.RUNNING)
_UNFINISHED = tuple(kind for kind in StateType if kind not in TERMINAL_STATES)
_REPLACED = "Replaced by one run."


def is_paused(deployment: DeploymentResponse) -> bool:
    """Prefect has a switch for the whole deployment, and one for each of its schedules."""
    switches = [entry.active for entry in deployment.schedules]
    return deployment.paused or (bool(switches) and not any(switches))


class Records:
    def __init__(self, client: PrefectClient, deployment_id: UUID) -> None:
        self._client, self._id = client, deployment_id
        self._deployment = filters.DeploymentFilter(id=filters.DeploymentFilterId(any_=[deployment_id]))

    async def latest_ended(self) -> list[FlowRun]:
        """The runs that ended last, in any way, the oldest first."""
        return (await self._page(tuple(TERMINAL_STATES), FlowRunSort.EXPECTED_START_TIME_DESC))[::-1]

    async def last_start(self) -> datetime | None:
        """When a run was last dealt with: it reached an outcome, or was called off. One that crashed is still owed."""
        runs = await self._page((StateType.COMPLETED, StateType.FAILED), FlowRunSort.START_TIME_DESC)
        cancelled = await self._page((StateType.CANCELLED,), FlowRunSort.EXPECTED_START_TIME_DESC, datetime.now(UTC))
        called_off = [run.expected_start_time for run in cancelled if run.state and run.state.message != _REPLACED]
        return max(filter(None, [*(run.start_time for run in runs), *called_off]), default=None)

    async def is_paused(self) -> bool:
        return is_paused(await self._client.read_deployment(self._id))

    async def skip(self) -> None:
        """Records that a run fell due during a pause, so that no later start takes it as missed."""
        state: State = Cancelled(message="It fell due while the deployment was paused.")
        await self._client.create_flow_run_from_deployment(self._id, state=state)

    async def cancel_overdue(self, now: datetime) -> None:
        """The runner would otherwise start every one of them."""
        await self._end_all(_UNFINISHED, Cancelled(message=_REPLACED), due_by=now)

    async def mark_stopped(self) -> None:
        await self._end_all(_UNDER_WAY, Crashed(message="The schedule was stopped."))

    async def _end_all(self, kinds: Sequence[StateType], state: State, due_by: datetime | None = None) -> None:
        """A run that is ended leaves the first page, so that page is read until it has nothing new."""
        done: set[UUID] = set()
        while runs := {run.id for run in await self._page(kinds, FlowRunSort.ID_DESC, due_by)} - done:
            for run in runs:
                await self._client.set_flow_run_state(run, state.fresh_copy(), force=True)
            done |= runs

    async def _page(
        self, kinds: Sequence[StateType], sort: FlowRunSort, due_by: datetime | None = None
    ) -> list[FlowRun]:
        # Prefect annotates its own subclass of datetime, and takes any.
        due = filters.FlowRunFilterExpectedStartTime.model_validate({"before_": due_by})
        wanted = filters.FlowRunFilter(
            state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=list(kinds))),
            expected_start_time=due,
        )
        return await self._client.read_flow_runs(deployment_filter=self._deployment, flow_run_filter=wanted, sort=sort)
