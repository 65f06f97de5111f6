"""Signals and child processes, with the ways of Windows imitated where that can be done."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from flows import processes
from tests.flows.watching import has_ended

SLEEP = "import time; time.sleep(60)"


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, **options)


@pytest.mark.skipif(os.name != "posix", reason="another signal stands in for SIGBREAK")
def test_ctrl_break_unwinds_as_ctrl_c_does(monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
    with pytest.raises(KeyboardInterrupt), processes.terminate_as_interrupt():
        signal.raise_signal(signal.SIGBREAK)
        time.sleep(5)
    assert signal.getsignal(signal.SIGBREAK) == signal.SIG_DFL


def test_a_child_follows_a_parent_that_is_not_its_direct_one():
    """In a virtual environment on Windows, a launcher stands between the two."""
    follow = "from flows import processes as p; p._WINDOWS = True; p.follow_parent(); print(flush=True); "
    with python(SLEEP) as parent:
        variables = os.environ | dict(processes.child_environment(), STATORWATCH_PARENT_PID=str(parent.pid))
        with python(follow + SLEEP, env=variables) as child:
            child.stdout.readline()
            outlived_a_living_parent = not has_ended(psutil.Process(child.pid), within=0.3)
            parent.kill()
            parent.wait()
            assert child.wait(20) == 1
    assert outlived_a_living_parent


def test_killing_runs_spares_a_server_behind_a_launcher():
    launcher = f"import subprocess, sys; print(subprocess.Popen([sys.executable, '-c', {SLEEP!r}]).pid, flush=True); "
    schedule = f"""
import subprocess, sys
from flows.processes import kill_children
launcher = subprocess.Popen([sys.executable, "-c", {launcher + SLEEP!r}], stdout=subprocess.PIPE)
server = int(launcher.stdout.readline())
run = subprocess.Popen([sys.executable, "-c", {SLEEP!r}])
kill_children(spare=launcher)
run.wait(20)
print(launcher.pid, server, flush=True)
"""
    with python(schedule) as process:
        spared = [psutil.Process(int(pid)) for pid in process.stdout.readline().split()]
    ended = [has_ended(each, within=0.2) for each in spared]
    for each in spared:
        each.kill()
    assert ended == [False, False]


def test_a_child_writes_utf8_whatever_the_code_page():
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"} | processes.child_environment()
    with python("print('\\u0416', end='')", env=variables) as child:
        assert child.stdout.read() == "Ж".encode()
