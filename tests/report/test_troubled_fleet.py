"""Two years' reports of one fleet with faulty rows, markup in every name, tests, costs and a brief in Russian."""

import re

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

import pipeline
from pipeline.report.drawing.tables import address
from tests.fleets import failing, joined, published, steady_units, write_fleet

PLANT, UNIT, CONTRACTOR = "<b>П</b>", "<i>Г</i>&amp;{n}1", "<u>Р</u>"
SETTINGS = """
report = { language = "ru", currency = "<s>₽</s>" }
rewinds = { failure_cost = 9e6, rewind_cost = 1e6, yearly_budget = 1e6, discount_rate = 0.05, programme_years = 2 }
diagnostics.tests.ozone = { worse = "higher", watch = 1, alarm = 5, unit = "<em>ppm</em>" }
"""
MARKUP = "main :is(i, u, s, em), main b:text-is('П'), main svg a, main tspan[style*=italic]"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("troubled")
    bad = failing(steady_units(4, UNIT[:-1], plant=PLANT, area_m2=1400, commissioned=2001), 30)
    good = (failing(steady_units(4, f"Д{at}-", plant=f"Д{at}", area_m2=900, commissioned=2001), 2) for at in range(6))
    fleet = joined(bad, *good)
    fleet["hours"].append({"unit_id": "Д0-1", "year": "<u>x</u>", "hours": 5})
    fleet["failures"] += [{"unit_id": f"Д5-{number}", "date": f"2016-04-1{number}"} for number in (1, 2, 3)]
    fleet["rewinds"] = [{"unit_id": UNIT, "date": "2015-06-01", "contractor": CONTRACTOR}]
    fleet["cures"] = [{"dimension": "plant", "name": PLANT, "date": "2020-10-01"}]
    readings = (("2012-01-01", 0.5), ("2019-03-01", 2), ("2020-03-01", 6), ("2020-03-01", 9))
    fleet["diagnostics"] = [
        {"unit_id": UNIT, "date": day, "test": "ozone", "value": value, "phase": f"<u>{at}</u>"}
        for at, (day, value) in enumerate(readings)
    ]
    pipeline.run(write_fleet(out / "in", fleet, SETTINGS), out, skip_bad_rows=True, first_year=2019)
    return out


@pytest.fixture
def report(out):
    return out / "reports" / "2020" / "index.html"


def test_the_summary_tells_of_the_bad_row_and_the_alarm(visit, report):
    page = visit(report)
    expect(page.locator("#summary .alarm")).to_contain_text(f"Tests are in alarm on 1 unit: {UNIT}.")
    expect(page.locator("#summary")).to_contain_text("1 bad row of the input was set aside")
    page.locator("#summary").get_by_role("link", name="data quality").click()
    page.get_by_text("Each problem, with its file and row").click()
    expect(page.locator("#quality").get_by_role("cell", name="<u>x</u>", exact=True)).to_be_visible()


@pytest.mark.parametrize(
    "view", ["#decide", "#explain", address("unit", UNIT), address("plant", PLANT), address("contractor", CONTRACTOR)]
)
def test_users_markup_stays_text(visit, report, view):
    page = visit(report, view)
    expect(page.locator(".js-plotly-plot:visible").first).to_be_visible()
    expect(page.locator(MARKUP)).to_have_count(0)
    assert UNIT in page.locator("main").inner_text()


def test_a_units_page_says_why_and_plots_its_worst_readings_with_limits_and_events(visit, report, out):
    page = visit(report, address("unit", UNIT)).locator("#detail")
    expect(page.locator(".verdict")).to_contain_text(f"plant {PLANT}")
    expect(page.locator(".verdict")).to_contain_text("Tests: alarm.")
    expect(page.locator(".ytitle").first).to_have_text("<em>ppm</em>")
    drawn = {trace["name"]: trace for trace in page.locator(".chart").first.evaluate("chart => chart.data")}
    assert [drawn[name]["y"] for name in ("Reading", "Watch", "Alarm")] == [[0.5, 2, 9], [1, 1], [5, 5]]
    assert drawn["Rewind"]["x"][0] == pytest.approx(2015.41, abs=0.01)
    failures = published(out, f"FROM failures WHERE unit_id = '{UNIT}' AND year(date) >= 2011")
    assert drawn["Failure"]["x"].count(None) == len(failures)


def test_the_programme_shows_the_stored_years_and_the_units_that_do_not_fit(visit, out):
    section = visit(out / "reports" / "2019" / "index.html", "#programme").locator("#programme")
    stored = published(out, "FROM programme WHERE report_year = 2019 ORDER BY year")
    rows = section.get_by_role("region", name="Rewinds of the programme").locator("tbody tr")
    shown = rows.evaluate_all("rows => rows.map(row => [row.cells[0].textContent, Number(row.cells[1].textContent)])")
    assert shown == [[row["unit_id"], row["year"]] for row in stored] != []
    spending = {trace["name"]: trace["y"] for trace in section.locator(".chart").first.evaluate("chart => chart.data")}
    assert (sum(spending["Advised"]), spending["Yearly budget"]) == (len(stored) * 1e6, [1e6, 1e6])
    unfitted = published(
        out, "FROM programme_left_out WHERE report_year = 2019 AND reason <> 'does_not_pay' ORDER BY rank"
    )
    expect(section.get_by_role("region", name="Rewinds left out")).to_contain_text(unfitted[0]["why"])


def test_an_event_that_took_several_units_is_in_the_report_and_the_workbook(visit, report):
    expect(visit(report, "#causes").get_by_role("region", name="Events")).to_contain_text("Д5-1, Д5-2 and Д5-3")
    sheet = CalamineWorkbook.from_path(report.with_name("tables.xlsx")).get_sheet_by_name("events")
    assert "Д5-1; Д5-2; Д5-3" in [row[-1] for row in sheet.to_python()]


def test_a_cured_plant_needs_no_attention(visit, report):
    summary = visit(report, "#summary").locator("#summary")
    expect(summary.locator("h1")).not_to_contain_text("attention")
    expect(summary).to_contain_text(f"Cured, and now judged on the new record: plant {PLANT}")


def test_the_second_year_follows_up_the_first_and_the_index_leads_to_both(visit, report, out):
    section = visit(report, "#follow_up").locator("#follow_up")
    advised = published(out, "FROM actions WHERE report_year = 2019")
    expect(section).to_contain_text(f"The report for 2019 advised {len(advised)} action")
    (said,) = published(out, "FROM forecast_totals WHERE report_year = 2019 AND dimension = 'fleet' AND year = 2020")
    expect(section).to_contain_text(f"in 2020, and likely {said['low']} to {said['high']}.")
    expect(section.get_by_role("region", name="Cures")).to_contain_text("too early")
    index = visit(out / "reports" / "index.html", scripts=False)
    index.get_by_role("link", name="Report for 2019").click()
    expect(index.locator("#summary")).to_be_visible()
    expect(index.locator("section#follow_up")).to_have_count(0)


def test_the_russian_brief_has_no_english_and_prints_on_two_pages(visit, out):
    page = visit(out / "reports" / "2020" / "brief.html", scripts=False)
    text = page.title() + page.locator("body").inner_text()
    assert not re.findall("[A-Za-z]+", re.sub(r"</?\w>|&amp;\{n}", "", text))
    for words in (f"у 1 генератора: {UNIT}", "Исключена 1 ошибочная строка", "не проверен инженером", "Риск повышают"):
        assert words in text
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2
