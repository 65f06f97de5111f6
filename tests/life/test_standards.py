"""The checked values of the three standards' examples, and entries of their tables."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from pipeline import life
from pipeline.life import en12603, linear, order_statistics
from pipeline.life.distributions import EXTREME, GAUSSIAN

STRENGTHS = [
    41.26, 42.54, 44.31, 44.43, 44.67, 45.02, 45.37, 46.08, 46.08, 46.55, 47.86, 48.21,
    48.21, 48.31, 49.63, 50.34, 50.43, 50.69, 50.78, 51.05, 51.05, 51.05, 51.76, 53.17,
]  # fmt: skip
FIRST_TEN = [0.743, 0.768, 0.826, 1.001, 1.069, 1.265, 1.305, 1.345, 1.422, 1.685]
GAMMA_31 = [
    3, 4, 5, 6, 6, 7, 8, 9, 9, 9, 10, 10, 11, 11, 11, 13, 13, 13, 13, 13,
    17, 17, 19, 19, 19, 25, 29, 33, 42, 42, 52,
]  # fmt: skip


def on_test(times, items=None, stop_time=None):
    return life.apply_plan(life.Sample.of(times), None, items, stop_time)[0]


def estimates(found):
    return [value.estimate for value in found.parameters.values()]


def test_the_example_of_iec_60605_4():
    rate = life.constant_rate(3308, 11, 0.9)
    assert astuple(rate.mttf) == pytest.approx((300.73, 181.68, 536.23), abs=0.005)
    assert rate.mttf_one_sided.lower == pytest.approx(199.30, abs=0.005)
    assert rate.reliability(10, one_sided=True).lower == pytest.approx(0.9511, abs=5e-5)
    assert rate.prediction(3308) == (4, 22)
    assert life.constant_rate(3308, 11, 0.95).tolerance(3308, 0.9) == (3, 24)


@pytest.mark.parametrize(
    ("options", "freedom"),
    [({}, (12, 10)), ({"replacement": False}, (11, 11)), ({"failure_terminated": True}, (10, 10))],
)
def test_each_plan_has_its_degrees_of_freedom(options, freedom):
    mttf = life.constant_rate(1000, 5, 0.9, **options).mttf
    assert [mttf.lower, mttf.upper] == pytest.approx(2000 / stats.chi2.ppf([0.95, 0.05], freedom))


def test_no_failures_give_only_a_lower_limit():
    rate = life.constant_rate(1000, 0, 0.9)
    assert astuple(rate.mttf) == (None, pytest.approx(1000 / -np.log(0.05)), None)
    assert rate.prediction(1000)[0] == rate.tolerance(1000, 0.9)[0] == 0


def test_unknown_failure_times_use_the_standards_f_formulas():
    n, r, t = 40, 6, 500
    high = 1 / (1 + r / ((n - r + 1) * stats.f.ppf(0.95, 2 * n - 2 * r + 2, 2 * r)))
    low = 1 / (1 + (r + 1) * stats.f.ppf(0.95, 2 * r + 2, 2 * n - 2 * r) / (n - r))
    assert astuple(life.rate_from_counts(n, r, t, 0.9).mttf) == pytest.approx(t / -np.log([34 / 40, low, high]))


def test_the_check_for_a_constant_rate():
    # Five items fail at 1 to 5, when 5, 9, 12, 14 and 15 have accumulated. The last ends the test.
    trend = life.check_constant_rate(life.Sample.of([1, 2, 3, 4, 5]))
    assert trend.statistic == pytest.approx((40 / 15 - 2) / np.sqrt(4 / 12))
    assert life.check_constant_rate(life.Sample.of(STRENGTHS)).verdict == "rising"


@pytest.mark.parametrize(
    ("failures", "shape", "scale", "test"),
    [
        (24, (18.68, 13.01, 25.34), (49.26, 48.06, 50.44), (1.148, 2.003)),
        (15, (14.67, 8.53, 22.44), (49.95, 48.30, 52.88), (2.009, 2.484)),
    ],
)
def test_the_examples_of_en_12603(failures, shape, scale, test):
    # The standard interpolates in its tables, which moves its figures by up to 0.1 %.
    found = life.fit(on_test(STRENGTHS[:failures], 24), method="en12603")
    assert astuple(found.parameters["shape"]) == pytest.approx(shape, rel=1.2e-3)
    assert astuple(found.parameters["scale"]) == pytest.approx(scale, rel=1e-3)
    assert (found.fit_test.statistic, found.fit_test.critical, found.fit_test.rejected) == (
        *(pytest.approx(v, abs=5e-4) for v in test),
        False,
    )


def test_en_12603s_limits_for_the_distribution_function_and_quantiles():
    sample = on_test(STRENGTHS)
    tenth = life.fit(sample, method="en12603").gamma_percent_life[90].estimate
    found = life.fit(sample, method="en12603", at=[tenth], gamma=[99.9])
    assert astuple(found.at[0].failed) == pytest.approx((0.1, 0.0362, 0.2171), abs=6e-4)
    # Figure A.1 of the standard, read to a tenth.
    assert astuple(found.gamma_percent_life[99.9]) == pytest.approx((34.0, 30.2, 38.0), abs=0.06)


def test_computed_coefficients_match_the_tables():
    assert en12603.factors(24, 24).k == pytest.approx(1.49747, abs=5e-6)
    assert (en12603.factors(24, 15).k, en12603.factors(24, 15).c) == (
        pytest.approx(0.72698, abs=5e-6),
        pytest.approx(-0.0905, abs=5e-5),
    )
    assert (en12603.factors(100, 50).k, en12603.factors(100, 50).c) == pytest.approx((0.5770, -0.3841), abs=1e-4)
    # Table 6 of EN 12603: A, C and B times n, for n = 20 and r = 10.
    errors = 20 * order_statistics.covariance_of_sums(EXTREME, 20, en12603.factors(20, 10).weights)
    assert errors[np.triu_indices(2)] == pytest.approx([2.850, 1.184, 1.920], abs=1e-3)
    # Table 7 of GOST 27.503, and Sarhan and Greenberg's weights for four normal values.
    assert linear.coefficients(EXTREME, 5, 3).ravel() == pytest.approx(
        [-0.137958, -0.025510, 1.163468, -0.306562, -0.257087, 0.563650], abs=1e-6
    )
    assert linear.coefficients(GAUSSIAN, 4, 4).ravel() == pytest.approx(
        [0.25] * 4 + [-0.4539, -0.1102, 0.1102, 0.4539], abs=1e-4
    )


def test_large_samples_approach_the_tables_last_row():
    errors = 2000 * order_statistics.covariance_of_sums(EXTREME, 2000, en12603.factors(2000, 1000).weights)
    assert errors[np.triu_indices(2)] == pytest.approx([2.550, 0.9562, 1.728], rel=0.01)


@pytest.mark.parametrize(
    ("sample", "distribution", "method", "values"),
    [
        (on_test(STRENGTHS), "weibull", "mle", (18.178, 49.303)),
        (on_test(FIRST_TEN, 15), "weibull", "mle", (3.1009, 1.6092)),
        (on_test(FIRST_TEN, 15), "weibull", "linear", (3.070, 1.6436)),
        (on_test([100, 170, 250, 400, 520, 680, 1200, 1500], 20, 2000), "normal", "mle", (2266.07, 1596.05)),
        (on_test([30, 37.5, 40, 46.5, 50, 52.5, 58.5, 62.5, 70]), "gamma", "mle", (16.313, 3.048)),
        (on_test(GAMMA_31, 34), "gamma", "mle", (1.668, 12.259)),
    ],
)
def test_the_examples_of_gost_27_503(sample, distribution, method, values):
    assert estimates(life.fit(sample, distribution, method)) == pytest.approx(values, rel=1e-4)


def test_plans_with_replacement_add_each_stands_unfinished_life():
    failures = life.Sample.of([30, 50, 60])
    for plan, stop, survivors in (("NRT", 100, [20, 40, 100]), ("NRr", None, [20, 80])):
        sample, _ = life.apply_plan(failures, plan, 3, stop, ["a", "a", "b"])
        assert sorted(sample.lower[sample.survived]) == survivors
        assert estimates(life.fit(sample, "exponential", plan=plan)) == pytest.approx([3 * (stop or 80) / 3])


def test_linear_limits_for_a_complete_normal_sample_are_close_to_students():
    mu = life.fit(on_test(FIRST_TEN), "normal", "linear").parameters["mu"]
    assert (mu.lower, mu.upper) == pytest.approx(
        stats.t.interval(0.95, 9, np.mean(FIRST_TEN), stats.sem(FIRST_TEN)), rel=0.01
    )


def test_the_nonparametric_indices_of_a_complete_sample():
    found = life.fit(on_test(range(1, 11)), "nonparametric", at=[3], window=2)
    assert astuple(found.mean_life) == pytest.approx((5.5, *stats.t.interval(0.95, 9, 5.5, stats.sem(range(1, 11)))))
    assert astuple(found.at[0].survival) == pytest.approx((0.7, *stats.binomtest(7, 10).proportion_ci()))
    assert (found.at[0].failed.estimate, found.at[0].hazard.estimate) == pytest.approx((0.3, 2 / (7 * 2)))
    assert found.gamma_percent_life[50].estimate == 5


@pytest.mark.parametrize(
    ("sample", "distribution", "method", "reason"),
    [
        (on_test(STRENGTHS), "weibull", "linear", "up to 15 items"),
        (on_test(FIRST_TEN), "gamma", "linear", "weibull, normal and lognormal"),
        (on_test(FIRST_TEN), "normal", "en12603", "weibull distribution only"),
        (life.Sample.of([1, 2, 3, 4], [1, 0, 1, 1]), "weibull", "en12603", "outlast the last failure"),
        (life.Sample.of([2, 3, 4], entry=1), "weibull", "linear", "no late entry"),
        (on_test([5, 5], 6), "weibull", "en12603", "two different failure times"),
    ],
)
def test_a_method_that_does_not_suit_is_refused(sample, distribution, method, reason):
    with pytest.raises(life.NoEstimate, match=reason):
        life.fit(sample, distribution, method)
