import math

import numpy as np
import pytest
from scipy import stats

from pipeline.analysis.ageing.baseline import learn_baseline
from pipeline.analysis.ageing.life import fit_lives
from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.planning.rewind_review import review_rewinds
from pipeline.analysis.risk.forecast import forecast_failures, run_backtest
from pipeline.analysis.risk.spares import size_spares
from pipeline.stats.stock import stock_needed
from pipeline.warehouse.database import records, scalar
from tests.fleets import AIR, analysed, failing, joined, steady_units

TYPICAL = "baseline.learn = false\n"


def test_the_typical_forecast_follows_age_and_plans():
    fleet = joined(steady_units(4), steady_units(1, "R", retired=2020))
    fleet["plans"] = [
        {"unit_id": "U2", "year": 2021, "hours": 0},
        {"unit_id": "U3", "year": 2023, "action": "rewind"},
        {"unit_id": "U4", "year": 2023, "action": "retire"},
    ]
    with analysed(fleet, forecast_failures) as run:
        query = "SELECT unit_id, list(2000 * expected_typical ORDER BY year) FROM forecast GROUP BY ALL"
        assert dict(run.db.execute(query).fetchall()) == {
            "U1": pytest.approx([18, 18, 20, 20, 22]),
            "U2": pytest.approx([0, 18, 18, 20, 20]),
            "U3": pytest.approx([18, 18, 8, 8, 8]),
            "U4": pytest.approx([18, 18]),
        }
        assert scalar(run.db, "SELECT count(*) FROM forecast WHERE expected <> expected_typical") == 0


def test_with_no_failure_records_the_range_is_poisson():
    with analysed(steady_units(100, area_m2=1000), forecast_failures) as run:
        total = records(run.db, "FROM forecast_totals WHERE year IS NULL")[0]
    assert (total["expected"], total["low"], total["high"]) == (pytest.approx(49), *stats.poisson.ppf([0.05, 0.95], 49))


def test_the_best_estimate_uses_causes_and_own_records_shrunk():
    good = failing(steady_units(90, "G", type="Good", area_m2=1000), 100)
    bad = failing(steady_units(9, "B", type="Bad", area_m2=1000), 50)
    with analysed(joined(good, bad), find_causes, forecast_failures, settings=TYPICAL) as run:
        ratio = dict(
            run.db.execute("SELECT unit_id, expected / expected_typical FROM forecast WHERE year = 2021").fetchall()
        )
    assert 4 < ratio["B9"] < 5
    assert 0.97 < ratio["G90"] < ratio["G1"] < 1.05


def test_the_backtest_knows_nothing_of_later_years():
    early = failing(steady_units(30, area_m2=1000), 20, range(2001, 2016))
    late = failing(steady_units(30), 60, range(2016, 2021))["failures"]
    with analysed(early, run_backtest) as run, analysed(early, forecast_failures, year=2015) as then:
        quiet, forecast = (
            records(run.db, "FROM backtest")[0],
            records(then.db, "FROM forecast_totals WHERE year IS NULL")[0],
        )
    with analysed(joined(early, {"failures": late}), run_backtest) as run:
        assert records(run.db, "FROM backtest") == [quiet | {"observed": 60}]
    assert [quiet[name] for name in ("expected", "low", "high")] == pytest.approx(
        [forecast[name] for name in ("expected", "low", "high")]
    )


def test_a_short_history_gets_a_sentence_for_a_backtest():
    with analysed(failing(steady_units(3, years=range(2017, 2021)), 1, [2018]), run_backtest) as run:
        assert "needs 8 years" in scalar(run.db, "SELECT message FROM notes WHERE topic = 'backtest'")


def test_spares_shared_and_apart():
    # Each plant expects 10 × 10 × 0.0035 = 0.35 failures a year, at three bars each.
    fleet = joined(
        *(steady_units(10, plant, plant=plant, type="T", cooling="hydrogen", area_m2=1000) for plant in "ABCD")
    )
    with analysed(fleet, size_spares) as run:
        (stock,) = records(run.db, "FROM spares")
    assert (stock["bars"], stock["bars_separate"]) == (
        3 * stats.poisson.ppf(0.95, 1.4),
        12 * stats.poisson.ppf(0.95, 0.35),
    )
    assert (stock["windings"], stock["bars_source"]) == (stats.poisson.ppf(0.95, 1.4 * 2 * 0.1), "settings")


@pytest.mark.parametrize(("mean", "extra"), [(0.02, 0.03), (0.7, 0.25), (6, 30), (90, 400)])
@pytest.mark.parametrize("level", [0.95, 0.999])
def test_the_stock_for_an_uncertain_rate_is_negative_binomial(mean, extra, level):
    # Half the failures use two bars and half none, which thins the count to half its mean and keeps its shape.
    shape = mean**2 / extra
    stock = stock_needed(np.array([mean]), np.array([[0.5, 0, 0.5]]), np.array([0]), level, np.array([extra]))
    assert stock[0] == 2 * stats.nbinom.ppf(level, shape, shape / (shape + mean / 2))


def test_spares_allow_for_a_rate_that_few_failures_leave_in_doubt():
    # Two years gave 7 failures, just as typical. Ten more expect 35, at a level that 14 would know better.
    years = range(2019, 2021)
    fleet = failing(steady_units(100, years=years, type="T", cooling="hydrogen", area_m2=1000), 7, years)
    spares = "spares = { bar_lead_time_years = 10, bars_per_failure = 1 }\n"
    with analysed(fleet, size_spares, settings=spares + TYPICAL) as run:
        assert scalar(run.db, "SELECT bars FROM spares") == stats.poisson.ppf(0.95, 35)
    with analysed(fleet, forecast_failures, size_spares, settings=spares + "forecast.years = 10") as run:
        (stock,) = records(run.db, "FROM spares")
        most_failures = scalar(run.db, "SELECT high FROM forecast_totals WHERE dimension = 'type' AND year IS NULL")
    assert stock["bar_demand"] == pytest.approx(35, rel=0.05)
    assert stats.nbinom.ppf(0.95, 14, 14 / 49) <= stock["bars"] == most_failures


def test_bars_per_failure_come_from_the_records():
    fleet = joined(
        *(
            failing(steady_units(5, name, type=name), n, bars_replaced=bars)
            for name, n, bars in (("A", 6, 2), ("B", 2, 10))
        )
    )
    with analysed(fleet, size_spares) as run:
        assert run.db.execute("SELECT bars_per_failure, bars_source FROM spares ORDER BY type").fetchall() == [
            (2, "type"),
            (4, "fleet"),
        ]


OLD_AND_NEW = joined(
    steady_units(1, "Old", hours_before=100_000), steady_units(1, "Mid"), steady_units(1, "H", cooling="hydrogen")
)


def test_without_costs_units_are_ranked_by_failures_avoided():
    with analysed(OLD_AND_NEW, plan_rewinds) as run:
        assert run.db.execute(
            "SELECT unit_id, rank, failures_avoided, net_benefit FROM rewind_plan ORDER BY rank"
        ).fetchall() == [
            ("Old1", 1, pytest.approx(sum(AIR[20:30]) - sum(AIR[:10])), None),
            ("Mid1", 2, pytest.approx(sum(AIR[10:20]) - sum(AIR[:10])), None),
            ("H1", None, 0, None),
        ]


def test_by_the_instruction_a_normal_hydrogen_winding_gains_nothing_even_after_a_failure():
    fleet = failing(steady_units(30, cooling="hydrogen", area_m2=300), 6)
    with analysed(fleet, find_causes, plan_rewinds, settings=TYPICAL) as run:
        assert scalar(run.db, "SELECT max(abs(failures_avoided)) FROM rewind_plan") == 0


def test_a_hydrogen_winding_that_does_age_gains_from_a_rewind():
    # Up to 100,000 hours 40 windings have the typical 28 failures, and from 200,000 to 300,000 as many have 168.
    alike = {"cooling": "hydrogen", "area_m2": 1000}
    fleet = joined(
        failing(steady_units(40, "Young", **alike), 28),
        failing(steady_units(40, "Old", hours_before=200_000, **alike), 168),
        {"rewinds": [{"unit_id": "Old40", "date": "2020-12-31"}]},
    )
    gain = "SELECT failures_avoided FROM rewind_plan WHERE unit_id = 'Old1'"
    with analysed(fleet, learn_baseline, plan_rewinds, review_rewinds) as run:
        # At least (168 − 28) / 40, and more if the wear goes on growing.
        assert 3.2 < scalar(run.db, gain) < 8
        assert scalar(run.db, "SELECT by_age FROM rewind_review")


def test_benefit_best_year_and_budget():
    def benefit(interval, start):
        avoided = [(AIR[interval + year // 2] - AIR[(year - start) // 2]) / 2 for year in range(start, 20)]
        return sum(1000 * failures / 1.05 ** (start + n + 0.5) for n, failures in enumerate(avoided)) - 90 / 1.05**start

    costs = "rewinds = { failure_cost = 1000, rewind_cost = 90, discount_rate = 0.05, yearly_budget = 100 }"
    with analysed(OLD_AND_NEW, plan_rewinds, settings=costs) as run:
        plan = {row["unit_id"]: row for row in records(run.db, "FROM rewind_plan")}
    for unit, interval in (("Old1", 20), ("Mid1", 10)):
        assert plan[unit]["net_benefit"] == pytest.approx(benefit(interval, 0))
        assert plan[unit]["best_year"] == 2021 + max(range(20), key=lambda year: benefit(interval, year))
    best = max(benefit(20, a) + benefit(10, b) for a in range(20) for b in range(20) if a != b)
    assert plan["Old1"]["budget_net_benefit"] + plan["Mid1"]["budget_net_benefit"] == pytest.approx(best)
    assert plan["H1"]["best_year"] is None


@pytest.mark.parametrize("target", [1.5, 0.1])
def test_the_pace_that_holds_a_target(target):
    def rate(pace, year):
        ages = [year - unit // pace if unit // pace <= year else 40 + year for unit in range(100)]
        return sum(AIR[age // 2] / 2 for age in ages)

    with analysed(
        steady_units(100, hours_before=100_000), plan_rewinds, settings=f"rewinds.target_rate = {target}"
    ) as run:
        found = scalar(run.db, "SELECT rewinds_per_year FROM rewind_years")
    assert found == next(
        (pace for pace in range(1, 101) if all(rate(pace, year) <= target for year in range(4, 20))), None
    )


def test_the_review_of_example_12_and_other_kinds_of_support():
    # Σp is 0.111 by the rewind, so these areas expect the example's 0.8944 and 1.4480.
    fleets = [
        failing(steady_units(1, name, years=range(2001, 2023), area_m2=100 * expected / 0.111), count)
        for name, expected, count in (("A", 0.8944, 16), ("B", 1.4480, 2))
    ]
    fleets += [
        steady_units(1, name, range(2001, 2023), **more)
        for name, more in (("C", {"hours_before": 150_000}), ("D", {"insulation": "mica"}), ("E", {}))
    ]
    changes = {"D": {"insulation": "epoxy"}, "E": {"reason": "forced"}}
    rewinds = [
        {"unit_id": f"{name}1", "date": "2021-01-01", "contractor": "X", **changes.get(name, {})} for name in "ABCDE"
    ]
    with analysed(joined(*fleets, {"rewinds": rewinds}), review_rewinds) as run:
        review = records(run.db, "FROM rewind_review ORDER BY unit_id")
        assert run.db.execute("SELECT rewinds, observed_before, observed FROM contractor_quality").fetchall() == [
            (5, 18, 0)
        ]
    assert [(row["by_record"], row["by_age"], row["by_upgrade"], row["verdict"]) for row in review] == [
        (True, False, False, "supported"),
        (False, False, False, "unsupported"),
        (False, True, False, "supported"),
        (False, False, True, "supported"),
        (False, False, False, "forced"),
    ]
    assert review[1]["p_before"] == pytest.approx(1 - math.exp(-1.448) * 2.448)
    assert review[4]["expected_after"] == pytest.approx(0.008)


def test_winding_lives_with_late_entry_agree_with_lifelines():
    from lifelines import WeibullFitter

    fleet = joined(
        steady_units(20, "N", cooling="hydrogen"), steady_units(20, "L", cooling="hydrogen", hours_before=30_000)
    )
    ages = {f"N{n}": 6000 * n for n in range(1, 11)} | {f"L{n}": 30_000 + 9000 * n for n in range(1, 9)}
    fleet["failures"] = [{"unit_id": unit, "date": 2010, "winding_hours": age} for unit, age in ages.items()]
    fleet["failures"].append({"unit_id": "N1", "date": 2019})
    ids = [unit["unit_id"] for unit in fleet["units"]]
    entry = [30.0 * (unit[0] == "L") for unit in ids]
    times = [ages.get(unit, 1000 * start + 100_000) / 1000 for unit, start in zip(ids, entry, strict=True)]
    reference = WeibullFitter().fit(times, [unit in ages for unit in ids], entry=entry)
    with analysed(fleet, fit_lives) as run:
        fit, rate = records(run.db, "FROM life_fits")[0], records(run.db, "FROM life_rates")[0]
    assert (fit["shape"], fit["scale_hours"] / 1000) == pytest.approx((reference.rho_, reference.lambda_), rel=1e-3)
    assert (rate["mttf_hours"], rate["mttf_low_hours"]) == pytest.approx((4e6 / 19, 8e6 / stats.chi2.ppf(0.975, 40)))


def test_too_few_failures_give_a_sentence_and_no_fit():
    with analysed(failing(steady_units(5), 2), fit_lives) as run:
        (fit,) = records(run.db, "FROM life_fits")
    assert fit["shape"] is None
    assert "2 of 5 windings have failed" in fit["summary"]
