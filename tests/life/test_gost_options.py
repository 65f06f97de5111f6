"""The correction for plan NUT and the limits of Appendix 2, against the tables and formulas of GOST 27.503."""

import numpy as np
import pytest
from pytest import approx

from pipeline import life
from pipeline.life.gost_limits import censored_normal_covariance
from pipeline.life.truncation import correction

WEIBULL = np.array([0.743, 0.768, 0.826, 1.001, 1.069, 1.265, 1.305, 1.345, 1.422, 1.685])
NORMAL = np.array([100, 170, 250, 400, 520, 680, 1200, 1500.0])
Z = 1.959964


def planned(times, items=None, stop_time=None):
    return life.apply_plan(life.Sample.of(times), items=items, stop_time=stop_time)[0]


def margins(found):
    return [found.estimate - found.lower, found.upper - found.estimate]


@pytest.mark.parametrize(
    ("phi", "failures", "mu", "nu"),
    [
        (0.40, 6, 0, 1),
        (0.45, 2, -0.0004, 1.0002),
        (0.48, 7, -0.0014, 1.0011),
        (0.50, 2, -0.0024, 1.0012),
        (0.50, 10, -0.0027, 1.0024),
        (0.53, 4, -0.0055, 1.0036),
        (0.55, 8, -0.0090, 1.0071),
        (0.58, 5, -0.0153, 1.0101),
        (0.60, 2, -0.0193, 1.0087),
        (0.60, 6, -0.0216, 1.0148),
    ],
)
def test_tables_8_and_9(phi, failures, mu, nu):
    """The printed corrections run up to 3 % smaller than the derived ones, and are rounded to four places."""
    found_mu, found_nu = correction(phi, failures)
    assert (found_mu, found_nu - 1) == approx((mu, nu - 1), rel=0.03, abs=1e-4)


def test_a_weibull_correction_by_hand():
    """Table 7 for N = r = 5, and a stop time that makes φ = 0.55, where μ = −0.0087 and ν = 1.0060."""
    times = np.array([12, 19, 25, 31, 44.0])
    location = np.log(times) @ [0.052975, 0.103531, 0.163808, 0.246092, 0.433593]
    scale = np.log(times) @ [-0.158131, -0.155707, -0.111820, -0.005600, 0.431259]
    found = life.fit(planned(times, 6, np.exp(location + scale / 0.55)), "weibull", "linear-nut")
    assert found.parameters["scale"].estimate == approx(np.exp(location + 0.0087 * scale), rel=1e-4)
    assert found.parameters["shape"].estimate == approx(1 / (1.0060 * scale), rel=1e-4)
    assert "d = 5 and φ = 0.5500, μ" in found.notes[0]


def test_a_normal_correction_by_hand():
    """Table 11 for N = r = 4, and φ = 0.58, where μ = −0.0151 and ν = 1.0092."""
    times = np.array([10, 20, 35, 40.0])
    scale = times @ [-0.4539, -0.1102, 0.1102, 0.4539]
    found = life.fit(planned(times, 5, times.mean() + scale / 0.58), "normal", "linear-nut")
    assert found.parameters["mu"].estimate == approx(times.mean() + 0.0151 * scale, rel=2e-4)
    assert found.parameters["sigma"].estimate == approx(1.0092 * scale, rel=2e-4)


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        (planned([1, 2, 3]), "for plan NUT"),
        (planned([1, 2, 3], 5), "for plan NUT"),
        (planned([1, 98, 99, 100], 8, 101), "no solution"),
        (planned([1, 2, 3], 16, 5), "up to 15"),
    ],
)
def test_where_there_is_no_correction(sample, words):
    with pytest.raises(life.NoEstimate, match=words):
        life.fit(sample, "weibull", "linear-nut")


def test_weibull_limits_by_tables_3_to_5():
    """In the standard's terms S(t) = exp(−t^b / q), and its covariances are those of 1/q and b."""
    found = life.fit(planned(WEIBULL, 15), "weibull", limits="gost", gamma=[90], at=[1.2])
    b, m = 3.1009, 10
    q, times = 1.6092**b, np.append(WEIBULL, [WEIBULL[-1]] * 5)
    first, second = times**b @ np.log(times), m / b**2 + times**b @ np.log(times) ** 2 / q
    covariance = np.array([[second, -first], [-first, m * q**2]]) / (m * q**2 * second - first**2)

    def margin(*gradient):
        return approx([Z * np.sqrt(gradient @ covariance @ gradient)] * 2, rel=1e-3)

    t, life_90 = 1.2, (-q * np.log(0.9)) ** (1 / b)
    survival = np.exp(-(t**b) / q)
    assert margins(found.parameters["shape"]) == margin(0, 1)
    assert margins(found.gamma_percent_life[90]) == margin(life_90 / b * q, life_90 / b * np.log(life_90))
    assert margins(found.at[0].survival) == margin(survival * t**b, survival * t**b * np.log(t) / q)
    assert margins(found.at[0].hazard) == margin(b * t ** (b - 1), t ** (b - 1) * (1 + b * np.log(t)) / q)


@pytest.mark.parametrize(("k", "f2"), [(-2, 1.003), (-1, 1.042), (0, 1.517), (0.5, 2.898), (1, 8.448), (2, 159.7)])
def test_table_11(k, f2):
    assert censored_normal_covariance(k)[0, 0] == approx(f2, rel=2e-3)


def test_a_censored_normal_mean_by_table_6():
    """k = (2266.07 − 2000) / 1596.05 = 0.167, and f₂ is 1.667 at 0.1 and 1.863 at 0.2."""
    found = life.fit(planned(NORMAL, 20, 2000), "normal", limits="gost")
    assert margins(found.mean_life) == approx([Z * 1596.05 * np.sqrt(1.795 / 20)] * 2, rel=2e-3)


def test_a_complete_normal_sample_by_tables_6_and_7():
    found = life.fit(planned(NORMAL), "normal", confidence=0.95, one_sided=True, limits="gost", gamma=[90])
    error = NORMAL.std() / np.sqrt(8)
    assert margins(found.mean_life) == approx([1.8595 * error] * 2, rel=1e-4)
    widening = np.sqrt(1 + 1.28155**2 / 2 / (1 - 3 / 16))
    assert margins(found.gamma_percent_life[90]) == approx([1.64485 * error * widening] * 2, rel=1e-4)


def test_a_complete_lognormal_mean_by_tables_8_and_9():
    found = life.fit(planned(NORMAL), "lognormal", limits="gost")
    mu, variance = np.log(NORMAL).mean(), np.log(NORMAL).var()
    of_mean = np.exp(2 * mu + variance) * (variance / 8 + variance * variance / 16)
    assert margins(found.mean_life) == approx([Z * np.sqrt(of_mean)] * 2, rel=1e-4)


@pytest.mark.parametrize(("stop_time", "total", "upper"), [(2000, 28820, 28.869), (None, 22820, 26.296)])
def test_exponential_limits_by_table_2(stop_time, total, upper):
    """χ² at 5 % with 16 degrees of freedom, and at 95 % with 18 for NUT or 16 for NUr."""
    found = life.fit(planned(NORMAL, 20, stop_time), "exponential", confidence=0.9, limits="gost")
    assert (found.mean_life.lower, found.mean_life.upper) == approx((2 * total / upper, 2 * total / 7.962), rel=1e-4)


@pytest.mark.parametrize(
    ("items", "failed", "confidence", "limits"),
    [(22, 1, 0.95, (0.84561, 0.99885)), (30, 4, 0.95, (0.73468, 0.96245)), (38, 5, 0.9, (0.77500, 0.94669))],
)
def test_table_12(items, failed, confidence, limits):
    sample = planned(np.arange(1, items + 1))
    found = life.fit(sample, "nonparametric", confidence=confidence, limits="gost", at=[failed + 0.5, 0.5])
    assert (found.at[0].survival.lower, found.at[0].survival.upper) == approx(limits, abs=2e-4)
    assert found.at[1].survival == life.Estimate(1, None, None)


def test_limits_stop_at_what_is_possible():
    found = life.fit(planned([1, 30, 200], 10), "weibull", limits="gost", at=[0.01])
    assert found.gamma_percent_life[90].lower == 0
    assert found.at[0].survival.upper == 1


def test_what_appendix_2_does_not_cover():
    fits, refused = life.rank(planned(WEIBULL, 15), limits="gost")
    assert {found.limits for found in fits} == {"gost"}
    assert list(refused) == ["gamma"]
    with pytest.raises(life.NoEstimate, match="none of the five plans"):
        life.fit(life.Sample.of([1, 2, 3, 4], [1, 0, 1, 1]), limits="gost")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "linear-nut"], "corrected for plan NUT"),
        (["--limits", "gost"], "Appendix 2"),
        (["--limits", "gost", "--distribution", "normal"], "Appendix 2"),
        (["--limits", "gost", "--distribution", "nonparametric"], "Appendix 2"),
    ],
)
def test_the_command_and_its_page(tmp_path, cli, options, words):
    file, page = tmp_path / "bars.csv", tmp_path / "fit.html"
    file.write_text("time\n12\n19\n25\n31\n44\n", encoding="utf-8")
    status, out, errors = cli("life", "fit", file, "--items", 6, "--stop-time", 60, "--report", page, *options)
    assert status == 0, errors
    assert words in out
    assert words in page.read_text(encoding="utf-8")
