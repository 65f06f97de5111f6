"""Times whole processes side by side: `statorwatch run --engine direct` against the pandas script."""

import argparse
import compileall
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.fleet_files import LAST_YEAR


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and peak memory in MB as sampled every 20 ms, of Python with these arguments."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        raise SystemExit(f"{arguments} failed with status {process.returncode}")
    return time.perf_counter() - started, peak / 1e6


def _medians(runs: list[tuple[float, float]]) -> tuple[float, float]:
    return statistics.median(run[0] for run in runs), statistics.median(run[1] for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("units", type=int, nargs="*", default=[2000, 100_000, 1_000_000])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--backfill", action="store_true", help="also time a backfill of ten years")
    options = parser.parse_args()
    # An installed package has its bytecode, as the script's libraries do, and a checkout may not.
    compileall.compile_dir(Path(__file__).resolve().parents[1] / "pipeline", quiet=1)
    for name, arguments in (
        ("--help", ["--help"]),
        ("calc test", ["calc", "test", "--expected", "3", "--observed", "9"]),
    ):
        print(f"{name}: {_medians([measure('-m', 'pipeline', *arguments) for _ in range(options.runs)])[0]:.2f} s")
    for units in options.units:
        with tempfile.TemporaryDirectory() as scratch:
            fleet, out = Path(scratch) / "fleet", Path(scratch) / "out"
            measure("-m", "benchmarks.fleet_files", fleet, str(units))
            ours, theirs, backfills = [], [], []
            for _ in range(options.runs):
                shutil.rmtree(out, ignore_errors=True)
                ours.append(measure("-m", "pipeline", "run", fleet, "--out", out, "--engine", "direct"))
                theirs.append(measure("-m", "benchmarks.pandas_script", fleet))
                if options.backfill:
                    shutil.rmtree(out)
                    years = ("--from", str(LAST_YEAR - 9), "--to", str(LAST_YEAR))
                    backfills.append(
                        measure("-m", "pipeline", "backfill", fleet, *years, "--out", out, "--engine", "direct")
                    )
            size = (out / "reports" / str(LAST_YEAR) / "index.html").stat().st_size / 1e6
        (seconds, memory), (script_seconds, script_memory) = _medians(ours), _medians(theirs)
        print(
            f"{units:,} simulated units: {seconds:.1f} s and {memory:,.0f} MB, against {script_seconds:.1f} s and "
            f"{script_memory:,.0f} MB; ratios {seconds / script_seconds:.2f} and {memory / script_memory:.2f}; "
            f"report {size:.1f} MB",
            flush=True,
        )
        if backfills:
            ten_years = _medians(backfills)[0]
            print(f"  a backfill of ten years: {ten_years:.1f} s, or {ten_years / seconds:.1f} runs", flush=True)


if __name__ == "__main__":
    main()
