"""A year's follow-up reads a few tables of earlier years, which other processes may be working out."""

import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.analysis.follow_up.stage import EARLIER_TABLES
from pipeline.running.context import Run
from pipeline.warehouse.database import insert

_POLL_SECONDS = 0.05


@dataclass
class Sharing:
    """Each process leaves its year's rows in `folder` before it waits, and waits only for earlier years."""

    folder: Path
    #: The other processes' years whose rows have not been taken yet.
    awaited: list[int]
    #: Each raises if a process has failed.
    checks: Sequence[Callable[[], None]] = ()

    def __call__(self, run: Run) -> None:
        own = {
            name: run.db.sql(f"FROM {name} WHERE report_year = {run.year}").to_arrow_table() for name in EARLIER_TABLES
        }
        unfinished = self.folder / f"{run.year}.part"
        unfinished.write_bytes(pickle.dumps(own))
        unfinished.replace(self.folder / str(run.year))
        while self.awaited and self.awaited[0] < run.year:
            path = self.folder / str(self.awaited.pop(0))
            while not path.exists():
                for check in self.checks:
                    check()
                time.sleep(_POLL_SECONDS)
            for name, rows in pickle.loads(path.read_bytes()).items():
                insert(run.db, name, dict(zip(rows.column_names, rows.columns, strict=True)))
