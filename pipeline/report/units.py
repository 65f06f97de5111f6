"""The units that a report lists, and the history behind each."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pipeline.report.results import Listing, Results, Row
from pipeline.report.words.formats import counted, percent, whole
from pipeline.report.words.risk_words import standing
from pipeline.report.words.wording import action_sentence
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
    units = results.listing(_with_standing(results), "place", most=None)
    units.total = total
    return units


def _with_standing(results: Results) -> str:
    working = results.standing("unit_id IN (SELECT unit_id FROM listed_units)")
    return f"FROM listed_units LEFT JOIN (SELECT * EXCLUDE (age_hours, area_m2) FROM ({working})) USING (unit_id)"


def histories(results: Results, dimensions: list[str], listed: Sequence[Row] = ()) -> dict[str, Any]:
    """For the page's scripts: each listed unit's standing, history, readings and actions; and each group's units."""
    db = results.db
    units: dict[int, dict[str, Any]] = defaultdict(lambda: {"events": []})
    for place, first, hours, expected in db.execute(sql_text("report/unit_years")).fetchall():
        units[place] |= {"first": first, "hours": hours, "expected": expected}
    for event in records(db, sql_text("report/unit_events")):
        mark = [event["mark"]] if event["mark"] else []
        units[event["place"]]["events"].append([str(event["date"]), _describe(event), *mark])
    for unit in listed:
        units[unit["place"]]["says"] = standing(unit, results)
        if unit["risk_rank"]:
            units[unit["place"]] |= {"chances": [_chances(unit, years) for years in (1, 5, 10)], "grade": unit["grade"]}
    if results.test_effects:
        for place, *series in db.execute(sql_text("report/unit_readings")).fetchall():
            units[place].setdefault("readings", []).append(series)
    places = dict(db.execute("SELECT unit_id, place FROM listed_units").fetchall())
    for action in results.actions:
        if action["dimension"] == "unit" and action["name"] in places:
            units[places[action["name"]]].setdefault("actions", []).append(action_sentence(action, results))
    members, stays = [], []
    for dimension in dimensions:
        query = sql_text("report/members").format(group_name=group_name_sql(db, dimension))
        for name, its_places, its_stays in db.execute(query).fetchall():
            members.append([dimension, name, its_places])
            if its_stays:
                stays.append([dimension, name, its_stays])
    return {
        "units": units,
        "members": members,
        "stays": stays,
        "tested": results.has_failures,
        "year": results.year,
        "tests": {row["test"]: {"label": row["label"], "unit": row["unit"]} for row in results.test_effects},
    }


def _chances(unit: Row, years: int) -> list[str]:
    """The chance, the ends of its range, and the chance without the unit's tests if it has any."""
    keys = [f"chance_{years}{side}" for side in ("", "_low", "_high")]
    keys += [f"untested_{years}"] * (unit["last_tested"] is not None)
    return ["" if unit[key] is None else percent(unit[key]) for key in keys]


def _describe(event: Row) -> str:
    if event["what"] not in _CAUSES:
        return str(event["what"])
    age = event["age_hours"]
    details = ["outside observation, so not counted" if age is None else f"at {whole(age)} hours"]
    if event["bars"]:
        details.append(f"{counted(event['bars'], 'bar')} replaced")
    return f"{_CAUSES[event['what']]}, {'; '.join(details)}"
