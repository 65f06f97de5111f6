"""The whole job on real failures."""

import pipeline
from tests.fleets import published
from tests.real_fleets import write_titan, write_us_nuclear


def test_titans_published_causes_are_named_and_a_label_for_age_is_not(shared, tmp_path):
    """Ostrouchov and others (SC20) trace the failures to the old batch of cards, and to the warmer cages and nodes."""
    pipeline.run(write_titan(shared, tmp_path / "in"), tmp_path)
    named = {row["dimension"] for row in published(tmp_path, "FROM findings WHERE status = 'cause'")}
    assert named >= {"batch", "cage", "node"}
    assert "seen" not in named
    assert published(tmp_path, "FROM baseline_terms WHERE term = 'age' AND firm")


def test_the_us_nuclear_units_get_no_culprit_and_a_forecast_near_their_own_rate(shared, tmp_path):
    pipeline.run(write_us_nuclear(shared, tmp_path / "in"), tmp_path)
    assert published(tmp_path, "FROM findings WHERE status = 'cause'") == []
    (fleet,) = published(tmp_path, "FROM fleet_summary")
    (ahead,) = published(tmp_path, "FROM forecast_totals WHERE dimension = 'fleet' AND year IS NULL")
    own_rate = 5 * fleet["observed"] / (fleet["report_year"] - 1990)
    assert own_rate / 2 < ahead["expected"] < 2 * own_rate
    assert ahead["low"] == 0
    assert 2 <= ahead["high"] <= 5
