"""What the sections on the units at risk and on their tests show."""

from typing import Any

from pipeline.report.drawing import marks
from pipeline.report.drawing.marks import AddChart, Chart
from pipeline.report.drawing.tables import address
from pipeline.report.results import MOST_AT_RISK, Listing, Results
from pipeline.report.words import risk_words
from pipeline.report.words.formats import money, percent, whole

#: The tests to make next that the page lists.
_NEXT_TESTS = 10
_GRADES = {
    "untested": (marks.QUIET, "circle-open", 7),
    "good": (marks.BAR, "circle", 7),
    "watch": (marks.WATCH, "diamond", 9),
    "alarm": (marks.WORSE, "triangle-up", 11),
}


def risk_section(results: Results, add_chart: AddChart) -> dict[str, Any] | None:
    if not results.at_risk:
        return None
    units = Listing(unit | {"why": risk_words.reasons(unit)} for unit in results.at_risk[:MOST_AT_RISK])
    units.total = results.fleet["working_units"]
    charted = results.at_risk
    costs = {unit["failure_cost"] for unit in charted}
    by_cost = len(costs) > 1 and None not in costs
    return {
        "units": units,
        "effect": risk_words.effect_of_tests(results),
        "charted": len(charted),
        "by_cost": by_cost,
        "one_cost": len(costs) == 1 and None not in costs,
        "chart": add_chart(_fleet_chart(charted, results, by_cost) if len(charted) > 2 else None),
    }


def _fleet_chart(units: Listing, results: Results, by_cost: bool) -> Chart:
    """Where a failure's cost does not tell the units apart, their size stands in for it."""
    key, scale, up = "area_m2", 1.0, "Insulation area (m²)"
    if by_cost:
        key = "failure_cost"
        scale, up = marks.money_axis("Cost of a failure", max(unit[key] for unit in units), results.currency)
    traces = []
    for grade, (colour, symbol, size) in _GRADES.items():
        its = [unit for unit in units if (unit["grade"] or "untested") == grade]
        hover = [
            f"<b>{marks.plain(unit['unit_id'])}</b><br>{percent(unit['chance_5'])}, "
            + marks.plain(money(unit[key], results.currency) if by_cost else f"{whole(unit[key])} m²")
            for unit in its
        ]
        x, y = [unit["chance_5"] for unit in its], [unit[key] / scale for unit in its]
        trace = marks.points(grade.capitalize(), x, y, colour, hover, symbol=symbol, size=size, opacity=0.85)
        traces.append(trace | {"customdata": [address("unit", unit["unit_id"]) for unit in its]})
    across = {"title": "Chance of failing within five years", "tickformat": ".1~%", "rangemode": "tozero"}
    worst = max(units, key=lambda unit: unit["chance_5"] * unit[key])
    names = [
        {"x": unit["chance_5"], "y": unit[key] / scale, "text": marks.plain(unit["unit_id"][:30]), "showarrow": False}
        | {"yshift": 13, "xanchor": "right" if unit["chance_5"] > units[0]["chance_5"] / 2 else "left"}
        for unit in ([worst] if worst["chance_5"] > 0.7 * units[0]["chance_5"] else [worst, units[0]])
    ]
    return marks.chart(traces, across, up, showlegend=bool(results.test_effects), annotations=names)


def condition_section(results: Results) -> dict[str, Any] | None:
    if not results.test_effects or not results.at_risk:
        return None
    grades = ", ".join(f"count(*) FILTER (grade = '{grade}') AS {grade}" for grade in _GRADES)
    return {
        "grades": results.totals("condition", grades),
        "alarms": results.alarms,
        "watched": results.graded("watch"),
        "next": list(results.rows("condition", "test_why IS NOT NULL", "test_rank", _NEXT_TESTS)),
        "effect": risk_words.effect_of_tests(results),
        "effects": results.test_effects,
        "sources": results.listing(
            f"""SELECT DISTINCT label, source FROM condition_tests JOIN test_effects USING (report_year, test)
            WHERE report_year = {results.year} AND source IS NOT NULL""",
            "label, source",
        ),
    }
