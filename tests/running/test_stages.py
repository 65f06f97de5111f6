import threading
from dataclasses import replace

import pytest

import pipeline
from pipeline.analysis.fleet.history import history, per_run
from pipeline.running.context import Request
from pipeline.running.stages import STAGES, Stage, run_stage
from pipeline.warehouse.database import insert, scalar
from tests import stage_diagram
from tests.fleets import analysed, results_of, steady_units
from tests.tracing import Trace

pytestmark = pytest.mark.xdist_group("stages")


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traced")
    return Trace(Request(pipeline.write_demo_fleet(folder / "in"), folder / "out"))


def test_stages_use_only_what_they_declare(trace):
    assert list(trace.undeclared(STAGES)) == []


@pytest.mark.parametrize(
    ("name", "side", "forgotten"),
    [
        ("outages", "reads", "forecast_totals"),
        ("spares", "reads", "unit_spans"),
        ("homogeneity", "reads", "causes()"),
        ("baseline", "reads", "estimated_areas"),
        ("trends", "reads", "findings"),
        ("allowances", "writes", "group_years"),
    ],
)
def test_a_forgotten_name_is_found(trace, name, side, forgotten):
    def forgetful(stage):
        return replace(stage, **{side: tuple(set(getattr(stage, side)) - {forgotten})})

    stages = [forgetful(stage) if stage.name == name else stage for stage in STAGES]
    assert f"{name} {side} {forgotten}" in trace.undeclared(stages)


def test_whatever_a_stage_reads_is_written_before_it():
    written = {"warehouse_format"}
    for stage in STAGES:
        assert set(stage.reads) <= written, stage.name
        written |= set(stage.writes)


@pytest.mark.parametrize("declared", [{"reads": ("notes",)}, {"reads": "units notes"}, {}])
def test_a_stage_waits_for_what_it_reads(declared):
    def write_slowly(db):
        threading.Event().wait(0.2)
        insert(db, "notes", {"topic": "slow"})

    def count(run):
        counts.append(scalar(run.db, "SELECT count(*) FROM notes WHERE topic = 'slow'"))

    counts = []
    with analysed(steady_units(1)) as run:
        run.workspace.background.start("notes", write_slowly)
        run_stage(Stage("count", "Counting", count, **declared), run)
    assert counts == [1]


def test_a_prepared_value_is_worked_out_once_and_an_earlier_years_can_be_freed():
    started, years = threading.Event(), []

    @per_run
    def slow(run, year):
        started.set()
        threading.Event().wait(0.1)
        years.append(year)
        return year

    with analysed(steady_units(1)) as run:
        run.prepare(slow)
        assert started.wait(30)
        assert [slow(run, 2020), slow(run, 2019)] == [2020, 2019]
        run.forget(2019)
        assert [slow(run, 2020), slow(run, 2019)] == [2020, 2019]
        run.forget(2020, history)
        slow(run, 2020)
        assert years == [2020, 2019, 2019]
        run.forget(2020, slow)
        slow(run, 2020)
        assert years == [2020, 2019, 2019, 2020]
        run.prepare(lambda run, year: run.db)
        with pytest.raises(RuntimeError, match="second thread"):
            run.wait_for()


def test_the_manuals_diagram_is_of_these_stages():
    assert stage_diagram.render() in stage_diagram.PAGE.read_text(encoding="utf-8")


def test_a_very_large_fleets_order_of_work_gives_the_same_results(tmp_path, demo, monkeypatch):
    monkeypatch.setattr("pipeline.running.stages._MOST_PIECES_SIDE_BY_SIDE", 0)
    pipeline.run(demo / "demo-input", tmp_path)
    assert results_of(tmp_path) == results_of(demo)
