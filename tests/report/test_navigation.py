"""Finding one's way about the report in a browser: parts, history, filters, printing and a phone."""

import pytest
from playwright.sync_api import expect

from pipeline.report.drawing.tables import address
from pipeline.simulated import national as planted
from tests.fleets import published

RELEASED_ANCHORS = {
    "decide": ["summary", "actions", "forecast", "spares"],
    "explain": ["causes", "baseline", "groups", "units", "outages", "rewinds", "quality", "read", "method", "run"],
    "instruction": ["ageing", "trends", "life"],
}
UNITS = ".table[data-lists=unit]"
PHONE = {"width": 375, "height": 700}


def names_in(table):
    return table.locator("tbody td:first-child").all_text_contents()


def test_a_released_anchor_opens_its_part_and_no_other(visit, report):
    for part, anchors in RELEASED_ANCHORS.items():
        for anchor in anchors:
            page = visit(report, f"#{anchor}")
            expect(page.locator(f"#{anchor}")).to_be_in_viewport()
            expect(page.locator(".part:visible")).to_have_id(part)


def test_a_units_name_brings_up_no_stranger(visit, report, demo):
    table = visit(report, "#units").locator(UNITS)
    names = [row["unit_id"] for row in published(demo, "FROM units")]
    found = table.evaluate(
        """(box, names) => [...names, ""].map((name) => {
            box.querySelector("input").value = name;
            box.querySelector("input").dispatchEvent(new Event("input"));
            return [...box.querySelectorAll("tbody td:first-child")].map((cell) => cell.textContent);
        })""",
        names,
    )
    assert found[:-1] == [[name] for name in names]


def test_a_figure_is_found_without_its_commas(visit, report, demo):
    table = visit(report, "#units").locator(UNITS)
    oldest = published(demo, "FROM spells WHERE working ORDER BY age_to DESC LIMIT 1")[0]
    table.get_by_role("searchbox").fill(f"{oldest['age_to']:.0f}")
    assert names_in(table) == [oldest["unit_id"]]
    table.get_by_role("searchbox").fill("")


@pytest.mark.parametrize(
    ("typed", "title"), [(f"plant {planted.BADLY_RUN_PLANT}", planted.BADLY_RUN_PLANT), ("10.5 kV", "10.5 kV")]
)
def test_search_takes_a_name_with_its_kind_or_unit(visit, report, typed, title):
    page = visit(report, "#summary")
    page.get_by_role("searchbox", name="Find").fill(typed)
    page.keyboard.press("Enter")
    expect(page.locator("#detail h2")).to_have_text(title)


def test_the_menu_goes_where_it_says_and_back_goes_where_the_reader_was(visit, report):
    page = visit(report, "#summary")
    link = page.locator("#actions tbody a").first
    link.focus()
    top = page.evaluate("scrollY")
    assert top > 0
    link.press("Enter")
    page.get_by_role("link", name="Back to the report").click()
    assert page.evaluate("scrollY") == top
    expect(link).to_be_focused()
    link.press("Enter")
    page.get_by_role("link", name="Summary", exact=True).click()
    assert page.evaluate("scrollY") == 0


def test_back_to_a_groups_page_keeps_its_scroll_sort_and_focus(visit, report):
    page = visit(report, address("type", planted.BAD_DESIGN))
    table = page.locator("#detail .members")
    table.get_by_role("button", name="Area").click()
    link = table.locator("tbody a").first
    link.focus()
    order, top = names_in(table), page.evaluate("scrollY")
    link.press("Enter")
    expect(page.locator("#detail h2")).to_have_text(order[0])
    page.go_back()
    expect(link).to_be_focused()
    assert (names_in(table), page.evaluate("scrollY")) == (order, top)


def test_a_saved_page_has_every_unit_whatever_the_screen_shows(visit, report, demo, tmp_path):
    units = published(demo, "FROM units WHERE type = (SELECT mode(type ORDER BY type) FROM units)")
    page = visit(report, address("type", units[0]["type"]))
    page.locator("#detail").get_by_role("searchbox").fill(units[0]["unit_id"])
    with page.expect_download() as download:
        page.get_by_role("button", name="Save this page").click()
    download.value.save_as(tmp_path / "page.html")
    saved = visit(tmp_path / "page.html", scripts=False)
    assert sorted(names_in(saved.locator(".members"))) == sorted(unit["unit_id"] for unit in units)


def test_the_part_in_view_prints_whole_or_says_what_is_left_out(visit, report, demo):
    page = visit(report, "#units")
    table = page.locator(UNITS)
    first = names_in(table)
    table.get_by_role("searchbox").fill(first[3])
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert (names_in(table)[: len(first)], len(names_in(table))) == (first, 50)
    expect(table.get_by_text(f"Only the first 50 of {len(published(demo, 'FROM units'))} rows")).to_be_visible()
    expect(page.locator("#outages h2")).to_be_visible()
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert names_in(table) == [first[3]]
    expect(visit(report, "#decide").locator("#spares")).to_be_visible()
    page.emulate_media(media="null")
    visit(report, "#units").locator(UNITS).get_by_role("searchbox").fill("")


def test_a_phones_first_screen_has_an_action_and_the_workbook(visit, report):
    page = visit(report, "#summary", **PHONE)
    expect(page.locator("#summary .ranked li").first).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="Workbook", exact=True)).to_be_in_viewport()


@pytest.mark.parametrize("part", RELEASED_ANCHORS)
def test_on_a_phone_a_wide_table_says_so_and_keeps_its_names_and_no_text_outruns_the_screen(visit, report, part):
    page = visit(report, f"#{part}", **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    tables = page.locator(".table:visible").evaluate_all(
        """boxes => boxes.map((box) => {
            const scroll = box.querySelector(".scroll");
            scroll.scrollLeft = 1000;
            const found = {
                wide: scroll.scrollLeft > 1,
                cue: getComputedStyle(box, "::before").content.includes("Scroll"),
                name: box.querySelector("td").getBoundingClientRect().left >= scroll.getBoundingClientRect().left - 1,
                widest: Math.max(...[...box.querySelectorAll("td")].map((cell) => cell.offsetWidth)),
            };
            scroll.scrollLeft = 0;
            return found;
        })"""
    )
    assert any(table["wide"] for table in tables)
    assert all(table["cue"] == table["wide"] and table["name"] and table["widest"] < 330 for table in tables)


def test_on_a_phone_a_groups_verdict_stands_beside_its_name(visit, report):
    verdict = visit(report, "#groups", **PHONE).locator(".table[data-lists=plant] .badge").first
    expect(verdict).to_be_in_viewport(ratio=1)


def test_the_outage_log_gives_its_years_and_decisions_and_a_unit_its_waiting_outage(visit, report, demo):
    log = visit(report, "#outages").locator("#outages")
    (span,) = published(demo, "SELECT min(year(started)) AS first, max(year(started)) AS last FROM outages")
    expect(log).to_contain_text(f"cover {span['first']} to {span['last']}")
    assert {"insulation", "external", "test", "ignore"} <= set(log.locator("code").all_text_contents())
    waiting = published(demo, "FROM outage_episodes WHERE status = 'review'")[0]
    page = visit(report, address("unit", waiting["unit_id"]))
    expect(page.locator("#detail .verdict")).to_contain_text(f"An outage of {waiting['date']} awaits a decision")


def test_a_verdict_in_a_table_is_on_the_groups_page_too(visit, report, demo):
    unusual = "dimension = 'plant' AND period = 'recent' AND verdict_adjusted = 'watch'"
    plant = published(demo, f"FROM screening WHERE {unusual} ORDER BY name")[0]
    expect(visit(report, address("plant", plant["name"])).locator("#detail .tiles")).to_contain_text("watch")
