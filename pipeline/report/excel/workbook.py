"""The year's result tables as a workbook."""

import io
from pathlib import Path
from typing import Any

import pyarrow as pa
import xlsxwriter

from pipeline.report.excel.sheet_rows import add_rows
from pipeline.report.results import Results
from pipeline.warehouse import schema

MOST_SHEET_ROWS = 10_000
#: Wide sheets that only explain another, and would add a quarter to a large fleet's workbook.
_SHORTER = {"unit_factors": 1000, "condition_tests": 1000}

#: The sheets, in order, each with what to put first in case it is cut short.
_SHEETS = {
    "fleet_summary": "",
    "actions": "rank",
    "unit_risk": "years <> 5, years, probability DESC, unit_id",
    "unit_factors": "rank",
    "condition": "list_position(['alarm', 'watch', 'untested', 'good'], grade), factor DESC, unit_id",
    "condition_tests": "list_position(['alarm', 'watch', 'good'], grade), unit_id, test",
    "test_effects": "",
    "programme_summary": "",
    "programme": "year, unit_id",
    "programme_years": "",
    "programme_left_out": "rank",
    "programme_delays": "",
    "programme_budgets": "",
    "programme_alternatives": "",
    "follow_up": "rank",
    "programme_changes": "",
    "risk_moves": "rank",
    "forecast_scores": "",
    "cure_evidence": "",
    "budget_curve": "",
    "findings": "step",
    "finding_tests": "",
    "events": "",
    "baseline_terms": "",
    "screening": "dimension = 'unit', verdict = 'normal', dimension, period, q, name",
    "group_totals": "dimension = 'plant', dimension, expected DESC, name",
    "calendar_years": "",
    "curve_fits": "",
    "curve_points": "",
    "homogeneity": "",
    "insulation_comparison": "",
    "forecast_totals": "dimension = 'plant', dimension, year NULLS FIRST, expected DESC, name",
    "forecast": "year, expected DESC, unit_id",
    "backtest": "dimension = 'plant', dimension, expected DESC, name",
    "outage_summary": "",
    "outage_stakes": "",
    "outage_durations": "",
    "outage_forecast": "dimension = 'plant', dimension, year NULLS FIRST, days DESC, name",
    "spares": "bar_demand DESC, type",
    "rewind_practice": "",
    "rewind_plan": "rank NULLS LAST, unit_id",
    "rewind_years": "",
    "rewind_review": "date DESC, unit_id",
    "contractor_quality": "",
    "life_fits": "",
    "life_rates": "",
    "notes": "",
    "data_issues": "severity = 'note', severity, rowid",
}
_CHANCES = ("p", "q", "p_high", "p_low", "p_before", "p_after", "dispersion_p")
_RATES = ("a0", "a1", "typical_a0", "typical_a1", "frequency", "typical", "fitted")
_WIDE = {
    "message": 90,
    "remedy": 60,
    "summary": 90,
    "statement": 90,
    "caveat": 60,
    "basis": 90,
    "why": 90,
    "test_why": 60,
    "after_curing": 32,
    "explained_by": 32,
    "alternatives": 32,
}


def _number_format(column: schema.Column) -> str:
    name = column.name
    if column.type == "DOUBLE":
        if name in _CHANCES:
            return "[<0.0001]0.0E+00;0.0000"
        if name in _RATES or name.startswith("band"):
            return "0.00000"
        if (
            name.endswith(("hours", "cost", "budget", "spending", "area_m2"))
            or "benefit" in name
            or name.startswith("worth")
        ):
            return "#,##0"
        return "0.0%" if name.endswith("share") or name.startswith("probability") else "#,##0.000"
    return {"DATE": "yyyy-mm-dd", "INTEGER": "0", "VARCHAR": "@"}.get(column.type, "General")


def write_workbook(results: Results, path: Path) -> None:
    described = {table.name: table for table in schema.tables()}
    tables: dict[str, pa.Table] = {}
    columns = {"about": [schema.Column(name, "VARCHAR", "") for name in ("sheet", "column", "message")]}
    about = []
    for name, order in _SHEETS.items():
        if name == "condition" and not results.test_effects:
            continue
        # A list has its text in another column.
        columns[name] = [column for column in described[name].columns if column.type != "STRUCT"]
        most = min(MOST_SHEET_ROWS, _SHORTER.get(name, MOST_SHEET_ROWS))
        rows = f"FROM {name} WHERE report_year = {results.year} ORDER BY {order or 'rowid'} LIMIT {most}"
        table = results.db.sql(rows).to_arrow_table().select([column.name for column in columns[name]])
        if len(table) or name == "findings":
            tables[name] = table
            total = results.totals(name, "count(*) AS n")["n"] if len(table) == most else 0
            cut = f" These are the first {len(table):,} of {total:,}; the warehouse has all." * (total > len(table))
            about += [
                (name, "", described[name].comment + cut),
                *((name, c.name, c.comment) for c in columns[name]),
            ]
    tables["about"] = pa.table(
        [[row[at].replace("NULL", "Blank") for row in about] for at in range(3)], ["sheet", "column", "message"]
    )
    skeleton = io.BytesIO()
    with xlsxwriter.Workbook(skeleton, {"in_memory": True}) as book:
        book.set_properties({"title": f"Statorwatch, {results.year}"})
        for name, table in tables.items():
            _add_sheet(book, name, columns[name], len(table))
    add_rows(skeleton.getvalue(), dict(enumerate(tables.values(), start=1)), path)


def _add_sheet(book: Any, name: str, columns: list[schema.Column], rows: int) -> None:
    sheet, bold = (book.add_worksheet(name), book.add_format({"bold": True, "bg_color": "#e8f1f9", "bottom": 1}))
    for position, column in enumerate(columns):
        width = _WIDE.get(column.name, max(len(column.name) + 4, 22 if column.type == "VARCHAR" else 12))
        sheet.set_column(position, position, width, book.add_format({"num_format": _number_format(column)}))
        sheet.write_string(0, position, column.name, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, rows, len(columns) - 1)
