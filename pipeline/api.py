"""What the commands do, as functions. Each imports the slow parts that it needs."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pipeline.errors import InputError
from pipeline.ingest.outcome import Checked
from pipeline.running.context import DEFAULT_OUT, Request, Result
from pipeline.running.engines import prefect_entry
from pipeline.settings import find_settings, load_settings
from pipeline.simulated.demo import write_demo_fleet
from pipeline.warehouse.opening import WAREHOUSE

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Checked", "Result", "calibrate", "check", "query", "run", "write_demo_fleet"]


def run(
    source: str | Path,
    out: str | Path = DEFAULT_OUT,
    *,
    year: int | None = None,
    config: str | Path | None = None,
    append: bool = False,
    skip_bad_rows: bool = False,
    engine: Literal["direct", "prefect"] = "direct",
    progress: bool = False,
    first_year: int | None = None,
) -> Result:
    """Loads a fleet, analyses it and writes the year's report. Bad input raises InputError and changes nothing.

    With `first_year`, it writes the report of every year from that one on, as `statorwatch backfill` does.
    """
    settings = Path(config) if config else None
    request = Request(Path(source), Path(out), year, settings, append, skip_bad_rows, progress, first_year)
    if engine == "prefect":
        result: Result = prefect_entry("run")(request)
        return result
    if engine != "direct":
        raise InputError(f"There is no engine '{engine}'. Use 'direct' or 'prefect'.")
    from pipeline.running.stages import execute

    return execute(request)


def check(
    source: str | Path,
    config: str | Path | None = None,
    *,
    list_all: bool = False,
    append: bool = False,
    out: str | Path = DEFAULT_OUT,
) -> Checked:
    """Reads the input as a run would, and writes nothing. Raises InputError with every problem, if any is an error.

    With `append`, the input is tried on the history in `out`.
    """
    from pipeline.running.loading import try_input

    request = Request(Path(source), Path(out), append=append)
    return try_input(request, load_settings(Path(config) if config else find_settings(request.source)), list_all)


def query(sql: str, out: str | Path = DEFAULT_OUT) -> "pd.DataFrame":
    """The result of one read-only query on the warehouse in `out`."""
    from pipeline.warehouse.querying import read_only_query

    with read_only_query(Path(out) / WAREHOUSE, sql) as result:
        return result.df()


def calibrate(out: str | Path = DEFAULT_OUT) -> str:
    """Typical curves from the normal units of the latest run in `out`, as TOML for the setting curves.file."""
    from pipeline.analysis.ageing.calibration import calibrate_curves
    from pipeline.warehouse.workspace import open_as_current

    with open_as_current(Path(out), load_settings().warehouse.memory_limit) as db:
        return calibrate_curves(db)
