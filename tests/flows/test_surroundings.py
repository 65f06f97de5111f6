"""Where a schedule is started, and where it is told to write."""

import os
import subprocess
import sys

import pytest

from pipeline.errors import InputError
from pipeline.running.context import Request
from tests.fleets import command, steady_units, write_fleet


@pytest.fixture
def check_request(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("home")))
    from flows.schedule_checks import check_request

    return check_request


@pytest.mark.parametrize("out", ["file", "file/below", "x" * 300, "new/" + "x" * 300, "loop", "loop/below"])
def test_an_out_that_can_never_be_a_folder(tmp_path, check_request, out):
    (tmp_path / "file").touch()
    if out.startswith("loop"):
        if os.name != "posix":
            pytest.skip("needs a symbolic link")
        (tmp_path / "loop").symlink_to("loop")
    before = set(tmp_path.iterdir())
    with pytest.raises(InputError, match="Choose another --out"):
        check_request(Request(tmp_path, tmp_path / out), None)
    assert set(tmp_path.iterdir()) == before


def test_an_out_that_does_not_exist_yet_is_accepted_and_not_made(tmp_path, check_request):
    check_request(Request(tmp_path, tmp_path / "a" / "b"), None)
    assert list(tmp_path.iterdir()) == []


def test_a_missing_file_of_curves_is_refused_now(tmp_path, check_request):
    source = write_fleet(tmp_path, steady_units(1), '[curves]\nfile = "lost.toml"')
    with pytest.raises(InputError, match=r"lost\.toml"):
        check_request(Request(source, tmp_path / "out"), None)


@pytest.fixture
def own_flows(tmp_path):
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").write_text("raise SystemExit('their code ran')", encoding="utf-8")
    return tmp_path


def test_python_m_pipeline_passes_over_a_users_flows(own_flows):
    done = command("schedule", "absent", cwd=own_flows, env=os.environ | {"PREFECT_HOME": str(own_flows / "home")})
    assert done.returncode == 2
    assert "no such folder" in done.stderr


def test_a_script_beside_a_users_flows_is_told_so(own_flows):
    code = "import pipeline; pipeline.run('in', engine='prefect')"
    done = subprocess.run([sys.executable, "-c", code], cwd=own_flows, capture_output=True, encoding="utf-8")
    assert "hides Statorwatch's own package 'flows'" in done.stderr
