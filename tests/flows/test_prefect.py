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

import httpx
import psutil
import pytest
from filelock import FileLock

import pipeline
from pipeline.running.stages import STAGES
from tests.fleets import COMMAND, command, failing, published, results_of, steady_units, write_fleet
from tests.flows.watching import has_ended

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
    tasks = {name: (key, inputs) for name, key, inputs in stored(home, "SELECT name, id, task_inputs FROM task_run")}
    waits = {name: [one["id"] for one in json.loads(inputs).get("wait_for", [])] for name, (_, inputs) in tasks.items()}
    assert (waits["ingest"], waits["allowances"]) == ([], [tasks["baseline"][0]])
    assert direct.headline in json.loads(stored(home, "SELECT data FROM artifact")[-1][0])


def test_the_direct_engine_never_imports_prefect(tmp_path):
    code = "import sys, pipeline; pipeline.run(*sys.argv[1:]); print('prefect' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", code, write_fleet(tmp_path / "in", FLEET), tmp_path]).strip()
        == b"False"
    )


def test_bad_input_fails_once_with_the_words_of_check(tmp_path, home, environment):
    source = write_fleet(tmp_path / "in", FLEET | {"failures": [{"unit_id": "U9", "date": 2010}]})
    environment |= {"PREFECT_TASKS_DEFAULT_RETRIES": "2", "PREFECT_FLOWS_DEFAULT_RETRIES": "2"}
    done, checked = (command("run", source, "--out", tmp_path / "out", env=environment), command("check", source))
    assert (done.returncode, checked.returncode) == (2, 2)
    assert done.stderr.endswith(checked.stderr)
    assert "Traceback" not in done.stderr
    assert stored(home, "SELECT state_name, run_count FROM flow_run ORDER BY created")[-1] == ("Failed", 1)


#: Runs the command. It fails if it waits for a task that never began, and cancels its flow as the UI does.
MEDDLING = """
import sys, time
from prefect.client.orchestration import get_client
from prefect.runtime import flow_run
from prefect.states import Cancelling
from flows import recording
from pipeline.cli.main import main
from pipeline.running import stages

def cancel(run):
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(flow_run.id, Cancelling())

recording._RECORDING_SECONDS, stages.write_report = 1000, cancel
print([main(["run", source, "--out", sys.argv[1]]) for source in sys.argv[2:]])
"""


def test_a_typo_in_the_settings_waits_for_no_task_and_a_cancelled_run_publishes_nothing(tmp_path, home, environment):
    sources = [write_fleet(tmp_path / "typo", FLEET, "[rewnds]"), write_fleet(tmp_path / "in", FLEET)]
    arguments = [sys.executable, "-c", MEDDLING, tmp_path / "out", *sources]
    done = subprocess.run(arguments, env=environment, capture_output=True, encoding="utf-8", timeout=300)
    assert done.stdout.strip() == "[2, 1]", done.stderr
    assert "cancelled in Prefect, and nothing was changed" in done.stderr
    assert not (tmp_path / "out").exists()
    assert stored(home, "SELECT state_name FROM flow_run ORDER BY created")[-2:] == [("Failed",), ("Cancelled",)]


def test_a_chosen_server_that_does_not_answer(tmp_path, environment):
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        chosen = {"PREFECT_API_URL": f"http://127.0.0.1:{unserved.getsockname()[1]}/api", "NO_PROXY": "127.0.0.1"}
        done = command("run", tmp_path, "--out", tmp_path / "out", env=environment | chosen)
    assert done.returncode == 1
    assert "does not answer" in done.stderr


def test_a_server_named_in_a_profile_leaves_ours_unstarted(tmp_path, environment):
    home = tmp_path / "home"
    home.mkdir()
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unserved.getsockname()[1]}/api"
        (home / "profiles.toml").write_text(f'active = "a"\n[profiles.a]\nPREFECT_API_URL = "{url}"', encoding="utf-8")
        chosen = {"PREFECT_HOME": str(home), "NO_PROXY": "127.0.0.1"}
        done = command("run", tmp_path, "--out", tmp_path / "out", env=environment | chosen)
    assert f"{url} does not answer" in done.stderr
    assert not (home / "prefect.db").exists()


def test_a_port_that_is_taken(tmp_path, environment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("schedule", tmp_path, "--out", tmp_path, "--port", taken.getsockname()[1], env=environment)
    assert done.returncode == 1
    assert "is in use or not allowed. Choose another --port" in done.stderr


@pytest.mark.parametrize("options", [["--cron", "every year"], ["--timezone", "Mars/Olympus"]])
def test_a_bad_schedule_is_refused_at_once(tmp_path, environment, options):
    done = command("schedule", tmp_path, *options, env=environment)
    assert done.returncode == 2
    assert options[1] in done.stderr


class Schedule:
    """The schedule command, running with a server of its own."""

    def __init__(self, source, out, environment, cron, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        arguments = [*COMMAND, "schedule", source, "--out", out, "--cron", cron, "--port", str(self.port)]
        # The installed command, unlike python -m, does not look in the current folder.
        arguments.insert(1, "-P")
        self.process = subprocess.Popen(
            arguments, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        )
        self.seen, self._lines = "", queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line)
        self._lines.put(None)

    def until(self, words):
        """Waits for a line of output with these words in it."""
        while (line := self._lines.get(timeout=200)) is not None:
            self.seen += line
            if words in line:
                return line
        pytest.fail(self.seen)

    def ask(self, method, path, **body):
        url = f"http://127.0.0.1:{self.port}/api/{path}"
        # The server answers 503 while its database is busy, and Prefect's own client tries again too.
        for _ in range(20):
            answer = httpx.request(method, url, json=body, trust_env=False, timeout=60)
            if answer.status_code != 503:
                break
            time.sleep(0.5)
        return answer.raise_for_status().json() if answer.content else None

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        self.until("Stopped")
        assert self.process.wait(30) == 0
        assert "Traceback" not in self.seen


@contextmanager
def serving(source, out, environment, cron, folder=None):
    schedule = Schedule(source, out, environment, cron, folder)
    try:
        assert f"http://127.0.0.1:{schedule.port}" in schedule.until("Prefect server: http")
        yield schedule
        if schedule.process.poll() is None:
            schedule.stop()
    finally:
        schedule.process.kill()


@pytest.mark.skipif(os.name != "posix", reason="stops the schedule with a signal")
def test_a_schedule_fires_retries_and_catches_up_once(tmp_path, home, environment):
    source, out = write_fleet(tmp_path / "in", FLEET), tmp_path / "out"
    out.mkdir()
    with serving(source, out, environment, "* * * * *") as schedule:
        with FileLock(out / ".lock"):
            schedule.until("Next run:")
            schedule.until("Trying again")
        schedule.until("ended as Completed")
    assert {row["report_year"] for row in published(out, "FROM runs")} == {LAST_YEAR}
    assert (out / "reports" / str(LAST_YEAR) / "index.html").is_file()

    # As if the schedule had been stopped for years, and the input had not been kept up.
    with closing(sqlite3.connect(home / "prefect.db")) as db, db:
        db.execute("UPDATE deployment SET created = '2020-01-01 00:00:00.000000'")
        db.execute("UPDATE flow_run SET start_time = '2020-01-01 00:00:00.000000' WHERE start_time IS NOT NULL")
    shutil.rmtree(source)
    write_fleet(source, steady_units(2))
    with serving(source, out, environment, "0 6 15 1 *") as schedule:
        schedule.until("fell due")
        assert "-01-15 06:00 UTC" in schedule.until("Next run:")
        assert f"no hours for {LAST_YEAR}" in schedule.until("ended as Failed")
    # A minute that passed between the two schedules is cancelled, which also gives it a start time.
    since = "FROM flow_run WHERE start_time > '2021-01-01' AND deployment_id IS NOT NULL"
    assert stored(home, f"SELECT state_name {since} AND state_name <> 'Cancelled'") == [("Failed",)]


@pytest.mark.skipif(os.name != "posix", reason="stops the schedule with a signal")
def test_a_schedule_among_a_users_own_code_that_crashes_and_is_killed(tmp_path, home, environment):
    source, out = write_fleet(tmp_path / "in", FLEET), tmp_path / "mishaps"
    (tmp_path / "flows").mkdir()
    for name in ("pipeline.py", "prefect.py", "flows/__init__.py"):
        (tmp_path / name).write_text("raise SystemExit('the user\\'s own code ran')", encoding="utf-8")
    # Pages of 5 runs stand in for the server's usual 200.
    environment["PREFECT_SERVER_API_DEFAULT_LIMIT"] = "5"
    yearly = "0 6 15 1 *"
    with serving(source, out, environment, yearly, tmp_path) as schedule:
        name = schedule.until("Serving").split()[-1].rstrip(".")
        deployment = schedule.ask("GET", f"deployments/name/{name}")
        path = f"deployments/{deployment['id']}"

        schedule.ask("PATCH", path, entrypoint="flows.lost_in_an_upgrade.annual_run")
        schedule.ask("POST", f"{path}/create_flow_run")
        schedule.until("ended as Crashed")
        assert "No module named 'flows.lost_in_an_upgrade'" in schedule.seen
        schedule.ask("PATCH", path, entrypoint=deployment["entrypoint"])

        out.mkdir()
        with FileLock(out / ".lock"):
            schedule.ask("POST", f"{path}/create_flow_run")
            schedule.until("Trying again")
            # The runner is busy, so these stay overdue.
            for _ in range(12):
                schedule.ask("POST", f"{path}/create_flow_run")
            children = psutil.Process(schedule.process.pid).children(recursive=True)
            assert len(children) >= 2
            schedule.process.kill()
            schedule.process.wait()
            # The run's next try is 10 s away.
            assert all(has_ended(child, within=5) for child in children)
    assert not (out / "warehouse.duckdb").exists()

    with closing(sqlite3.connect(home / "prefect.db")) as db, db:
        db.execute("UPDATE deployment SET created = '2020-01-01 00:00:00.000000'")
    with serving(source, out, environment, yearly, tmp_path) as schedule:
        assert "ended as Completed" in schedule.until("ended as")
    its_runs = f"FROM flow_run WHERE deployment_id = '{deployment['id']}' AND state_type <> 'SCHEDULED'"
    assert stored(home, f"SELECT state_name, count(*) {its_runs} GROUP BY 1 ORDER BY 1") == [
        ("Cancelled", 13),
        ("Completed", 1),
        ("Crashed", 1),
    ]


@pytest.mark.skipif(os.name != "posix", reason="stops the schedule with a signal")
def test_a_pause_outlasts_a_restart_and_a_server_with_a_password_says_so(tmp_path, home, environment):
    source, out, yearly = write_fleet(tmp_path / "in", FLEET), tmp_path / "paused", "0 6 15 1 *"
    with serving(source, out, environment, yearly) as schedule:
        name = schedule.until("Serving").split()[-1].rstrip(".")
        deployment = schedule.ask("GET", f"deployments/name/{name}")["id"]
        schedule.ask("POST", f"deployments/{deployment}/pause_deployment")
    with closing(sqlite3.connect(home / "prefect.db")) as db, db:
        db.execute("UPDATE deployment SET created = '2020-01-01 00:00:00.000000'")
    login = dict.fromkeys(("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"), "made:up")
    with serving(source, out, environment | login, yearly) as schedule:
        schedule.until("is paused in Prefect")
        chosen = {"PREFECT_API_URL": f"http://127.0.0.1:{schedule.port}/api", "NO_PROXY": "127.0.0.1"}
        done = command("run", source, "--out", out, env=environment | chosen)
    assert (done.returncode, "Set PREFECT_API_AUTH_STRING" in done.stderr) == (1, True)
    assert stored(home, f"SELECT paused FROM deployment WHERE id = '{deployment}'") == [(1,)]
    assert stored(home, f"SELECT state_name FROM flow_run WHERE deployment_id = '{deployment}'") == [("Cancelled",)]
    assert not out.exists()
