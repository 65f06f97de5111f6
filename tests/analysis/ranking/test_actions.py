"""The ranked actions. Units have 1000 m² and run 5000 hours a year, from 2001 to 2020 and for 20 years more.

A cause with O failures where E ≥ 4 were expected multiplies the rate by (O + 1) / (E + 1).
"""

from itertools import product

import numpy as np
import pytest

from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.stats.rewinding import best_set
from pipeline.warehouse.database import records
from tests.fleets import AIR, analysed, failing, joined, steady_units

TYPICAL = "baseline.learn = false\n"
COSTS = "rewinds = { failure_cost = 1000, rewind_cost = 100, discount_rate = 0 }\n"
#: The failures of one unit in 20 years: in hydrogen, and in air when new and from 100,000 hours.
HYDROGEN, NEW, KEPT = 0.7, 10 * sum(AIR[:10]), 10 * sum(AIR[10:20])


def near(value):
    return pytest.approx(value, rel=0.01)


def units(count, prefix, failures, years=range(2001, 2021), **columns):
    return failing(steady_units(count, prefix, area_m2=1000, **columns), failures, years)


def hydrogen(count, prefix, failures, **columns):
    return units(count, prefix, failures, cooling="hydrogen", **columns)


def ranked(fleet, settings="", *earlier):
    """The actions by name, in order of rank, and the tables beside them."""
    with analysed(fleet, *earlier, plan_rewinds, rank_actions, settings=settings) as run:
        return {
            "actions": {row["name"]: row for row in records(run.db, "FROM actions ORDER BY rank")},
            "plan": {row["unit_id"]: row for row in records(run.db, "FROM rewind_plan")},
            "curve": records(run.db, "FROM budget_curve ORDER BY yearly_budget, rewinds_per_year"),
            "notes": " ".join(row["message"] for row in records(run.db, "FROM notes WHERE topic = 'rewinds'")),
        }


def test_a_cure_and_the_rewinds_within_it_count_each_failure_once():
    factor = (50 + 1) / (10 * NEW + 1)
    found = ranked(joined(units(100, "G", 111), units(10, "B", 50, plant="Bad")), TYPICAL + COSTS)
    cure, rewind, plan = found["actions"]["Bad"], found["actions"]["B1"], found["plan"]["B1"]
    assert (cure["rank"], cure["action"], cure["units"]) == (1, "cure", 10)
    assert cure["failures_avoided"] == near(10 * KEPT * (factor - 1))
    assert cure["worth"] == near(1000 * cure["failures_avoided"])
    # 50 failures give the plant's rate to 1 / √51, so 1.645 such errors are 30 % of the excess.
    assert 0.6 < cure["failures_avoided_low"] / cure["failures_avoided"] < 0.76
    assert 1.25 < cure["failures_avoided_high"] / cure["failures_avoided"] < 1.45

    assert (rewind["after_curing"], rewind["worth"]) == ("plant: Bad", near(1000 * (KEPT - NEW) - 100))
    assert rewind["failures_avoided"] == plan["failures_avoided_cured"] == near(KEPT - NEW)
    assert rewind["failures_avoided_alone"] == plan["failures_avoided"] == near(factor * (KEPT - NEW))
    # With everything done, 110 normal new windings are left.
    total = sum(action["failures_avoided"] for action in found["actions"].values())
    assert total == near((100 + 10 * factor) * KEPT - 110 * NEW)


def test_two_causes_that_overlap_share_what_they_avoid():
    fleet = joined(
        hydrogen(200, "G", 140),
        hydrogen(60, "T", 168, type="T"),
        hydrogen(30, "P", 63, plant="P"),
        hydrogen(10, "Both", 84, type="T", plant="P"),
    )
    found = ranked(fleet, TYPICAL)
    first, second = found["actions"].values()
    assert [(row["name"], row["after_curing"]) for row in (first, second)] == [("T", None), ("P", "type: T")]
    # The type is at 4 times and the plant at 3, less a little shrinkage.
    assert first["failures_avoided"] == pytest.approx((168 + 84) * 3 / 4, rel=0.03)
    assert second["failures_avoided"] == pytest.approx((63 + 84 / 4) * 2 / 3, rel=0.03)
    assert second["failures_avoided_alone"] == pytest.approx((63 + 84) * 2 / 3, rel=0.03)
    kept = sum(row["expected_kept"] for row in found["plan"].values())
    assert kept - first["failures_avoided"] - second["failures_avoided"] == near(300 * HYDROGEN)


def test_a_recent_fault_is_valued_at_its_present_rate():
    # The plant was normal for 14 years, and then had 42 failures where 4.2 were expected.
    before, since = (
        hydrogen(20, "B", n, years=span, plant="Bad") for n, span in ((10, range(2001, 2015)), (42, range(2015, 2021)))
    )
    fleet = joined(hydrogen(200, "G", 140), before, {"failures": since["failures"]})
    cure = ranked(fleet)["actions"]["Bad"]
    assert cure["failures_avoided"] == pytest.approx(20 * HYDROGEN * (43 / 5.2 - 1), rel=0.15)


def test_plans_shorten_a_cure_and_bring_a_rewind_forward():
    fleet = joined(units(100, "G", 111), units(10, "B", 50, plant="Bad"))
    fleet["plans"] = [
        {"unit_id": "B1", "year": 2021, "action": "retire"},
        {"unit_id": "B2", "year": 2021, "action": "rewind"},
        {"unit_id": "G1", "year": 2031, "action": "rewind"},
    ]
    actions = ranked(fleet, TYPICAL + COSTS.replace("= 0 ", "= 0.05 "))["actions"]
    assert actions["Bad"]["failures_avoided"] == near((8 * KEPT + NEW) * (51 / (10 * NEW + 1) - 1))
    assert not {"B1", "B2"} & set(actions)
    assert actions["G1"]["failures_avoided"] == near(10 * (sum(AIR[10:15]) + sum(AIR[:5])) - NEW)
    assert (actions["G1"]["planned_year"], actions["G1"]["cost"]) == (2031, near(100 * (1 - 1.05**-10)))


def rewound_by(contractor, count, failures):
    fleet = hydrogen(count, contractor, failures)
    rewinds = [{"unit_id": unit["unit_id"], "date": "2001-01-01", "contractor": contractor} for unit in fleet["units"]]
    return fleet | {"rewinds": rewinds}


@pytest.mark.parametrize("planned", [0, 8])
def test_a_contractor_is_valued_by_the_coming_rewinds(planned):
    # The first failure falls on the day of the rewind, which leaves 39 to the new windings.
    fleet = joined(hydrogen(100, "G", 70), rewound_by("Poor", 10, 40), rewound_by("Fair", 30, 21))
    if planned:
        fleet["plans"] = [{"unit_id": f"G{n + 1}", "year": 2031, "action": "rewind"} for n in range(planned)]
    actions, excess = ranked(fleet, TYPICAL)["actions"], 40 / 8 - 1
    # It would get a quarter of the plans, for ten years each. Or it makes half a rewind a year, for 20, 19, … years.
    rewinds, years = (2, 2 * 10) if planned else (10, 0.5 * 210)
    assert (actions["Poor"]["units"], actions["Poor"]["failures_avoided"]) == (rewinds, near(years * 0.035 * excess))
    assert "Its last was in 2001" in actions["Poor"]["basis"]
    # Its windings in service keep their fault until they are rewound.
    assert (actions["Poor1"]["failures_avoided"], actions["Poor1"]["after_curing"]) == (near(HYDROGEN * excess), None)


def test_a_record_that_is_too_good_gets_an_audit():
    (audit,) = ranked(joined(hydrogen(200, "G", 140), hydrogen(50, "Q", 2, plant="Quiet")), TYPICAL)["actions"].values()
    assert (audit["action"], audit["name"], audit["failures_avoided"], audit["worth"]) == ("audit", "Quiet", 0, None)
    # The 5 % and 95 % points of a Poisson count with a mean of 35 are 26 and 45.
    assert [audit[f"failures_missing{end}"] for end in ("", "_low", "_high")] == [near(33), 24, 43]


def test_a_faulty_winding_is_rewound_or_else_repaired():
    fleet = joined(hydrogen(100, "G", 70), hydrogen(1, "Sick", 14))
    excess = HYDROGEN * (14.25 / 0.95 - 1)
    for price, action in ((100, "rewind"), (20_000, "cure")):
        (only,) = ranked(fleet, TYPICAL + COSTS.replace("= 100,", f"= {price},"))["actions"].values()
        assert (only["action"], only["name"], only["failures_avoided"]) == (action, "Sick1", near(excess))


def test_days_out_of_service_come_from_the_outage_log():
    def outages_last_30_days(run):
        run.write("outage_durations", mean_days=30.0)

    assert ranked(units(1, "U", 1), TYPICAL, outages_last_30_days)["actions"]["U1"]["days_avoided"] == near(
        30 * (KEPT - NEW)
    )


SIZED = joined(
    steady_units(1, "Own", area_m2=1000, rating_mva=100, failure_cost=10_000, rewind_cost=11_000),
    steady_units(1, "Mva", area_m2=1000, rating_mva=200, rewind_cost=0),
    steady_units(1, "Mw", area_m2=1000, rating_mw=85),
    steady_units(1, "Bare", area_m2=1000),
)
PER_MVA = "[rewinds]\nfailure_cost_per_mva = 20\nrewind_cost_per_mva = 5\ndiscount_rate = 0\n"


def test_a_cost_is_the_units_own_or_by_its_rating_or_the_same_for_all():
    found = ranked(SIZED, PER_MVA + "failure_cost = 1000\nrewind_cost = 300\n[report]\ncurrency = 'EUR'")
    costs = {"Own1": (10_000, 11_000), "Mva1": (4000, 1000), "Mw1": (2000, 500), "Bare1": (1000, 300)}
    assert [(name, row["worth"]) for name, row in found["actions"].items()] == [
        (name, near(failure * (KEPT - NEW) - rewind)) for name, (failure, rewind) in costs.items()
    ]
    assert [row["holds_costs"] for row in found["actions"].values()] == [False, True, True, True]
    # With rewinds at twice the price, the first falls to last.
    assert (found["actions"]["Own1"]["rank_low"], found["actions"]["Own1"]["rank_high"]) == (1, 4)
    assert "EUR 5 per MVA for 2 units" in found["notes"]
    assert "rewind_cost of 0 for 1 unit, which is taken as not known" in found["notes"]


def test_no_cost_or_discount_rate_is_assumed():
    partly = ranked(SIZED, PER_MVA)
    assert [name for name, row in partly["actions"].items() if row["worth"] is None] == ["Bare1"]
    assert "lacking for 1 unit, so the ranking is by failures avoided" in partly["notes"]
    undiscounted = ranked(SIZED, PER_MVA.replace("discount_rate = 0", ""))
    assert [row["worth"] for row in undiscounted["actions"].values()] == [None] * 4
    assert "set discount_rate under" in undiscounted["notes"]


def test_a_rewind_that_barely_pays_does_not_hold():
    # Five failures leave the level in doubt by 1 / √7, and the rewind pays by only a quarter.
    price = round(800 * (KEPT - NEW))
    action = ranked(units(5, "U", 5), TYPICAL + COSTS.replace("= 100,", f"= {price},"))["actions"]["U1"]
    assert action["worth_low"] < 0 < action["worth"]
    assert (action["holds_rates"], action["holds_costs"]) == (False, False)


def test_without_failure_records_nothing_is_said_to_hold():
    action = ranked(steady_units(1, area_m2=1000))["actions"]["U1"]
    assert (action["failures_avoided"], action["holds_rates"], action["holds_costs"]) == (near(KEPT - NEW), None, None)


def test_a_fleet_with_no_failure_yet_gets_a_wide_range():
    action = ranked(steady_units(5, area_m2=1000) | {"failures": []}, COSTS.replace("= 100,", "= 1,"), find_causes)[
        "actions"
    ]["U1"]
    assert 2 * action["failures_avoided_low"] < action["failures_avoided"] < KEPT - NEW
    assert action["failures_avoided_high"] > 2 * action["failures_avoided"]


def test_a_normal_fleet_that_does_not_age_has_nothing_to_do():
    found = ranked(hydrogen(30, "G", 21), COSTS)
    assert (found["actions"], found["curve"]) == ({}, [])


def test_a_negligible_gain_is_listed_only_if_it_pays():
    # A twentieth of the area avoids 0.085 failures in 20 years.
    fleet = steady_units(1, area_m2=50)
    assert ranked(fleet)["actions"] == {}
    assert ranked(fleet, COSTS.replace("= 100,", "= 5,"))["actions"]["U1"]["worth"] == near(50 * (KEPT - NEW) - 5)


def test_a_fleet_that_is_worse_throughout_has_no_cure_and_gains_more_from_rewinds():
    # The level is 1 + (O / E − 1) E / (E + 2), with 150 failures where 33.3 were expected.
    level = 1 + (150 - 30 * NEW) / (30 * NEW + 2)
    actions = ranked(units(30, "U", 150), TYPICAL)["actions"]
    assert {row["action"] for row in actions.values()} == {"rewind"}
    assert actions["U1"]["failures_avoided"] == near(level * (KEPT - NEW))


def test_a_gain_that_is_as_likely_a_loss_is_not_listed():
    # These failures are even over the years, so the record leaves it open whether the windings age at all.
    found = ranked(units(30, "U", 600))
    assert found["plan"]["U1"]["failures_avoided"] > 0.1
    assert found["actions"] == {}


def test_the_budget_curve_takes_the_rewinds_year_by_year():
    def gain(start):
        return 5 * sum(AIR[10 + year // 2] - AIR[(year - start) // 2] for year in range(start, 20))

    curve = ranked(steady_units(3, area_m2=1000), COSTS.replace("}", ", yearly_budget = 200 }"))["curve"]
    assert [(step["yearly_budget"], step["is_set"], step["failures_avoided"]) for step in curve] == [
        (0, False, 0),
        (100, False, near(gain(0) + gain(1) + gain(2))),
        (200, True, near(2 * gain(0) + gain(1))),
        (300, False, near(3 * gain(0))),
    ]


@pytest.mark.parametrize("seed", range(5))
def test_the_best_set_with_unequal_costs_agrees_with_trying_every_set(seed):
    random = np.random.default_rng(seed)
    benefit, cost = random.normal(0.5, 1, (2, 6)), random.uniform(1, 4, 6)

    def fits(years):
        return all(cost[years == year].sum() <= 5 for year in (0, 1))

    def worth(years):
        return sum(benefit[year, unit] for unit, year in enumerate(years) if year >= 0)

    chosen = best_set(benefit, cost, 5)
    assert fits(chosen)
    assert worth(chosen) == pytest.approx(max(map(worth, filter(fits, map(np.array, product((-1, 0, 1), repeat=6))))))


def test_a_vast_choice_is_filled_with_the_most_urgent_first():
    # Each unit's benefit falls in a straight line, so by the rearrangement inequality the steepest go first.
    slopes = np.random.default_rng(0).permutation(5000) + 1.0
    chosen = best_set(np.arange(20.0, 0, -1)[:, None] * slopes, np.ones(5000), 200)
    assert chosen.tolist() == np.where(slopes > 1000, (5000 - slopes) // 200, -1).tolist()


def test_a_sample_gives_the_budget_curve_of_a_larger_fleet(monkeypatch):
    fleet = joined(*(steady_units(10, f"U{n}-", hours_before=10_000 * n) for n in range(24)))
    whole = ranked(fleet)["curve"]
    monkeypatch.setattr("pipeline.analysis.planning.budget._MOST_UNITS", 100)
    sampled = ranked(fleet)["curve"]
    assert [step["failures_avoided"] for step in sampled] == [near(step["failures_avoided"]) for step in whole]
