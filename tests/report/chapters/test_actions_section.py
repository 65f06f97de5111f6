"""The words of the ranked actions."""

from types import SimpleNamespace

from pipeline.report.words.action_words import budget_case, how_sure, with_words

RESULTS = SimpleNamespace(
    currency="EUR",
    settings={"rewinds": {"horizon_years": 20}},
    findings_of=lambda *_: [{"status": "cause", "built_from": 1981, "built_to": 1988}],
)


def test_a_cure_has_its_years_its_range_and_money_to_two_figures():
    cure = {"action": "cure", "dimension": "manufacturer", "name": "M", "days_avoided": 1234.0, "worth": 4_238_000}
    cure |= {"failures_avoided": 41.2, "failures_avoided_low": 30.0, "failures_avoided_high": 55.5}
    words = with_words(cure | {"after_curing": "plant: P", "failures_avoided_alone": 60.0}, RESULTS)
    assert words["title"] == "Cure the windings of manufacturer M built 1981 to 1988"
    assert words["gain"] == (
        "avoids 41.2 failures in 20 years (likely 30.0 to 55.5) and 1,200 days out of service, "
        "worth paying up to EUR 4.2 million"
    )
    assert words["alone"] == "That is after curing plant P. On its own it would avoid 60.0."


def test_the_actions_that_hold_are_told_from_those_that_do_not():
    top = [
        {"rank": n, "action": "rewind", "worth": 1, "holds_rates": n != 4, "holds_costs": False, "rank_high": 2 * n}
        for n in range(1, 6)
    ]
    assert how_sure(top, 50) == [
        "At the low end of the likely failure rates, numbers 1 to 3 and 5 hold, and number 4 does not hold.",
        "With either cost half or twice as large, numbers 1 to 5 do not hold.",
        "Only numbers 1 and 2 can be counted on to keep a place in the first 5.",
    ]


def test_the_budget_is_compared_with_the_nearest_that_buy_more_and_less():
    steps = ((0, 0, 0), (1e6, 9, 10), (1.25e6, 12, 14), (2e6, 12, 14), (3e6, 20, 17), (4e6, 25, 18))
    curve = [
        {"yearly_budget": budget, "is_set": budget == 1.25e6, "rewinds": rewinds, "net_benefit": 87_300}
        | {"failures_avoided": avoided, "failures_avoided_cured": avoided / 2}
        for budget, rewinds, avoided in steps
    ]
    assert budget_case(curve, RESULTS) == [
        "With the budget of EUR 1.25 million a year, 12 rewinds would avoid 14.0 failures in 20 years.",
        "That is worth EUR 87,000 after the cost.",
        "EUR 3 million a year would avoid 3.0 more.",
        "EUR 1 million a year would avoid 4.0 fewer.",
        "If the causes are cured first, EUR 1.25 million a year would avoid 7.0 beyond the cures.",
    ]


def test_a_rewind_that_does_not_hold_is_marked_wherever_it_is_worded():
    rewind = {"action": "rewind", "dimension": "unit", "name": "U", "days_avoided": None, "after_curing": None}
    rewind |= {
        "failures_avoided": 1,
        "failures_avoided_low": 0,
        "failures_avoided_high": 2,
        "worth": 9,
        "chance_pays": 0.62,
    }
    trials = [
        {"holds_rates": rates, "holds_costs": costs} for rates, costs in ((False, True), (True, False), (True, True))
    ]
    assert [with_words(rewind | trial, RESULTS)["doubt"] for trial in trials] == [
        "pays in 6 cases of 10",
        "may not pay",
        "",
    ]
