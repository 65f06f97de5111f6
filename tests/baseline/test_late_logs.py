"""A log that starts late is silent and then normal. See built.py for the hand figures."""

from datetime import date, timedelta

import pytest

from pipeline.warehouse.database import records
from tests.baseline.built import block, blocks, causes, firm_terms, learnt, next_year

SINCE_2001 = range(2001, 2021)


def warnings(run):
    return records(run.db, "FROM data_issues WHERE kind = 'failure log starts late'")


def test_the_fleets_late_log_is_found_even_when_all_units_are_of_one_age():
    with learnt(blocks(failures=7, during=SINCE_2001)) as run:
        (warning,) = warnings(run)
        assert (list(firm_terms(run)), causes(run)) == (["log_start"], [])
        assert next_year(run, "P0") == pytest.approx(0.35, rel=0.03)
    assert "about 84 failures" in warning["message"]
    assert "recorded_from = 2001" in warning["remedy"]


def test_the_setting_states_it_and_ends_the_warning():
    with learnt(blocks(failures=7, during=SINCE_2001), settings="failures.recorded_from = 2001") as run:
        assert (warnings(run), firm_terms(run)) == ([], {})
        assert run.db.execute("SELECT expected FROM fleet_summary").fetchone()[0] == pytest.approx(84)


def test_steep_ageing_is_no_late_log():
    """Failures at the quantiles of a Weibull law of shape 4, so that the first comes in the eleventh year."""
    fleet = blocks(6, 0)
    days = [40 * 365 * ((n + 0.5) / 120) ** 0.25 for n in range(120)]
    fleet["failures"] = [
        {"unit_id": fleet["units"][7 * n % 60]["unit_id"], "date": date(1981, 1, 1) + timedelta(day)}
        for n, day in enumerate(days)
    ]
    with learnt(fleet) as run:
        assert (warnings(run), "age" in firm_terms(run)) == ([], True)


def test_a_plants_late_log_is_not_under_reporting():
    with learnt(blocks(), block("X", "T0", 14, units=40, during=range(2011, 2021))) as run:
        (warning,) = warnings(run)
        assert (causes(run), next_year(run, "X")) == ([], pytest.approx(1.4, rel=0.01))
    assert (warning["value"], "observed_from = 2011" in warning["remedy"]) == ("X", True)


def test_the_same_failures_spread_over_all_the_years_are_under_reporting():
    with learnt(blocks(), block("X", "T0", 14, units=40)) as run:
        assert ([(cause["name"], cause["under_reporting"]) for cause in causes(run)], warnings(run)) == (
            [("X", True)],
            [],
        )


def test_a_merged_utilitys_late_log_is_one_warning():
    with learnt(blocks(utility="A"), blocks(6, 7, first=12, utility="B", during=SINCE_2001)) as run:
        assert ([warning["value"] for warning in warnings(run)], causes(run)) == (["B"], [])
