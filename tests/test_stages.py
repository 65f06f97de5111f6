import threading
from dataclasses import replace

import pytest

import pipeline
from pipeline.context import Request
from pipeline.stages import STAGES, Stage, run_stage
from pipeline.warehouse.database import insert, scalar
from tests.fleets import analysed, steady_units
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
        return replace(stage, **{side: " ".join(set(getattr(stage, side).split()) - {forgotten})})

    stages = [forgetful(stage) if stage.name == name else stage for stage in STAGES]
    assert f"{name} {side} {forgotten}" in trace.undeclared(stages)


def test_whatever_a_stage_reads_is_written_before_it():
    written = {"warehouse_format"}
    for stage in STAGES:
        assert set(stage.reads.split()) <= written, stage.name
        written |= set(stage.writes.split())


@pytest.mark.parametrize("declared", [{"reads": "notes"}, {}])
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
