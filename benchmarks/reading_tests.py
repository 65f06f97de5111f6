"""What a million simulated diagnostic readings add to a whole run, as a long table and as a wide one."""

import argparse
import resource
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa

from benchmarks.fleet_files import LAST_YEAR, write_fleet
from benchmarks.speed import measure
from pipeline.simulated.simulation import write_csv

_UNITS = 20_000
#: Each test's header, phase and median. Figures have five significant digits, so that few repeat.
_TESTS = (*(("Qm (mV)", phase, 110) for phase in "ABC"), ("IR (GΩ)", "", 5), ("Tan delta (%)", "", 1.2))


def write_readings(folder: Path, readings: int, *, wide: bool, seed: int = 0) -> None:
    rng, visits = np.random.default_rng(seed), readings // len(_TESTS)
    units = pa.array([f"U{number:07}" for number in range(_UNITS)]).take(np.arange(visits) % _UNITS)
    days = np.datetime64(f"{LAST_YEAR}-12-31") - np.arange(visits) // _UNITS * 300 - rng.integers(0, 300, visits)
    cells = {}
    for test, phase, median in _TESTS:
        figures = np.char.mod("%.5g", median * rng.lognormal(0, 0.6, visits))
        over = (rng.random(visits) < 0.1) & test.startswith("IR")
        cells[test, phase] = pa.array(np.where(over, ">100", figures))
    if wide:
        table = pa.table({"unit_id": units, "date": days} | {" ".join(key): column for key, column in cells.items()})
    else:
        table = pa.concat_tables(
            pa.table({"unit_id": units, "date": days, "test": [test] * visits, "phase": [phase] * visits, "value": own})
            for (test, phase), own in cells.items()
        )
    write_csv({"diagnostics": table}, folder)


def _timed_run(fleet: Path) -> tuple[float, float, float]:
    """Seconds, seconds of CPU, and peak memory in MB."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as out:
        seconds, memory = measure("-m", "pipeline", "run", fleet, "--out", out, "--engine", "direct")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, memory


def time_readings(readings: int, runs: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        fleet = Path(scratch)
        write_fleet(fleet, _UNITS)
        plain = [statistics.median(figures) for figures in zip(*(_timed_run(fleet) for _ in range(runs)), strict=True)]
        for layout in ("long", "wide"):
            write_readings(fleet, readings, wide=layout == "wide")
            timed = [_timed_run(fleet) for _ in range(runs)]
            seconds, cpu, memory = (statistics.median(run[at] for run in timed) - plain[at] for at in range(3))
            print(f"{readings:,} readings, {layout}: {seconds:.1f} s, {cpu:.1f} s of CPU and {memory:,.0f} MB more")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readings", type=int, nargs="?", default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    time_readings(options.readings, options.runs)
