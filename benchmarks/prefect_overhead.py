"""What the Prefect engine adds to a run of the demo fleet, with a server to start and with one that is running."""

import argparse
import os
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.speed import measure
from pipeline import write_demo_fleet

_EMPTY_FLOW = "from prefect import flow; flow(lambda: None, name='empty')()"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    seconds: dict[str, list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # Prefect reads its home when it is first imported.
        os.environ["PREFECT_HOME"] = str(folder / "home")
        from flows.server import prefect_server

        fleet = write_demo_fleet(folder / "fleet")

        def time_run(case: str, engine: str) -> None:
            out = tempfile.mkdtemp(dir=folder)
            seconds[case].append(measure("-m", "pipeline", "run", fleet, "--out", out, "--engine", engine)[0])

        time_run("prefect, no server, first ever run", "prefect")
        for _ in range(runs):
            time_run("direct", "direct")
            time_run("prefect, no server", "prefect")
        with prefect_server(False, [0]):
            for _ in range(runs):
                time_run("prefect, server running", "prefect")
                seconds["an empty flow, server running"].append(measure("-c", _EMPTY_FLOW)[0])
    for case, times in seconds.items():
        print(f"{case}: {statistics.median(times):.1f} s")


if __name__ == "__main__":
    main()
