"""The stages that run while a server starts, with no server."""

import logging

import pytest

import pipeline
from pipeline.errors import InputError
from pipeline.running.context import Request
from pipeline.running.stages import STAGES
from tests.fleets import failing, results_of, steady_units, write_fleet

FLEET = failing(steady_units(3), 4)


@pytest.fixture
def module(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("home")))
    from flows import head_start

    monkeypatch.setattr(head_start, "get_run_logger", logging.getLogger)
    return head_start


def test_every_stage_reaches_the_runner_once_and_the_results_are_the_same(tmp_path, module):
    source, answers, seen = write_fleet(tmp_path / "in", FLEET), iter([False, False, False, True]), []

    def runner(stage, run):
        seen.append(stage)
        start.run_stage(stage, run)

    with module.head_start(Request(source, tmp_path / "out")) as start:
        start.work_until(lambda: next(answers))
        module.begun().finish(runner)
        assert module.begun() is None
    assert seen == list(STAGES)
    pipeline.run(source, tmp_path / "direct")
    assert results_of(tmp_path / "out") == results_of(tmp_path / "direct")


def test_nothing_is_published_if_the_server_never_starts(tmp_path, module):
    with module.head_start(Request(write_fleet(tmp_path / "in", FLEET), tmp_path / "out")) as start:
        start.work_until(lambda: False)
    assert [path.name for path in (tmp_path / "out").rglob("*") if path.name != ".lock"] == []


def test_a_fault_waits_for_its_stages_turn(tmp_path, module):
    source = write_fleet(tmp_path / "in", FLEET | {"failures": [{"unit_id": "U9", "date": 2010}]})
    with module.head_start(Request(source, tmp_path / "out")) as start:
        start.work_until(lambda: False)
        with pytest.raises(InputError, match="U9"):
            start.finish(start.run_stage)
