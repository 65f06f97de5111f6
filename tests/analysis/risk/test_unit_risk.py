"""Each unit's chance of failure, and what is taken to become of a failed winding."""

from contextlib import contextmanager
from datetime import date
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytest

from benchmarks import planted
from benchmarks.utilities import utility
from pipeline.analysis.ageing.baseline import learn_baseline
from pipeline.analysis.ageing.life import fit_lives
from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.analysis.risk.forecast import forecast_failures
from pipeline.analysis.risk.spares import size_spares
from pipeline.analysis.risk.unit_risk import assess_units
from pipeline.warehouse.database import arrays, records, scalar
from tests.baseline.built import block, blocks, causes, dealt, learnt, next_year
from tests.fleets import AIR, analysed, failing, joined, published, steady_units


def test_with_no_record_the_chance_is_that_of_the_typical_curve_and_of_the_plans():
    fleet = steady_units(2, area_m2=1000) | {"plans": [{"unit_id": "U2", "year": 2023, "action": "rewind"}]}
    with analysed(fleet, assess_units) as run:
        rows = arrays(run.db, "FROM unit_risk ORDER BY unit_id, years")
    chances = rows["probability"]
    # A modern fleet may well fail a tenth as often.
    assert (rows["probability_low"] < chances / 10).all()
    assert (rows["probability_high"] > chances).all()
    means = [AIR[10] / 2, sum(AIR[10:12]) + AIR[12] / 2, sum(AIR[10:15])]
    means += [AIR[10] / 2, AIR[10] + AIR[0] + AIR[1] / 2, AIR[10] + sum(AIR[:4])]
    assert chances == pytest.approx(1 - np.exp(-10 * np.array(means)))


def test_the_demos_chances_lie_in_their_ranges_and_its_factors_multiply_to_the_forecast(demo):
    in_order = "probability_low <= probability AND probability <= probability_high AND probability_high <= 1"
    assert published(demo, f"FROM unit_risk WHERE NOT ({in_order})") == []
    product = "level * by_age * by_size * by_duty * by_design * by_group * by_record * by_tests"
    rows = published(
        demo, f"SELECT {product} AS product, expected FROM unit_factors JOIN forecast USING (unit_id) WHERE year = 2026"
    )
    assert [row["product"] for row in rows] == pytest.approx([row["expected"] for row in rows])
    assert published(demo, "FROM unit_factors WHERE rank = 1")[0]["group_status"] == "cause"


@pytest.mark.parametrize(("seed", "units"), [(1, 25), (2, 80), (3, 80), (4, 250)])
def test_one_more_failure_never_lowers_that_units_risk_nor_moves_anothers_far(seed, units):
    def chances(tables):
        with planted.analysed(SimpleNamespace(tables=tables), assess_units) as run:
            return arrays(run.db, "FROM unit_risk WHERE years = 5 ORDER BY unit_id")["probability"]

    tables, rng = utility(seed, units, "telling").tables, np.random.default_rng(seed)
    before = chances(tables)
    for unit in (int(before.argmax()), int(rng.integers(units))):
        more = pa.table({"unit_id": [f"U{unit:04}"], "date": [date(2025, 12, int(rng.integers(20, 31)))]})
        change = chances(tables | {"failures": pa.concat_tables([tables["failures"], more])}) / before
        assert change[unit] > 1
        # A fleet's first failure may well treble its level.
        assert 0.6 < change.min() <= np.delete(change, unit).max() < 3


@contextmanager
def case(shared, name):
    folder = shared.parent / "cases" / "small-fleets" / name
    fleet = {path.stem: pa.csv.read_csv(path) for path in folder.glob("*.csv")}
    settings = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.toml"))
    with analysed(fleet, learn_baseline, find_causes, forecast_failures, fit_lives, settings=settings) as run:
        yield run


@pytest.mark.parametrize(("name", "yearly"), [("all-alike-and-bad", 1.0), ("one-unit", 0.5)])
def test_a_tiny_bad_fleet_has_no_cause_and_is_forecast_near_its_record(shared, name, yearly):
    with case(shared, name) as run:
        assert causes(run) == []
        assert scalar(run.db, "SELECT sum(expected) FROM forecast WHERE year = 2025") == pytest.approx(yearly, rel=0.15)


@pytest.mark.parametrize("name", ["one-bad-year", "log-declared-whole", "one-bad-day"])
def test_a_bad_spell_is_no_late_log_and_no_cause(shared, name):
    with case(shared, name) as run:
        assert causes(run) == records(run.db, "FROM baseline_terms WHERE term = 'log_start'") == []
        assert run.db.execute("SELECT units FROM events").fetchall() == [(12,)] * (name == "one-bad-day")


def test_a_loose_fit_quotes_no_life(shared):
    with case(shared, "loose-life-fit") as run:
        assert all(
            row["b10_hours"] is None and "No life is given" in row["summary"]
            for row in records(run.db, "FROM life_fits")
        )


def test_a_declared_log_is_obeyed_however_silent_its_first_years():
    with learnt(blocks(failures=7, during=range(2001, 2021)), settings="failures.recorded_from = 1981") as run:
        assert records(run.db, "FROM baseline_terms WHERE term = 'log_start'") == []


def test_the_forced_share_is_learnt_from_the_rewinds_and_sizes_the_spares():
    """Of 12 failures, three have a forced rewind, and five a rewind soon after with no reason: (8 + 2) / (12 + 4)."""
    fleet = failing(steady_units(80, type="T"), 12, range(2001, 2013))
    after = (
        [{"reason": "forced"}] * 3 + [{}] * 5 + [{"reason": "planned"}, {"scope": "partial"}, {"date": "2019-01-01"}]
    )
    fleet["rewinds"] = [
        {"unit_id": row["unit_id"], "date": f"{int(row['date'][:4]) + 1}-02-01", "scope": "full"} | its
        for row, its in zip(fleet["failures"], after, strict=False)
    ]
    for settings, share in (("", 10 / 16), ("rewinds.forced_share = 0.9", 0.9), ("spares.winding_share = 0.3", 0.3)):
        with analysed(fleet, size_spares, plan_rewinds, rank_actions, settings=settings) as run:
            assert run.db.execute("SELECT forced_share, forced, failures FROM rewind_practice").fetchall() == [
                (share, 8, 12)
            ]
            assert scalar(run.db, "SELECT winding_share FROM spares") == share


def test_a_rewind_of_a_winding_that_does_not_age_loses_its_cost_less_the_life_that_it_adds():
    """A unit fails at r = 0.035 a year whatever its winding, and every failure brings a rewind.

    After T = 20 years the winding has an age of a with density r·exp(−r·a), or else it is the first. That one is then
    40 years old, or 20 if made now, so the rewind adds half a life with a chance of exp(−r·T).
    """
    costs = "rewinds = { failure_cost = 1000, rewind_cost = 100, discount_rate = 0, forced_share = 1 }"
    with analysed(steady_units(1, cooling="hydrogen", area_m2=1000), plan_rewinds, settings=costs) as run:
        (plan,) = records(run.db, "FROM rewind_plan")
    assert (plan["expected_kept"], plan["failures_avoided"]) == (pytest.approx(0.7, rel=1e-3), 0)
    assert plan["net_benefit"] == pytest.approx(-100 + 50 * np.exp(-0.7), rel=1e-3)


def test_a_cured_plant_is_forecast_by_its_new_record_and_offered_no_cure_unless_it_relapses():
    def outcome(failures_since):
        plant = block("X", "T0", 60, during=range(1981, 2011))
        plant["failures"] += dealt(plant, failures_since, range(2011, 2021))
        fleet = joined(blocks(), plant, {"cures": [{"dimension": "plant", "name": "X", "date": "2011-01-01"}]})
        with analysed(fleet, forecast_failures, plan_rewinds, rank_actions) as run:
            return next_year(run, "X"), scalar(run.db, "SELECT count(*) FROM actions WHERE action = 'cure'")

    assert outcome(3) == (pytest.approx(0.35, rel=0.2), 0)
    assert outcome(20) == (pytest.approx(2, rel=0.15), 1)


def test_a_cure_of_a_group_that_had_no_fault_changes_no_forecast():
    cured = blocks() | {"cures": [{"dimension": "type", "name": "T0", "date": "2019-06-01"}]}
    with learnt(blocks()) as plain, learnt(cured) as run:
        assert next_year(run, "P0") == pytest.approx(next_year(plain, "P0"))
