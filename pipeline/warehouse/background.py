"""A run's second thread, on which the searches of earlier years go on beside the report year's.

They are 15 % of the work of a run of 100,000 units. Writing the tables or the workbook there would save under 10 %.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import duckdb

from pipeline.warehouse.database import Connection, literal

_LEAST_MEMORY = "64MB"


class Background:
    def __init__(self, db: Connection) -> None:
        self._db = db
        self._thread = ThreadPoolExecutor(1)
        self._jobs: list[Future[None]] = []

    def submit(self, job: Callable[[], None]) -> None:
        self._jobs.append(self._thread.submit(job))

    def start(self, table: str, job: Callable[[Connection], None]) -> None:
        """For released programs. The job is done at once, on a connection of its own."""
        with self._db.cursor() as cursor:
            job(cursor.execute("USE warehouse; SET enable_progress_bar = false"))

    def wait(self, *tables: str) -> None:
        """Returns once every job is done, and raises what one raised. A table needs no waiting for."""
        while self._jobs and not tables:
            self._jobs.pop(0).result()

    def free_memory(self, limit: str) -> None:
        """Waits for every job, and has DuckDB let go of the blocks that it has cached. `limit` then applies again."""
        self.wait()
        with suppress(duckdb.OutOfMemoryException):
            self._db.execute(f"SET memory_limit = {literal(_LEAST_MEMORY)}")
        self._db.execute(f"SET memory_limit = {literal(limit)}")

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
