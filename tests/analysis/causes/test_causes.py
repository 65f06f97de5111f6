"""Each unit here expects 1.11 failures: 1,000 m² in air for 100,000 hours, where Σp is 0.111."""

import tomllib

import pytest
from scipy import stats

import pipeline
from benchmarks import planted as simulated
from benchmarks.quality import measure
from pipeline.analysis.ageing.curves import fit_curves
from pipeline.analysis.ageing.insulation import compare_insulation
from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.causes.homogeneity import check_homogeneity
from pipeline.analysis.causes.trends import trace_findings
from pipeline.simulated import national as planted
from pipeline.warehouse.database import records, scalar
from tests.fleets import analysed, failing, joined, published, steady_units, write_fleet

TYPICAL_CURVE = "baseline.learn = false"


def group(plant, design, failures, units=9, during=range(2001, 2021), **columns):
    """Nine units expect 9.99 failures."""
    return failing(
        steady_units(units, f"{plant}{design}", plant=plant, type=design, area_m2=1000, **columns), failures, during
    )


def background(failures=10, **columns):
    return joined(*(group(f"P{n % 4}", f"T{n // 4}", failures, **columns) for n in range(12)))


def causes_of(run):
    return records(run.db, "FROM findings WHERE status = 'cause' ORDER BY step")


def test_the_demos_five_faults_are_found_and_its_innocent_plants_cleared(demo):
    found = published(demo, "SELECT dimension, name, direction, under_reporting FROM findings WHERE status = 'cause'")
    assert {tuple(row.values()) for row in found} == {
        ("type", planted.BAD_DESIGN, "worse", False),
        ("plant", planted.BADLY_RUN_PLANT, "worse", False),
        ("plant", planted.LATELY_BAD_PLANT, "worse", False),
        ("contractor", planted.POOR_CONTRACTOR, "worse", False),
        ("plant", planted.UNDER_REPORTING_PLANT, "better", True),
    }
    flagged = published(
        demo, "FROM screening WHERE dimension = 'plant' AND period = 'life' AND verdict IN ('worse', 'better')"
    )
    assert len(flagged) > 2
    assert {row["name"] for row in flagged if not row["explained_by"]} == {
        planted.BADLY_RUN_PLANT,
        planted.LATELY_BAD_PLANT,
        planted.UNDER_REPORTING_PLANT,
    }
    (dated,) = published(demo, "FROM findings WHERE status = 'cause' AND since_year IS NOT NULL")
    assert (dated["name"], dated["since_year"]) == (planted.LATELY_BAD_PLANT, pytest.approx(planted.BAD_SINCE, abs=2))
    assert published(
        demo, "FROM baseline_terms WHERE term = 'starts' AND firm AND 2.6 BETWEEN effect_low AND effect_high"
    )
    (thermoset,) = published(demo, "FROM insulation_comparison WHERE insulation = 'thermoset'")
    assert thermoset["verdict_adjusted"] != "worse"


@pytest.mark.parametrize(
    ("settings", "expected"), [(TYPICAL_CURVE, 19.98), ("", 19.98 * 120.5 / (119.88 + 0.5 * 139.86 / 210.5))]
)
def test_a_bad_design_explains_the_plants_that_own_it(settings, expected):
    """The learnt level is that of the other types: 120 failures for 119.88, and half of one at the fleet's rate."""
    fleet = joined(background(), group("P0", "BAD", 45), group("P1", "BAD", 45))
    with analysed(fleet, find_causes, check_homogeneity, settings=settings) as run:
        (cause,) = causes_of(run)
        assert (cause["name"], cause["observed"], cause["expected"]) == (
            "BAD",
            90,
            pytest.approx(expected, rel=1e-3 if not settings else 1e-6),
        )
        plants = records(
            run.db,
            "SELECT name, explained_by FROM screening WHERE dimension = 'plant' AND period = 'life' "
            "AND verdict = 'worse' ORDER BY name",
        )
        assert plants == [{"name": name, "explained_by": "type: BAD"} for name in ("P0", "P1")]
        assert scalar(run.db, "SELECT share FROM area_shares WHERE class = 'worse'") == pytest.approx(2 / 14)
        assert records(run.db, "SELECT observed, verdict FROM homogeneity ORDER BY stage") == [
            {"observed": 210, "verdict": "worse"},
            {"observed": 120, "verdict": "normal"},
        ]


@pytest.mark.parametrize("failures", [0, 80])
def test_a_type_found_at_one_plant_only_names_both_and_is_not_called_under_reporting(failures):
    with analysed(joined(background(), group("Lone", "Odd", failures, units=18)), find_causes) as run:
        (cause,) = causes_of(run)
    assert (cause["name"], cause["alternatives"], cause["under_reporting"]) == ("Odd", "plant: Lone", False)


@pytest.mark.parametrize(("failures", "direction"), [(22, "worse"), (4, "better")])
def test_a_fleet_that_deviates_as_a_whole_gets_one_finding(failures, direction):
    with analysed(background(failures), find_causes, settings=TYPICAL_CURVE) as run:
        assert [(row["dimension"], row["direction"]) for row in causes_of(run)] == [("fleet", direction)]


def test_a_bad_design_does_not_hide_that_the_rest_of_the_fleet_is_better():
    fleet = joined(background(4), group("P0", "BAD", 45), group("P1", "BAD", 45))
    with analysed(fleet, find_causes, settings=TYPICAL_CURVE) as run:
        assert [(row["name"], row["direction"], row["observed"]) for row in causes_of(run)] == [
            ("BAD", "worse", 90),
            ("fleet", "better", 48),
        ]


def test_with_the_fleet_as_reference_its_level_is_no_finding():
    with analysed(background(22), find_causes, settings="screening.reference = 'fleet'") as run:
        assert causes_of(run) == []
        assert scalar(run.db, "SELECT expected FROM screening WHERE name = 'P0' AND period = 'life'") == pytest.approx(
            66
        )


def test_one_worn_machine_is_a_cause_and_a_late_fault_is_new():
    worn = group("P0", "T0x", 14, units=1, during=[2020])
    worn["units"][0]["type"] = "T0"
    with analysed(joined(background(), worn), find_causes, trace_findings) as run:
        (cause,) = causes_of(run)
        assert (cause["dimension"], cause["change"], cause["first_detectable"]) == ("unit", "new", 2020)
        assert scalar(run.db, "SELECT change FROM screening WHERE name = 'P0T0x1' AND period = 'recent'") == "new"
        assert scalar(run.db, "SELECT list(observed ORDER BY year)[-2:] FROM cumulative WHERE dimension = 'unit'") == [
            0,
            14,
        ]


def test_one_failure_alone_is_never_a_finding():
    new = failing(steady_units(1, "New", years=[2020], hours=10, type="New"), 1, [2020])
    with analysed(joined(background(), new), find_causes) as run:
        assert records(run.db, "FROM findings") == []


@pytest.mark.parametrize(("settings", "within"), [(TYPICAL_CURVE, 1e-6), ("", 0.2)])
def test_failures_in_a_winding_with_no_hours_leave_the_ratios_finite(settings, within):
    idle = failing(steady_units(1, "Idle", hours=0, type="T0", plant="P0"), 6)
    with analysed(joined(background(), idle), find_causes, trace_findings, settings=settings) as run:
        (cause,) = causes_of(run)
    assert (cause["name"], cause["observed"], cause["ratio"]) == ("Idle1", 6, pytest.approx(1e4, rel=within))


def test_an_old_fault_clears():
    # Ten failures where 0.72 were expected by 2002 are firm. Where 9.99 were expected by 2020, they are normal.
    fleet = joined(
        background(), group("P0", "Early", 5, during=[2001], units=5), group("P1", "Early", 5, during=[2002], units=4)
    )
    history = []
    for year in range(2002, 2012):
        with analysed(fleet, find_causes, year=year) as run:
            history.append(
                (
                    "Early" in {row["name"] for row in causes_of(run)},
                    scalar(run.db, "SELECT count(*) FROM cleared_findings WHERE name = 'Early'"),
                )
            )
        if not history[-1][0]:
            break
    assert history[0] == (True, 0)
    assert history[-1] == (False, 1)


def test_a_users_own_column_can_be_a_dimension():
    fleet = joined(
        background(Climate="dry"), *(group(f"P{n}", f"T{n % 3}x", 40, Climate=["Wet", "wet"][n % 2]) for n in range(4))
    )
    with analysed(fleet, find_causes, settings="screening.dimensions = ['plant', 'climate']") as run:
        assert [(row["dimension"], row["name"]) for row in causes_of(run)] == [("climate", "Wet")]


def test_units_that_vary_widen_the_limits():
    fleet = joined(*(group(f"P{n}", "T", [0, 0, 0, 5][n % 4], units=1) for n in range(120)))
    with analysed(fleet, find_causes, check_homogeneity) as run:
        rest = records(run.db, "FROM homogeneity WHERE stage = 'normal'")[0]
        assert (rest["overdispersed"], rest["homogeneous"], causes_of(run)) == (True, False, [])
        plant = records(run.db, "FROM screening WHERE name = 'P3' AND period = 'life'")[0]
    assert (plant["verdict"], plant["verdict_wide"]) == ("worse", "normal")
    assert 1 < plant["ratio_shrunk"] < plant["ratio"]


def test_insulation_against_mica_tape_and_other_causes_counted_apart():
    fleet = joined(group("A", "T", 20, insulation="Микалента"), group("B", "T", 5, insulation="epoxy"))
    fleet["failures"] += [{"unit_id": "AT1", "date": "2005-07-07", "cause": cause} for cause in ("external", "test")]
    with analysed(fleet, compare_insulation) as run:
        epoxy = records(run.db, "FROM insulation_comparison WHERE insulation = 'epoxy'")[0]
        assert run.db.execute("SELECT observed, external_failures, test_failures FROM fleet_summary").fetchall() == [
            (25, 1, 1)
        ]
    limits = [share / (1 - share) for share in stats.binomtest(5, 25).proportion_ci()]
    assert [epoxy[f"versus_mica{side}"] for side in ("", "_low", "_high")] == pytest.approx([0.25, *limits], rel=1e-3)


def test_calibrated_curves_make_the_fleet_normal(tmp_path):
    fleet = joined(
        background(4, insulation="epoxy"),
        group("P0", "BAD", 45, insulation="epoxy"),
        group("P1", "BAD", 45, insulation="epoxy"),
    )
    pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path)
    curves = pipeline.calibrate(tmp_path)
    assert [curve.get("insulation") for curve in tomllib.loads(curves)["curve"]] == [None, "epoxy"]
    (tmp_path / "own.toml").write_text(curves, encoding="utf-8")
    with analysed(
        fleet, find_causes, fit_curves, settings=f"curves.file = '{(tmp_path / 'own.toml').as_posix()}'"
    ) as run:
        assert scalar(run.db, "SELECT sum(expected) FROM exposure WHERE type <> 'BAD'") == pytest.approx(48, rel=1e-3)
        assert [row["name"] for row in causes_of(run)] == ["BAD"]


def test_a_typical_fleets_curve_is_typical_once_its_causes_are_left_out():
    """A test at 5 % passes ten or more of twelve true curves 98 times in 100."""
    coincident = []
    for seed in range(10_000, 10_006):
        with simulated.analysed(simulated.planted_fleet(seed), fit_curves) as run:
            fits = records(run.db, "FROM curve_fits WHERE population = cooling AND relation = 'coincident'")
        coincident += [fit["stage"] for fit in fits]
    assert coincident.count("normal") >= 10
    assert coincident.count("all") <= 6


def test_a_few_of_the_benchmarks_fleets():
    scores = measure("planted", range(6))
    assert scores["recall of causes"] >= 0.8
    assert scores["precision of causes"] >= 0.9
    assert scores["forecast error by type, over the typical curve's"] <= 0.4
