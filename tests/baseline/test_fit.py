"""The baseline's arithmetic, against statsmodels and against sums and integrals that are done the slow way."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, stats

from pipeline.baseline import design as designs
from pipeline.baseline.design import lay_out
from pipeline.baseline.events import find_events
from pipeline.baseline.level import fleet_level
from pipeline.baseline.model import fit_baseline
from pipeline.baseline.priors import FleetKind, Spread
from pipeline.baseline.record import Failures, Pieces, Population, Record, Variable
from pipeline.baseline.regression import Block, Fit, fit
from pipeline.baseline.spreads import likely_variance
from pipeline.baseline.weighing import weigh
from pipeline.stats.typical import TypicalCurve

NO_PIECES = np.zeros(0, dtype=int)
#: Every piece is one step of the grid, which is 2,500 hours for a record of this length.
STEP, YEARS = 2500.0, 50


def record_of(units, seed=0):
    """Windings of 100 m² that fail 0.05 times a year, and more with their load, their yearly wetness and their age."""
    rng, size = np.random.default_rng(seed), units * YEARS
    spell, year = np.repeat(np.arange(units), YEARS), np.tile(np.arange(YEARS), units)
    load, wet = rng.normal(size=units), rng.normal(size=size)
    failed = np.repeat(np.arange(size), rng.poisson(0.05 * np.exp(0.5 * load[spell] + 0.3 * wet + year / 50)))
    return Record(
        pieces=Pieces(spell, 1971 + year, year * STEP, (year + 1) * STEP),
        failures=Failures(failed, 1971.5 + year[failed], (year[failed] + 0.5) * STEP),
        variables=(Variable("load", load, 0.4), Variable("wet", wet, 0.4, yearly=True)),
        populations=(Population(TypicalCurve("air", None, (0.2,), 0.0)),),
        population=np.zeros(units, dtype=int),
        winding=np.arange(units),
        size_m2=np.full(units, 100.0),
        size_variance=np.zeros(units),
        size_cluster=np.arange(units),
        built=np.full(units, -1),
    )


def design_of(record):
    return lay_out(record, np.ones(len(record.pieces.spell)), np.ones(len(record.failures.piece), dtype=bool))


@pytest.fixture(scope="module")
def long_form():
    """The design, and each piece's columns and failures."""
    record = record_of(60)
    design, pieces = design_of(record), np.arange(60 * YEARS)
    assert design.grid.step_hours == STEP
    columns = np.column_stack([np.ones(len(pieces)), design.columns_of(pieces), design.ages[0, pieces % YEARS]])
    return design, columns, np.bincount(record.failures.piece, minlength=len(pieces))


def test_with_flat_priors_the_fit_is_that_of_statsmodels(long_form):
    design, columns, counts = long_form
    # The level, both variables' slopes and bends, wear and early failures.
    used = [0, 2, 3, 4, 5, 6, 7]
    widths = np.zeros(columns.shape[1])
    widths[used] = 1e4
    ours = fit(design.table(NO_PIECES, NO_PIECES, 1), widths, np.zeros(len(widths)))
    theirs = sm.GLM(counts, columns[:, used], sm.families.Poisson(), exposure=np.full(len(counts), 0.05)).fit()
    assert ours.coefficients[used] == pytest.approx(theirs.params, abs=1e-3)
    assert np.sqrt(ours.covariance().diagonal()[used]) == pytest.approx(theirs.bse, rel=1e-3)


def test_with_its_own_priors_the_fit_is_the_posterior_mode_and_gives_each_pieces_mean(long_form):
    design, columns, counts = long_form
    baseline = fit_baseline(design, NO_PIECES, NO_PIECES)
    widths, centres, used = baseline.lean.widths, baseline.lean.centres, baseline.lean.widths > 0

    def depth(steps):
        logs = columns[:, used] @ (centres[used] + steps * widths[used])
        return (0.05 * np.exp(logs) - counts * logs).sum() + steps @ steps / 2

    mode = centres[used] + optimize.minimize(depth, np.zeros(used.sum())).x * widths[used]
    assert baseline.lean.coefficients[used] == pytest.approx(mode, abs=2e-3)
    means = 0.05 * np.exp(columns[:, 1:] @ baseline.coefficients)
    assert 100 * baseline.per_m2(baseline.coefficients) == pytest.approx(means, rel=1e-4)


def test_a_sample_of_the_pieces_gives_nearly_the_rates_that_all_do(monkeypatch):
    record = record_of(600)
    sampled = fit_baseline(design_of(record), NO_PIECES, NO_PIECES)
    monkeypatch.setattr(designs, "_MOST_CELLS", 600 * YEARS)
    whole = fit_baseline(design_of(record), NO_PIECES, NO_PIECES)
    assert (len(sampled.table.cells), len(whole.table.cells)) == (pytest.approx(10_000, abs=100), 30_000)
    ratio = sampled.per_m2(sampled.coefficients) / whole.per_m2(whole.coefficients)
    assert np.log(ratio).std() < 0.03


@pytest.mark.parametrize("estimate", [0.0, 0.3, 0.6, 1.0, 2.5])
def test_a_term_is_drawn_in_as_the_mixture_of_its_priors_says(estimate):
    """The record gives the estimate ± 0.25. Its prior is near 0, or else 0.2 ± 0.3, or in 12 % of those 0.2 ± 0.9."""
    information = np.array([[16.0]])
    wide = Fit(np.array([estimate]), np.zeros(1), information, np.array([0.3]), np.array([0.2]))
    prior = weigh(wide, [Block("load", "all", range(1), 0.3, 0.2)], np.ones(1), np.array([0.4]))
    ours = (16 * estimate + prior.centres / prior.widths**2) / (16 + 1 / prior.widths**2)
    slopes = np.linspace(-4, 6, 20_001)
    density = sum(
        p * stats.norm.pdf(slopes, *its) for p, *its in ((0.6, 0, 0.009), (0.352, 0.2, 0.3), (0.048, 0.2, 0.9))
    )
    assert ours[0] == pytest.approx(
        np.average(slopes, weights=density * stats.norm.pdf(estimate, slopes, 0.25)), abs=0.02
    )


@pytest.mark.parametrize(("expected", "observed"), [(0.14, 10), (60, 8), (5, 0), (700, 650)])
def test_the_level_is_its_posterior_mean(expected, observed):
    kinds = FleetKind(0.6, 0.0, 0.5, 0.1), FleetKind(0.4, -2.0, 1.5, 0.9)

    def moment(power):
        def density(log):
            prior = sum(kind.chance * stats.norm.pdf(log, kind.mean, kind.sd) for kind in kinds)
            return np.exp(power * log) * prior * stats.poisson.pmf(observed, expected * np.exp(log))

        return integrate.quad(density, -12, 7, points=[np.log((observed + 0.5) / expected)], epsabs=0)[0]

    level = fleet_level(expected, observed, kinds)
    assert level.mean == pytest.approx(moment(1) / moment(0), rel=1e-3)
    assert level.relative_variance == pytest.approx(moment(2) * moment(0) / moment(1) ** 2 - 1, rel=1e-2)


@pytest.mark.parametrize("variance", [0.2, 1.0])
def test_the_variance_among_windings_is_learnt_where_the_record_can_show_it(variance):
    rng, prior = np.random.default_rng(1), Spread(alike=0.3, least=0.02, usual=0.8)
    counts = rng.poisson(rng.gamma(1 / variance, variance, 5000))
    assert likely_variance(np.ones(5000), counts, prior) == pytest.approx(variance, rel=0.25)
    assert likely_variance(np.ones(5000), rng.poisson(1, 5000), prior) < 0.04


def events_of(*failures):
    """From the date and plant of each failure, each of its own unit."""
    days, plants = zip(*failures, strict=True)
    found = find_events(np.array(days, dtype="datetime64[D]").astype(int), np.arange(len(days)), np.array(plants))
    return [np.flatnonzero(found == event).tolist() for event in np.unique(found[found >= 0])]


OTHERS = [("1995-01-20", 1), ("2001-05-09", 2), ("2008-11-30", 0), ("2015-08-02", 3), ("2021-02-14", 1)]


def test_failures_within_days_at_one_plant_or_on_one_day_across_plants_are_an_event():
    assert events_of(("2010-06-01", 0), ("2010-06-03", 0), ("2010-06-04", 0), *OTHERS) == [[0, 1, 2]]
    assert events_of(*(("2010-06-01", plant) for plant in range(4)), *OTHERS) == [[0, 1, 2, 3]]
    assert events_of(("2010-06-01", 0), ("2010-06-02", 1), ("2010-07-01", 0), *OTHERS) == []


def test_a_log_that_dates_every_failure_to_one_day_of_its_year_has_no_events():
    assert events_of(*((f"{year}-07-01", 0) for year in (1995, 2001, 2008, 2010, 2010, 2010, 2015, 2021))) == []
