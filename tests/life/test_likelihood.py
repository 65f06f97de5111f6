from dataclasses import astuple

import numpy as np
import pytest
from lifelines import KaplanMeierFitter, WeibullFitter
from scipy import optimize, stats

from pipeline import life
from pipeline.life.nonparametric import estimate_steps

RNG = np.random.default_rng(3)
LIVES, ENDS = 100 * RNG.weibull(1.8, 60), RNG.uniform(40, 220, 60)
TIMES, FAILED = np.minimum(LIVES, ENDS), LIVES < ENDS
ENTRY = TIMES * RNG.uniform(0, 0.5, 60) * (RNG.random(60) < 0.5)


def values(found):
    return [parameter.estimate for parameter in found.parameters.values()]


@pytest.mark.parametrize(
    ("name", "family", "convert"),
    [
        ("weibull", stats.weibull_min, lambda shape, _, scale: (shape, scale)),
        ("gamma", stats.gamma, lambda shape, _, scale: (shape, scale)),
        ("lognormal", stats.lognorm, lambda sigma, _, scale: (np.log(scale), sigma)),
        ("exponential", stats.expon, lambda _, scale: (scale,)),
        ("normal", stats.norm, lambda mu, sigma: (mu, sigma)),
    ],
)
def test_mixed_censoring_and_counts_agree_with_scipy(name, family, convert):
    data = stats.CensoredData([31, 44, 44, 58, 90], left=[25], right=[60, 60, 60, 110], interval=[[40, 70], [80, 120]])
    nan = np.nan
    sample = life.Sample.of(
        [31, 44, 58, 90, 0, 60, 110, 40, 80],
        [1, 1, 1, 1, 1, 0, 0, 1, 1],
        0,
        [1, 2, 1, 1, 1, 3, 1, 1, 1],
        [*[nan] * 4, 25, nan, nan, 70, 120],
    )
    found = life.fit(sample, name, at=[50])
    parameters = family.fit(data, **({} if name == "normal" else {"floc": 0}))
    reference = family(*parameters)
    assert values(found) == pytest.approx(convert(*parameters), rel=1e-3)
    indices = (found.mean_life, found.gamma_percent_life[90], found.at[0].survival, found.at[0].hazard)
    assert [index.estimate for index in indices] == pytest.approx(
        [reference.mean(), reference.isf(0.9), reference.sf(50), reference.pdf(50) / reference.sf(50)], rel=1e-3
    )
    assert all(index.lower < index.estimate < index.upper for index in indices)


def test_late_entry_wald_limits_and_kaplan_meier_agree_with_lifelines():
    sample, reference = life.Sample.of(TIMES, FAILED, ENTRY), WeibullFitter().fit(TIMES, FAILED, entry=ENTRY)
    found = life.fit(sample, limits="wald")
    assert (*values(found), found.log_likelihood) == pytest.approx(
        (reference.rho_, reference.lambda_, reference.log_likelihood_), rel=1e-4
    )
    margin = stats.norm.ppf(0.975) * reference.summary.loc["rho_", "se(coef)"] / reference.rho_
    assert astuple(found.parameters["shape"])[1:] == pytest.approx(reference.rho_ * np.exp([-margin, margin]), rel=1e-3)
    steps = estimate_steps(sample)
    assert steps.survival == pytest.approx(
        KaplanMeierFitter().fit(TIMES, FAILED, entry=ENTRY).predict(steps.times).to_numpy()
    )


def test_likelihood_ratio_limits_lie_on_the_profile_likelihood():
    def profile(shape):
        scale = ((TIMES**shape).sum() / FAILED.sum()) ** (1 / shape)
        return np.where(
            FAILED, stats.weibull_min.logpdf(TIMES, shape, 0, scale), stats.weibull_min.logsf(TIMES, shape, 0, scale)
        ).sum()

    found = life.fit(life.Sample.of(TIMES, FAILED), confidence=0.9)
    floor, shape = found.log_likelihood - stats.chi2.ppf(0.9, 1) / 2, found.parameters["shape"]
    ends = [optimize.brentq(lambda b: profile(b) - floor, shape.estimate, far) for far in (0.2, 9)]
    assert [shape.lower, shape.upper] == pytest.approx(ends, rel=1e-4)
    assert life.fit(life.Sample.of(TIMES, FAILED), one_sided=True).parameters["shape"].lower == pytest.approx(
        ends[0], rel=1e-4
    )


def test_turnbull_on_single_inspections_is_the_rising_fit_to_the_shares_failed():
    # 2 of 10, 6 of 10 and 4 of 10 had failed. The last two pool to a half.
    sample = life.Sample.of([0, 1, 0, 2, 0, 3], [1, 0] * 3, 0, [2, 8, 6, 4, 4, 6], [1, np.nan, 2, np.nan, 3, np.nan])
    found = life.fit(sample, "nonparametric", at=[1, 2, 3])
    assert [point.failed.estimate for point in found.at] == pytest.approx([0.2, 0.5, 0.5], abs=1e-4)


@pytest.mark.parametrize(
    "data",
    [
        stats.CensoredData([10, 20, 30, 40], right=[45] * 200),
        stats.CensoredData([7, 9, 12], right=[1]),
        stats.CensoredData([5] * 20 + [6] * 30 + [7] * 2),
        stats.CensoredData(interval=[[2, 20], [20, 200], [200, 2000]]),
    ],
)
@pytest.mark.parametrize("unit", [1, 1e8, 1e-7])
def test_samples_that_break_fitters_get_ordinary_fits_in_any_unit(data, unit):
    rows = [
        *((t, 1, np.nan) for t in data._uncensored),
        *((t, 0, np.nan) for t in data._right),
        *((a, 1, b) for a, b in data._interval),
    ]
    time, event, time_to = np.array(rows).T
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert values(life.fit(life.Sample.of(time * unit, event, time_to=time_to * unit))) == pytest.approx(
        [shape, scale * unit], rel=2e-3
    )


ONE_FAILURE = life.Sample.of([9000, 4000, 6500, 8200], [1, 0, 0, 0])


def test_one_last_failure_has_no_estimate_until_the_shape_is_fixed():
    with pytest.raises(life.NoEstimate, match=r"no finite weibull estimate.*--shape"):
        life.fit(ONE_FAILURE)
    assert values(life.fit(ONE_FAILURE, shape=2)) == pytest.approx([2, np.linalg.norm(ONE_FAILURE.lower)])


def test_a_distribution_with_no_fit_leaves_the_others_ranked():
    fits, refused = life.rank(ONE_FAILURE)
    assert ([found.distribution for found in fits], len(refused)) == (["exponential"], 4)
    fits, _ = life.rank(life.Sample.of(stats.lognorm.ppf(np.arange(1, 80) / 80, 1.5)))
    assert fits[0].distribution == "lognormal"


def test_no_failures_give_a_lower_limit_for_a_fixed_shape():
    sample = life.Sample.of([300, 400], 0)
    scale = life.fit(sample, shape=2, confidence=0.9, one_sided=True).parameters["scale"]
    assert astuple(scale) == (None, pytest.approx(500 / np.sqrt(np.log(10))), None)
    with pytest.raises(life.NoEstimate, match="lower limit"):
        life.fit(sample)


def test_a_likelihood_with_no_peak_is_never_printed():
    # More had failed at the early inspection than at the late one.
    with pytest.raises(life.NoEstimate, match="no finite"):
        life.fit(life.Sample.of([0, 1, 0, 2], [1, 0, 1, 0], 0, [8, 2, 2, 8], [1, np.nan, 2, np.nan]))


def test_a_large_sample_agrees_with_the_profile_equation():
    times = 50 * np.random.default_rng(5).weibull(2.5, 60_000)
    shape = optimize.brentq(lambda b: 1 / b + np.log(times).mean() - np.average(np.log(times), weights=times**b), 1, 5)
    assert values(life.fit(life.Sample.of(times)))[0] == pytest.approx(shape, rel=1e-7)
