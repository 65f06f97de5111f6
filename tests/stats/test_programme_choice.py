from itertools import product

import numpy as np
import pytest
from scipy import optimize

from pipeline.stats import programme
from pipeline.stats.programme import Limits, choose


def worth(benefit, lines):
    return sum(benefit[line, unit] for unit, line in enumerate(lines) if line >= 0)


def allowed(lines, cost, limits):
    """A year may be overspent by its commitments, but then nothing may be added to it."""
    years = range(len(limits.spent))
    added = np.array([sum(price for price, line in zip(cost, lines, strict=True) if line == year) for year in years])
    count = np.array([sum(line == year for line in lines) for year in years])
    budget, spent = np.full(len(years), limits.budget or np.inf), limits.spent
    if limits.carry_over:
        added, budget, spent = added.cumsum(), budget.cumsum(), spent.cumsum()
    crews = np.inf if limits.crews is None else limits.crews
    within = (added == 0) | (added + spent <= budget * (1 + 1e-9))
    return within.all() and ((count == 0) | (count + limits.busy <= crews)).all()


def ageing_fleet(units, seed, years=10):
    random, time = np.random.default_rng(seed), np.arange(20)[:, None]
    cost = random.lognormal(14.3, 0.6, units).round(-3)
    losses = random.gamma(2, 0.04, units) * cost * np.exp((random.uniform(0.02, 0.08, units) - 0.05) * time)
    return (losses[::-1].cumsum(axis=0)[::-1] - cost * np.exp(-0.05 * time))[:years], cost


@pytest.mark.parametrize("seed", range(40))
def test_the_choice_agrees_with_trying_every_one(seed):
    random = np.random.default_rng(seed)
    benefit = random.normal(1, 1, (3, 5))
    cost = random.integers(1, 8, 5) * 0.1 if seed % 5 else np.full(5, 0.1)
    busy = (random.random(3) < 0.25).astype(float)
    budget, crews = [0.3, 0.5, None][seed % 3], [None, 1, 2, None][seed % 4]
    limits = Limits(busy * random.uniform(0.1, 0.7, 3), busy, budget, bool(random.integers(2)), crews)
    choice = choose(benefit, cost, limits)
    best = max(worth(benefit, lines) for lines in product(range(-1, 3), repeat=5) if allowed(lines, cost, limits))
    assert allowed(choice.lines, cost, limits)
    assert (worth(benefit, choice.lines), choice.gap, choice.method) == (pytest.approx(best), 0, "exact")


@pytest.mark.parametrize(("carry_over", "crews"), [(False, None), (True, None)])
def test_a_search_that_stops_early_states_a_gap_that_holds_the_best(carry_over, crews, monkeypatch):
    benefit, cost = ageing_fleet(22, seed=1, years=4)
    limits = Limits(np.zeros(4), np.zeros(4), 4.5e6, carry_over, crews)
    money = np.kron(np.tri(4) if carry_over else np.eye(4), cost / 4.5e6)
    rows = np.vstack([money, np.kron(np.eye(4), np.ones(22)), np.tile(np.eye(22), 4)])
    most = [*(np.arange(4) * carry_over + 1), *[crews or 22] * 4, *[1] * 22]
    whole = {"integrality": 1, "bounds": (0, 1), "options": {"mip_rel_gap": 0}}
    best = -optimize.milp(-benefit.ravel(), constraints=optimize.LinearConstraint(rows, ub=most), **whole).fun
    monkeypatch.setattr(programme, "_MOST_PAIRS", 4)
    monkeypatch.setattr(programme, "_FEW_UNITS", 0)
    for quick, method in ((False, "stopped"), (True, "priced")):
        choice = choose(benefit, cost, limits, quick=quick)
        assert choice.method == method
        assert allowed(choice.lines, cost, limits)
        assert 0.9 * best < worth(benefit, choice.lines) <= best + 1 <= worth(benefit, choice.lines) + choice.gap + 2


def test_a_hard_choice_is_the_same_every_time_and_prints_nothing(capfd):
    benefit, cost = ageing_fleet(80, seed=0)
    first, second = (choose(benefit, cost, Limits(np.zeros(10), np.zeros(10), 6e6, True)) for _ in range(2))
    assert (first.lines.tolist(), first.gap) == (second.lines.tolist(), second.gap)
    assert 0 < first.gap < 0.03 * worth(benefit, first.lines)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("carry_over", "crews"), [(False, None), (True, 90)])
def test_a_large_fleet_is_chosen_by_rule_within_its_limits(carry_over, crews):
    benefit, cost = ageing_fleet(3000, seed=2)
    limits = Limits(np.zeros(10), np.zeros(10), 2e8, carry_over, crews)
    choice = choose(benefit, cost, limits)
    assert choice.method == "priced"
    assert allowed(choice.lines, cost, limits)
    assert choice.gap < 0.03 * worth(benefit, choice.lines)


def test_a_known_choice_wins_a_tie_unless_it_breaks_a_limit():
    benefit, limits = np.array([[2.0, 2.0], [1.0, 1.0]]), Limits(np.zeros(2), np.zeros(2), 1.0)
    for known in ([0, 1], [1, 0]):
        assert choose(benefit, np.ones(2), limits, np.array(known)).lines.tolist() == known
    assert sorted(choose(benefit, np.ones(2), limits, np.array([0, 0])).lines) == [0, 1]
