"""The flow and its schedule, against real servers on 127.0.0.1 with a Prefect home of their own."""

import json
import os
import queue
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime

import psutil
import pytest
from filelock import FileLock

import pipeline
from pipeline.stages import STAGES
from tests.fleets import COMMAND, command, failing, published, results_of, steady_units, write_fleet

pytestmark = pytest.mark.xdist_group("prefect")
LAST_YEAR = datetime.now(UTC).year - 1
FLEET = failing(steady_units(4, years=range(2001, LAST_YEAR + 2), plant="<b>A</b>"), 12)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("prefect") / "home"


@pytest.fixture
def environment(home):
    yield {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")} | {
        "PREFECT_HOME": str(home)
    }
    time.sleep(0.5)
    left = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            left += [process.cmdline()] * (process.environ().get("PREFECT_HOME") == str(home))
    assert left == []


def stored(home, query):
    with closing(sqlite3.connect(home / "prefect.db")) as db:
        return db.execute(query).fetchall()


def test_the_flow_gives_the_direct_engines_results_with_a_task_per_stage(tmp_path, home, environment):
    source = write_fleet(tmp_path / "in", FLEET)
    done = command("run", source, "--out", tmp_path / "flow", env=environment)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr + (home / "statorwatch-server.log").read_text(encoding="utf-8")
    assert "Starting a local Prefect server" in done.stderr
    direct = pipeline.run(source, tmp_path / "direct")
    assert results_of(tmp_path / "flow") == results_of(tmp_path / "direct")
    assert stored(home, "SELECT name, state_name FROM task_run ORDER BY start_time")[-len(STAGES) :] == [
        (stage.name, "Completed") for stage in STAGES
    ]
    assert direct.headline in json.loads(stored(home, "SELECT data FROM artifact")[-1][0])


def test_the_direct_engine_never_imports_prefect(tmp_path):
    code = "import sys, pipeline; pipeline.run(*sys.argv[1:]); print('prefect' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", code, write_fleet(tmp_path / "in", FLEET), tmp_path]).strip()
        == b"False"
    )


def test_bad_input_fails_once_with_the_words_of_check(tmp_path, home, environment):
    source = write_fleet(tmp_path / "in", FLEET | {"failures": [{"unit_id": "U9", "date": 2010}]})
    done, checked = (command("run", source, "--out", tmp_path / "out", env=environment), command("check", source))
    assert (done.returncode, checked.returncode) == (2, 2)
    assert done.stderr.endswith(checked.stderr)
    assert "Traceback" not in done.stderr
    assert stored(home, "SELECT state_name, run_count FROM flow_run ORDER BY created")[-1] == ("Failed", 1)


def test_a_chosen_server_that_does_not_answer(tmp_path, environment):
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        chosen = {"PREFECT_API_URL": f"http://127.0.0.1:{unserved.getsockname()[1]}/api", "NO_PROXY": "127.0.0.1"}
        done = command("run", tmp_path, "--out", tmp_path / "out", env=environment | chosen)
    assert done.returncode == 1
    assert "does not answer" in done.stderr


@pytest.mark.parametrize("options", [["--cron", "every year"], ["--timezone", "Mars/Olympus"]])
def test_a_bad_schedule_is_refused_at_once(tmp_path, environment, options):
    done = command("schedule", tmp_path, *options, env=environment)
    assert done.returncode == 2
    assert options[1] in done.stderr


@contextmanager
def serving(source, out, environment, cron):
    """Gives a function that waits for a line of output with some words in it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    arguments = [*COMMAND, "schedule", source, "--out", out, "--cron", cron, "--port", str(port)]
    process = subprocess.Popen(
        arguments, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    )
    lines, seen = queue.Queue(), []
    threading.Thread(target=lambda: [*map(lines.put, process.stdout), lines.put(None)], daemon=True).start()

    def until(words):
        while (line := lines.get(timeout=200)) is not None:
            seen.append(line)
            if words in line:
                return line
        pytest.fail("".join(seen))

    try:
        assert f"http://127.0.0.1:{port}" in until("Prefect server:")
        yield until
        process.send_signal(signal.SIGTERM)
        until("Stopped")
        assert process.wait(30) == 0
        assert "Traceback" not in "".join(seen)
    finally:
        process.kill()


@pytest.mark.skipif(os.name != "posix", reason="stops the schedule with a signal")
def test_a_schedule_fires_retries_and_catches_up_once(tmp_path, home, environment):
    source, out = write_fleet(tmp_path / "in", FLEET), tmp_path / "out"
    out.mkdir()
    with serving(source, out, environment, "* * * * *") as until:
        with FileLock(out / ".lock"):
            until("Next run:")
            until("Trying again")
        until("ended as Completed")
    assert {row["report_year"] for row in published(out, "FROM runs")} == {LAST_YEAR}
    assert (out / "reports" / str(LAST_YEAR) / "index.html").is_file()

    # As if the schedule had been stopped for years, and the input had not been kept up.
    with closing(sqlite3.connect(home / "prefect.db")) as db, db:
        db.execute("UPDATE deployment SET created = '2020-01-01 00:00:00.000000'")
        db.execute("UPDATE flow_run SET start_time = '2020-01-01 00:00:00.000000' WHERE start_time IS NOT NULL")
    shutil.rmtree(source)
    write_fleet(source, steady_units(2))
    with serving(source, out, environment, "0 6 15 1 *") as until:
        until("fell due")
        assert "-01-15 06:00 UTC" in until("Next run:")
        assert f"no hours for {LAST_YEAR}" in until("ended as Failed")
    assert stored(
        home, "SELECT count(*) FROM flow_run WHERE start_time > '2021-01-01' AND deployment_id IS NOT NULL"
    ) == [(1,)]
