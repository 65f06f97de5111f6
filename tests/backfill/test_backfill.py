import subprocess
import sys

import pytest

import pipeline
from pipeline.backfill import workers, years
from pipeline.running import loading
from pipeline.running.context import Request
from pipeline.running.stages import execute, run_stage
from tests.fleets import failing, joined, published, results_of, steady_units, write_fleet

YEARS = range(2009, 2021)


@pytest.fixture
def source(tmp_path):
    """A bad plant, with a rewind, a move, a new unit and outages in the years that are reported."""
    fleet = joined(
        *(
            failing(steady_units(4, plant, YEARS, plant=plant, area_m2=400.0), count, YEARS)
            for plant, count in {"North": 2, "South": 1, "East": 2, "West": 30}.items()
        ),
        steady_units(1, "New", [2020], plant="North", commissioned="2020-01-01"),
    )
    outages = [
        {"unit_id": "East2", "started": f"{year}-12-01", "ended": f"{year + 1}-01-20", "cause_code": code}
        for year, code in ((2018, 4520), (2019, 4535))
    ]
    events = {
        "rewinds": [{"unit_id": "North1", "date": "2019-06-01"}],
        "moves": [{"unit_id": "West2", "date": "2020-03-01", "plant": "South"}],
        "outages": outages,
    }
    return write_fleet(tmp_path / "in", fleet | events)


@pytest.fixture
def processes(monkeypatch):
    """Allows one worker on any machine, and lists the processes that are started."""
    started, start = [], workers._process
    monkeypatch.setattr(years, "_spare_workers", lambda run: 1)
    monkeypatch.setattr(workers, "_process", lambda job: started.append(start(job)) or started[-1])
    return started


def test_a_backfill_reads_the_input_once_and_equals_separate_runs(source, tmp_path, cli, monkeypatch, processes):
    (tmp_path / "pipeline.py").write_text("raise SystemExit('the user has a script of this name')", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    apart, together = tmp_path / "apart", tmp_path / "together"
    headlines = [pipeline.run(source, apart, year=year).headline for year in (2017, 2018, 2019, 2020)]
    loads, load_fleet = [], loading.load_fleet
    monkeypatch.setattr(loading, "load_fleet", lambda *given, **named: loads.append(1) or load_fleet(*given, **named))
    status, printed, _ = cli("backfill", source, "--from", 2017, "--out", together, "--engine", "direct")
    assert (status, len(loads), len(processes)) == (0, 1, 1)
    assert printed.splitlines()[:3] == [f"{year}: {headlines[year - 2017]}" for year in (2017, 2018, 2019)]
    assert results_of(together) == results_of(apart)
    for log in ("SELECT * EXCLUDE (run_at) FROM runs", "FROM data_issues", "FROM input_columns", "FROM spells"):
        assert published(together, f"{log} ORDER BY ALL") == published(apart, f"{log} ORDER BY ALL")
    files = [sorted(path.relative_to(out) for path in out.rglob("*")) for out in (together, apart)]
    assert files[0] == files[1]
    assert (together / "reports/index.html").read_bytes() == (apart / "reports/index.html").read_bytes()


@pytest.mark.parametrize(
    ("count", "processes", "shares"),
    [
        (1, 8, [[1]]),
        (3, 8, [[1, 2, 3]]),
        (5, 1, [[1, 2, 3, 4, 5]]),
        (7, 8, [[1, 6, 7], [2, 4], [3, 5]]),
        (10, 2, [[1, 4, 6, 8, 10], [2, 3, 5, 7, 9]]),
    ],
)
def test_the_run_keeps_the_first_and_last_years_and_the_rest_are_dealt_evenly(count, processes, shares):
    assert years.share_out(range(1, count + 1), processes) == shares


def test_a_worker_that_dies_stops_the_backfill_with_nothing_written(source, tmp_path, processes):
    def runner(stage, run):
        if stage.name == "ingest":
            run_stage(stage, run)
        else:
            processes[0].kill()

    with pytest.raises(pipeline.StatorwatchError, match="worked on 2018, 2019 failed, and nothing was changed"):
        execute(Request(source, tmp_path / "out", first_year=2017), runner)
    assert not (tmp_path / "out").exists()


def test_a_worker_ends_with_a_run_that_is_interrupted(source, tmp_path, processes):
    def runner(stage, run):
        if stage.name != "ingest":
            raise KeyboardInterrupt
        run_stage(stage, run)

    with pytest.raises(KeyboardInterrupt):
        execute(Request(source, tmp_path / "out", first_year=2017), runner)
    assert processes[0].returncode not in (None, 0)
    assert not (tmp_path / "out").exists()


def test_a_worker_ends_with_a_run_that_is_killed():
    """All that a worker sees of that is a closed pipe. This one would otherwise wait for its job for ever."""
    command = [sys.executable, "-m", "pipeline.backfill"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert worker.stdout.read(1) == b"."
        worker.stdout.close()
        assert worker.wait(60) == 1


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (["--from", 2021], "after the last year, 2020"),
        (["--from", 2008], "no hours for 2008"),
        (["--from", 2018, "--to", 2021], "no hours for 2021"),
    ],
)
def test_a_year_out_of_range_stops_it_before_any_is_written(source, tmp_path, cli, years, words):
    status, _, errors = cli("backfill", source, *years, "--out", tmp_path / "out", "--engine", "direct")
    assert (status, words in errors) == (2, True)
    assert not (tmp_path / "out").exists()
