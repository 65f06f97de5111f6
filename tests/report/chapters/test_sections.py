"""What the sections say, read from the file as it is without scripts."""

import re
from html import unescape

import pytest

import pipeline
from pipeline.report import page
from pipeline.report.drawing import funnel, tables
from tests.fleets import failing, published, steady_units, write_files, write_fleet


@pytest.fixture(scope="module")
def html(demo):
    return (demo / "reports" / "2025" / "index.html").read_text(encoding="utf-8")


def table(html, caption):
    """The rows of the last table with this caption, each as its texts by heading."""
    body = html.rpartition(f">{caption}</caption>")[2].partition("</table>")[0]
    head, *rows = (
        [unescape(re.sub("<[^>]*>", "", cell)).strip() for cell in re.split(r"<t[dh]\b[^>]*>", row)[1:]]
        for row in body.split("<tr>")[1:]
    )
    return [dict(zip(head, row, strict=True)) for row in rows]


def test_a_contractor_is_judged_by_its_adjusted_count(html, demo):
    stored = published(demo, "FROM screening WHERE dimension = 'contractor' AND period = 'life'")
    shown = {row["Rewind contractor"]: row["Expected"] for row in table(html, "Rewind contractors")}
    assert shown == {row["name"]: f"{row['expected_adjusted']:.1f}" for row in stored}


def test_contractors_that_are_not_screened_are_shown_by_the_typical_curve(tmp_path):
    fleet = failing(steady_units(2, type="T"), 1)
    fleet["rewinds"] = [{"unit_id": "U1", "date": "2010-01-01", "contractor": "C"}]
    source = write_fleet(tmp_path / "in", fleet, "screening.dimensions = ['type']")
    html = pipeline.run(source, tmp_path).report.read_text(encoding="utf-8")
    assert [row["Contractor"] for row in table(html, "Contractors by the typical curve")] == ["C"]


def test_a_unit_has_the_rank_that_its_rewind_has_among_the_actions(html, demo):
    shown = {row["Unit"]: row["Rank as an action"] for row in table(html, "Units") if row["Rank as an action"] != "–"}
    assert shown == {row["name"]: str(row["rank"]) for row in published(demo, "FROM actions WHERE action = 'rewind'")}


def test_a_dated_fault_gives_its_own_ratio_beside_the_whole_records(html, demo):
    fault = published(demo, "FROM findings WHERE status = 'cause' AND since_year IS NOT NULL")[0]
    row = next(row for row in table(html, "Plants") if row["Plant"] == fault["name"])
    assert row["Finding"] == f"cause: {fault['ratio']:.1f} times since {fault['since_year']}"


def test_where_a_flag_differs_from_the_reports_verdict_the_reason_stands_beside_it(html):
    flags = [(row["Flag"], row) for row in table(html, "Plants by the typical curve")]
    flags += [(row["Flag now"], row) for row in table(html, "Changes in flags")]
    differing = [row for flag, row in flags if row["This report's verdict"] not in (flag, "◆ too good")]
    assert differing
    assert all(row["Why they differ"] for row in differing)


def test_data_quality_says_how_each_column_was_read(tmp_path):
    units = "Unit,Cooling,Rating (kW),Paint\nA,air,25000,<red>\n"
    source = write_files(tmp_path / "in", units=units, hours="unit_id,year,hours\nA,2020,5000\n")
    html = pipeline.run(source, tmp_path).report.read_text(encoding="utf-8")
    assert "Units: units.csv (1 row; header in row 1" in html
    columns = {row["Column"]: list(row.values())[1:4] for row in table(html, "Columns of units.csv")}
    assert columns["Rating (kW)"] == ["rating_mw", "kW", "25000 → 25"]
    assert columns["Paint"][2] == "<red>"


def test_a_range_from_below_zero_has_no_dash_to_mistake():
    rows = [{"gain_low": -2.5, "gain_high": 5.4}, {"gain_low": 1.5, "gain_high": 5.4}]
    html = tables.render("Gains", rows, [("gain", "Likely", "range:amount")])
    assert table(str(html), "Gains") == [{"Likely": "−2.5 to 5.4"}, {"Likely": "1.5–5.4"}]


def test_a_funnel_spans_its_own_groups_and_not_the_other_funnels():
    bounds = {"watch_low": None, "watch_high": 3.0, "flag_low": None, "flag_high": 5.0}
    limits = [bounds | {"expected": 10.0**power} for power in range(-3, 4)]
    group = {"observed": 0, "ratio": 0.0, "verdict": "normal", "finding": None}
    groups = [group | {"name": "A", "expected": 0.02}, group | {"name": "B", "expected": 0.5}]
    assert funnel.funnel("plant", groups, limits, wide=False)["layout"]["xaxis"]["range"] == pytest.approx((-2, 0))


def test_a_page_is_written_whatever_has_become_of_the_compiled_templates(tmp_path, monkeypatch):
    folder = tmp_path / "compiled"
    monkeypatch.setattr(page, "_compiled", lambda: page._Compiled(str(folder)))
    monkeypatch.setattr(page, "_environment", page._environment.__wrapped__)

    def written():
        page.write_page(tmp_path / "a.html", "years.html", {"fleet": {"title": "T", "simulated": False}, "years": []})
        return (tmp_path / "a.html").read_text(encoding="utf-8")

    without_a_folder = written()
    folder.mkdir()
    assert written() == written() == without_a_folder
    files = list(folder.iterdir())
    assert len(files) == 2
    damages = [lambda b: b[:20], lambda b: b.replace(b"doctype", b"garbage"), lambda b: b[:90] + b[:90:-1]]
    for damage in damages:
        for file in files:
            file.write_bytes(damage(file.read_bytes()))
        assert written() == without_a_folder
