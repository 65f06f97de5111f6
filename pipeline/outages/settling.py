"""Turns the loaded outage log into episodes and counted failures."""

from pipeline.ingest.issues import Issues
from pipeline.settings import Settings
from pipeline.warehouse.database import Connection


def forget_derived_failures(db: Connection) -> None:
    """Failures from the log are worked out afresh in each run, so they are no part of the loaded history."""
    db.execute("DELETE FROM failures WHERE from_outage")


def settle_outages(db: Connection, settings: Settings, issues: Issues) -> None:
    """Runs after the fleet is loaded, and before its errors are refused."""
