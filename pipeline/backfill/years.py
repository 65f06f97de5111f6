"""Takes a run through its report years, and gives some to other processes where there are cores and memory to spare.

Only a year's follow-up depends on other years, so a worker needs little but a copy of the loaded warehouse.
"""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline import progress
from pipeline.backfill.sharing import Sharing
from pipeline.backfill.workers import Worker, start_worker
from pipeline.report.annual import write_index
from pipeline.running.context import Run
from pipeline.running.loading import years_asked
from pipeline.warehouse.database import free_space, scalar
from pipeline.warehouse.schema import clear_derived_tables

#: Starting a worker costs about as much as one small year.
_FEWEST_YEARS = 2
#: About the peak memory of a run: a fixed part, and a part for each row of hours.
_FIXED_BYTES = 400_000_000
_BYTES_A_ROW = 500


def report_years(run: Run) -> Iterator[int]:
    """Each year that this process is to report on, begun when its turn comes.

    When it is exhausted, the warehouse and reports have the workers' years too.
    """
    years = years_asked(run)
    own, *others = share_out(years, 1 + _spare_workers(run))
    workers = _start_workers(run, years, own, others) if others else []
    for year in own:
        if year != run.year:
            start_year(run, year)
        yield year
    if workers:
        _collect(run, workers)


def _start_workers(run: Run, years: range, own: list[int], others: list[list[int]]) -> list[Worker]:
    guard = run.workspace.guard
    folder = Path(guard.enter_context(TemporaryDirectory(dir=run.reports.parent)))

    def all_but(share: list[int]) -> list[int]:
        return [year for year in years if year not in share]

    workers = [guard.enter_context(start_worker(run, share, Sharing(folder, all_but(share)))) for share in others]
    run.share_years = Sharing(folder, all_but(own), [worker.check for worker in workers])
    return workers


def start_year(run: Run, year: int) -> None:
    """Forgets what the stages worked out for the year before."""
    run.wait_for()
    run.cache.clear()
    clear_derived_tables(run.db)
    free_space(run.db)
    run.year = year


def share_out(years: Sequence[int], most_processes: int) -> list[list[int]]:
    """The first share has the first year, which is begun, and ends with the last, whose ages the warehouse keeps."""
    processes = min(most_processes, len(years) // _FEWEST_YEARS)
    if processes < 2:
        return [list(years)]
    first, *between, last = years
    shares: list[list[int]] = [[first, last], *([] for _ in range(processes - 1))]
    for year in between:
        min(shares, key=len).append(year)
    return [sorted(share) for share in shares]


def _spare_workers(run: Run) -> int:
    """Together they must fit in warehouse.memory_limit."""
    # DuckDB's count of cores allows for a container's quota.
    cores = scalar(run.db, "SELECT current_setting('threads')")
    limit = scalar(run.db, "SELECT parse_formatted_bytes(current_setting('memory_limit'))")
    needed = _FIXED_BYTES + _BYTES_A_ROW * scalar(run.db, "SELECT count(*) FROM hours")
    return int(min(cores - 1, limit // needed))


def _collect(run: Run, workers: list[Worker]) -> None:
    with progress.step("Gathering the other years") if run.request.progress else nullcontext():
        run.wait_for()
        for worker in workers:
            worker.hand_in(run)
        write_index(run)
