"""Two years' reports on one simulated fleet, with one known thing done to each of several units in between."""

import math
from datetime import date

import numpy as np
import pytest

import pipeline
from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.follow_up.stage import follow_up
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.stats.cured import weigh_cure
from pipeline.warehouse.database import records
from tests.fleets import AIR, analysed, failing, joined, published, steady_units, write_fleet

pytestmark = pytest.mark.xdist_group("follow_up")
COSTS = "rewinds = {{ failure_cost = {}, rewind_cost = 100, discount_rate = 0.05, yearly_budget = 200 }}"


def fleet():
    years, before = range(2001, 2022), range(2001, 2021)
    plants = [
        failing(steady_units(12, plant, years, plant=plant, hours_before=100_000), count, before)
        for plant, count in {"N": 3, "S": 4, "E": 3, "W": 26}.items()
    ]
    found = joined(*plants)
    found["units"][11]["retired"] = "2021-12-01"
    found["failures"] += [{"unit_id": unit, "date": "2021-03-01"} for unit in ("S10", "E10")]
    tests = [(unit["unit_id"], "2020-06-01", 4.0) for unit in found["units"]] + [("S11", "2021-06-01", 0.9)]
    return found | {
        "rewinds": [{"unit_id": "N10", "date": "2021-05-01"}, {"unit_id": "S10", "date": "2021-08-01"}],
        "cures": [{"dimension": "plant", "name": "W", "date": "2021-02-01"}],
        "diagnostics": [{"unit_id": unit, "date": day, "test": "pi", "value": value} for unit, day, value in tests],
    }


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("follow_up")
    pipeline.run(write_fleet(folder / "in", fleet(), COSTS.format(2000)), folder, year=2020)
    planned = fleet() | {"plans": [{"unit_id": "E11", "year": 2024, "action": "rewind"}]}
    pipeline.run(write_fleet(folder / "in", planned, COSTS.format(2000)), folder)
    return folder


def by(key, out, table, *columns):
    return {row[key]: tuple(row[column] for column in columns) for row in published(out, f"FROM {table}")}


def test_each_earlier_action_is_done_open_or_dropped_with_its_reason(out):
    found = by("name", out, "follow_up", "status", "reason", "date")
    assert set(found) == {row["name"] for row in published(out, "FROM actions WHERE report_year = 2020")}
    assert {name: found[name] for name in ("W", "N10", "S10", "N12", "E11")} == {
        "W": ("done", "cured", date(2021, 2, 1)),
        "N10": ("done", "rewound", date(2021, 5, 1)),
        "S10": ("done", "rewound_after_failure", date(2021, 8, 1)),
        "N12": ("dropped", "retired", None),
        "E11": ("open", "committed", None),
    }
    assert found["S11"][:2] == ("open", "scheduled")
    assert published(out, "FROM actions WHERE report_year = 2021 AND action = 'cure'") == []


def test_the_largest_moves_in_risk_name_what_moved_them(out):
    moves = by("unit_id", out, "risk_moves", "reason", "probability_before", "probability")
    reasons = {"N10": "rewind", "E10": "failure", "S11": "test", "W1": "cure"}
    assert {unit: moves[unit][0] for unit in reasons} == reasons
    stored = published(out, "FROM unit_risk WHERE unit_id = 'S11' AND years = 5 ORDER BY report_year")
    assert moves["S11"][1:] == tuple(row["probability"] for row in stored)


def test_each_change_of_the_programme_has_a_reason(out):
    then, now = (by("unit_id", out, f"programme WHERE report_year = {year}", "year") for year in (2020, 2021))
    changes = by("unit_id", out, "programme_changes", "reason")
    assert set(changes) == {unit for unit in then | now if then.get(unit) != now.get(unit)}
    assert (changes["E11"], changes["S11"]) == (("committed",), ("test",))
    assert {changes[unit] for unit in then if then[unit] == (2021,)} == {("overdue",)}


def test_the_published_forecast_is_scored_and_a_changed_setting_is_named(tmp_path):
    small = failing(steady_units(5, hours_before=100_000), 2, range(2001, 2019))
    pipeline.run(write_fleet(tmp_path / "in", small, COSTS.format(2000)), tmp_path, year=2019)
    (then,) = published(tmp_path, "FROM forecast_totals WHERE dimension = 'fleet' AND year = 2020")
    # The older failures come to light only now, and would raise a forecast that was made again.
    found = joined(small, {"failures": failing(small, 20, range(2011, 2021))["failures"][1:]})
    pipeline.run(write_fleet(tmp_path / "in", found, COSTS.format(1).replace("100", "1e6")), tmp_path)
    (score,) = published(tmp_path, "FROM forecast_scores")
    assert (score["from_year"], score["expected"], score["high"], score["observed"]) == (
        2019,
        then["expected"],
        then["high"],
        2,
    )
    assert set(by("name", tmp_path, "follow_up", "status", "why").values()) == {
        ("dropped", "The settings changed: rewinds.failure_cost, rewinds.rewind_cost.")
    }


@pytest.mark.parametrize(
    ("cured_in", "failures_since", "verdict", "offered"),
    [(2011, 2, "worked", False), (2020, 0, "too_early", False), (2011, 30, "relapsed", True)],
)
def test_a_cured_plant_is_judged_on_its_new_record(cured_in, failures_since, verdict, offered):
    normal = [failing(steady_units(30, plant, plant=plant, area_m2=1000), 33) for plant in "ABC"]
    bad = steady_units(3, "W", plant="W", area_m2=1000)
    since = failing(bad, failures_since, range(cured_in, 2021))["failures"]
    for failure in since:
        failure["date"] = failure["date"][:8] + "20"
    cure = {"cures": [{"dimension": "plant", "name": "W", "date": f"{cured_in}-01-01"}], "failures": since}
    found = joined(*normal, failing(bad, 24, range(2001, cured_in)), cure)
    with analysed(found, find_causes, rank_actions, follow_up, settings="baseline.learn = false") as run:
        (evidence,) = records(run.db, "FROM cure_evidence")
        cures = records(run.db, "FROM actions WHERE action = 'cure' AND name = 'W'")
    assert (evidence["verdict"], evidence["observed"], bool(cures)) == (verdict, failures_since, offered)
    typical = 3 * 10 * sum(AIR[(year - 2001) // 2] / 2 for year in range(cured_in, 2021))
    assert evidence["expected_cured"] == pytest.approx(typical, rel=0.02)
    assert ("more year" in evidence["why"]) == (verdict == "too_early")


def test_the_odds_and_the_years_to_tell_by_hand():
    # The ratio before is (7 + 1) / (1 + 1) = 4. Half a normal failure with none seen gives odds of e^1.5.
    found = weigh_cure((1, 7), np.array([0.25, 0.25]), np.zeros(2), coming=0.25)
    assert (found.verdict, found.expected_uncured) == ("too_early", 2)
    assert found.chance_cured == pytest.approx(1 / (1 + math.exp(-1.5)))
    assert found.years_to_tell == pytest.approx((math.log(9) - 1.5) / (0.25 * (3 - math.log(4))))


def test_good_years_do_not_hide_a_late_relapse_and_a_cured_group_is_seldom_accused():
    assert weigh_cure((1, 7), np.ones(12), np.array([1] * 10 + [6, 6]), 1).verdict == "relapsed"
    records = np.random.default_rng(0).poisson(0.5, (400, 10))
    looks = [[weigh_cure((1, 7), np.full(n, 0.5), its[:n], 0.5).verdict for n in range(1, 11)] for its in records]
    assert sum("relapsed" in verdicts for verdicts in looks) <= 0.05 * 400
