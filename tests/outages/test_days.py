import math

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from lifelines.utils import restricted_mean_survival_time
from scipy import stats

from pipeline.analysis.risk.forecast import forecast_failures
from pipeline.analysis.risk.outage_days import outage_length, total_days
from pipeline.analysis.risk.outages import weigh_outages
from pipeline.warehouse.database import records
from tests.fleets import analysed
from tests.outages.logs import fleet_with, log


def test_ended_outages_give_the_plain_mean_and_its_error():
    days = np.arange(1.0, 13) ** 2
    length = outage_length(days, np.ones(12, dtype=bool))
    assert (length.mean, length.error) == pytest.approx((days.mean(), stats.sem(days)))


def test_unended_outages_agree_with_lifelines():
    rng = np.random.default_rng(1)
    days = np.ceil(rng.lognormal(3, 1, 60))
    ended = (rng.random(60) < 0.7) | (days == days.max())
    curve, length = KaplanMeierFitter().fit(days, ended), outage_length(days, ended)
    assert length.mean == pytest.approx(restricted_mean_survival_time(curve, t=days.max()))
    assert length.median == curve.median_survival_time_


def test_the_longest_outage_may_be_unended():
    # The area to day 100 is 40. A quarter are left, at a rate of ln 4 / 100.
    length = outage_length(np.array([10.0, 20, 30, 100]), np.array([True, True, True, False]))
    assert length.mean == pytest.approx(40 + 0.25 * 100 / math.log(4))


@pytest.mark.parametrize(("known", "coming"), [(5, 3), (40, 20)])
def test_the_range_of_days_holds_about_nine_times_in_ten(known, coming):
    rng = np.random.default_rng(2)
    counts = [np.array([value], dtype=float) for value in (coming, *stats.poisson.ppf([0.05, 0.95], coming))]
    inside = []
    for _ in range(600):
        length = outage_length(rng.lognormal(3, 0.9, known), np.ones(known, dtype=bool))
        low, high = total_days(length, *counts)[:, 0]
        inside.append(low <= rng.lognormal(3, 0.9, rng.poisson(coming)).sum() <= high)
    assert 0.85 <= np.mean(inside) <= 0.95


def test_days_and_capacity_are_forecast_beside_failures():
    rows = log("U1", "2010-03-01 | 2010-03-11 | U1 | 4520", "2020-12-12 | | U1 | 4520")
    fleet = fleet_with(rows + log("U2", "2012-03-01 | 2012-03-31 | U1 | 4520"), units=2)
    fleet["units"][0] |= {"rating_mw": 100, "plant": "A"}
    fleet["units"][1] |= {"rating_mva": 200, "plant": "B"}
    with analysed(fleet, forecast_failures, weigh_outages) as run:
        [lost] = records(run.db, "FROM outage_durations")
        coming = {row["name"]: row for row in records(run.db, "FROM outage_forecast WHERE year IS NULL")}
        [(failures,)] = run.db.sql("SELECT sum(expected) FROM forecast WHERE unit_id = 'U2'").fetchall()
    # 10 days, 20 and going on, 30: a third end at 10 days, and the rest at 30.
    mean = 10 / 3 + 2 * 30 / 3
    assert (lost["failures"], lost["unended"], lost["days_lost"]) == (3, 1, 60)
    assert lost["mean_days"] == pytest.approx(mean)
    assert lost["capacity_lost_mwh"] == pytest.approx(24 * (30 * 100 + 30 * 170))
    assert coming["B"]["days"] == pytest.approx(failures * mean)
    assert coming["B"]["capacity_mwh"] == pytest.approx(failures * mean * 24 * 170)
    [whole] = (row for row in coming.values() if row["dimension"] == "fleet")
    assert whole["capacity_mwh"] == pytest.approx(coming["A"]["capacity_mwh"] + coming["B"]["capacity_mwh"])


def test_an_outage_that_is_cut_at_the_end_of_the_log_has_not_ended():
    rows = log("U1", "2010-12-22 | 2010-12-31 24:00 | U1 | 4520", "2020-12-22 | 2020-12-31 24:00 | U1 | 4520")
    rows += log("U2", "2020-12-31 10:00 | 2020-12-31 23:59 | U1 | 4520")
    with analysed(fleet_with(rows), forecast_failures, weigh_outages) as run:
        assert run.db.sql("SELECT failures, unended FROM outage_durations").fetchall() == [(2, 1)]
        assert "may go on" in records(run.db, "FROM outage_episodes WHERE status = 'review'")[0]["why"]
