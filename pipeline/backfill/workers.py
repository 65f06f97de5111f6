"""Starts a process that reports on some years in a folder of its own, and takes in its results."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pipeline.backfill.sharing import Sharing
from pipeline.errors import InputError, StatorwatchError
from pipeline.running.context import Request, Run
from pipeline.settings import Settings
from pipeline.stats.typical import TypicalCurve
from pipeline.warehouse.database import attach
from pipeline.warehouse.opening import WAREHOUSE
from pipeline.warehouse.schema import result_tables

_FAULT = "fault.txt"


@dataclass(frozen=True)
class Job:
    request: Request
    settings: Settings
    curves: tuple[TypicalCurve, ...]
    has_failures: bool
    years: list[int]
    #: The worker's output folder, which starts with a copy of the loaded warehouse.
    folder: Path
    sharing: Sharing | None = None


@dataclass(frozen=True)
class Worker:
    job: Job
    process: "subprocess.Popen[bytes]"

    def check(self) -> None:
        if self.process.poll():
            raise self._fault()

    def hand_in(self, run: Run) -> None:
        """Waits for the worker, and moves its years into the run's warehouse and reports."""
        self.process.communicate()
        self.check()
        db, folder = run.db, self.job.folder
        its_years = f"report_year IN ({', '.join(map(str, self.job.years))})"
        attach(db, folder / WAREHOUSE, "worker", read_only=True)
        for table in result_tables():
            db.execute(f"DELETE FROM {table} WHERE {its_years}")
            db.execute(f"INSERT INTO {table} FROM worker.main.{table} WHERE {its_years}")
        db.execute("DETACH worker")
        for year in self.job.years:
            shutil.move(folder / "reports" / str(year), run.reports)

    def _fault(self) -> StatorwatchError:
        status = self.process.returncode
        words = (self.job.folder / _FAULT).read_text(encoding="utf-8", errors="replace").strip()
        if status == InputError.exit_status:
            return InputError(words)
        reason = words or f"It stopped with status {status}, perhaps for want of memory."
        return StatorwatchError(
            f"The process that worked on {', '.join(map(str, self.job.years))} failed, and nothing was changed.\n"
            f"{reason}\nA lower memory_limit under [warehouse] in the settings starts fewer processes."
        )


@contextmanager
def start_worker(run: Run, years: list[int], sharing: Sharing | None = None) -> Iterator[Worker]:
    """At the end the process is stopped, if need be, and its folder deleted."""
    with tempfile.TemporaryDirectory(dir=run.reports.parent) as name:
        job = Job(run.request, run.settings, run.curves, run.has_failures, years, Path(name), sharing)
        run.workspace.copy_to(job.folder / WAREHOUSE)
        with _process(job) as process:
            try:
                yield Worker(job, process)
            finally:
                process.kill()


def _process(job: Job) -> "subprocess.Popen[bytes]":
    """It imports from where this process does, and never from a user's pipeline.py in the current folder."""
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    environment |= {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONIOENCODING": "utf-8"}
    with tempfile.TemporaryFile() as orders, (job.folder / _FAULT).open("wb") as fault:
        pickle.dump(job, orders)
        orders.seek(0)
        command = [sys.executable, "-P", "-m", "pipeline.backfill"]
        return subprocess.Popen(command, stdin=orders, stdout=subprocess.PIPE, stderr=fault, env=environment)
