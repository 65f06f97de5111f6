import pytest

from pipeline.errors import InputError
from pipeline.settings.loading import settings_from


def with_tests(**tests):
    return settings_from({"diagnostics": {"tests": tests}}).diagnostics


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        ({"ozone": {"watch": 1}}, "ozone.worse is missing"),
        ({"qm": {"watch": 1}}, "qm_mv"),
        ({"pi": {"worse": "higher"}}, 'pi.worse must be "lower"'),
        ({"pi": {"watch": 1, "alarm": 2}}, "pi.alarm must be lower than watch"),
        ({"ozone": {"worse": "higher", "watch": 2, "alarm": 1}}, "ozone.alarm must be higher"),
        ({"inspection": {"watch": 7, "alarm": 3}}, "inspection.worse is missing"),
        ({"inspection": {"grades": {"A": "fine"}}}, '"good" or "fair" or "poor"'),
        ({"ir_mohm": {"factors": {"x": 0}}}, "above 0"),
    ],
)
def test_a_test_that_cannot_be_meant_is_refused_by_name(tests, words):
    with pytest.raises(InputError, match=words):
        with_tests(**tests)


def test_a_direction_for_inspections_is_that_of_their_scores():
    tests = with_tests(inspection={"worse": "lower", "watch": 7, "alarm": 3}, pi={"watch": 2.5}).by_stored_name
    assert {name: test.watch for name, test in tests.items()} == {"inspection_score": 7, "pi": 2.5}


@pytest.mark.parametrize(
    ("section", "key", "value"),
    [("rewinds", "forced_share", 60), ("rewinds", "most_per_year", -1), ("warehouse", "keep_backups", 0)],
)
def test_a_figure_out_of_range_is_refused(section, key, value):
    with pytest.raises(InputError, match=f"{section}.{key} is {value}"):
        settings_from({section: {key: value}})
