"""The units that a report lists, and the history behind each."""

from collections import defaultdict
from typing import Any

from pipeline.report.formats import counted, whole
from pipeline.report.results import Listing, Results
from pipeline.warehouse.database import records, run_sql, scalar, sql_text
from pipeline.warehouse.dimensions import group_name_sql

_CAUSES = {
    "insulation": "Insulation failure",
    "external": "Failure with an outside cause",
    "test": "Failure under test",
}


def listed_units(results: Results) -> Listing:
    total = scalar(results.db, "SELECT count(*) FROM unit_spans")
    run_sql(results.db, "report/listed_units", most=results.room_for(total))
    units = results.listing("FROM listed_units", "place", total + 1)
    units.total = total
    return units


def histories(results: Results, dimensions: list[str]) -> dict[str, Any]:
    """For the page's scripts, by each unit's place in the list: its years and events, and each group's units."""
    db = results.db
    units: dict[int, dict[str, Any]] = defaultdict(lambda: {"events": []})
    for place, first, hours, expected, observed in db.execute(sql_text("report/unit_years")).fetchall():
        units[place] |= {"first": first, "hours": hours, "expected": expected, "observed": observed}
    for event in records(db, sql_text("report/unit_events")):
        units[event["place"]]["events"].append([str(event["date"]), _describe(event)])
    members = [
        [dimension, name, places]
        for dimension in dimensions
        for name, places in db.execute(
            f"""SELECT {group_name_sql(db, dimension)} AS member_of,
                list(DISTINCT l.place ORDER BY l.place)
            FROM spells AS s JOIN listed_units AS l USING (unit_id) JOIN units AS u USING (unit_id)
            GROUP BY 1 ORDER BY 1"""
        ).fetchall()
        if name is not None
    ]
    return {"units": units, "members": members}


def _describe(event: dict[str, Any]) -> str:
    if event["what"] not in _CAUSES:
        return str(event["what"])
    details = [
        f"at {whole(event['age_hours'])} hours"
        if event["age_hours"] is not None
        else "outside observation, so not counted",
        *([f"{counted(event['bars'], 'bar')} replaced"] if event["bars"] else []),
    ]
    return f"{_CAUSES[event['what']]}, {'; '.join(details)}"
