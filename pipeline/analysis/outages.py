"""What the outage log adds to a report: the episodes to review, and the days out of service."""

from pipeline.context import Run


def weigh_outages(run: Run) -> None:
    """Runs after the forecast."""
