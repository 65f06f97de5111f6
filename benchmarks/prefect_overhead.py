"""What the Prefect engine adds to a run, beyond what an empty flow costs on the same server."""

import argparse
import os
import statistics
import tempfile
from pathlib import Path

from benchmarks.fleet_files import write_fleet
from benchmarks.speed import measure

_EMPTY_FLOW = "from prefect import flow; flow(lambda: None, name='empty')()"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # Prefect reads its home when it is first imported.
        os.environ["PREFECT_HOME"] = str(folder / "home")
        from flows.server import prefect_server

        write_fleet(folder / "fleet", 2000)
        seconds: dict[str, list[float]] = {"empty flow": [], "direct": [], "prefect": []}
        with prefect_server(False, [0]):
            for number in range(runs):
                seconds["empty flow"].append(measure("-c", _EMPTY_FLOW)[0])
                for engine in ("direct", "prefect"):
                    out = folder / f"{engine}{number}"
                    seconds[engine].append(
                        measure("-m", "pipeline", "run", folder / "fleet", "--out", out, "--engine", engine)[0]
                    )
    empty, direct, prefect = map(statistics.median, seconds.values())
    print(f"empty flow {empty:.1f} s; direct {direct:.1f} s; prefect {prefect:.1f} s")
    print(f"added {prefect - direct - empty:.1f} s")


if __name__ == "__main__":
    main()
