"""The report's sentences, from rows written by hand."""

import pytest

import pipeline
from pipeline.report.results import Results
from pipeline.report.words import formats, names, wording
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect, insert
from tests.fleets import failing, published, steady_units, write_fleet

FLEET = {"first_year": 2001, "units": 300, "expected": 100.0, "observed": 102, "verdict": "normal"}
CAUSE = {
    "step": 1, "status": "cause", "dimension": "plant", "name": "North", "direction": "worse", "units": 4,
    "expected": 2.0, "observed": 12, "ratio": 6.0, "ratio_low": 3.1, "ratio_high": 10.5, "p": 1e-7,
    "expected_typical": 1.5, "stands_in": False, "under_reporting": False,
}  # fmt: skip
STARTS = {"term": "starts", "population": "all", "firm": True, "statement": "Starts matter."}


def results_with(**tables):
    db = connect()
    schema.create(db, commented=False)
    for name, columns in ({"fleet_summary": FLEET} | tables).items():
        insert(db, name, {"report_year": 2020, **columns})
    return Results(db, 2020)


def test_the_headline_counts_every_cause():
    many = CAUSE | {"step": list(range(1, 701)), "name": [f"P{at}" for at in range(700)]}
    results = results_with(findings=many)
    assert "700 causes need attention" in wording.headline(results)
    assert len(wording.finding_sentences(results)) == 700


@pytest.mark.parametrize(
    "departure",
    [
        {"findings": CAUSE},
        {"baseline_terms": STARTS},
        {"baseline_terms": STARTS | {"term": "log_start"}},
        {"curve_fits": {"population": "air", "cooling": "air", "stage": "all", "relation": "crossing"}},
    ],
)
def test_a_fleet_is_not_called_normal_when_only_its_total_matches(departure):
    assert wording.fleet_verdict(results_with(**departure)).startswith("The fleet's total is typical")


def test_years_before_a_late_log_do_not_make_a_bad_fleet_look_good(tmp_path):
    """The fleet fails at 1.9 times the typical rate, and its log holds only the last quarter of its years."""
    fleet = failing(steady_units(100, years=range(1981, 2021), area_m2=900, cooling="hydrogen"), 60, range(2011, 2021))
    result = pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path)
    (stored,) = published(tmp_path, "FROM fleet_summary")
    assert stored["expected_logged"] == pytest.approx(stored["expected"] / 4, rel=0.01)
    assert (stored["ratio"] < 1, stored["verdict"]) == (True, "worse")
    assert result.headline.startswith("The fleet has more failures than typical")
    assert f"on record, its 100 units had 60 failures where {stored['expected_logged']:.1f} were" in result.headline


def test_a_name_that_holds_the_separator_stays_whole():
    row = {"alternatives": "plant: A; B: C", "alternative_groups": [{"dimension": "plant", "name": "A; B: C"}]}
    assert names.named_in(row, "alternatives") == ["plant A; B: C"]


@pytest.mark.parametrize(
    ("expected", "observed", "verdict", "start"),
    [
        (0.046, 1, "watch", "The record is too short"),
        (0.01, 1, "worse", "The record is too short"),
        (6.9, 2, "watch", "The record is too short"),
        (78.0, 1, "better", "The fleet has fewer"),
        (0.5, 6, "worse", "The fleet has more"),
        (100.0, 118, "watch", "The fleet has somewhat more"),
    ],
)
def test_a_few_failures_make_a_headline_only_when_they_are_firm(expected, observed, verdict, start):
    fleet = FLEET | {"expected": expected, "observed": observed, "verdict": verdict}
    assert wording.fleet_verdict(results_with(fleet_summary=fleet)).startswith(start)


def test_a_fleet_with_no_failure_is_compared_with_mica_tape_in_plain_words():
    none = FLEET | {"expected": 9.0, "observed": 0, "ratio_low": 0.0, "ratio_high": 0.41, "verdict": "better"}
    results = results_with(fleet_summary=none)
    assert wording.headline(results).count("1970s mica tape") == 2
    assert wording.finding_sentences(results) == [
        "The fleet as a whole likely fails at no more than 0.41 times the typical rate for 1970s mica tape."
    ]


def test_a_users_own_column_has_a_plural():
    columns = ["batch", "utility", "bay", "series", "class", "Климат", "cooling"]
    plurals = ["batches", "utilities", "bays", "series", "classes", "Климат", "cooling gases"]
    assert list(map(wording.plural, columns)) == plurals


def test_one_plants_late_log_is_not_the_whole_fleets():
    late = STARTS | {"term": "log_start", "population": "plant: North"}
    assert "some of its failure records seem" in wording.fleet_verdict(results_with(baseline_terms=late))


@pytest.mark.parametrize(
    ("action", "worth", "doubted"), [("rewind", None, True), ("rewind", 5e5, False), ("cure", None, False)]
)
def test_a_rewind_without_costs_is_not_said_to_pay(action, worth, doubted):
    assert bool(wording.unpriced_rewinds([{"action": action, "worth": worth}])) == doubted


def test_a_term_that_is_not_firm_is_no_finding():
    results = results_with(baseline_terms=STARTS | {"firm": False})
    assert (wording.fleet_verdict(results), wording.finding_sentences(results)) == ("The fleet is normal", [])


def test_findings_are_causes_then_what_was_learnt_then_leads():
    both = CAUSE | {"step": [1, 2], "status": ["cause", "lead"], "name": ["North", "South"]}
    cause, learnt, lead = wording.finding_sentences(results_with(findings=both, baseline_terms=STARTS))
    assert cause.startswith("Plant North had 12 failures where 2.0 were expected, 6.0 times as many.")
    assert "1.5" not in cause
    assert learnt == "Starts matter."
    assert lead.startswith("Worth a look: Plant South")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"since_year": 2015}, "Plant North, since 2015, had 12 failures"),
        ({"dimension": "manufacturer", "built_from": 1984, "built_to": 1991}, "North, built 1984 to 1991, had 12"),
        ({"caveat": "It is also the only plant that starts often."}, "the only plant that starts often."),
        ({"alternatives": "type: T1; baseline: starts"}, "cannot tell it from type T1 and starts a year"),
    ],
)
def test_a_cause_is_named_with_its_years_and_its_doubts(columns, words):
    assert words in wording.finding_sentences(results_with(findings=CAUSE | columns))[0]


def test_a_small_fleet_is_told_what_its_record_shows_and_may_hide():
    small = {"expected": 2.5, "observed": 2, "ratio_low": 0.097, "ratio_high": 2.89}
    results = results_with(fleet_summary=FLEET | small | {"hidden_ratio": 17.4, "hidden_dimension": "plant"})
    shown, hidden = wording.finding_sentences(results)
    assert "0.097 to 2.9 times the typical rate" in shown
    assert "plant could be failing at up to 17 times" in hidden
    assert "as far as its short record shows" in wording.headline(results)


@pytest.mark.parametrize(
    ("value", "currency", "text"),
    [(4_237_000, "EUR", "EUR 4.2 million"), (87_412, None, "87,000"), (999_700, "USD", "USD 1 million"),
     (-1.26e9, None, "−1.3 billion"), (0, "EUR", "EUR 0"), (None, "EUR", "–")],
)  # fmt: skip
def test_money_has_two_figures(value, currency, text):
    assert formats.money(value, currency) == text
