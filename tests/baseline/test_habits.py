"""What a fleet is, and how it is run, is learnt as normal. See built.py for the hand figures."""

from datetime import date

import pytest

from benchmarks import habits, risk
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.warehouse.database import records, scalar
from tests.baseline.built import block, blocks, causes, dealt, firm_terms, learnt, next_year
from tests.fleets import analysed, joined


@pytest.mark.parametrize(
    ("term", "usual", "other"),
    [("voltage", {"voltage_kv": 10.5}, {"voltage_kv": 20}), ("kind", {"kind": "turbo"}, {"kind": "hydro"})],
)
def test_what_a_unit_is_gets_a_term_and_never_a_cure(term, usual, other):
    fleet = joined(blocks(cooling="air", **usual), blocks(6, 42, first=12, cooling="air", **other))
    with learnt(fleet) as run:
        assert (causes(run), firm_terms(run)[term]["effect"]) == ([], pytest.approx(3, rel=0.1))
    with analysed(fleet, plan_rewinds, rank_actions, settings="baseline.learn = false") as run:
        assert records(run.db, "FROM actions WHERE action = 'cure' AND dimension IN ('kind', 'voltage_kv')") == []


def test_ageing_by_the_calendar_blames_no_plant_for_running_little():
    """Every block has 6 failures in its first twenty years and 24 in its next, whether it runs 1,000 hours or 5,000."""
    parts = [
        block(f"P{n}", f"T{n % 3}", 6, during=range(1981, 2001), yearly={"hours": 5000 - 4000 * (n % 2)})
        for n in range(12)
    ]
    for part in parts:
        part["failures"] += dealt(part, 24, range(2001, 2021))
    with learnt(*parts) as run:
        assert causes(run) == []
        assert next_year(run, "P1") == pytest.approx(next_year(run, "P0"), rel=0.15)
        assert next_year(run, "P1") > 1.2


def test_a_trend_over_the_years_is_learnt_and_forecast():
    """Windings of every age failed 0.7 times a year to the block until 2000, and a third as often since."""
    parts = []
    for n in range(24):
        part = block(f"P{n}", f"T{n % 3}", 14, during=range(1981, 2001), commissioned=1981 - n)
        parts.append(part | {"failures": part["failures"] + dealt(part, 5, range(2001, 2021))})
    with learnt(*parts) as run:
        assert (causes(run), firm_terms(run)["trend"]["effect"] < 0.5) == ([], True)
        assert next_year(run, "fleet", "fleet") < 24 * 5 / 20


def test_a_year_that_a_failure_cut_short_is_no_protection_and_no_lower_pace():
    fleet = blocks(yearly={"starts": 100, "load": 0.8})
    failed = {(row["unit_id"], row["date"].year) for row in fleet["failures"]}
    cut = {"hours": 1500.0, "starts": 30, "load": 0.3}
    fleet["hours"] = [row | cut if (row["unit_id"], row["year"]) in failed else row for row in fleet["hours"]]
    with learnt(fleet, settings="baseline.covariates = ['load']") as run:
        assert not {"starts", "load", "yearly_hours"} & set(firm_terms(run))
        assert run.db.execute("SELECT min(hours), max(hours) FROM forecast").fetchone() == pytest.approx((5000, 5000))


def test_a_flood_is_listed_and_counts_once():
    fleet = blocks(failures=3)
    fleet["failures"] += [{"unit_id": f"P0T0-{n}", "date": date(2012, 6, 1 + n % 3)} for n in range(1, 11)]
    with learnt(fleet) as run:
        (event,) = records(run.db, "FROM events")
        assert records(run.db, "FROM findings") == []
        assert next_year(run, "P0") == pytest.approx(next_year(run, "P1"), rel=0.1)
        assert (
            scalar(run.db, "SELECT verdict_adjusted FROM screening WHERE name = 'P0' AND period = 'life'") == "normal"
        )
    assert (event["plant"], event["units"], event["date"], event["last_date"]) == (
        "P0",
        10,
        date(2012, 6, 1),
        date(2012, 6, 3),
    )


def test_a_few_simulated_utilities_are_forecast_better_than_by_one_rate_and_better_still_with_tests():
    scores = risk.measure(80, range(20_000, 20_004), "telling")
    assert scores["loss, over that of one rate for all"] < 0.75
    assert scores["loss, over that without tests"] < 0.9
    assert scores["fleets with a false cause"] == scores["fleets with a firm effect of the wrong sign"] == 0


def test_a_small_fleet_that_is_bad_throughout_has_no_cause():
    assert habits.measure("3 bad units", range(20_000, 20_003))["fleets with a false cause"] == 0
