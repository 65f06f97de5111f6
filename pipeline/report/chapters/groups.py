"""The table and the funnels of each dimension."""

from typing import Any

from pipeline.report.drawing.funnel import funnel
from pipeline.report.drawing.marks import AddChart
from pipeline.report.results import Listing, Results, Row
from pipeline.report.words.finding_words import state
from pipeline.report.words.formats import listed, ratio
from pipeline.report.words.names import named_in, years_of
from pipeline.warehouse.database import literal, run_sql

MAIN_DIMENSIONS = ("plant", "type", "manufacturer")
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
        typical = _by_typical_curve(rows)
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


def _by_typical_curve(rows: Listing) -> Listing:
    """The same groups with the instruction's figures in place of the adjusted ones."""
    typical = Listing(
        row
        | {name: row[f"typical_{name}"] for name in ("expected", "ratio", "verdict")}
        | {"explained_by": row["explained_by"] and listed(named_in(row, "explained_by"))}
        for row in rows
        if row["typical_verdict"]
    )
    typical.sort(key=lambda row: (row["finding"] != "cause", -(row["ratio_shrunk"] or 0)))
    typical.total = rows.total if len(rows) < rows.total else len(typical)
    return typical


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
