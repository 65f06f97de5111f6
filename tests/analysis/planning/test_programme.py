"""The programme and `plan`, on fleets whose every cost can be worked out from the instruction's table."""

import json
from itertools import product

import pytest

import pipeline
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.warehouse.database import records
from tests.fleets import AIR, analysed, joined, published, steady_units, write_fleet

pytestmark = pytest.mark.xdist_group("programme")

#: Each unit's age in intervals of 10,000 hours, and the cost of its rewind. Big costs more than a year's budget.
UNITS = {"A1": (22, 60), "B1": (20, 70), "C1": (18, 40), "Big1": (23, 150), "Dear1": (10, 900)}
YEARS, NEVER = 4, 20


def fleet(*plans):
    units = (
        steady_units(1, name[:-1], hours_before=10_000 * (age - 10), rewind_cost=cost)
        for name, (age, cost) in UNITS.items()
    )
    return joined(*units, *({"plans": [{"unit_id": u, "year": year, "action": what}]} for u, year, what in plans))


def settings(**changes):
    values = {"failure_cost": 1000, "discount_rate": 0.05, "yearly_budget": 100, "programme_years": YEARS} | changes
    return "[rewinds]\n" + "".join(f"{name} = {json.dumps(value)}\n" for name, value in values.items() if value)


def failures(unit, start):
    return [AIR[UNITS[unit][0] + year // 2 if year < start else (year - start) // 2] / 2 for year in range(20)]


def present_cost(unit, start):
    losses = sum(1000 * count / 1.05 ** (year + 0.5) for year, count in enumerate(failures(unit, start)))
    return losses + (start < NEVER) * UNITS[unit][1] / 1.05**start


def best(budget=100, carry_over=False, crews=9, starts=None):
    """By trying every programme: each unit's year, and the fleet's present cost."""

    def fits(chosen):
        spent = [sum(UNITS[unit][1] for unit in UNITS if chosen[unit] == year) for year in range(YEARS)]
        paid = all((sum(spent[: n + 1]) / (n + 1) if carry_over else spent[n]) <= budget for n in range(YEARS))
        return paid and all(list(chosen.values()).count(year) <= crews for year in range(YEARS))

    costs = {(unit, start): present_cost(unit, start) for unit in UNITS for start in (*range(YEARS), NEVER)}
    each = [(starts or {}).get(unit, (*range(YEARS), NEVER)) for unit in UNITS]
    every = filter(fits, (dict(zip(UNITS, chosen, strict=True)) for chosen in product(*each)))
    chosen = min(every, key=lambda chosen: sum(map(costs.get, chosen.items())))
    years = {unit: 2021 + start for unit, start in chosen.items() if start < NEVER}
    return years, pytest.approx(sum(map(costs.get, chosen.items())))


def tables(fleet, settings):
    names = ("programme", "programme_years", "programme_summary", "programme_left_out", "rewind_plan", "rewind_years")
    with analysed(fleet, plan_rewinds, rank_actions, settings=settings) as run:
        found = {name: records(run.db, f"FROM {name}") for name in (*names, "actions", "budget_curve")}
        notes = " ".join(row["message"] for row in records(run.db, "FROM notes WHERE topic = 'programme'"))
    years = {row["unit_id"]: row["year"] for row in found["programme"]}
    reasons = {row["unit_id"]: row["reason"] for row in found["programme_left_out"]}
    return found | {"years": years, "reasons": reasons, "summary": found["programme_summary"][0], "notes": notes}


def column(rows, name):
    return [row[name] for row in rows]


@pytest.mark.parametrize(("carry_over", "crews"), [(False, None), (True, None), (True, 1)])
def test_the_programme_is_the_best_of_all_and_every_table_agrees(carry_over, crews):
    found = tables(fleet(), settings(carry_over=carry_over, most_per_year=crews))
    years, summary = found["years"], found["summary"]
    assert (years, summary["present_cost"]) == best(100, carry_over, crews or 9)
    assert ("Big1" in years, found["reasons"].get("Big1")) == (carry_over, None if carry_over else "dearer_than_year")
    by_year = [sum(failures(unit, years.get(unit, 2041) - 2021)[year] for unit in UNITS) for year in range(YEARS)]
    assert column(found["programme_years"], "failures_with") == pytest.approx(by_year)
    assert summary["failures"] == pytest.approx(sum(by_year))
    assert summary["failures_without"] == pytest.approx(sum(sum(failures(unit, NEVER)[:YEARS]) for unit in UNITS))
    assert {row["unit_id"]: row["budget_year"] for row in found["rewind_plan"] if row["budget_year"]} == years
    assert {row["name"]: row["budget_year"] for row in found["actions"] if row["budget_year"]} == years
    assert column(found["rewind_years"], "budget_cost") == column(found["programme_years"], "spending") + [0] * 16
    (own,) = (row for row in found["budget_curve"] if row["is_set"])
    assert own["net_benefit"] == pytest.approx(summary["present_cost_without"] - summary["present_cost"])


def test_a_commitment_counts_in_its_years_spending_even_past_the_budget():
    found = tables(fleet(("Dear1", 2022, "rewind")), settings())
    assert [(row["unit_id"], row["committed"]) for row in found["programme"] if row["year"] == 2022] == [
        ("Dear1", True)
    ]
    assert column(found["programme_years"], "overcommitted") == [None, "budget", None, None]
    assert found["programme_years"][1]["spending"] == found["rewind_years"][1]["budget_cost"] == 900
    assert "commits in 2022 cost more than the budget" in found["notes"]


def test_a_commitment_with_no_known_cost_is_named():
    planned = fleet(("Dear1", 2022, "rewind"), ("A1", 2022, "rewind"))
    planned["units"][-1]["rewind_cost"] = None
    assert "The spending lacks the planned rewind of Dear1:" in tables(planned, settings())["notes"]


def test_what_a_commitment_overspends_is_carried_over_too():
    found = tables(fleet(("Big1", 2021, "rewind")), settings(carry_over=True))
    spending, available = (column(found["programme_years"], name) for name in ("spending", "available"))
    assert (spending[0], available[:2]) == (150, [100, 50])
    assert 0 < spending[1] <= 50


@pytest.mark.parametrize(
    ("changes", "status", "reason"),
    [
        ({"yearly_budget": 30}, "nothing_fits", "dearer_than_programme"),
        ({"yearly_budget": 40, "carry_over": True}, "chosen", "budget"),
        ({"yearly_budget": None, "most_per_year": 1, "programme_years": 1}, "chosen", "crews"),
    ],
)
def test_a_unit_that_pays_and_does_not_fit_is_named_with_the_reason(changes, status, reason):
    found = tables(fleet(), settings(**changes))
    assert (found["summary"]["status"], found["reasons"]["Big1"]) == (status, reason)


def test_a_unit_that_is_best_rewound_later_is_not_crowded_into_the_last_year():
    # Its benefit over 30 years peaks after the first year, since it is still young.
    young = steady_units(1, years=range(2016, 2021), rewind_cost=50)
    found = tables(young, settings(horizon_years=30, programme_years=1, failure_cost=5000))
    (plan,) = found["rewind_plan"]
    assert plan["net_benefit"] > 0
    assert plan["best_year"] > 2021
    assert (found["years"], found["reasons"], found["summary"]["status"]) == ({}, {"U1": "later"}, "pays_later")


def test_where_a_short_horizon_leaves_nothing_that_pays_it_says_so_and_what_comes_closest():
    found = tables(fleet(), settings(horizon_years=1, programme_years=1))
    assert (found["summary"]["status"], found["summary"]["pay_over_20_years"]) == ("nothing_pays", 4)
    assert "use programme_years" in found["notes"]
    closest = found["programme_left_out"][0]
    assert (closest["unit_id"], closest["reason"]) == ("C1", "does_not_pay")
    assert closest["break_even_cost"] == pytest.approx(1000 * (AIR[18] - AIR[0]) / 2 / 1.05**0.5)


def test_a_programme_may_run_past_the_horizon():
    found = tables(fleet(), settings(horizon_years=2, programme_years=20))
    assert found["years"] == best()[0]
    assert (len(found["rewind_years"]), found["actions"]) == (20, [])
    assert "runs past horizon_years" in found["notes"]


def test_without_costs_the_programme_is_the_commitments():
    found = tables(fleet(("A1", 2023, "rewind")), "")
    assert (found["years"], found["summary"]["status"]) == ({"A1": 2023}, "no_costs")
    assert found["programme"][0]["failures_avoided"] == pytest.approx(
        sum(failures("A1", NEVER)[:10]) - sum(failures("A1", 2)[:10])
    )


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programme")
    pipeline.run(write_fleet(folder / "in", fleet(), settings(most_per_year=2)), folder / "out")
    return folder / "out"


def stated(outcome):
    return {rewind["unit_id"]: rewind["year"] for rewind in outcome["programme"]}, outcome["present_cost"]


def test_the_cost_of_each_years_delay(out):
    start = best()[0]["B1"] - 2021
    delays = published(out, "FROM programme_delays WHERE unit_id = 'B1' ORDER BY years_late")
    expected = [present_cost("B1", start + late) - present_cost("B1", start) for late in range(1, 6)]
    assert column(delays, "extra_cost") == pytest.approx(expected)


@pytest.mark.parametrize("percent", [70, 130])
def test_the_stored_other_budgets_are_the_best_and_plan_gives_the_same(out, percent):
    years = {r["unit_id"]: r["year"] for r in published(out, f"FROM programme_alternatives WHERE percent = {percent}")}
    (totals,) = published(out, f"FROM programme_budgets WHERE percent = {percent}")
    assert (years, totals["present_cost"]) == best(percent, crews=2)
    assert stated(pipeline.plan(out, budget=f"{percent}%").scenario) == best(percent, crews=2)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], {}),
        (["--budget", "160"], {"budget": 160, "crews": 2}),
        (["--budget", "0"], {"budget": 0}),
        (["--defer", "a-1=2024"], {"starts": {"A1": (3, NEVER)}}),
        (["--defer", "A1=2040", "--commit", "C1=2023"], {"starts": {"A1": (NEVER,), "C1": (2,)}}),
    ],
)
def test_a_scenario_is_the_best_that_meets_its_demands_and_writes_nothing(out, answer, arguments, expected):
    def files():
        return {path: path.stat().st_mtime_ns for path in (out, *out.rglob("*"))}

    before, found = files(), answer("plan --out", out, *arguments)
    assert (stated(found["base"]), stated(found["scenario"])) == (best(), best(**expected))
    assert files() == before


def test_the_command_says_what_moves(out, cli):
    status, text, _ = cli("plan", "--out", out, "--defer", "A1=2040")
    assert status == 0
    assert f"A1: leaves the programme, from {best()[0]['A1']}" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--defer Bigg1=2022", "no unit 'Bigg1'. Did you mean 'Big1'?"),
        ("--defer A1=3", "a calendar year, 2021 or later"),
        ("--defer A1", "such as G1=2030"),
        ("--commit A1=2025", "the programme ends in 2024"),
        ("--commit Big1=2022", "it costs 150, and the budget has 100"),
        ("--commit A1=2022 --commit B1=2022", "the budget has 40.00"),
        ("--commit A1=2022 --commit A1=2023", "both 2022 and 2023"),
        ("--commit A1=2022 --defer A1=2023", "also deferred to 2023"),
        ("--budget 999 --commit A1=2022 --commit B1=2022 --commit C1=2022", "the crews can do 2 a year"),
        ("--budget nan", "a sum of 0 or more"),
        ("--budget=-5", "a sum of 0 or more"),
    ],
)
def test_an_unknown_unit_or_impossible_demand_is_refused(out, cli, arguments, words):
    status, text, errors = cli("plan", "--out", out, *arguments.split())
    assert (status, text) == (2, "")
    assert words in errors


def test_a_scenario_keeps_to_the_plans_table(tmp_path):
    planned = fleet(("A1", 2022, "rewind"), ("B1", 2023, "retire"), ("C1", 2021, "retire"))
    pipeline.run(write_fleet(tmp_path / "in", planned, settings()), tmp_path)
    poor = pipeline.plan(tmp_path, budget=10, commit={"A1": 2022}).scenario
    assert [(rewind.unit_id, rewind.committed) for rewind in poor.programme] == [("A1", True)]
    assert "cost more than the budget" in poor.notes[0]
    for demand, words in (
        ({"defer": {"A1": 2024}}, "commits its rewind to 2022"),
        ({"commit": {"B1": 2023}}, "retires it after 2022"),
        ({"commit": {"C1": 2023}}, "not in service in 2021"),
    ):
        with pytest.raises(pipeline.InputError, match=words):
            pipeline.plan(tmp_path, **demand)
