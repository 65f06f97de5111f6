"""What a run is asked to do, and the state that its stages share."""

import inspect
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pipeline.settings import Settings
from pipeline.stats.typical import TypicalCurve
from pipeline.warehouse.database import Connection, insert
from pipeline.warehouse.workspace import Workspace

DEFAULT_OUT = Path("statorwatch-out")

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_ABSENT = object()
#: Has `preparing` set on a thread that works for `Run.prepare`.
_this_thread = threading.local()


@dataclass(frozen=True)
class Request:
    """The arguments of `statorwatch run`."""

    source: Path
    out: Path = DEFAULT_OUT
    year: int | None = None
    config: Path | None = None
    append: bool = False
    skip_bad_rows: bool = False
    #: Whether to show each stage on standard error.
    progress: bool = False
    #: With it, every year from this one to `year` is reported, from one reading of the input.
    first_year: int | None = None


@dataclass(frozen=True)
class Result:
    """What a finished run found, and where it put it."""

    year: int
    #: The fleet's state and each finding, in plain words.
    headline: str
    findings: tuple[str, ...]
    #: The warnings about the input, as `statorwatch check` words them. Empty if there are none.
    warnings: str
    warehouse: Path
    report: Path
    workbook: Path
    #: The year and headline of each earlier report of a backfill.
    earlier: tuple[tuple[int, str], ...] = ()


@dataclass
class Run:
    """One run in progress."""

    request: Request
    settings: Settings
    curves: tuple[TypicalCurve, ...]
    workspace: Workspace
    #: The report year, and whether there is a failures table. The first stage sets both.
    year: int = 0
    has_failures: bool = False
    #: The warnings about the input, as text.
    warnings: str = ""
    #: Set by the last stage.
    result: Result | None = None
    #: The values that `shared` has worked out for the report year.
    cache: dict[Any, Any] = field(default_factory=dict)
    #: In a backfill by several processes, this fetches the others' earlier years for the follow-up.
    share_years: Callable[["Run"], None] | None = None
    _locks: dict[Any, threading.Lock] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def db(self) -> Connection:
        """A working copy of the warehouse, which only the last stage publishes."""
        if getattr(_this_thread, "preparing", False):
            raise RuntimeError("A value that is prepared on a second thread must not use the run's connection.")
        return self.workspace.db

    @property
    def reports(self) -> Path:
        """Files written here replace those at the same place under OUT/reports when the run is published."""
        return self.workspace.reports

    def shared(self, compute: Callable[["Run", K], T], key: K) -> T:
        """The value of `compute(self, key)`, which is worked out once however many stages ask for it."""
        with self._locks.setdefault((compute, key), threading.Lock()):
            value: T = self.cache.get((compute, key), _ABSENT)
            if value is _ABSENT:
                value = self.cache[compute, key] = compute(self, key)
        return value

    def prepare(self, value: Callable[["Run", int], object]) -> None:
        """Starts on a `per_run` value of the report year on a second thread, ahead of the stage that asks for it."""

        def work(_db: Connection) -> None:
            _this_thread.preparing = True
            value(self, self.year)

        self.workspace.background.start("prepared values", work)

    def forget(self, year: int, *values: Callable[["Run", int], object]) -> None:
        """Frees these `per_run` values of a year, or else all. One that is asked for again is worked out afresh."""
        chosen = [inspect.unwrap(value) for value in values]
        for entry in list(self.cache):
            if isinstance(entry, tuple) and entry[1:] == (year,) and (not chosen or entry[0] in chosen):
                self.cache.pop(entry, None)

    def write(self, table: str, **columns: Any) -> None:
        """Adds rows for the report year to a result table, which the run starts with none of."""
        insert(self.db, table, {"report_year": self.year, **columns})

    def write_later(self, table: str, **columns: Any) -> None:
        """As `write`, in the background. The arrays must not change. A stage that reads the table waits for it."""
        self.workspace.background.start(table, lambda db: insert(db, table, {"report_year": self.year, **columns}))

    def wait_for(self, *tables: str) -> None:
        """With no names, waits for every table. A stage need not call this for what it declares."""
        self.workspace.background.wait(*tables)

    def note(self, topic: str, message: str) -> None:
        """Tells the report's reader an assumption, or why a result is absent."""
        self.write("notes", topic=topic, message=message)
