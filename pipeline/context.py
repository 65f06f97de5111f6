"""What a run is asked to do, and the state that its stages share."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.settings import Settings
from pipeline.stats.typical import TypicalCurve
from pipeline.warehouse.database import Connection, insert

DEFAULT_OUT = Path("statorwatch-out")


@dataclass(frozen=True)
class Request:
    """The arguments of `statorwatch run`."""

    source: Path
    out: Path = DEFAULT_OUT
    year: int | None = None
    config: Path | None = None
    append: bool = False
    skip_bad_rows: bool = False


@dataclass
class Run:
    """One run in progress. `db` is a working copy of the warehouse, which only the last stage publishes."""

    request: Request
    settings: Settings
    curves: tuple[TypicalCurve, ...]
    db: Connection
    #: Files written here replace those at the same place under OUT/reports when the run is published.
    reports: Path
    #: The report year, and whether there is a failures table. The first stage sets both.
    year: int = 0
    has_failures: bool = False
    #: Results that several stages need, kept by `pipeline.analysis.history.per_run`.
    cache: dict[Any, Any] = field(default_factory=dict)

    def write(self, table: str, **columns: Any) -> None:
        """Adds rows for the report year to a result table, which the run starts with none of."""
        insert(self.db, table, {"report_year": self.year, **columns})

    def note(self, topic: str, message: str) -> None:
        """Tells the report's reader an assumption, or why a result is absent."""
        self.write("notes", topic=topic, message=message)
