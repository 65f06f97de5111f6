"""A worker of a backfill. It takes a Job on standard input, and gives any fault on standard error."""

import os
import pickle
import sys
import threading
import time

from pipeline.backfill.workers import Job
from pipeline.backfill.years import start_year
from pipeline.errors import StatorwatchError
from pipeline.running.context import Run
from pipeline.running.stages import STAGES
from pipeline.warehouse.workspace import open_workspace

_PULSE_SECONDS = 0.5


def _end_with_the_run() -> None:
    """Standard output is a pipe to the run, so writing fails once the run has gone, however it went."""
    try:
        while True:
            os.write(sys.stdout.fileno(), b".")
            time.sleep(_PULSE_SECONDS)
    except OSError:
        os._exit(1)


def _work(job: Job) -> None:
    _loading, *yearly, _publishing = STAGES
    with open_workspace(job.folder, job.settings.warehouse.memory_limit) as workspace:
        run = Run(
            job.request, job.settings, job.curves, workspace, has_failures=job.has_failures, share_years=job.sharing
        )
        for year in job.years:
            start_year(run, year)
            for stage in yearly:
                stage.work(run)
        workspace.publish()


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    try:
        _work(pickle.load(sys.stdin.buffer))
    except StatorwatchError as error:
        sys.stderr.write(str(error))
        sys.exit(error.exit_status)
