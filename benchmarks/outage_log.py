"""What a large simulated outage log adds to a run, and how the text rules do on wordings they were not shaped on."""

import argparse
import resource
import shutil
import statistics
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.fleet_files import LAST_YEAR, write_fleet
from benchmarks.speed import measure
from pipeline.outages.text import load_text_rules
from pipeline.simulated.outage_log import COLUMNS, OTHER_EVENTS
from pipeline.simulated.simulation import write_csv

_UNITS = 2000
_YEARS = 20
_STATOR_EVENTS = (
    ("U1", "4520", "Stator earth fault; bars replaced", 600),
    ("U1", "4535", "Stator inspected after an alarm", 30),
    ("U1", "9009", "Generator stator winding shorted", 300),
)
#: The share of rows that have one of the stator's events, and of those that name a generator or a stator otherwise.
_STATOR_SHARE = 0.002
_MENTION_SHARE = 0.05


def write_log(folder: Path, rows: int, seed: int = 0) -> None:
    """Rows in no order, with times to the minute. Each text is one of a few, with a work-order number."""
    rng = np.random.default_rng(seed)
    events = (*OTHER_EVENTS, *_STATOR_EVENTS)
    mentions = np.array(["stator" in text.lower() or "generator" in text.lower() for _, _, text, _ in OTHER_EVENTS])
    others = np.where(mentions, _MENTION_SHARE / mentions.sum(), (1 - _MENTION_SHARE) / (~mentions).sum())
    shares = np.append(others * (1 - _STATOR_SHARE), [_STATOR_SHARE / len(_STATOR_EVENTS)] * len(_STATOR_EVENTS))
    event = rng.choice(len(events), rows, p=shares)
    types, codes, texts, hours = (pa.array(cells).take(event) for cells in zip(*events, strict=True))
    started = np.datetime64(f"{LAST_YEAR + 1 - _YEARS}-01-01T00:00") + rng.integers(0, _YEARS * 8760 * 60, rows)
    ended = started + (rng.exponential(hours.to_numpy()) * 60).astype(int)
    units = pa.array([f"U{number:07}" for number in range(_UNITS)]).take(rng.integers(0, _UNITS, rows))
    orders = pa.array(rng.integers(10**6, 10**7, rows)).cast(pa.string())
    times = [moments.astype("datetime64[s]") for moments in (started, ended)]
    columns = [units, *times, types, codes, pc.binary_join_element_wise(texts, orders, " - WO ")]
    write_csv({"outages": pa.table(columns, COLUMNS)}, folder)


def _timed_run(fleet: Path, out: Path) -> tuple[float, float, float]:
    """Seconds, seconds of CPU, and peak memory in MB."""
    shutil.rmtree(out, ignore_errors=True)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds, memory = measure("-m", "pipeline", "run", fleet, "--out", out, "--engine", "direct")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, memory


def time_log(rows: int, runs: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        plain, logged, out = (Path(scratch) / name for name in ("plain", "logged", "out"))
        for folder in (plain, logged):
            write_fleet(folder, _UNITS)
        write_log(logged, rows)
        pairs = [(_timed_run(plain, out), _timed_run(logged, out)) for _ in range(runs)]
    seconds, cpu, memory = (statistics.median(long[at] - short[at] for short, long in pairs) for at in range(3))
    print(f"A simulated log of {rows:,} rows adds {seconds:.1f} s, {cpu:.1f} s of CPU and {memory:,.0f} MB")


def try_wordings() -> None:
    rules = load_text_rules()
    wordings = tomllib.loads(Path(__file__).with_name("outage_wordings.toml").read_text(encoding="utf-8"))
    for label, texts in wordings.items():
        readings = map(rules.read, texts)
        found = sum(bool(reading.sign if label.endswith("winding") else reading.elsewhere) for reading in readings)
        print(f"{label}: {len(texts) - found if label.startswith('not') else found} of {len(texts)} read as labelled")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int, nargs="?", default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    try_wordings()
    time_log(options.rows, options.runs)
