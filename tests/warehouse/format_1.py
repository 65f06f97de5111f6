"""A warehouse that the first release wrote, and the simulated input that it was given.

`python -m tests.warehouse.format_1 CHECKOUT` makes format_1.duckdb.xz again, from a checkout of that release (c6d395d).
"""

import lzma
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

from tests.fleets import COMMAND, failing, joined, steady_units, write_fleet

PACKED = Path(__file__).with_name("format_1.duckdb.xz")
YEARS = range(2009, 2021)
SETTINGS = 'screening.dimensions = ["plant", "rating_mva"]'
#: What an analyst added. The next format needs the names outages and actions.
OWN = """CREATE TABLE outages AS SELECT 'mine' AS note;
CREATE VIEW Actions AS SELECT 7 AS x;
CREATE VIEW all_units AS FROM units;
CREATE VIEW yearly AS SELECT year, sum(expected) AS expected FROM exposure GROUP BY year"""


def fleet():
    """Its further columns have names that the next format needs. Some hold plain figures, and some do not."""
    plants = []
    for plant, failures in {"North": 6, "South": 7, "East": 5, "West": 60}.items():
        further = {"Rating_MW": 200, "rating_mva": 235, "failure_cost": "high", "rewind_cost": "1.200", "region": "A"}
        units = steady_units(6, plant, YEARS, plant=plant, area_m2=400.0, **further)
        for row in units["hours"]:
            row["starts"] = row["year"] % 7
        plants.append(failing(units, failures, YEARS, from_outage="no"))
    return joined(*plants) | {"plans": [{"unit_id": "North1", "year": 2022, "hours": 100, "starts": 3}]}


def unpack(out, packed=PACKED):
    out.mkdir(parents=True)
    (out / "warehouse.duckdb").write_bytes(lzma.decompress(packed.read_bytes()))
    return out


def make(checkout, fleet, settings, own, packed):
    """Has that checkout report on 2018 and 2019."""
    checkout = str(Path(checkout).resolve())
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        source = write_fleet(out / "input", fleet, settings)
        for year in ("2018", "2019"):
            arguments = ["run", source, "--out", out, "--year", year, "--engine", "direct"]
            subprocess.run([*COMMAND, *arguments], cwd=checkout, env=os.environ | {"PYTHONPATH": checkout}, check=True)
        with duckdb.connect(out / "warehouse.duckdb") as db:
            db.execute(own)
        packed.write_bytes(lzma.compress((out / "warehouse.duckdb").read_bytes()))


if __name__ == "__main__":
    make(sys.argv[1], fleet(), SETTINGS, OWN, PACKED)
