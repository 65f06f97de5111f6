"""The table and the funnels of each dimension."""

from typing import Any

from pipeline.report.drawing.funnel import funnel
from pipeline.report.drawing.marks import AddChart
from pipeline.report.results import Listing, Results, Row
from pipeline.report.words.finding_words import state
from pipeline.report.words.formats import amount, listed, ratio
from pipeline.report.words.names import named_in, years_of
from pipeline.warehouse.database import literal, run_sql

MAIN_DIMENSIONS = ("plant", "type", "manufacturer")
#: The groups of a dimension that are shown a second time, by the typical curve. The flagged come first.
_MOST_TYPICAL = 200
_ORDER = (
    "step NULLS LAST, coalesce(verdict IN ('worse', 'better'), false) DESC, coalesce(verdict = 'watch', false) DESC, "
    "ratio_low DESC NULLS LAST, expected DESC, name"
)


def groups_section(results: Results, add_chart: AddChart) -> list[dict[str, Any]]:
    run_sql(results.db, "report/groups")
    wide = bool(results.rows("homogeneity", "stage = 'normal' AND overdispersed"))
    totals = f"FROM group_totals WHERE report_year = {results.year} AND dimension <> 'fleet'"
    sizes = results.listing(f"SELECT dimension, count(*) AS size {totals} GROUP BY 1", "min(rowid)")
    sections = []
    for dimension, size in (row.values() for row in sizes):
        its = f"dimension = {literal(dimension)}"
        rows = results.listing(f"FROM report_groups WHERE {its}", _ORDER, results.room_for(size))
        typical = _by_typical_curve(results, rows)
        for row in rows:
            row |= _with_finding(results, row)
        main = dimension in MAIN_DIMENSIONS
        has_cause = any(row["finding"] == "cause" for row in rows)
        limits = results.rows("funnel_limits", its, "expected") if main or has_cause else []
        adjusted_limits = [row | {"flag_low": row["adjusted_low"], "flag_high": row["adjusted_high"]} for row in limits]
        sections.append(
            {
                "dimension": dimension,
                "main": main,
                "has_cause": has_cause,
                "rows": rows,
                "typical": typical,
                "wide": wide,
                "chart": add_chart(funnel(dimension, rows, adjusted_limits, wide=False)),
                "typical_chart": add_chart(funnel(dimension, typical, limits, wide=wide)),
            }
        )
    return sections


def _by_typical_curve(results: Results, rows: Listing) -> Listing:
    """The same groups with the instruction's figures in place of the adjusted ones."""
    flagged = [row for row in rows if row["typical_verdict"]]
    flagged.sort(
        key=lambda row: (row["finding"] != "cause", row["typical_verdict"] == "normal", -(row["ratio_shrunk"] or 0))
    )
    typical = Listing(
        row
        | {name: row[f"typical_{name}"] for name in ("expected", "ratio", "verdict")}
        | beside_verdict(results, row, row["typical_verdict"], row["verdict"], row["expected"])
        for row in flagged[:_MOST_TYPICAL]
    )
    typical.total = rows.total if len(rows) < rows.total else len(flagged)
    return typical


def beside_verdict(results: Results, group: Row, flag: str, verdict: str | None, expected: float | None) -> Row:
    """The report's own verdict on a group that the typical curve gives `flag`, and why they differ if they do."""
    causes = [row for row in results.findings_of(group["dimension"], group["name"]) if row["status"] == "cause"]
    if causes and (group.get("period", "life") == "life" or verdict == causes[0]["direction"]):
        verdict = state(causes[0]).verdict
    if verdict in (flag, None) or (flag, verdict) == ("better", "too good"):
        why = None
    elif causes:
        why = f"It is a cause {years_of(causes[0]) or 'on its whole record'}; the flag tests this period by itself."
    elif group["explained_by"]:
        why = f"Explained by {listed(named_in(group, 'explained_by'))}."
    else:
        why = f"Allowing for this fleet and its causes, {amount(expected)} were expected."
    return {"own_verdict": verdict, "why_differs": why}


def _with_finding(results: Results, group: Row) -> Row:
    """A cause has one verdict everywhere, even where its fault has a date and its whole record looks normal."""
    findings = results.findings_of(group["dimension"], group["name"]) if group["finding"] else []
    if not findings:
        return {"remark": None}
    first = findings[0]
    if first["stands_in"]:
        return {"remark": f"cannot be told from {listed(named_in(first, 'alternatives'))}"}
    if first["status"] == "lead":
        return {"remark": f"worth a look {years_of(first)}".strip()}
    verdict = state(first).verdict
    recent = verdict if group["recent_verdict"] == first["direction"] else group["recent_verdict"]
    remark = f"cause: {ratio(first['ratio'])} times {years_of(first)}" if years_of(first) else "cause"
    return {"remark": remark, "verdict": verdict, "recent_verdict": recent}
