"""A run is all or nothing, whatever else happens on the machine."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import duckdb
import pytest

import pipeline
from pipeline.running.stages import STAGES
from pipeline.warehouse.workspace import open_workspace
from tests.fleets import COMMAND, command, failing, published, steady_units, write_fleet

posix = pytest.mark.skipif(os.name != "posix", reason="Windows locks files differently, and has no file size limit")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("safety")
    pipeline.run(write_fleet(folder / "in", failing(steady_units(5), 4)), folder / "out", year=2019)
    return folder


@pytest.fixture
def source(first_run):
    return first_run / "in"


@pytest.fixture
def out(first_run, tmp_path):
    return shutil.copytree(first_run / "out", tmp_path / "out")


def visible(out):
    return {
        path: path.read_bytes()
        for path in out.rglob("*")
        if path.is_file() and path.relative_to(out).parts[0][0] != "."
    }


def years(out):
    return [row["report_year"] for row in published(out, "SELECT report_year FROM fleet_summary ORDER BY 1")]


def assert_next_run_succeeds(source, out):
    pipeline.run(source, out)
    assert years(out) == [2019, 2020]
    assert {path.name for path in out.iterdir()} - {".lock"} == {"reports", "warehouse.duckdb"}


@pytest.mark.parametrize("stage", [0, 1, 8, -2, -1])
def test_a_kill_during_a_stage_leaves_everything_whole(source, out, stage):
    before = visible(out)
    with subprocess.Popen(
        [*COMMAND, "run", source, "--out", out, "--engine", "direct", "--verbose"],
        stderr=subprocess.PIPE,
        encoding="utf-8",
    ) as run:
        next(line for line in run.stderr if STAGES[stage].label in line)
        time.sleep(0.01)
        run.kill()
    assert visible(out) == before or years(out) == [2019, 2020]
    assert_next_run_succeeds(source, out)


DIE_AT_RENAME = """
import os, signal, sys, pipeline
left = int(sys.argv[3])
def watch(event, arguments):
    global left
    if event == "os.rename" and str(arguments[0]).startswith(sys.argv[2]) and (left := left - 1) < 0:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
sys.addaudithook(watch)
pipeline.run(sys.argv[1], sys.argv[2])
"""


@pytest.mark.parametrize("renames", range(4))
def test_a_kill_between_any_two_steps_of_publishing(source, out, renames):
    before = visible(out)
    assert subprocess.run([sys.executable, "-c", DIE_AT_RENAME, source, out, str(renames)]).returncode != 0
    assert years(out) == ([2019] if renames < 2 else [2019, 2020])
    assert all(path.read_bytes() == content for path, content in before.items() if "reports" in path.parts)
    assert_next_run_succeeds(source, out)


@posix
@pytest.mark.parametrize("spare_bytes", [-100_000, 100_000])
def test_a_disk_that_fills_up(source, out, spare_bytes):
    import resource

    before, most = visible(out), (out / "warehouse.duckdb").stat().st_size + spare_bytes
    done = command(
        "run",
        source,
        "--out",
        out,
        "--engine",
        "direct",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
    )
    assert done.returncode == 1
    assert "disk space" in done.stderr
    assert "Traceback" not in done.stderr
    assert visible(out) == before
    assert_next_run_succeeds(source, out)


@contextmanager
def client(out, read_only, sql="SELECT 1"):
    code = f"import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only={read_only}); "
    code += "db.execute(sys.argv[2]); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", code, out / "warehouse.duckdb", sql], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        yield
        process.kill()


@posix
def test_a_reader_does_not_block_a_run(source, out):
    with client(out, read_only=True):
        assert_next_run_succeeds(source, out)


def test_a_writer_is_refused_and_its_work_survives_its_crash(source, out):
    with (
        client(out, False, "CREATE TABLE mine AS SELECT 42 AS x"),
        pytest.raises(pipeline.StatorwatchError, match="open for writing"),
    ):
        pipeline.run(source, out)
    assert_next_run_succeeds(source, out)
    assert published(out, "FROM mine") == [{"x": 42}]


@pytest.mark.parametrize("put_back", [shutil.copyfile, shutil.copy2, os.replace, None])
def test_a_crashed_clients_log_is_not_replayed_into_a_restored_or_new_warehouse(source, out, cli, put_back):
    warehouse, backup = out / "warehouse.duckdb", out / "backups" / "warehouse-20200101-000000-000000.duckdb"
    backup.parent.mkdir()
    shutil.copyfile(warehouse, backup)
    os.utime(backup, (1e9, 1e9))
    with client(out, False, "DELETE FROM fleet_summary; CREATE TABLE mine AS SELECT 42 AS x"):
        pass
    log = (out / "warehouse.duckdb.wal").read_bytes()
    if put_back:
        put_back(backup, warehouse)
        status, _, errors = cli("sql", "FROM fleet_summary", "--out", out)
        assert (status, "Move it away" in errors) == (2, True)
    else:
        warehouse.unlink()
    assert "Its changes were not applied" in pipeline.run(source, out).warnings
    assert years(out) == [2019, 2020][not put_back :]
    assert published(out, "FROM duckdb_tables() WHERE table_name = 'mine'") == []
    assert [path.read_bytes() for path in out.glob("*.wal")] == [log]


@pytest.mark.parametrize(("setting", "years_kept"), [("", ["2001", "2002"]), ("warehouse.keep_backups = 2", ["2002"])])
def test_only_the_oldest_of_our_own_backups_are_deleted_and_only_if_asked(out, tmp_path, setting, years_kept):
    (out / "backups").mkdir()
    for name in ("20010101-000000-000000", "20020101-000000-000000", "1999-audit"):
        (out / "backups" / f"warehouse-{name}.duckdb").touch()
    result = pipeline.run(write_fleet(tmp_path / "in", failing(steady_units(5), 3), setting), out)
    *older, newest = sorted(path.name for path in (out / "backups").iterdir())
    assert ([name[10:14] for name in older], newest in result.warnings) == (["1999", *years_kept], True)


@posix
def test_an_out_with_a_question_mark_works_and_one_that_cannot_is_named(source, tmp_path):
    for year in (2019, 2020):
        pipeline.run(source, tmp_path / "why? [a]*", year=year)
    assert years(tmp_path / "why? [a]*") == [2019, 2020]
    for name in ("back\\slash", "x" * 300):
        with pytest.raises(pipeline.InputError, match="Choose another --out"):
            pipeline.run(source, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["why? [a]*"]


def test_a_second_run_is_refused(source, out):
    with open_workspace(out, "1GB"):
        done = command("run", source, "--out", out, "--engine", "direct")
    assert (done.returncode, years(out)) == (1, [2019])
    assert "Another run" in done.stderr


def test_users_tables_and_views_survive(source, out):
    with duckdb.connect(out / "warehouse.duckdb") as db:
        db.execute("CREATE SCHEMA own; CREATE TABLE own.t AS SELECT 1 AS x; CREATE TABLE old_hours AS SELECT 2 AS x")
        db.execute(
            "CREATE VIEW checked AS SELECT max(report_year) AS x FROM fleet_summary;CREATE TABLE found AS SELECT 3 AS x"
        )
    assert_next_run_succeeds(source, out)
    mine = published(out, "FROM own.t UNION FROM old_hours UNION FROM found UNION FROM checked ORDER BY x")
    assert [row["x"] for row in mine] == [1, 2, 3, 2020]


def test_a_newer_warehouse_is_refused_untouched(source, out):
    with duckdb.connect(out / "warehouse.duckdb") as db:
        db.execute("UPDATE warehouse_format SET version = 99")
    before = visible(out)
    with pytest.raises(pipeline.InputError, match="newer Statorwatch"):
        pipeline.run(source, out)
    assert visible(out) == before
