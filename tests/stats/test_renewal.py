"""A winding's life is Weibull, of shape 3 and scale 40 years. A rewind costs 1, and a failure 4 more.

The present costs, at a continuous discount of 0.05 and with no end, are from direct integration.
"""

import numpy as np
import pytest
from scipy import integrate

from pipeline.stats.renewal import renew, until_rewound

STEP, STEPS, DISCOUNT, BEST_AGE = 0.1, 3000, 0.05, 22.913874
AGES = np.array([0.0, 10, 20, 30])
RUN_TO_FAILURE = [1.289221, 2.046221, 2.866621, 3.598189]
REWOUND_AT_BEST_AGE = [0.968921, 1.515565, 1.936276, 1.968921]


def hazard_so_far(age):
    return (np.maximum(age, 0) / 40) ** 3


def present_cost(start):
    edges = np.arange(STEPS + 1)[:, None] * STEP
    old, new, planned = (
        until_rewound(np.diff(hazard_so_far(age), axis=0), 0.0, 1.0)
        for age in (edges + AGES, edges + 0 * AGES, (edges - start * STEP) * (start >= 0))
    )
    found = renew(old, new, planned, start, share=1.0, age=AGES, life=0, in_service=np.ones(old.shape, bool))
    middles = np.exp(-DISCOUNT * (edges[:-1, 0] + STEP / 2))
    return 5 * middles @ found.failures + found.planned * np.exp(-DISCOUNT * start * STEP)


def test_running_to_failure():
    assert present_cost(np.full(4, -1)) == pytest.approx(RUN_TO_FAILURE, rel=1e-4)


def test_rewinding_at_the_best_age():
    """Only the first winding's rewind is planned here, so what the later ones would save is taken off by hand."""

    def discount_at_first_rewind(age):
        def survives(years):
            return np.exp(hazard_so_far(age) - hazard_so_far(age + years) - DISCOUNT * years)

        return 1 - DISCOUNT * integrate.quad(survives, 0, max(BEST_AGE - age, 0))[0]

    later_saving = (RUN_TO_FAILURE[0] - REWOUND_AT_BEST_AGE[0]) * np.array([*map(discount_at_first_rewind, AGES)])
    start = (np.maximum(BEST_AGE - AGES, 0) / STEP).round().astype(int)
    assert present_cost(start) - later_saving == pytest.approx(REWOUND_AT_BEST_AGE, rel=5e-4)


def test_failures_and_life_left_agree_with_a_simulation_of_unlike_windings():
    """The old winding is 30 years old and fails 0.1 times a year, a new one 0.04 times. Each has a gamma error."""
    rng, count, share = np.random.default_rng(1), 200_000, 0.6
    rate, made, failures = 0.1 * rng.gamma(2, 0.5, count), np.full(count, -30.0), 0.0
    for time in np.arange(0, 20, 0.125):
        if time == 5:
            still_old = made < 0
            rate[still_old], made[still_old] = 0.04 * rng.gamma(1, 1, still_old.sum()), time
        failed = rng.random(count) < rate * 0.125
        forced = failed & (rng.random(count) < share)
        rate[forced], made[forced] = 0.04 * rng.gamma(1, 1, forced.sum()), time + 0.0625
        failures += failed.mean()

    ones = np.ones((20, 1))
    planned = 0.04 * ones * (np.arange(20)[:, None] >= 5)
    windings = (until_rewound(*given, share) for given in ((0.1 * ones, 0.5), (0.04 * ones, 1.0), (planned, 1.0)))
    found = renew(*windings, np.array([5]), share=share, age=np.array([30.0]), life=40, in_service=ones > 0)
    assert found.failures.sum() == pytest.approx(failures, rel=0.01)
    assert found.planned[0] == pytest.approx(still_old.mean(), rel=0.01)
    assert found.life_left[0] == pytest.approx((1 - (20 - made) / 40).mean(), rel=0.005)
