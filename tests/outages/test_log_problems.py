import pytest

import pipeline
from pipeline.errors import InputError
from tests.fleets import analysed, published, write_files, write_fleet
from tests.outages.logs import fleet_with, log

CLEAR = "2010-03-01 | 2010-04-01 | U1 | 4520"
BOILER = "2010-03-01 | 2010-04-01 | U1 | 1000 | Tube leak"


def outcome(fleet, settings=""):
    """The kinds of warning, and the failures, which are None if none is on record."""
    with analysed(fleet, settings=settings) as run:
        warnings = run.db.execute("SELECT kind FROM data_issues WHERE severity = 'warning' ORDER BY 1").fetchall()
        [(observed,)] = run.db.execute("SELECT observed FROM fleet_summary").fetchall()
        return [kind for (kind,) in warnings], observed


@pytest.mark.parametrize("names", [("performance", "events"), ("GADS Performance 2024", "GADS Event Export")])
def test_gads_exports_reach_a_report_with_no_settings(tmp_path, names):
    months = [f"{unit},2024,{month},500,2" for unit in ("Alder 1", "Alder 2") for month in range(1, 13)]
    source = write_files(
        tmp_path / "in",
        units="Unit,Plant,Cooling,Area,Commissioned\nAlder 1,Alder,air,200,2024\nAlder 2,Alder,air,200,2024\n",
        performance="\n".join(["Unit,Year,Month,Service Hours,Actual Starts", *months]),
        events="Unit,Event Start,Event End,Event Type,Cause Code,Verbal Description\n"
        "Alder 1,3/20/2024 6:00,3/31/2024 24:00,U1,4520,STATOR GROUND\n"
        "Alder 1,4/1/2024 0:00,4/9/2024 6:00,MO,4520,REPAIR\n"
        "Alder 2,5/1/2024 0:00,5/2/2024 6:00,U1,1000,TUBE LEAK\n",
    )
    for usual, name in zip(("performance", "events"), names, strict=True):
        (source / f"{usual}.csv").rename(source / f"{name}.csv")
    assert pipeline.run(source, tmp_path / "out").warnings == ""
    assert published(tmp_path / "out", "SELECT status, hours FROM outage_episodes ORDER BY unit_id") == [
        {"status": "counted", "hours": 480},
        {"status": "other", "hours": 30},
    ]
    assert published(tmp_path / "out", "SELECT observed FROM fleet_summary") == [{"observed": 1}]


def test_other_equipment_and_other_units_stop_nothing():
    strangers = [row for number in range(200) for row in log(f"X{number}", BOILER)]
    unreadable = log("U2", "soon | | U1 | 1000", "2010-01-01 | later | U1 | 1000") + log("", BOILER)
    assert outcome(fleet_with(log("U1", CLEAR) + strangers + unreadable)) == (["outage rows not read"], 1)


def test_an_unreadable_winding_row_is_an_error():
    with pytest.raises(InputError, match=r"outages\.csv, row 3, column 'started'"):
        outcome(fleet_with(log("U1", CLEAR, "soon | | U1 | 4520")))


def test_a_winding_episode_on_an_unknown_unit_is_an_error(tmp_path):
    fleet = fleet_with(log("U1", CLEAR) + log("X1", CLEAR))
    source = write_fleet(tmp_path / "in", fleet)
    with pytest.raises(InputError, match=r"outages\.csv, row 3, column 'unit_id', value 'X1'"):
        pipeline.check(source)
    assert "Set aside: unknown unit (1)" in pipeline.run(source, tmp_path / "out", skip_bad_rows=True).warnings
    assert outcome(fleet, '[values.unit_id]\nX1 = "ignore"') == ([], 1)


def test_a_log_that_the_release_passed_over_stops_no_run():
    listed = [{"unit_id": "U1", "date": "2005-01-05"}]
    assert outcome(fleet_with([{"when": "May", "what": "Tea"}], failures=listed)) == (["not read"], 1)
    rows = log("X1", CLEAR) + log("U1", BOILER, BOILER, "soon | | U1 | 4520")
    assert outcome(fleet_with(rows, failures=listed)) == (["outage rows not read", "unknown unit"], 1)


def test_a_log_with_strange_codes_does_not_make_the_fleet_look_perfect():
    fleet = fleet_with(log("U1", "2010-03-01 | 2010-04-01 | Z | GEN-ST"))
    assert outcome(fleet) == (["no winding codes"], None)
    coded = '[outages]\nwinding_codes = ["gen-st"]\n'
    assert outcome(fleet, coded) == (["unknown event type"], 0)
    assert outcome(fleet, coded + '[values.event_type]\nZ = "forced"') == ([], 1)
    assert outcome(fleet_with(log("U1", BOILER))) == ([], 0)


def test_rows_with_no_type_are_forced_only_if_the_settings_say_so():
    fleet = fleet_with(log("U1", "2010-03-01 | 2010-04-01 | | 4520"))
    assert outcome(fleet) == (["unknown event type"], 0)
    assert outcome(fleet, "[outages]\nassume_forced = true") == ([], 1)


def test_a_log_with_no_column_of_ends_counts_nothing():
    row = {"unit_id": "U1", "started": "2020-03-01", "event_type": "U1", "cause_code": 4520}
    assert outcome(fleet_with([row])) == ([], 0)


def test_years_before_the_log_are_pointed_out():
    rows = log("U1", *(f"2020-{month:02}-01 | 2020-{month:02}-02 | U1 | 1000" for month in range(1, 13)))
    assert outcome(fleet_with(rows))[0] == ["log shorter than the hours"]
    assert outcome(fleet_with(rows), "[failures]\nrecorded_from = 2020")[0] == []


def test_a_rewind_that_is_not_listed():
    rows = [row for unit in ("U1", "U2") for row in log(unit, "2010-03-01 | 2010-06-01 | PO | 4830 | Stator rewind")]
    rows += log(
        "U3", "2010-03-01 | 2010-06-01 | PO | 4830 | Rotor rewind", "2012-03-01 | 2012-03-02 | PO | 4830 | Rewind"
    )
    with analysed(fleet_with(rows, rewinds=[{"unit_id": "U1", "date": "2010-06-05"}])) as run:
        found = run.db.execute("SELECT kind, row_number FROM data_issues WHERE severity = 'warning'").fetchall()
    assert found == [("rewind not listed", 3)]
