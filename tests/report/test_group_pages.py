"""The page of a plant, type, maker or contractor."""

import re

import pytest
from playwright.sync_api import expect

import pipeline
from pipeline.report.drawing.tables import address
from pipeline.simulated import national as planted
from tests.fleets import failing, published, steady_units, write_fleet

PLANT = address("plant", planted.BADLY_RUN_PLANT)


def traces(chart):
    return {trace["name"]: trace for trace in chart.evaluate("chart => chart.data")}


def test_a_page_has_one_expected_count_and_shows_how_it_was_reached(visit, report, demo):
    its = f"dimension = 'plant' AND name = '{planted.BADLY_RUN_PLANT}'"
    stored = published(demo, f"FROM screening WHERE {its} AND period = 'life'")[0]
    typical, adjusted = f"{stored['expected']:.1f}", f"{stored['expected_adjusted']:.1f}"
    page = visit(report, PLANT).locator("#detail")
    figures = page.locator(".how b").all_text_contents()
    assert [figures[0], *figures[-2:]] == [typical, adjusted, str(stored["observed"])]
    changes = [float(figure.replace("−", "-")) for figure in figures[1:-2]]
    assert stored["expected"] + sum(changes) == pytest.approx(stored["expected_adjusted"], rel=0.02)
    assert typical not in page.locator(".verdict").text_content() + page.locator(".tiles").text_content()
    so_far = traces(page.locator(".chart").first)
    assert so_far["Observed"]["y"][-1] == stored["observed"]
    assert so_far["Expected"]["y"][-1] == pytest.approx(stored["expected_adjusted"], abs=0.01)
    coming = published(demo, f"FROM forecast_totals WHERE {its} AND year IS NULL")[0]
    expect(page.locator(".tiles")).to_contain_text(f"likely {coming['low']} to {coming['high']}")


def test_the_largest_groups_and_the_causes_print_on_two_sheets(visit, report, demo):
    groups = published(
        demo,
        """SELECT dimension, arg_max(name, units) AS name FROM group_totals
        WHERE dimension IN ('plant', 'type', 'manufacturer', 'contractor') GROUP BY ALL
        UNION SELECT dimension, name FROM findings WHERE step = 1""",
    )
    for group in groups:
        page = visit(report, address(**group))
        expect(page.locator("#detail h2")).to_have_text(group["name"])
        expect(page.locator("#detail .js-plotly-plot")).to_have_count(3)
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) in (1, 2), group


def test_a_saved_page_stands_alone_and_names_no_other_plant(visit, report, tmp_path):
    page = visit(report, PLANT, width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    with page.expect_download() as download:
        page.get_by_role("button", name="Save this page").click()
    download.value.save_as(tmp_path / "page.html")
    text = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<script" not in text
    assert planted.UNDER_REPORTING_PLANT not in text
    saved = visit(tmp_path / "page.html", scripts=False)
    expect(saved.locator(".verdict")).to_contain_text("What to do")
    expect(saved.locator(".eyebrow")).to_contain_text("Simulated")
    assert [image.bounding_box()["height"] > 100 for image in saved.locator("img").all()] == [True] * 3


def test_a_page_opens_without_scripts(visit, report):
    page = visit(report, PLANT, scripts=False)
    expect(page.locator("article:visible")).to_have_count(1)
    expect(page.locator("article:visible")).to_contain_text(planted.BADLY_RUN_PLANT)
    expect(page.locator("#summary")).to_be_hidden()


def test_a_timeline_tells_a_contractors_failures_from_the_old_windings(visit, tmp_path):
    fleet = steady_units(2, plant="P")
    unit = fleet["units"][0]["unit_id"]
    fleet["failures"] = [{"unit_id": unit, "date": day} for day in ("2005-01-01", "2010-01-01", "2015-01-01")]
    fleet["rewinds"] = [{"unit_id": unit, "date": "2010-01-01", "contractor": "C"}]
    page = visit(pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path).report, "#contractor/C")
    drawn = traces(page.locator("#detail .timeline .chart"))
    assert drawn["Failure"]["x"] == [2015]
    assert drawn["Failure outside this group"]["x"] == [2005, 2010]
    assert drawn["Full rewind"]["x"] == [2010]
    assert drawn["In the group"]["x"] == [2010, 2021, None]


def test_the_default_view_has_no_jargon(visit, report):
    shown = visit(report, scripts=False).locator("#report").inner_text()
    assert not re.search(r"(?i)shrunk ratio|\b[pq]\b", shown.partition("Method and glossary")[0])


@pytest.mark.parametrize(
    ("given", "left"),
    [
        ("", ["bar_lead_time_years", "winding_lead_time_years", "bars_per_failure"]),
        ("bar_lead_time_years = 1.0, winding_lead_time_years = 3, winding_share = 0.1", ["bars_per_failure"]),
        ("bar_lead_time_years = 1, winding_lead_time_years = 2, winding_share = 0.1, bars_per_failure = 3", []),
    ],
)
def test_spares_name_the_placeholders_that_they_rest_on(tmp_path, given, left):
    source = write_fleet(tmp_path / "in", failing(steady_units(3), 1), f"spares = {{ {given} }}")
    page = pipeline.run(source, tmp_path).report.read_text(encoding="utf-8")
    assert ("Rests on placeholder settings" in page) == bool(left)
    said = page.partition("These figures rest on placeholders")[2].partition("</p>")[0]
    assert re.findall(r"<code>(\w+)</code>", said) == left
