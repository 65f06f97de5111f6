"""What the outage log adds to a report: the episodes to review, and the days out of service."""

from pipeline.analysis.outage_days import count_days
from pipeline.context import Run
from pipeline.warehouse.database import records, scalar

_COUNTS = """
    SELECT
        coalesce(sum(rows), 0) AS rows, count(*) AS episodes, count(*) FILTER (status = 'counted') AS counted,
        count(*) FILTER (status = 'review') AS review, count(*) FILTER (status = 'decided') AS decided
    FROM outage_episodes WHERE year(coalesce(date, started)) <= ?"""


def weigh_outages(run: Run) -> None:
    """Runs after the forecast."""
    if not scalar(run.db, "SELECT count(*) FROM outages"):
        return
    counts = records(run.db, _COUNTS, run.year)[0]
    run.write("outage_summary", **counts, causes_change=None if counts["review"] else False)
    count_days(run)
