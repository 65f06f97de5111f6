from datetime import datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import pipeline
from pipeline.report import results
from pipeline.report.excel import workbook
from pipeline.report.words import formats
from tests.fleets import failing, joined, published, steady_units, write_fleet


def test_sheets_equal_the_warehouse_and_are_ready_to_use(demo):
    book = openpyxl.load_workbook(demo / "reports" / "2025" / "tables.xlsx")
    assert {"actions", "findings", "screening", "forecast", "spares", "rewind_plan", "unit_risk", "programme"} <= set(
        book.sheetnames
    )
    for sheet in book:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    header, *rows = book["findings"].values
    assert [dict(zip(header, row, strict=True)) for row in rows] == published(
        demo, "SELECT * EXCLUDE alternative_groups FROM findings ORDER BY step"
    )
    assert book["findings"].cell(2, header.index("expected") + 1).number_format == "#,##0.000"
    latest = published(demo, "SELECT max(date) AS day FROM rewind_review")[0]["day"]
    assert book["rewind_review"]["C2"].value == datetime(latest.year, latest.month, latest.day)


def test_names_are_never_formulas_or_markup(tmp_path):
    names = ["=1+1", "</t>&amp;", "_x0041_", "@SUM(A1)", "Ж"]
    result = pipeline.run(
        write_fleet(tmp_path / "in", joined(*(steady_units(1, name, plant=name) for name in names))), tmp_path
    )
    assert {cell.data_type for row in openpyxl.load_workbook(result.workbook)["group_totals"] for cell in row} == {
        "s",
        "n",
    }
    rows = CalamineWorkbook.from_path(result.workbook).get_sheet_by_name("group_totals").to_python()
    assert sorted(row[2] for row in rows if row[1] == "plant") == sorted(names)


def test_a_fleet_too_large_for_the_page_or_a_sheet_says_where_the_rest_is(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_SHEET_ROWS", 20)
    monkeypatch.setattr(results, "MOST_GROUPS", 20)
    monkeypatch.setattr(results, "MOST_ROWS", 5)
    result = pipeline.run(write_fleet(tmp_path / "in", failing(steady_units(30), 3)), tmp_path)
    assert "the 5 that matter most, of 30" in result.report.read_text(encoding="utf-8")
    book = openpyxl.load_workbook(result.workbook)
    assert book["forecast"].max_row == 21
    assert any("first 20 of 150" in row[2] for row in book["about"].values)


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (formats.amount, 0.00424, "0.0042"), (formats.amount, 4.25, "4.3"), (formats.amount, 1234.5, "1,235"),
        (formats.ratio, 1.254, "1.25"), (formats.chance, 3e-9, "<0.0001"), (formats.whole, -0.2, "0"),
        (formats.percent, 0.95, "95\u00a0%"), (formats.odds, 0.0031, "about 1 in 320"), (formats.whole, None, "–"),
    ],
)  # fmt: skip
def test_formats(show, value, text):
    assert show(value) == text
