"""What the commands do, as functions. Each imports the slow parts that it needs."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Literal

from pipeline.errors import InputError
from pipeline.ingest.formats.frames import write_frames
from pipeline.ingest.outcome import Checked
from pipeline.running.context import DEFAULT_OUT, Request, Result
from pipeline.running.engines import prefect_entry
from pipeline.settings import find_settings, load_settings
from pipeline.settings.writing import write_settings
from pipeline.simulated.demo import write_demo_fleet
from pipeline.warehouse.opening import WAREHOUSE

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Checked", "Result", "calibrate", "check", "query", "run", "write_demo_fleet"]

#: A folder or workbook, or a DataFrame for each table's name.
Source = str | Path | Mapping[str, Any]
#: A settings file, or a dict of the same shape.
Config = str | Path | Mapping[str, Any] | None


def run(
    source: Source,
    out: str | Path = DEFAULT_OUT,
    *,
    year: int | None = None,
    config: Config = None,
    append: bool = False,
    skip_bad_rows: bool = False,
    engine: Literal["direct", "prefect"] = "direct",
    progress: bool = False,
    first_year: int | None = None,
) -> Result:
    """Loads a fleet, analyses it and writes the year's report. Bad input raises InputError and changes nothing.

    With `first_year`, it writes the report of every year from that one on, as `statorwatch backfill` does.
    """
    if engine not in ("direct", "prefect"):
        raise InputError(f"There is no engine '{engine}'. Use 'direct' or 'prefect'.")
    with _on_disk(source, config) as (folder, settings):
        request = Request(folder, Path(out), year, settings, append, skip_bad_rows, progress, first_year)
        if engine == "prefect":
            result: Result = prefect_entry("run")(request)
            return result
        from pipeline.running.stages import execute

        return execute(request)


def check(
    source: Source,
    config: Config = None,
    *,
    list_all: bool = False,
    append: bool = False,
    out: str | Path = DEFAULT_OUT,
) -> Checked:
    """Reads the input as a run would, and writes nothing. Raises InputError with every problem, if any is an error.

    With `append`, the input is tried on the history in `out`.
    """
    from pipeline.running.loading import try_input

    with _on_disk(source, config) as (folder, settings):
        request = Request(folder, Path(out), append=append)
        return try_input(request, load_settings(settings or find_settings(folder)), list_all)


@contextmanager
def _on_disk(source: Source, config: Config) -> Iterator[tuple[Path, Path | None]]:
    """Frames and a dict of settings become files for the length of a run, which then treats them as any others."""
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(
            f'The input is a {type(source).__name__}. Give a path, or a dict such as {{"units": frame, …}}.'
        )
    if not isinstance(config, str | os.PathLike | Mapping | None):
        raise InputError(f"The settings are a {type(config).__name__}. Give a path or a dict.")
    if not isinstance(source, Mapping) and not isinstance(config, Mapping):
        yield Path(source), Path(config) if config else None
        return
    with TemporaryDirectory(prefix="statorwatch-") as scratch:
        if isinstance(config, Mapping):
            write_settings(config, Path(scratch, "settings"))
            config = Path(scratch, "settings")
        if isinstance(source, Mapping):
            write_frames(source, Path(scratch, "dataframes"))
            source = Path(scratch, "dataframes")
        try:
            yield Path(source), Path(config) if config else None
        except InputError as error:
            error.args = (str(error).replace(scratch + os.sep, ""),)
            raise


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
