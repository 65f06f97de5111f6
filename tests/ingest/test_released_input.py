"""Input that the first release read correctly is read alike, though new names and checks now apply to it."""

import pytest

import pipeline
from tests.fleets import ingested, published
from tests.ingest.reading import (
    CLEAN,
    CONTENT,
    FATAL,
    content_of,
    read,
    said,
    wide,
    with_column,
    write_changed,
    write_workbook,
)

GADS = "Unit,Event Start,Event End,Event Type,Cause Code\n"


def of_one_year(header, cell):
    """The clean hours in a file for each year, which only its name tells."""
    lines = {
        year: [f"{u},{hours},{cell}".format(year) for u, y, hours in CONTENT[1] if y == year] for year in (2020, 2021)
    }
    return {"hours": None} | {f"hours_{year}": "\n".join([f"unit_id,hours,{header}", *lines[year]]) for year in lines}


def tabs(table, old, new):
    return {table: CLEAN[table].replace(",", "\t").replace(old, new)}


OWN_COLUMNS = [
    ("units", "rating", "good", "poor"),
    ("units", "Rating", "1", "5"),
    ("units", "capacity", "large", "200"),
    ("units", "Capacity (MW)", "2 x 100", "200", "200", "-5"),
    ("units", "rating_mw", "200/220", "tbc"),
    ("units", "MW", "0", "99999"),
    ("units", "Rating (MW),Capacity (MW)", "200,210"),
    ("units", "rating_mva,rating_mva", "200,210"),
    ("units", "rating_mw,rating_mva", "200,10"),
    ("units", "failure_cost", "high", '"1,500"', "1.500"),
    ("units", "Rewind cost", "#REF!", "5"),
    ("units", "remove", "yes", "after 2030"),
    ("units", "Delete", "no", "x"),
    ("units", "Operating Year,COD", "2030,fish"),
    ("units", "Retirement Year", "1950"),
    ("units", "Plant Code", "7", "8"),
    ("units", "Prime Mover", "diesel", "steam"),
    ("units", "Equipment,Reactor", "stator,PWR"),
    ("hours", "starts", "cold", "hot"),
    ("hours", "Starts", "2020-01-01"),
    ("hours", "starts", "12", "-1", "n/a", "many", "3", "4"),
    ("hours", "Starts,Actual Starts,Startups", "1,2,3"),
    ("hours", "Period", "annual"),
    ("hours", "SH,Report Year,Operating Time", "1,1999,x"),
    ("hours", "Utility Code", "1", "2"),
    ("hours", "Jan,Feb", "1,2"),
    ("failures", "remove", "rotor", "yes"),
    ("failures", "started,description", "soon,wet"),
    ("failures", "Repaired,Tested,Note", "2022-01-01,2022-01-02,"),
]
FILES = {
    f"{table} with {header} of {cells}": {table: with_column(table, header, *cells)}
    for table, header, *cells in OWN_COLUMNS
}
FILES |= {
    "a span beside its years": {"hours": wide("2020,2021,Total 2020-2021", "{},{},13200")},
    "a mean beside its years": {"hours": wide("2020,2021,2020-21", "{},{},5000")},
    "earlier hours beside the years": {"hours": wide("Total to 2019,2020,2021", "90000,{},{}")},
    "an empty fiscal year": {"hours": wide("2020,2021,2022-23", "{},{},")},
    "words under a date": {"hours": wide("2020,2021,As of 2022", "{},{},running")},
    "a header like a month": {"hours": wide("2020,2021,Dec", "{},{},1")},
    "a period in words": of_one_year("Period", "annual"),
    "a period of months": of_one_year("Period", "Jan-Dec"),
    "a period that is the year": of_one_year("Period", "{}"),
    "a report year in words": of_one_year("Report year", "last"),
    "tabs and a header of two words": tabs("hours", "unit_id", "Unit ID"),
    "tabs and a header of two names": tabs("units", "plant", "Plant Name"),
    "events of another kind": {"events": "When,What\n2020-01-01,Open day"},
    "events of units": {"events": "Unit,Date,Description\nA,2020-01-01,Stator painted\nZ,soon,Visit"},
    "outages by year": {"outages": "unit_id,year,hours\nA,2020,300"},
    "outages with bad rows": {"outages": GADS + "A,2020-05-01,2020-05-03,U1,1000\nB,someday,,PO,\nZ,2020-01-01,,U1,1"},
    "outages with unclear dates": {"outages": GADS + "A,01/02/2020,03/02/2020,U1,1000"},
    "outages that are no text": {"outages": b"\0\1\2\xff"},
    "decisions of a board": {"decisions": "Unit,Date,Decision\nA,2020-01-01,Buy spares"},
    "a file of performance": {"performance": "Unit,Year,Service Hours\nA,2020,1"},
    "failures in a file called events": {
        "failures": None,
        "events": CLEAN["failures"],
        "settings": "files.failures = 'events.csv'",
    },
}


@pytest.mark.parametrize("name", FILES)
def test_the_same_fleet_is_read(tmp_path, name):
    content, issues = read(write_changed(tmp_path, **FILES[name]))
    assert said(issues, *FATAL) == ""
    assert content == CONTENT


@pytest.mark.parametrize("sheets", [["Events"], ["Cover", "Outages"], ["Events 2020", "Notes"]])
def test_a_workbook_of_failures_may_call_its_sheets_events(tmp_path, sheets):
    write_changed(tmp_path, failures=None)
    texts = {name: "Our records" if name in ("Cover", "Notes") else CLEAN["failures"] for name in sheets}
    write_workbook(tmp_path / "failures.xlsx", **texts)
    content, issues = read(tmp_path)
    assert (said(issues, *FATAL), content) == ("", CONTENT)


@pytest.mark.parametrize(
    ("ours", "header", "cell"),
    [("commissioned", "Installation date", "2021-06-01"), ("retired", "Date out", "2019-06-01")],
)
def test_a_likely_date_gives_way_to_the_events_that_contradict_it(tmp_path, ours, header, cell):
    units = (
        f"unit_id,cooling,area_m2,hours_before,{header}\nA,air,100,0,{cell}\nB,air,100,0,\nC,air,100,0,\nD,air,100,0,"
    )
    db, issues = ingested(write_changed(tmp_path, units=units))
    assert said(issues, *FATAL) == ""
    assert f"row 2, {header}, {cell}" in said(issues, "warning")
    assert content_of(db)[2] == CONTENT[2]
    assert db.execute(f"SELECT count({ours}) FROM units").fetchall() == [(0,)]


def test_a_likely_retirement_gives_way_to_the_commissioning_date(tmp_path):
    units = CLEAN["units"].replace("retired", "Date out").replace("1994,", "1994,1990-05-05")
    db, issues = ingested(write_changed(tmp_path, units=units))
    assert (said(issues, *FATAL), content_of(db)) == ("", CONTENT)
    assert "row 3, Date out" in said(issues, "warning")


def test_a_column_of_the_users_own_is_still_screened_and_queried(tmp_path):
    units = with_column("units", "rating,Capacity (MW),remove,rating_mva", "good,100,no,big", "poor,200,yes,small")
    names = ["rating", "Capacity (MW)", "remove", "rating_mva"]
    source = write_changed(
        tmp_path / "in",
        units=units,
        hours=with_column("hours", "Startups", "cold"),
        outages=GADS + "A,2020-05-01,2020-04-03,U1,1000\nZ,2020-01-01,,U1,4520\nB,someday,,U1,4520",
        settings=f"screening.dimensions = {names}",
    )
    pipeline.run(source, tmp_path / "out")
    groups = published(tmp_path / "out", "SELECT DISTINCT name FROM screening WHERE dimension <> 'fleet'")
    assert {group["name"] for group in groups} == {"good", "poor", "100", "200", "no", "yes", "big", "small"}
    assert published(tmp_path / "out", "SELECT DISTINCT Startups FROM hours") == [{"Startups": "cold"}]
