"""The failures table and the engineer's decisions, and the way from the workbook back into the input."""

from datetime import date

import openpyxl
import pytest

import pipeline
from pipeline.errors import InputError
from tests.fleets import analysed, published, steady_units, write_fleet
from tests.outages.logs import fleet_with, log

CLEAR = "2010-03-01 | 2010-04-01 | U1 | 4520"
SHORT = "2012-03-01 10:00 | 2012-03-01 12:00 | U1 | 4520 | =cmd stator alarm"
LIKELY = "2014-03-01 | 2014-04-01 | U1 | 4535 | Stator bar punctured"
FAILURES = "SELECT unit_id || ' ' || date || ' ' || cause AS failure FROM failures ORDER BY 1"


def entry(unit, day, cause):
    return {"unit_id": unit, "date": day, "cause": cause}


def outcome(fleet):
    """The failures, each episode's status, and the kinds of warning."""
    with analysed(fleet) as run:
        queries = (
            FAILURES,
            "SELECT status FROM outage_episodes ORDER BY unit_id, started",
            "SELECT kind FROM data_issues WHERE severity = 'warning' ORDER BY 1",
        )
        return [[value for (value,) in run.db.execute(query).fetchall()] for query in queries]


def failures_in(out):
    return [row["failure"] for row in published(out, FAILURES)]


def test_a_listed_failure_counts_once_as_its_table_has_it():
    listed = [
        entry("U1", "2010-02-28", "insulation"),
        entry("U2", "2010-03-20", "external"),
        entry("U3", "2010", "insulation"),
        entry("U4", "2010-02-24", "insulation"),
        entry("U5", "2010-09-09", "insulation"),
    ]
    rows = [row for unit in range(1, 6) for row in log(f"U{unit}", CLEAR)]
    failures, statuses, _ = outcome(fleet_with(rows, units=5, failures=listed))
    assert failures == [
        "U1 2010-02-28 insulation",
        "U2 2010-03-20 external",
        "U3 2010-07-01 insulation",
        "U4 2010-02-24 insulation",
        "U5 2010-03-01 insulation",
        "U5 2010-09-09 insulation",
    ]
    assert statuses == ["counted", "decided", "counted", "review", "counted"]


def test_decisions_settle_overrule_and_promote():
    rows = log("U1", CLEAR, SHORT, LIKELY) + log("U2", CLEAR, "2015-01-01 | 2015-02-01 | U1 | 1000")
    decisions = [
        entry("U1", "2010-03-01", "ignore"),
        entry("U1", "2012-03-01", None),
        entry("U1", "2014-03-15", "insulation"),
        entry("U2", "2010-03-01", "external"),
        entry("U2", "2015-01-01", "insulation"),
        entry("U3", "2010-03-01", "insulation"),
    ]
    failures, statuses, warnings = outcome(fleet_with(rows, decisions=decisions))
    assert failures == ["U1 2014-03-01 insulation", "U2 2010-03-01 external", "U2 2015-01-01 insulation"]
    assert statuses == ["decided", "review", "decided", "decided", "decided"]
    assert warnings == ["decision without an episode"]


def test_two_decisions_on_one_episode_must_agree():
    decisions = [entry("U1", "2010-03-01", "ignore"), entry("U1", "2010-03-09", "insulation")]
    with pytest.raises(InputError, match=r"decisions\.csv, row 2.*decisions\.csv, row 3"):
        outcome(fleet_with(log("U1", CLEAR), decisions=decisions))


def test_a_revision_replaces_the_earlier_row():
    first, second, next_year = log(
        "U1", CLEAR, "2010-03-01 | 2010-03-02 | U1 | 1000", "2011-03-01 | 2011-04-01 | U1 | 4520"
    )
    rows = [row | {"event_id": 7, "revision": number} for row, number in ((second, 1), (first, 0), (next_year, 0))]
    assert outcome(fleet_with(rows))[:2] == [["U1 2011-03-01 insulation"], ["other", "counted"]]


def test_the_workbook_carries_decisions_from_year_to_year(tmp_path):
    source = write_fleet(tmp_path / "in", fleet_with(log("U1", CLEAR, SHORT, LIKELY)))
    out = tmp_path / "out"
    review = pipeline.run(source, out).report.with_name("review.xlsx")
    book = openpyxl.load_workbook(review)
    sheet = book.worksheets[0]
    rows = [dict(zip(next(sheet.values), row, strict=True)) for row in list(sheet.values)[1:]]
    assert [(row["date"].date(), row["cause"], row["source_rows"]) for row in rows] == [
        (date(2014, 3, 1), None, "outages.csv, row 4"),
        (date(2012, 3, 1), None, "outages.csv, row 3"),
    ]
    assert sheet["F3"].data_type == "s"
    assert sheet.data_validations.dataValidation[0].formula1 == '"insulation,external,test,ignore"'

    # Filled in where it lay, it is not overwritten.
    sheet["C2"], sheet["M2"], book["decisions on counted"]["C2"] = "insulation", "Seen in the repair order", "external"
    book.save(review)
    assert "decisions not in the input" in pipeline.run(source, out).warnings
    next(review.parent.glob("review-filled-in-*.xlsx")).rename(source / "decisions.xlsx")
    assert pipeline.run(source, out).warnings == ""
    decided = ["U1 2010-03-01 external", "U1 2014-03-01 insulation"]
    assert failures_in(out) == decided

    # The next workbook replaces the first, and a blank in it undoes nothing.
    assert openpyxl.load_workbook(review)["decisions made"]["M2"].value == "Seen in the repair order"
    review.replace(source / "decisions.xlsx")
    assert pipeline.run(source, out).warnings == ""
    assert failures_in(out) == decided


def test_an_episode_goes_on_in_the_next_years_append(tmp_path):
    rows = log("U1", "2020-12-31 10:00 | | U1 | 4520") + log("U2", LIKELY, "2020-12-01 | | U1 | 4520")
    first = fleet_with(rows, decisions=[entry("U2", "2014-03-01", "test")])
    out = tmp_path / "out"
    pipeline.run(write_fleet(tmp_path / "2020", first), out)
    assert failures_in(out) == ["U2 2014-03-01 test", "U2 2020-12-01 insulation"]
    rows = log("U1", "2021-01-01 00:00 | 2021-01-10 10:00 | U1 | 4520") + log(
        "U2", "2020-12-01 | 2021-02-01 | U1 | 4520"
    )
    second = {"hours": steady_units(3, years=[2021])["hours"], "outages": rows}
    assert pipeline.run(write_fleet(tmp_path / "2021", second), out, append=True).warnings == ""
    assert failures_in(out) == ["U1 2020-12-31 insulation", "U2 2014-03-01 test", "U2 2020-12-01 insulation"]
    counted = published(out, "SELECT rows, hours FROM outage_episodes WHERE status = 'counted' ORDER BY unit_id")
    assert counted == [{"rows": 2, "hours": 240}, {"rows": 1, "hours": 62 * 24}]


def test_rows_that_are_set_aside_neither_stay_nor_displace_earlier_ones(tmp_path):
    out = tmp_path / "out"
    first = fleet_with(log("U1", CLEAR) + log("X1", CLEAR), decisions=[entry("U1", "2010-03-01", "external")])
    pipeline.run(write_fleet(tmp_path / "first", first), out, skip_bad_rows=True)
    second = {"outages": log("U2", CLEAR), "decisions": [entry("U1", "2010-03-09", "insulation")]}
    source = write_fleet(tmp_path / "second", second)
    with pytest.raises(InputError, match=r"(?s)conflicting decisions.*The input has 1 error"):
        pipeline.check(source, append=True, out=out)
    pipeline.run(source, out, append=True, skip_bad_rows=True)
    assert failures_in(out) == ["U1 2010-03-01 external", "U2 2010-03-01 insulation"]
    assert published(out, "SELECT cause FROM decisions") == [{"cause": "external"}]
    assert published(out, "SELECT unit_id FROM outages ORDER BY 1") == [{"unit_id": "U1"}, {"unit_id": "U2"}]
