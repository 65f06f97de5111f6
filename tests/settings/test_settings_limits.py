"""Settings that are absurd in size or depth are refused by name, as any other bad setting is."""

import pytest

from pipeline.settings import load_settings
from pipeline.settings.checking import MEMORY_SIZE
from pipeline.warehouse.database import connect, limit_memory
from tests.fleets import steady_units, write_fleet

ABSURD = {
    "brackets": ("[screening]\ndimensions = " + "[" * 5000 + "]" * 5000, "nested"),
    "open brackets": ("a = " + "[" * 5000, "nested"),
    "braces": ("a = " + "{a = " * 5000 + "1" + "}" * 5000, "nested"),
    "brackets that parse": ("[screening]\ndimensions = " + "[" * 200 + "]" * 200, "screening.dimensions"),
    "dotted name": ("report.title" + ".a" * 200_000 + " = 1", "nested"),
    "dotted section": ("[report.title" + '."a"' * 5000 + "]", "nested"),
    "400 digits": ("[defaults]\narea_m2 = " + "9" * 400, "defaults.area_m2"),
    "400 digits, whole": ("[forecast]\nyears = " + "9" * 400, "forecast.years"),
    "400 digits, no range": ("[failures]\nrecorded_from = " + "9" * 400, "failures.recorded_from"),
    "400 digits and a point": ("[defaults]\narea_m2 = " + "9" * 400 + ".5", "defaults.area_m2"),
    "5000 digits": ("[defaults]\narea_m2 = " + "9" * 5000, "digits"),
    "5000 hexadecimal digits": ("[report]\ntitle = 0x" + "f" * 5000, "report.title"),
    "not a number": ("[defaults]\narea_m2 = nan", "defaults.area_m2"),
    "11 MB": ("#" * 11_000_000, "too large"),
    "two points in a size": ('[warehouse]\nmemory_limit = "1.2.3GB"', "warehouse.memory_limit"),
}


@pytest.mark.parametrize("case", ABSURD)
def test_the_file_and_the_cause_are_named_briefly(tmp_path, cli, case):
    settings, cause = ABSURD[case]
    status, _, errors = cli("check", write_fleet(tmp_path, steady_units(2), settings))
    assert status == 2
    assert "statorwatch.toml" in errors
    assert cause in errors.replace(str(tmp_path), "")
    assert len(errors) < 400


def test_a_file_of_curves_has_the_same_limits(tmp_path, cli):
    source = write_fleet(tmp_path / "in", steady_units(2), '[curves]\nfile = "curves.toml"')
    (source / "curves.toml").write_text(f'[[curve]]\ncooling = "air"\nrates = [{"9" * 400}]', encoding="utf-8")
    status, _, errors = cli("run", source, "--out", tmp_path / "out", "--engine", "direct")
    assert status == 2
    assert "curves.toml: curve.rates" in errors


def test_a_large_budget_is_still_a_number(tmp_path):
    path = tmp_path / "settings.toml"
    path.write_text("[rewinds]\nyearly_budget = " + "1" + "0" * 30, encoding="utf-8")
    assert load_settings(path).rewinds.yearly_budget == 1e30


@pytest.mark.parametrize("size", ["2GB", "0.5GB", "1.GB", "500 mb", "1.5 GiB", "9999999TB", "9999999TiB"])
def test_duckdb_takes_every_size_that_settings_take(tmp_path, size):
    assert MEMORY_SIZE.holds(size)
    with connect() as db:
        limit_memory(db, size, tmp_path)


@pytest.mark.parametrize("size", ["1.2.3GB", "1..GB", "0GB", "2", "1١GB", "99999999TB", "9" * 400 + "GB"])
def test_sizes_that_are_not_sizes(size):
    assert not MEMORY_SIZE.holds(size)
