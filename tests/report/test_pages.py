import re

import pytest
from playwright.sync_api import expect

import pipeline
from pipeline.report.drawing import charts
from pipeline.report.page import write_page
from pipeline.simulated import national as planted
from tests.fleets import failing, joined, published, steady_units, write_files, write_fleet

PLANTS = ".table[data-lists=plant]"
HOSTILE = [
    "<script>alert(1)</script>",
    "</script>",
    "{{x}}",
    "=1+1",
    "../x",
    "<a href='x'>y</a>",
    "__proto__",
    "100% #1",
]


def assert_sound(page):
    assert not re.search(r"\b(NaN|nan|None|undefined|null|inf)\b(?! is rewound)", page.locator("main").text_content())
    for part in page.locator(".to-part").all() or [None]:
        if part:
            part.click()
            page.wait_for_selector("html.drawn")
        drawn = page.locator(".chart:visible").evaluate_all(
            "charts => charts.map(chart => ['.xtitle', '.ytitle', '.trace'].every(part => chart.querySelector(part)))"
        )
        assert all(drawn)


def test_the_first_screen_has_the_verdict_actions_causes_changes_and_forecast(visit, report, demo):
    assert_sound(visit(report))
    page = visit(report, "#summary")
    for cause in published(demo, "FROM findings WHERE status = 'cause'"):
        line = page.locator("#summary ul.attention li", has_text=cause["name"])
        expect(line).to_be_in_viewport(ratio=1)
        expect(line).to_contain_text(f"{cause['observed']} failures where {cause['expected']:.1f} were expected")
    for action in published(demo, "FROM actions WHERE rank <= 5"):
        line = page.locator("#summary .ranked li").nth(action["rank"] - 1)
        expect(line).to_be_in_viewport(ratio=1)
        expect(line).to_contain_text(action["name"])
    coming = published(demo, "FROM forecast_totals WHERE dimension = 'fleet' AND year = 2026")[0]
    expect(page.locator(".tile", has_text="2026")).to_contain_text(f"likely {coming['low']} to {coming['high']}")
    expect(page.get_by_text("Since last year")).to_be_in_viewport()


def test_sorting_filtering_and_figures_equal_to_the_warehouses(visit, report, demo):
    table = visit(report, "#groups").locator(PLANTS)
    for _ in range(2):
        table.get_by_role("button", name="Show more").click()
    table.get_by_role("button", name="Expected").press("Enter")
    cells = table.locator("tbody tr").evaluate_all(
        "rows => rows.map(row => [0, 3, 4, 5].map(at => row.cells[at].textContent.trim()))"
    )
    stored = published(
        demo, "FROM screening WHERE dimension = 'plant' AND period = 'life' ORDER BY expected_adjusted DESC"
    )
    assert [(name, int(units), int(observed), float(expected)) for name, units, observed, expected in cells] == [
        (row["name"], row["units"], row["observed"], pytest.approx(row["expected_adjusted"], abs=0.05))
        for row in stored
    ]
    table.get_by_role("searchbox").fill("teapot DAM")
    expect(table.locator("tbody tr")).to_have_count(1)
    table.get_by_role("searchbox").blur()


def test_from_search_to_a_group_to_a_unit_by_keyboard_and_by_link(visit, report, demo):
    page = visit(report)
    page.keyboard.press("/")
    page.keyboard.type("teapot fal")
    page.keyboard.press("Enter")
    expect(page.locator("#detail h2")).to_have_text(planted.BADLY_RUN_PLANT)
    units = published(demo, f"SELECT DISTINCT unit_id FROM spells WHERE plant = '{planted.BADLY_RUN_PLANT}'")
    expect(page.locator("#detail tbody tr")).to_have_count(len(units))
    page.locator("#detail tbody a").first.press("Enter")
    expect(page.locator("#detail .says")).to_contain_text("chance of fail")
    unit = page.locator("#detail h2").text_content()
    shared = visit(report, "#" + page.url.partition("#")[2], afresh=True)
    failures = published(demo, f"FROM failures WHERE unit_id = '{unit}' AND cause = 'insulation'")
    expect(shared.locator("#detail td", has_text="Insulation failure")).to_have_count(len(failures))
    stored = published(demo, f"FROM screening WHERE name = '{unit}' AND period = 'life'")[0]
    so_far = shared.get_by_role("img", name="Failures so far").evaluate(
        "chart => chart.data.map(trace => trace.y.at(-1))"
    )
    assert so_far == pytest.approx([len(failures), stored["expected"], stored["expected_adjusted"]], abs=0.01)
    shared.get_by_role("link", name="Back to the report").click()
    expect(shared.locator("#units > h2")).to_be_in_viewport()


def test_a_funnel_names_its_outliers_and_the_point_under_the_pointer(visit, report):
    funnel = visit(report, "#groups").locator("#groups .chart").first
    expect(funnel.locator(".annotation", has_text=planted.UNDER_REPORTING_PLANT)).to_be_visible()
    funnel.locator(".trace").last.locator(".point").first.hover(force=True)
    expect(funnel.locator(".hoverlayer")).to_contain_text(re.compile(r"Falls\d+ failures where"))


def test_without_scripts_every_part_can_be_read(visit, report):
    plain = visit(report, scripts=False)
    expect(plain.locator(".part:visible")).to_have_count(3)
    expect(plain.locator("#causes h3", has_text=planted.BAD_DESIGN)).to_be_visible()


@pytest.mark.parametrize(
    ("fleet", "words"),
    [
        (failing(steady_units(5, plant="A", type="T"), 1), "The fleet is normal"),
        (steady_units(5, plant="A") | {"failures": []}, "no failures where 0.56 were expected"),
        (steady_units(1, years=[2020], hours=0) | {"failures": []}, "The fleet is normal"),
        (failing(steady_units(2, retired=2020, cooling="hydrogen"), 12), "No unit is working"),
        (steady_units(3, type="T"), "No failure records were supplied"),
    ],
)
def test_small_and_odd_fleets_make_sense(visit, tmp_path, fleet, words):
    page = visit(pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path).report)
    assert_sound(page)
    expect(page.locator("main")).to_contain_text(words)


def test_the_iaea_fleet_makes_sense(visit, shared, tmp_path):
    page = visit(pipeline.run(shared / "iaea-pris", tmp_path).report)
    assert_sound(page)
    expect(page.locator("#summary .lede")).to_contain_text("217")


def test_a_page_too_large_to_mail_is_packed_and_still_works(visit, tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.report.page._MOST_BYTES", 4_000_000)
    report = pipeline.run(write_fleet(tmp_path / "in", failing(steady_units(5, plant="Волга 1"), 2)), tmp_path).report
    assert report.stat().st_size < 4_000_000
    page = visit(report)
    assert_sound(page)
    page.get_by_role("link", name="Explain").click()
    page.locator(PLANTS).get_by_role("link", name="Волга 1").click()
    expect(page.locator("#detail .js-plotly-plot")).to_have_count(3)


def test_hostile_names_stay_text(visit, tmp_path):
    fleet = joined(
        *(
            failing(steady_units(4, name, plant=name, type=name, area_m2=900), 4 + 40 * (at == 0))
            for at, name in enumerate(HOSTILE)
        )
    )
    page = visit(
        pipeline.run(write_fleet(tmp_path / "in", fleet, "report.title = '</title><b>x'"), tmp_path / "out").report,
        "#groups",
    )
    assert sorted(page.locator(f"{PLANTS} tbody a").all_text_contents()) == sorted(HOSTILE)
    page.get_by_role("link", name="By the instruction").click()
    expect(page.locator("#typical .annotation").first).to_have_text(HOSTILE[0])
    for name in HOSTILE:
        page.get_by_role("searchbox", name="Find").fill(name)
        page.keyboard.press("Enter")
        expect(page.locator("#detail h2")).to_have_text(name)
        expect(page.locator("#detail tbody tr")).to_have_count(4)
    written = {path.relative_to(tmp_path / "out").as_posix() for path in (tmp_path / "out").rglob("*.*")} - {".lock"}
    assert written == {
        "warehouse.duckdb",
        "reports/index.html",
        *(f"reports/2020/{name}" for name in ("index.html", "brief.html", "tables.xlsx")),
    }


@pytest.mark.parametrize(
    ("options", "drawn"),
    [("", 3), ("--method en12603", 3), ("--distribution nonparametric", 2), ("--distribution gamma", 3)],
)
def test_the_life_page(visit, cli, tmp_path, options, drawn):
    lives = write_files(tmp_path, lives="time,event\n12,1\n19,1\n25,1\n31,1\n44,1\n50,0") / "lives.csv"
    assert cli("life", "fit", lives, "--report", tmp_path / "fit.html", *options.split())[0] == 0
    page = visit(tmp_path / "fit.html")
    assert_sound(page)
    expect(page.locator(".chart")).to_have_count(drawn)
    expect(page.locator("main")).to_contain_text("6 items, 5 failures")


def test_every_mark_on_an_ageing_chart_is_in_its_legend(visit, tmp_path):
    point = dict.fromkeys(("typical", "fitted", "band_low", "band_high", "band95_low", "band95_high"), 0.1)
    points = [point | {"age_interval": n, "frequency": f, "observed": 1, "exposure": 1} for n, f in ((1, 0.1), (2, 9))]
    data = {"charts": {"paper": charts.current_curve(points, top=0.5)}}
    blank = dict.fromkeys(("source", "description", "remarks", "untested", "ranking", "paper"), "")
    write_page(tmp_path / "a.html", "life.html", blank | data | {"indices": [{}]}, data=data)
    expect(visit(tmp_path / "a.html").locator(".legendtext")).to_contain_text(["Observed", "Above the chart"])
