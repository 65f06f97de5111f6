from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from pipeline.settings.curves import load_curves
from pipeline.stats.current_curve import fit_curve, interval_counts, interval_exposure
from pipeline.stats.dispersion import fit_dispersion, wide_tails
from pipeline.stats.funnel import flag_tail, funnel_limits
from pipeline.stats.homogeneity import count_machines
from pipeline.stats.poisson import screen
from pipeline.stats.prediction import prediction_interval
from pipeline.stats.rewinding import best_within_budget
from pipeline.stats.stock import stock_needed
from tests.fleets import AIR

GROUPS = st.lists(st.tuples(st.floats(0.01, 300), st.integers(0, 60)), min_size=1, max_size=25).map(
    lambda rows: np.array(rows).T
)


def test_the_typical_curves_and_their_extension():
    air, hydrogen = load_curves()
    assert air.cumulative([340_000, 355_000]) == pytest.approx([1.405, 1.405 + 0.114 + 0.06])
    assert hydrogen.expected(200, 0, 400_000) == pytest.approx(2 * 40 * 0.007)


@given(GROUPS)
def test_screening_agrees_with_scipy(groups):
    expected, observed = groups
    result = screen(expected, observed, 0.05)
    high, low = stats.poisson.sf(observed - 1, expected), stats.poisson.cdf(observed, expected)
    assert result.p_high == pytest.approx(high)
    assert result.q == pytest.approx(stats.false_discovery_control(np.minimum(1, 2 * np.minimum(high, low))))
    assert result.ratio_high == pytest.approx(stats.chi2.ppf(0.975, 2 * observed + 2) / 2 / expected)
    assert result.ratio_low == pytest.approx(np.nan_to_num(stats.chi2.ppf(0.025, 2 * observed)) / 2 / expected)


@given(GROUPS)
def test_a_point_is_beyond_a_funnel_limit_exactly_when_its_verdict_says_so(groups):
    expected, observed = groups
    result = screen(expected, observed, 0.05)
    for tail, verdicts in ((0.05, ("watch", "worse", "better")), (flag_tail(result.q, 0.05), ("worse", "better"))):
        limits = funnel_limits(expected, tail)
        beyond = (result.ratio >= limits.high * (1 - 1e-7)) | (result.ratio <= limits.low)
        assert beyond.tolist() == [verdict in verdicts for verdict in result.verdict]


def test_dispersion_agrees_with_a_negative_binomial_fit():
    rng = np.random.default_rng(1)
    expected = rng.uniform(0.5, 8, 500)
    observed = rng.poisson(expected * rng.gamma(2, 0.5, 500))
    mean = expected * observed.sum() / expected.sum()
    best = optimize.minimize_scalar(
        lambda v: -stats.nbinom.logpmf(observed, 1 / v, 1 / (1 + v * mean)).sum(), bounds=(0.01, 5)
    )
    assert fit_dispersion(expected, observed).variance == pytest.approx(best.x, rel=2e-3)
    assert wide_tails(expected, observed, 0.5).p_high == pytest.approx(
        stats.nbinom.sf(observed - 1, 2, 1 / (1 + expected / 2))
    )


def test_machines_by_number_of_failures():
    observed = np.repeat([0, 1, 2, 3], [40, 30, 20, 10])
    counts = count_machines(np.full(100, 0.3), observed)
    due = 100 * np.append(stats.poisson.pmf(range(3), 1), stats.poisson.sf(2, 1))
    assert counts.expected == pytest.approx(due)
    assert counts.p == pytest.approx(stats.chisquare([40, 30, 20, 10], due, ddof=1).pvalue)


def test_exposure_and_failures_by_interval():
    assert interval_exposure(np.array([100, 200]), np.array([3730, 0]), np.array([33_850, 10_000]), 4) == pytest.approx(
        [2.627, 1, 1, 0.385]
    )
    assert interval_counts(np.array([0, 10_000, 10_001]), 3).tolist() == [2, 1, 0]


TYPICAL = np.array(AIR[:30])
#: About the exposure of a thousand air-cooled units aged 3 to 50 years.
EXPOSURE = np.linspace(4000, 20, 30)
X = np.arange(1, 31) / 30


def two_term_fit(rates):
    return np.polyfit(X**2, rates, 1, w=np.sqrt(EXPOSURE / TYPICAL))


def test_the_current_curve_is_weighted_least_squares_with_the_instructions_band():
    observed = np.random.default_rng(0).poisson(EXPOSURE * TYPICAL)
    fit, weights = fit_curve(EXPOSURE, observed, TYPICAL, 0.05), EXPOSURE / TYPICAL
    assert [fit.a1, fit.a0] == pytest.approx(two_term_fit(observed / EXPOSURE))
    centred = X**2 - np.average(X**2, weights=weights)
    corners = [
        fit.fitted + a / weights.sum() ** 0.5 + b * centred / (weights @ centred**2) ** 0.5
        for a, b in product((-1, 1), repeat=2)
    ]
    assert fit.band_high == pytest.approx(np.max(corners, axis=0))


@pytest.mark.parametrize(("level", "relation"), [(0.5, "below"), (1, "coincident"), (3, "above")])
def test_the_95_percent_band_covers_at_any_level(level, relation):
    rng, truth = np.random.default_rng(7), np.polyval(two_term_fit(level * TYPICAL), X**2)
    fits = [fit_curve(EXPOSURE, rng.poisson(level * EXPOSURE * TYPICAL), TYPICAL, 0.05) for _ in range(2000)]
    assert 0.93 <= np.mean([((fit.band95_low <= truth) & (truth <= fit.band95_high)).all() for fit in fits]) <= 0.99
    assert np.mean([fit.relation == relation for fit in fits]) == pytest.approx(0.95 if level == 1 else 1, abs=0.015)


def test_a_flat_rate_crosses_the_air_curve_and_no_rate_is_negative():
    assert fit_curve(EXPOSURE, EXPOSURE * 0.02, TYPICAL, 0.05).relation == "crossing"
    early = fit_curve(EXPOSURE, np.append(300, np.zeros(29)), TYPICAL, 0.05)
    assert early.a0 + early.a1 < 0 == early.fitted[-1] == early.band95_low.min()


def test_prediction_intervals_are_negative_binomial_quantiles():
    mean = np.array([0.001, 0.4, 3, 47, 99, 101, 2500])
    for variance in (0.002, 0.3):
        expected = stats.nbinom.ppf([[0.05], [0.95]], 1 / variance, 1 / (1 + variance * mean))
        assert np.array(prediction_interval(mean, variance * mean**2)).tolist() == expected.tolist()
    assert np.array(prediction_interval(np.array([0.0, 900]), np.zeros(2))).T.tolist() == [
        [0, 0],
        stats.poisson.ppf([0.05, 0.95], 900).tolist(),
    ]


@pytest.mark.parametrize("failures", [0.01, 0.7, 6, 90])
def test_stock_agrees_with_adding_up_two_poisson_streams(failures):
    # Failures that use one bar and those that use four are independent Poisson counts.
    def lasts(stock):
        return sum(
            stats.poisson.pmf(k, 0.3 * failures) * stats.poisson.cdf(stock - 4 * k, 0.7 * failures)
            for k in range(stock // 4 + 1)
        )

    stock = stock_needed(np.array([failures]), np.array([[0, 0.7, 0, 0, 0.3]]), np.array([0]), 0.95)[0]
    assert lasts(stock - 1) < 0.95 <= lasts(stock)


@pytest.mark.parametrize("seed", range(5))
def test_the_budgets_best_set_agrees_with_trying_every_set(seed):
    benefit = np.random.default_rng(seed).normal(0.5, 1, (2, 6))

    def worth(years):
        return sum(benefit[year, unit] for unit, year in enumerate(years) if year >= 0)

    allowed = [years for years in product((-1, 0, 1), repeat=6) if max(years.count(0), years.count(1)) <= 2]
    assert tuple(best_within_budget(benefit, 2)) == max(allowed, key=worth)
