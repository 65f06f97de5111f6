"""Grades by the limits of config/diagnostics.toml, and what the tests do to the risk. The report year is 2020."""

import numpy as np
import pytest

from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.condition.tables import grade_condition
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.planning.rewind_review import review_rewinds
from pipeline.analysis.risk.unit_risk import assess_units
from pipeline.warehouse.database import records
from tests.fleets import analysed, failing, joined, steady_units

STAGES = find_causes, assess_units, plan_rewinds, grade_condition, review_rewinds
OZONE = "[diagnostics.tests.ozone]\nworse = 'higher'\n"


def reading(unit, test, value, day="2020-06-01", **more):
    return {"unit_id": unit, "date": day, "test": test, "value": value, **more}


def results(fleet, settings=""):
    with analysed(fleet, *STAGES, settings=settings) as run:
        units = "FROM condition JOIN unit_risk USING (unit_id) JOIN unit_factors USING (unit_id) WHERE years = 5"
        tables = {name: records(run.db, f"FROM {name}") for name in ("test_effects", "finding_tests", "rewind_review")}
        return tables | {row["unit_id"]: row for row in records(run.db, units)}


#: Each unit's register, its readings, and its grade with some words of the reason.
GRADED = {
    "never": ({}, [], "untested", "no test on record"),
    "sound": ({}, [("qm_mv", 100), ("pi", 2.0)], "good", "within the watch limit"),
    "watched": ({}, [("qm_mv", 300), ("pi", 3)], "watch", "300 mV on 2020-06-01, past the watch limit of 239 mV"),
    "alarming": ({}, [("qm_mv", 2500)], "alarm", "Iris Power"),
    "low-voltage": ({"voltage_kv": 4}, [("qm_mv", 220)], "alarm", "208 mV"),
    "in-hydrogen": ({"cooling": "hydrogen"}, [("qm_mv", 600)], "untested", "too few units"),
    "doubling": ({}, [("qm_mv", 90, "2019-10-01"), ("qm_mv", 200)], "watch", "against 90 mV on 2019-10-01"),
    "doubling-high": ({}, [("qm_mv", 150, "2019-10-01"), ("qm_mv", 350)], "alarm", "worsening fast"),
    "doubling-slowly": ({}, [("qm_mv", 90, "2016-10-01"), ("qm_mv", 200)], "good", "within"),
    "doubling-from-nothing": ({}, [("qm_mv", 5, "2019-10-01"), ("qm_mv", 12)], "good", "within"),
    "failed-measurement": ({}, [("qm_mv", 600, "2019-10-01"), ("qm_mv", 0)], "alarm", "600 mV"),
    "recovered": ({}, [("ir_mohm", 20, "2018-01-01"), ("ir_mohm", "OL")], "good", "over range"),
    "damp": ({}, [("ir_mohm", 60)], "alarm", "IEEE 43"),
    "damp-but-old": ({"commissioned": 1960, "voltage_kv": 11}, [("ir_mohm", 60)], "good", "24 MΩ"),
    "beyond-the-meter": ({}, [("ir_mohm", ">50")], "untested", "says nothing"),
    "below-the-meter": ({}, [("ir_mohm", "<500")], "untested", "says nothing"),
    "over-a-low-range": ({}, [("qm_mv", ">100")], "untested", "says nothing"),
    "too-dry-for-an-index": ({}, [("ir_mohm", ">10000"), ("pi", 1.1)], "good", "Insulation resistance"),
    "poor": ({}, [("inspection", "poor")], "alarm", "Inspection was poor"),
    "long-ago": ({}, [("qm_mv", 100, "2005-01-01")], "untested", "too long ago"),
    "alarm-long-ago": ({}, [("qm_mv", 2500, "2005-01-01")], "watch", "past the alarm limit"),
    "rewound": ({}, [("qm_mv", 2500, "2018-01-01")], "untested", "before its last rewind"),
    "not-yet": ({}, [("qm_mv", 2500, "2021-01-01")], "untested", "no test on record"),
}


@pytest.fixture(scope="module")
def graded():
    fleet = joined(*(steady_units(1, name, **columns) for name, (columns, *_) in GRADED.items()))
    fleet["diagnostics"] = [reading(f"{name}1", *its) for name, (_, readings, *_) in GRADED.items() for its in readings]
    return results(fleet | {"rewinds": [{"unit_id": "rewound1", "date": "2019-01-01"}], "failures": []})


@pytest.mark.parametrize("name", GRADED)
def test_a_grade_and_its_reason(graded, name):
    *_, grade, words = GRADED[name]
    assert (graded[f"{name}1"]["grade"], words in graded[f"{name}1"]["why"]) == (grade, True), graded[f"{name}1"]["why"]


def test_old_readings_fade_and_a_rewind_voids_them_but_is_supported_by_them(graded):
    factors = [graded[f"{name}1"]["factor"] for name in ("alarming", "alarm-long-ago", "rewound", "never", "sound")]
    assert factors[0] > 1.5 > factors[1] > 1 == factors[2] == factors[3]
    assert [(row["by_tests"], row["verdict"]) for row in graded["rewind_review"]] == [(True, "supported")]
    assert {row["basis"] for row in graded["test_effects"]} == {"assumed"}


def test_an_alarm_is_not_talked_down_by_good_results_and_a_jump_in_hydrogen_is_one():
    fleet = joined(steady_units(10), steady_units(10, "H", cooling="hydrogen"))
    fleet["diagnostics"] = [
        reading(unit["unit_id"], "qm_mv", 30 + n + year % 3, f"{year}-01-01")
        for n, unit in enumerate(fleet["units"])
        for year in (2018, 2019, 2020)
    ]
    fleet["diagnostics"] += [reading("U1", "ir_mohm", 5), reading("H1", "qm_mv", 2500)]
    found = results(fleet)
    assert (found["U1"]["grade"], found["U1"]["factor"] >= 1) == ("alarm", True)
    assert (found["H1"]["grade"], "worsening fast" in found["H1"]["why"], found["H1"]["factor"] > 2) == (
        "alarm",
        True,
        True,
    )


def test_the_worst_phase_speaks_and_the_users_limits_and_tests_count():
    fleet = steady_units(12)
    fleet["diagnostics"] = [reading(f"U{n}", "ozone", n / 100) for n in range(1, 13)]
    fleet["diagnostics"] += [reading("U1", "qm_mv", value, phase=phase) for phase, value in (("A", 500), ("B", 900))]
    found = results(fleet, OZONE + "[diagnostics.tests.qm_mv]\nwatch = 800\nalarm = 2000")
    assert [found[f"U{n}"]["grade"] for n in (1, 2, 10, 11, 12)] == ["watch", "good", "good", "watch", "watch"]
    assert "900 mV in phase B" in found["U1"]["why"]
    assert "your settings" in found["U1"]["why"]
    assert found["U12"]["probability"] > found["U12"]["probability_without_tests"] > found["U2"]["probability"]


def test_a_unit_that_tests_badly_goes_to_the_top_and_is_to_be_tested_again_first():
    fleet = failing(steady_units(80), 8)
    fleet["diagnostics"] = [reading("U50", *its) for its in (("qm_mv", 2500), ("pi", 1.1), ("tip_up_pct", 4.5))]
    fleet["diagnostics"] += [reading("U1", "qm_mv", 110)]
    found = results(fleet)
    assert (found["U50"]["rank"], found["U50"]["main_reason"], found["U50"]["test_reason"]) == (1, "tests", "confirm")
    assert 3 < found["U50"]["factor"] <= 10
    # Both have failed once, and only one has just been tested.
    assert found["U50"]["test_rank"] == 1 < found["U2"]["test_rank"] < found["U1"]["test_rank"]


def fleet_with_signs(day_of):
    """Of 400 units, 40 have 120 of the 160 failures. `day_of` a failure gives the day of a high reading."""
    weak = failing(steady_units(40, "W", area_m2=400), 120, range(2005, 2021))
    fleet = joined(weak, failing(steady_units(360, area_m2=400), 40, range(2005, 2021)))
    fleet["diagnostics"] = [reading(row["unit_id"], "ozone", 1, "2003-01-01") for row in fleet["units"]]
    days = {(row["unit_id"], day_of(row["date"])) for row in weak["failures"]}
    fleet["diagnostics"] += [reading(unit, "ozone", 9, day) for unit, day in sorted(days)]
    return fleet


def test_the_effect_is_learnt_only_from_readings_that_came_well_before_the_failures():
    (early,) = results(fleet_with_signs(lambda day: f"{int(day[:4]) - 1}-06-15"), OZONE)["test_effects"]
    (late,) = results(fleet_with_signs(lambda day: str(np.datetime64(day) - 10)), OZONE)["test_effects"]
    assert (early["basis"], early["effect_low"] > 2) == ("learnt", True)
    assert late["effect"] < 1.5


def test_a_contractor_whose_windings_test_badly_is_still_named_and_not_counted_twice():
    poor, fair = (failing(steady_units(20, name, area_m2=400), count) for name, count in (("Poor", 45), ("Fair", 9)))
    fleet = joined(poor, fair, failing(steady_units(100, area_m2=400), 44))
    rewound = poor["units"] + fair["units"]
    fleet["rewinds"] = [
        {"unit_id": u["unit_id"], "date": "2000-12-31", "contractor": u["unit_id"][:4]} for u in rewound
    ]
    fleet["diagnostics"] = [
        reading(unit["unit_id"], "qm_mv", 700 if unit in poor["units"] else 100, f"{year}-01-01")
        for unit in fleet["units"]
        for year in (2002, 2011, 2020)
    ]
    found = results(fleet)
    assert [(row["name"], row["bad"], row["verdict"]) for row in found["finding_tests"]] == [("Poor", 20, "bears out")]
    assert (found["Poor1"]["group_status"], found["Poor1"]["factor"]) == ("cause", pytest.approx(1, abs=0.15))
