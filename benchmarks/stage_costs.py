"""Each stage's time, processor time and peak memory in one run of a folder of files.

Background writes and prepared values are waited for, so that their cost counts to the stage that began them.
"""

import argparse
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from pipeline.running.context import Request, Run
from pipeline.running.stages import Stage, execute, run_stage


@contextmanager
def _measured(name: str) -> Iterator[None]:
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def sample() -> None:
        while not done.wait(0.02):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=sample, daemon=True).start()
    started, all_threads, this_thread = time.perf_counter(), time.process_time(), time.thread_time()
    yield
    done.set()
    print(
        f"{name:14} {time.perf_counter() - started:7.2f} {time.process_time() - all_threads:7.2f} "
        f"{time.thread_time() - this_thread:7.2f} {max(sizes) / 1e6:7.0f}",
        flush=True,
    )


def _measure_stage(stage: Stage, run: Run) -> None:
    with _measured(stage.name):
        run_stage(stage, run)
        run.wait_for()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="as written by benchmarks.fleet_files")
    folder = parser.parse_args().folder
    print(f"{'stage':14} {'seconds':>7} {'CPU':>7} {'main':>7} {'MB':>7}")
    print(f"{'imports':14} {'':7} {time.process_time():7.2f}")
    with tempfile.TemporaryDirectory() as out, _measured("whole run"):
        execute(Request(folder, Path(out)), _measure_stage)


if __name__ == "__main__":
    main()
