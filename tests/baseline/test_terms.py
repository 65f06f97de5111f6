"""What a fleet's normal units do is learnt, and nobody is blamed for it. See built.py for the hand figures."""

from datetime import timedelta

import pytest

from pipeline.analysis.ageing.insulation import compare_insulation
from pipeline.errors import InputError
from pipeline.warehouse.database import records, scalar
from tests.baseline.built import block, blocks, causes, dealt, firm_terms, learnt, next_year
from tests.fleets import joined

STEADY, PEAKING = {"starts": 40}, {"starts": 400}


def near(value):
    """The priors draw every estimate a little towards the typical curve."""
    return pytest.approx(value, rel=0.06)


def test_a_typical_fleet_keeps_the_typical_curve():
    with learnt(blocks()) as run:
        assert (firm_terms(run), records(run.db, "FROM findings")) == ({}, [])
        assert next_year(run, "P0") == pytest.approx(0.35, rel=0.02)


@pytest.mark.parametrize("times", [0.5, 2])
def test_the_fleets_level_is_a_term_and_no_cause(times):
    with learnt(blocks(failures=int(14 * times))) as run:
        assert (list(firm_terms(run)), causes(run)) == (["level"], [])
        assert firm_terms(run)["level"]["effect"] == pytest.approx(times)
        assert next_year(run, "P0") == near(0.35 * times)


def test_starts_clear_the_peaking_plants_and_leave_the_instructions_screening_alone():
    with learnt(blocks(yearly=STEADY), blocks(6, 42, first=12, yearly=PEAKING)) as run:
        assert causes(run) == []
        term = firm_terms(run)["starts"]
        assert term["effect"] == near(3)
        assert term["statement"] == (
            f"Units that start 400 times a year fail {term['effect']:.2g} times as often as those that start 40 times."
        )
        (plant,) = records(run.db, "FROM screening WHERE name = 'P12' AND period = 'life'")
        assert (next_year(run, "P0"), next_year(run, "P12")) == (near(0.35), near(1.05))
    assert (plant["expected"], plant["verdict"]) == (pytest.approx(14), "worse")
    assert (plant["expected_adjusted"], plant["verdict_adjusted"]) == (near(42), "normal")
    assert plant["explained_by"].startswith("baseline: starts")


def test_without_learning_the_peaking_plants_are_named():
    fleet = blocks(yearly=STEADY), blocks(2, 42, first=12, yearly=PEAKING)
    with learnt(*fleet, settings="baseline.learn = false") as run:
        assert {cause["name"] for cause in causes(run)} == {"P12", "P13"}
        assert records(run.db, "FROM baseline_terms") == []


def test_planned_starts_change_the_forecast():
    cycled = blocks(yearly=STEADY)
    cycled["plans"] = [{"unit_id": f"P0T0-{n}", "year": 2021, "starts": 400} for n in range(1, 11)]
    with learnt(cycled, blocks(6, 42, first=12, yearly=PEAKING)) as run:
        assert (next_year(run, "P0"), next_year(run, "P1")) == (near(1.05), near(0.35))


def test_a_term_does_not_swallow_a_bad_plant_among_its_like():
    peakers = blocks(6, 28, first=12, yearly=PEAKING), block("Bad", "T0", 112, yearly=PEAKING)
    with learnt(blocks(yearly=STEADY), *peakers) as run:
        assert [(cause["name"], cause["expected"]) for cause in causes(run)] == [("Bad", near(28))]
        assert firm_terms(run)["starts"]["effect"] == near(2)


def test_the_only_peaking_plant_is_neither_blamed_nor_cleared():
    with learnt(blocks(yearly=STEADY), block("Lone", "T0", 45, yearly=PEAKING)) as run:
        (lead,) = records(run.db, "FROM findings")
        (term,) = records(run.db, "FROM baseline_terms WHERE term = 'starts'")
        assert next_year(run, "Lone") == near(45 / 40)
    assert (lead["name"], lead["status"], term["firm"]) == ("Lone", "lead", False)
    assert "cannot tell a fault from an effect of starts" in lead["caveat"]
    assert "only in plant Lone" in term["statement"]


@pytest.mark.parametrize("table", ["units", "hours"])
def test_a_column_that_the_user_names_is_learnt(table):
    light, heavy = ({"yearly": {"load": load}} if table == "hours" else {"load": load} for load in (0.5, 0.9))
    with learnt(blocks(**light), blocks(6, 42, first=12, **heavy), settings="baseline.covariates = ['load']") as run:
        assert (causes(run), firm_terms(run)["load"]["effect"]) == ([], near(3))


@pytest.mark.parametrize(("name", "words"), [("lod", "not a column of units or hours.*load"), ("duty", "not a number")])
def test_a_covariate_must_be_a_column_of_numbers(name, words):
    fleet, settings = blocks(3, load=0.5, duty="base"), f"baseline.covariates = ['{name}']"
    with pytest.raises(InputError, match=words), learnt(fleet, settings=settings):
        pass


def test_hydrogen_windings_can_age():
    """Five failures a block in the first twenty years, and twenty in the next: one a year by the end."""
    fleet = blocks(failures=5, during=range(1981, 2001))
    fleet["failures"] += blocks(failures=20, during=range(2001, 2021))["failures"]
    with learnt(fleet) as run:
        term = firm_terms(run)["age"]
        assert (causes(run), term["population"], term["effect_low"] > 1) == ([], "hydrogen", True)
        assert next_year(run, "P0") == pytest.approx(1, rel=0.15)


def test_later_builds_can_be_better():
    late = range(2001, 2021)
    with learnt(blocks(6, 28), blocks(12, 3, first=6, years=late, during=late)) as run:
        assert (causes(run), firm_terms(run)["build_year"]["effect"]) == ([], pytest.approx(3 / 14, rel=0.2))


def test_repeats_are_no_evidence_but_are_forecast():
    fleet = blocks()
    again = [row | {"date": row["date"].replace(month=12, day=31)} for row in fleet["failures"]]
    fleet["failures"] += again[::2]
    with learnt(fleet) as run:
        assert (causes(run), firm_terms(run)["repeats"]["effect"]) == ([], near(1.5))
        assert next_year(run, "P0") == near(0.35 * 1.5)


def test_a_small_fleet_blames_nobody_for_runs_of_repeats_that_it_cannot_prove():
    """Three windings count twice each, and six heads in a row come once in 64 tries, which is not firm."""
    fleet = blocks(6)
    runs = [row | {"date": row["date"] + timedelta(30 * n)} for row in fleet["failures"][:3] for n in range(1, 9)]
    fleet["failures"] += runs
    with learnt(fleet) as run:
        (term,) = records(run.db, "FROM baseline_terms WHERE term = 'repeats'")
        assert (causes(run), term["firm"], term["effect"]) == ([], False, near((84 + 24) / 84))
        assert "causes are judged by first failures" in term["statement"]


def test_a_large_type_is_not_blamed_when_only_ratings_are_known():
    """Ten times the rating is 10 ** 0.48, or three times the area."""
    large = (block(plant, "Big", 42, area_m2=None, rating_mw=1000) for plant in "XY")
    with learnt(blocks(area_m2=None, rating_mw=100), *large) as run:
        assert (records(run.db, "FROM findings"), next_year(run, "X")) == ([], near(1.05))


def test_hydro_units_are_not_blamed_for_being_larger_than_the_rule_for_turbogenerators_says():
    """Four times the rating is twice the area. The dams fail three times as often as others of their rating."""
    rated = {"area_m2": None, "cooling": "air"}
    turbo = (
        blocks(6, count, first, kind="turbo", rating_mw=mw, **rated) for count, first, mw in ((7, 0, 100), (14, 6, 400))
    )
    hydro = (block(f"Dam{n}", f"H{n % 4}", 21, kind="hydro", rating_mw=100, **rated) for n in range(8))
    with learnt(*turbo, *hydro) as run:
        (term,) = records(run.db, "FROM baseline_terms WHERE population = 'hydro'")
        assert (causes(run), term["effect"]) == ([], pytest.approx(3, rel=0.15))


def test_with_no_sizes_at_all_a_type_that_may_only_be_large_is_no_cause():
    with learnt(blocks(area_m2=None), *(block(plant, "Big", 35, area_m2=None) for plant in "XY")) as run:
        (lead,) = records(run.db, "FROM findings")
        assert "sizes are a guess" in firm_terms(run)["level"]["statement"]
    assert (lead["name"], lead["status"]) == ("Big", "lead")
    assert "size of these units is not known" in lead["caveat"]


def test_two_types_are_one_contrast():
    with learnt(*(block(f"P{n}", *[("New", 8), ("Old", 30)][n % 2]) for n in range(12))) as run:
        assert [(cause["name"], cause["ratio"]) for cause in causes(run)] == [("Old", near(30 / 8))]


def test_causes_that_make_up_most_of_the_fleet_say_what_they_are_measured_against():
    with learnt(*(block(f"P{n}", f"T{n % 3}", (14, 42, 126)[n % 3]) for n in range(12))) as run:
        found = causes(run)
    (norm,) = {"T0", "T1", "T2"} - {cause["name"] for cause in found}
    assert all(cause["caveat"].endswith(f"at the rate of type {norm}.") for cause in found)


def test_an_insulation_system_is_compared_given_the_causes():
    mica, epoxy = blocks(6, insulation="mica tape"), blocks(4, first=6, insulation="epoxy")
    with learnt(mica, epoxy, block("Bad", "T0", 84, insulation="epoxy")) as run:
        compare_insulation(run)
        (system,) = records(run.db, "FROM insulation_comparison WHERE insulation = 'epoxy'")
    assert (system["ratio"], system["verdict"]) == (pytest.approx(2), "worse")
    assert (system["ratio_adjusted"], system["verdict_adjusted"]) == (near(1), "normal")


def test_a_plant_that_went_bad_is_dated_and_forecast_at_its_present_rate():
    """Thirty units expect 1.05 a year. They had that until 2014, and 38 in the six years since."""
    plant = block("X", "T0", 36, units=30, during=range(1981, 2015))
    plant["failures"] += dealt(plant, 38, range(2015, 2021))
    with learnt(blocks(), plant) as run:
        (cause,) = causes(run)
        assert next_year(run, "X") == pytest.approx(38 / 6, rel=0.15)
    assert (cause["dimension"], cause["name"], cause["since_year"], cause["caveat"]) == ("plant", "X", 2015, None)
    assert (cause["observed"], cause["expected"]) == (38, near(6.3))


def test_a_makers_bad_run_of_years_is_dated():
    def built(maker, year):
        years, times = range(year, 2021), 5 if maker == "B" and 1987 <= year <= 1990 else 1
        count = round(0.35 * len(years) * times)
        plant = f"P{year % 7}"
        return block(plant, f"T{year % 2}", count, years=years, during=years, manufacturer=maker, tag=f"{maker}{year}")

    with learnt(joined(*(built(maker, year) for maker in "ABC" for year in range(1981, 2000, 3)))) as run:
        (cause,) = causes(run)
        assert scalar(run.db, "SELECT count(*) FROM findings") == 1
    assert (cause["dimension"], cause["name"]) == ("manufacturer", "B")
    assert (cause["built_from"], cause["built_to"], cause["ratio"]) == (1987, 1990, near(5))


def test_a_fleet_with_no_failures_gets_an_upper_limit():
    """None in 42 expected: the exact 97.5 % limit of a Poisson mean is 3.689."""
    with learnt(blocks(3, 0)) as run:
        level = firm_terms(run)["level"]
        assert records(run.db, "FROM findings") == []
    assert (level["effect"], level["effect_high"]) == (0, pytest.approx(3.689 / 42, rel=1e-3))


def test_one_unit_that_went_bad_lately_does_not_get_its_plant_named():
    fleet = blocks()
    fleet["failures"] += dealt({"units": fleet["units"][:1]}, 14, range(2018, 2021))
    with learnt(fleet) as run:
        assert [(cause["dimension"], cause["name"]) for cause in causes(run)] == [("unit", "P0T0-1")]
