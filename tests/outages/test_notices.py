"""Logs whose rows correct each other, in the manner of public ones. Rows are made up, and lengths worked by hand."""

import pytest

from pipeline.ingest.fleet import load_fleet
from pipeline.outages.settling import settle_outages
from pipeline.settings import find_settings, load_settings
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect
from tests.fleets import steady_units, write_files, write_fleet
from tests.ingest.reading import FATAL, said


def settle(source):
    """Each unit's episodes that are counted or await review, as status and days, and the problems."""
    db, settings = connect(), load_settings(find_settings(source))
    schema.create(db, commented=False)
    loaded = load_fleet(db, source, settings, derive_failures=lambda _, issues: settle_outages(db, settings, issues))
    query = """SELECT unit_id, list(concat_ws(' ', status, round(hours / 24)::INT) ORDER BY started)
        FROM outage_episodes WHERE status <> 'other' GROUP BY ALL"""
    return {unit: ", ".join(found) for unit, found in db.execute(query).fetchall()}, loaded.issues.table.to_pylist()


def logged(tmp_path, **files):
    write_fleet(tmp_path, steady_units(9, years=range(2019, 2023), rating_mw=200))
    found, issues = settle(write_files(tmp_path, **files))
    assert not said(issues, *FATAL)
    return found, said(issues, "warning")


REMIT = """mrid,revisionNumber,publishTime,eventType,unavailabilityType,assetId,normalCapacity,availableCapacity,eventStatus,eventStartTime,eventEndTime,code,cause,relatedInformation
NGET-RMT-001,1,2020-12-20T07:00Z,Production unavailability,Unplanned,U1,200,0,Active,2020-12-20T06:00Z,2020-12-30T06:00Z,4520,Generator,
NGET-RMT-001,10,2021-01-03T07:00Z,Production unavailability,Unplanned,U1,200,0,Inactive,2021-01-02T06:00Z,2021-01-08T06:00Z,4520,Generator,
NGET-RMT-001,9,2021-01-02T07:00Z,Production unavailability,Unplanned,U1,200,0,Active,2021-01-02T06:00Z,2021-02-08T06:00Z,4520,Generator,
NGET-RMT-002,1,2021-03-01T07:00Z,Production unavailability,Unplanned,U2,200,0,Active,2021-03-01T06:00Z,2021-03-21T06:00Z,4520,Generator,
NGET-RMT-002,2,2021-03-01T08:00Z,Production unavailability,Unplanned,U2,,,Dismissed,,,,,
NGET-RMT-003,1,2021-03-01T07:00Z,Production unavailability,Unplanned,U3,200,0,Dismissed,2021-03-01T06:00Z,2021-03-21T06:00Z,4520,Generator,
NGET-RMT-003,2,2021-03-01T08:00Z,Production unavailability,Unplanned,U3,200,0,Active,2021-03-01T06:00Z,2021-03-11T06:00Z,4520,Generator,
NGET-RMT-004,1,2021-03-01T07:00Z,Production unavailability,Unplanned,U4,200,0,Active,2021-03-01T06:00Z,2021-03-21T06:00Z,4520,Generator,
NGET-RMT-004,2,2021-03-01T08:00Z,Production unavailability,Unplanned,U4,200,120,Active,2021-03-01T06:00Z,2021-03-21T06:00Z,4520,Generator,
NGET-RMT-005,1,2021-03-01T07:00Z,Production unavailability,Unplanned,U5,200,0,Active,2021-03-01T06:00Z,2021-03-21T06:00Z,4520,Generator,Lightning strike
"""  # noqa: E501
ERCOT = """Report Date,Resource Unit Code,Outage Type,Available MW Maximum,Available MW During Outage,Actual Outage Start,Planned End Date,Actual End Date,Cause Code
03/14/2021,U1,Forced,200,0,03/13/2021 08:00,04/30/2021 08:00,,4520
03/15/2021,U1,Forced,200,0,03/13/2021 08:00,04/30/2021 08:00,03/14/2021 20:00,4520
03/14/2021,U2,Forced,200,0,03/13/2021 08:00,03/15/2021 08:00,,4520
03/15/2021,U2,Forced,200,0,03/13/2021 08:00,04/01/2021 08:00,,4520
03/24/2021,U2,Forced,200,0,03/13/2021 08:00,04/01/2021 08:00,03/23/2021 08:00,4520
03/24/2021,U3,Forced,200,0,03/23/2021 08:00,04/12/2021 08:00,,4520
"""  # noqa: E501
ID = "event_id,unit_id,started,ended,event_type,cause_code"
PLAIN = "unit_id,started,ended,event_type,cause_code"


def daily(unit, started, end, days, code=4520):
    return "".join(f"2021-04-{day:02},{unit},2021-04-{started:02} 06:00,{end},forced,{code}\n" for day in days)


FORMS = {
    "REMIT": (REMIT, {"U1": "counted 6", "U3": "counted 10", "U5": "review 20"}),
    "ERCOT": (ERCOT, {"U1": "review 2", "U2": "counted 10", "U3": "counted 20"}),
    "daily lists, from which a unit drops when it is back": (
        f"Report date,{PLAIN}\n"
        + daily("U9", 1, "2021-06-01", range(1, 29), 1000)
        + daily("U1", 2, "2021-04-20", [2])
        + daily("U2", 2, "2021-04-06", range(2, 20))
        + daily("U3", 2, "", range(2, 9))
        + daily("U4", 2, "", range(2, 4))
        + daily("U4", 2, "", range(4, 9), 1040)
        + daily("U5", 2, "2021-05-30", range(2, 5))
        + daily("U5", 5, "2021-04-12 06:00", range(5, 13)),
        {"U1": "review 1", "U2": "counted 18", "U3": "counted 7", "U4": "review 2", "U5": "counted 10"},
    ),
    "updates under an id, with no revision": (
        f"Last updated,{ID}\n"
        "2021-03-01 09:00,OUT-00017,U1,2021-03-01,2021-03-21,forced,4520\n"
        "2021-03-02 09:00,OUT-00017,U1,2021-06-01,2021-06-05,forced,4520\n"
        "2021-03-01 09:00,OUT-00018,U2,2021-03-01,2021-03-03,forced,4520\n"
        "2021-03-03 09:00,OUT-00018,U2,2021-03-03,2021-03-05,forced,4520\n"
        "2021-03-05 09:00,OUT-00018,U2,2021-03-05,2021-03-09,forced,4520\n"
        "2021-03-01 09:00,OUT-00019,U3,2021-03-01,2021-03-21,forced,4520\n"
        "2021-03-25 09:00,OUT-00019,U3,2021-03-01,2021-03-21,forced,1000\n"
        "2021-03-01 09:00,OUT-00020,U4,2021-03-01,2021-05-21,forced,4520\n"
        "2021-03-09 09:00,OUT-00020,U4,2021-03-02,2021-03-08,forced,4520\n",
        {"U1": "counted 4", "U2": "counted 8", "U4": "counted 7"},
    ),
    "a log that was stamped long afterwards": (
        f"Last updated,{PLAIN}\n2022-06-01 09:00,U1,2020-03-02,,forced,4520\n"
        "2022-06-01 09:05,U1,2020-09-02,2020-09-12,forced,4520\n",
        {"U1": "review, counted 10"},
    ),
    "GADS, whose numbers start again each year": (
        f"revision,{ID},contribution\n"
        "0,4,U1,2020-11-01,2020-11-11,U1,4520,1\n1,4,U1,2021-02-01,2021-02-06,U1,4520,1\n"
        "0,5,U2,2021-01-21,2021-01-31 23:59,U1,4520,1\n0,5,U2,2021-02-01,2021-02-28 23:59,U1,4520,1\n"
        "1,5,U2,2021-03-01,2021-03-03,U1,4520,1\n"
        "0,6,U3,2021-01-01,2021-01-11,U1,4520,1\n0,6,U3,2021-01-01,2021-01-11,U1,1000,3\n"
        "0,7,U4,2021-01-01,2021-01-11,U1,4520,1\nX,7,U4,,,,,\n"
        "A,8,U5,2021-01-01,2021-01-11,U1,4520,\nB,8,U5,2021-01-01,2021-01-05,U1,4520,\n",
        {"U1": "counted 10, counted 5", "U2": "counted 41", "U3": "counted 10", "U4": "review 10", "U5": "counted 4"},
    ),
    "revisions that move a whole month, or name another unit": (
        f"revision,{ID}\n1,EV-2021-001,U1,2021-03-01,2021-04-01,U1,4520\n2,EV-2021-001,U1,2021-06-01,2021-07-01,U1,4520\n"
        "1,EV-2021-002,U2,2021-03-05,2021-03-15,U1,4520\n2,EV-2021-002,U3,2021-03-05,2021-03-15,U1,4520\n",
        {"U1": "counted 30", "U2": "review 10", "U3": "counted 10"},
    ),
    "cancellations with no order": (
        f"Status,{ID}\nActive,,U1,2021-01-01,2021-01-11,U1,4520\nCanceled,,U1,2021-01-01,2021-01-11,U1,4520\n"
        "Active,a,U2,2021-01-01,2021-01-11,U1,4520\nWithdrawn,a,U2,2021-02-01,2021-02-11,U1,4520\n"
        "Superseded,b,U3,2021-01-01,2021-03-11,U1,4520\nClosed,b,U3,2021-01-01,2021-01-11,U1,4520\n"
        "Active,,U1,2021-05-01,2021-05-06,U1,4520\n"
        "A09,c,U4,2021-01-01,2021-01-11,U1,4520\n",
        {"U1": "counted 5", "U2": "review 10", "U3": "counted 10"},
    ),
    "the loss, against the register's rating": (
        f"{PLAIN},MW lost\nU1,2021-01-01,2021-01-11,forced,4520,185\nU2,2021-01-01,2021-01-11,forced,4520,30\n",
        {"U1": "counted 10"},
    ),
    "changes of state": (
        "Unit,Timestamp,New state,Cause code\nU1,2021-01-01,Forced outage,4520\nU1,2021-01-05,Planned outage,4520\n"
        "U1,2021-01-11,In service,\nU1,2021-01-20,Forced outage,4520\nU1,2021-01-21,Available,\n"
        "U2,2021-01-01,Forced outage,4520\nU2,2021-01-07,Reserve shutdown,\n",
        {"U1": "counted 10, review 1", "U2": "counted 6"},
    ),
    "a list of events, which is no log of states": (
        "unit_id,started,event_type,cause_code\nU1,2021-01-01,U1,4520\nU1,2021-06-01,PO,1000\n",
        {"U1": "review"},
    ),
    "a name is no description": (
        f"{PLAIN},Plant name,What the crew saw\nU1,2021-01-01,2021-01-11,U1,4520,Storm Lake Dam,Bar burnt in slot 4\n"
        "U2,2021-01-01,2021-01-11,U1,4520,Storm Lake Dam,A bushing had cracked\n",
        {"U1": "counted 10", "U2": "review 10"},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_latest_word_stands(tmp_path, form):
    text, expected = FORMS[form]
    found, warnings = logged(tmp_path, outages=text)
    assert found == expected
    assert "outages.csv" not in warnings


def test_a_file_for_each_day_is_that_days_report(tmp_path):
    files = {
        f"outages_2021-04-0{day}": f"{PLAIN}\nU1,2021-04-01,2021-04-{end},forced,4520"
        for day, end in ((2, "30"), (3, "28"), (5, "04"))
    }
    assert logged(tmp_path, **files)[0] == {"U1": "counted 3"}


def test_what_does_not_fit_is_named_by_its_row(tmp_path):
    rows = [
        "U1,2019-11-01,2050-12-31,U1,4520",
        "U1,2021-05-01,2021-05-11,U1,4520",
        "U2,2021-01-11,2021-01-01,U1,4520",
        "U3,2021-01-01,2021-03-01,U1,4520",
        "U3,2021-01-01,2021-01-02,U1,4520",
        "U4,2021-01-01,,PO,1000",
        "U5,2022-01-10,,U1,4520",
    ]
    found, warnings = logged(tmp_path, outages="\n".join([PLAIN, *rows]), failures="unit_id,date\nU4,2021-03-01")
    # U5 ran 5,000 of that year's 8,760 hours, so it was out for 3,760 at most.
    assert found == {"U1": "counted 61, counted 10", "U2": "review", "U3": "review 59", "U5": "counted 157"}
    for kind, row in (("unit ran while out", 2), ("end before the start", 4), ("unit ran while out", 8)):
        assert f"{kind}: outages.csv, None, row {row}," in warnings
    assert "outage with several ends: outages.csv" in warnings
    assert "failure during an outage: failures.csv, None, row 2" in warnings


def test_a_column_that_may_decide_whether_a_row_counts_is_not_left_in_silence(tmp_path):
    headers = ["Stand", "Is deleted", "Nr", "Residual MW"]
    row = "U1,2021-01-01,2021-01-11,U1,4520"
    text = f"{ID},{','.join(headers)},Status\n7,{row},Withdrawn,no,1,0,Zzz\n7,{row},OK,yes,2,150,Zzz"
    warnings = logged(tmp_path, outages=text)[1]
    assert [header for header in headers if f"row 1, {header}," not in warnings] == []
    assert "[values.status]" in warnings.split("unknown status")[1]


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("Rottura della boccola del generatore", True),
        ("定子套管破裂更换", True),
        ("Ständerstab durchgeschlagen in Nut 4", False),
    ],
)
def test_a_language_with_no_rules_is_warned_of(tmp_path, text, warned):
    warnings = logged(tmp_path, outages=f"{PLAIN},description\nU1,2021-01-01,2021-01-11,U1,4520,{text}")[1]
    assert ("descriptions not understood" in warnings) == warned


CASES = {
    "estimate-passed-unit-still-out": {"K2": "counted 20"},
    "estimate-longer-than-outage": {"M2": "review 0"},
    "cancelled-notice": {"K1": "counted 20"},
    "part-load-as-outage": {"K1": "counted 30"},
    "revision-moves-the-dates": {"M1": "counted 8"},
    "revision-column-not-known": {"K1": "counted 20"},
    "far-end-though-the-unit-ran": {"K1": "counted 52"},
    "second-text-column": {"K1": "review 18", "M1": "counted 49"},
    "text-in-another-language": {"K1": "counted 51", "K2": "review 20", "M1": "review 48"},
    "end-before-start": {"K1": "review"},
    "gads-deleted-event": {"K1": "review 36", "M1": "counted 30"},
    "gads-work-done-meanwhile": {"K2": "review 19", "M1": "counted 30"},
}


@pytest.mark.parametrize("case", CASES)
def test_the_cases_beside_the_checkout(shared, case):
    assert settle(shared.parent / "cases" / "outages" / case)[0] == CASES[case]
