"""Times `statorwatch plan`, and a run with a budget beside one without, on simulated fleets with costs by size."""

import argparse
import compileall
import os
import shutil
import statistics
import tempfile
from pathlib import Path

import pipeline
from benchmarks.speed import measure

_COSTS = "[rewinds]\nfailure_cost_per_mva = 12000\nrewind_cost_per_mva = 6000\ndiscount_rate = 0.05\n"
_BUDGET_PER_UNIT = 20_000


def _timed(*arguments: str | Path) -> tuple[float, float]:
    """Seconds by the clock and of processor time."""
    before = os.times()
    seconds, _ = measure("-m", "pipeline", *arguments)
    after = os.times()
    return seconds, after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("units", type=int, nargs="*", default=[300, 100_000])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    compileall.compile_dir(Path(pipeline.__file__).parent, quiet=1)
    for units in options.units:
        with tempfile.TemporaryDirectory() as scratch:
            fleet, out = Path(scratch) / "fleet", Path(scratch) / "out"
            measure("-m", "benchmarks.fleet_files", fleet, str(units))
            settings = {
                "a run with no budget": _COSTS,
                "with one": f"{_COSTS}yearly_budget = {_BUDGET_PER_UNIT * units}",
            }
            times: dict[str, list[tuple[float, float]]] = {name: [] for name in (*settings, "plan")}
            for _ in range(options.runs):
                for name, text in settings.items():
                    shutil.rmtree(out, ignore_errors=True)
                    (fleet / "statorwatch.toml").write_text(text, encoding="utf-8")
                    times[name].append(_timed("run", fleet, "--out", out, "--engine", "direct"))
                times["plan"].append(_timed("plan", "--out", out, "--budget", "70%"))
            summary = pipeline.query("FROM programme_summary", out).iloc[0]
        print(f"{units:,} simulated units: {summary.rewinds:,} rewinds, {summary.method}, gap {summary.gap_share:.2%}")
        for name, runs in times.items():
            clock, processor = map(statistics.median, zip(*runs, strict=True))
            print(f"  {name}: {clock:.1f} s, with {processor:.1f} s of processor time", flush=True)


if __name__ == "__main__":
    main()
