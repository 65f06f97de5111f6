"""Writes large tables on a second thread, so that Python's statistics and DuckDB's storage each keep a core busy.

At 100,000 units the tables, the workbook and the searches of earlier years are a third of a run's work.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import duckdb

from pipeline.warehouse.database import Connection, literal

_LEAST_MEMORY = "64MB"


class Background:
    """A job has a connection of its own, which shares the catalogue `memory` but no temporary table or variable."""

    def __init__(self, db: Connection) -> None:
        self._db = db
        self._threads: dict[str, ThreadPoolExecutor] = {}
        self._jobs: list[tuple[str, Connection, Future[None]]] = []

    def start(self, table: str, job: Callable[[Connection], None]) -> None:
        """Jobs for one table run in turn, so its rows keep their order."""
        cursor = self._db.cursor()
        cursor.execute("USE warehouse; SET enable_progress_bar = false")
        thread = self._threads.setdefault(table, ThreadPoolExecutor(1))
        self._jobs.append((table, cursor, thread.submit(job, cursor)))

    def wait(self, *tables: str) -> None:
        """Returns once these tables, or else all, are written. Raises what a job raised."""
        for entry in [entry for entry in self._jobs if not tables or entry[0] in tables]:
            entry[2].result()
            entry[1].close()
            self._jobs.remove(entry)

    def free_memory(self, limit: str) -> None:
        """Waits for every job, and has DuckDB let go of the blocks that it has cached. `limit` then applies again."""
        self.wait()
        with suppress(duckdb.OutOfMemoryException):
            self._db.execute(f"SET memory_limit = {literal(_LEAST_MEMORY)}")
        self._db.execute(f"SET memory_limit = {literal(limit)}")

    def close(self) -> None:
        """Abandons whatever is still under way."""
        for _, cursor, future in self._jobs:
            future.cancel()
            with suppress(duckdb.Error):
                cursor.interrupt()
        for thread in self._threads.values():
            thread.shutdown()
        for _, cursor, _ in self._jobs:
            cursor.close()
