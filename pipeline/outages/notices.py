"""Lets the latest word on each event stand. The steps are in sql/outages/notices/."""

from datetime import datetime

import pyarrow as pa

from pipeline.outages.codes import standing_of
from pipeline.warehouse.database import Connection, insert, run_sql, scalar


def list_notices(db: Connection, as_of: datetime) -> None:
    """Fills the temporary tables `notices` and `withdrawals`. Needs the classes of types and codes."""
    statuses = [status for (status,) in db.execute("SELECT DISTINCT status FROM outages WHERE status > ''").fetchall()]
    standings = [standing_of(status) for status in statuses]
    db.execute("CREATE OR REPLACE TEMP TABLE outage_standings (status VARCHAR, standing VARCHAR)")
    db.execute("CREATE OR REPLACE TEMP TABLE withdrawals (rid BIGINT, grade VARCHAR, sure BOOLEAN)")
    insert(db, "outage_standings", {"status": statuses, "standing": pa.array(standings, pa.string())})
    run_sql(db, "outages/notices/list")

    def step(name: str, needed_by: str) -> None:
        if scalar(db, f"SELECT 1 FROM notices WHERE {needed_by} LIMIT 1"):
            run_sql(db, f"outages/notices/{name}")

    step("revisions", "revision IS NOT NULL OR standing = 'superseded'")
    step("cancellations", "standing = 'cancelled'")
    db.execute("DELETE FROM notices WHERE started IS NULL")
    step("reports", "reported IS NOT NULL")
    step("states", "running AND ended IS NULL")
    run_sql(db, "outages/notices/hours", as_of=as_of)
