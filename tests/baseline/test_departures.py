"""A few of the benchmark's simulated fleets, as a guard. The figures in docs/method.md come from many more."""

import pytest

from benchmarks.quality import measure


@pytest.mark.parametrize(("kind", "most_error"), [("no ageing", 0.18), ("starts", 0.18), ("mixed", 0.28)])
def test_a_blameless_fleet_is_forecast_well_and_nobody_is_named(kind, most_error):
    scores = measure(kind, range(10_000, 10_002))
    assert scores["fleets with a false cause"] == 0
    assert scores["forecast error"] <= most_error
