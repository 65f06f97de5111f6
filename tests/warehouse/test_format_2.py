"""A warehouse of the second release opens whole, and its last report is followed up."""

import math

import pytest

import pipeline
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect, records
from tests.fleets import joined, published, results_of, write_fleet
from tests.warehouse.format_1 import unpack
from tests.warehouse.format_2 import PACKED, SETTINGS, fleet
from tests.warehouse.test_format_1 import LAYOUT, assert_kept, without_follow_up

pytestmark = pytest.mark.xdist_group("format_2")
NEW_YEAR = {
    "hours": [{"unit_id": unit["unit_id"], "year": 2020, "hours": 5000.0} for unit in fleet()["units"]],
    "failures": [{"unit_id": "East1", "date": "2020-05-05"}],
    "diagnostics": [{"unit_id": "North2", "date": "2020-06-01", "test": "inspection", "value": "poor"}],
    "rewinds": [{"unit_id": "West1", "date": "2020-12-01", "reason": "planned"}],
}


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("format_2") / "old", PACKED)


@pytest.fixture(scope="module")
def out(old):
    pipeline.run(write_fleet(old.parent / "in", NEW_YEAR, SETTINGS), unpack(old.parent / "out", PACKED), append=True)
    return old.parent / "out"


def test_it_is_read_as_it_is_and_plan_asks_for_a_run(old):
    assert published(old, "FROM warehouse_format") == [{"version": 2}]
    assert len(pipeline.query("FROM top_actions", old)) == 6
    with pytest.raises(pipeline.InputError, match="an earlier release wrote it"):
        pipeline.plan(old)


def test_it_gets_the_new_layout_and_keeps_its_years_and_the_users_own(out, old):
    with connect() as db:
        schema.create(db)
        assert published(out, LAYOUT) == records(db, LAYOUT)
    assert_kept(old, out, before=2020)
    assert published(out, "FROM programme_own, diagnostics_own") == [{"note": "mine", "x": 7}]
    assert published(out, "SELECT max(report_year) AS year FROM top_actions") == [{"year": 2020}]


def test_an_append_equals_a_full_load(out, tmp_path):
    pipeline.run(write_fleet(tmp_path / "in", joined(fleet(), NEW_YEAR), SETTINGS), tmp_path)
    assert without_follow_up(results_of(out, 2020)) == without_follow_up(results_of(tmp_path))
    assert published(out, "FROM changes") == []


def test_its_actions_forecasts_and_budget_are_followed_up(out, old):
    advice = "SELECT action, name, rank FROM {} WHERE report_year = {} ORDER BY rank"
    assert published(out, advice.format("follow_up", 2020)) == published(old, advice.format("actions", 2019))
    assert published(out, "SELECT status FROM follow_up WHERE name = 'West'") == [{"status": "open"}]
    forecasts = "SELECT report_year AS from_year, expected, low, high, 1 AS observed FROM forecast_totals"
    assert published(out, "SELECT * EXCLUDE (report_year, verdict) FROM forecast_scores ORDER BY 1") == published(
        old, f"{forecasts} WHERE dimension = 'fleet' AND year = 2020 ORDER BY 1"
    )
    (then,) = published(old, "SELECT budget_year FROM rewind_plan WHERE report_year = 2019 AND unit_id = 'West1'")
    assert published(out, "SELECT year_before AS budget_year FROM programme_changes WHERE reason = 'rewound'") == [then]
    (move,) = published(out, "FROM risk_moves WHERE unit_id = 'West1'")
    five_years = published(old, "FROM forecast WHERE report_year = 2019 AND unit_id = 'West1'")
    assert move["probability_before"] == pytest.approx(1 - math.exp(-sum(row["expected"] for row in five_years)))
    assert move["reason"] == "rewind"
    assert published(out, "SELECT reason FROM risk_moves WHERE unit_id = 'North2'") == [{"reason": "test"}]
