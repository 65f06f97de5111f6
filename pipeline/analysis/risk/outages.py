"""What the outage log adds to a report: the episodes to review, and the days out of service."""

from pipeline.analysis.causes.attribution import Causes, causes, causes_if_counted
from pipeline.analysis.risk.outage_days import count_days
from pipeline.running.context import Run
from pipeline.warehouse.database import arrays, records, scalar, sql_text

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
    causes_change: bool | None = False
    if counts["review"]:
        causes_change = _find_stakes(run) if run.has_failures else None
    run.write("outage_summary", **counts, causes_change=causes_change)
    count_days(run)


def _find_stakes(run: Run) -> bool:
    """Searches for causes again, with every episode that awaits a decision as a failure. True if any differs."""
    awaiting = arrays(run.db, sql_text("outages/awaiting"))
    if not len(awaiting["t"]):
        return False
    now = _named(causes(run, run.year))
    then = _named(causes_if_counted(run, awaiting["spell_id"], awaiting["t"], awaiting["age_hours"]))
    for change, differing in (("new", then - now), ("cleared", now - then)):
        for dimension, name, direction in sorted(differing):
            run.write("outage_stakes", dimension=dimension, name=name, direction=direction, change=change)
    return now != then


def _named(found: Causes) -> set[tuple[str, str, str]]:
    return {(*found.key(cause.group), "worse" if cause.worse else "better") for cause in found.firm}
