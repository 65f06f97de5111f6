"""A warehouse that the second release wrote, and the simulated input that it was given.

`python -m tests.warehouse.format_2 CHECKOUT` makes format_2.duckdb.xz again, from a checkout of that release (20b7802).
"""

import sys
from pathlib import Path

from tests.fleets import failing, joined, steady_units
from tests.warehouse.format_1 import make

PACKED = Path(__file__).with_name("format_2.duckdb.xz")
YEARS = range(2009, 2020)
SETTINGS = "rewinds = { failure_cost = 1000, rewind_cost = 600, discount_rate = 0.05, yearly_budget = 1200 }"
#: What an analyst added. The next format needs these names.
OWN = """CREATE TABLE programme AS SELECT 'mine' AS note;
CREATE VIEW Diagnostics AS SELECT 7 AS x;
CREATE VIEW top_actions AS FROM actions WHERE rank <= 3"""


def fleet():
    """Its outage log has a further column with a name that the next format needs."""
    plants = [
        failing(steady_units(6, plant, YEARS, plant=plant, area_m2=400.0, hours_before=120_000), failures, YEARS)
        for plant, failures in {"North": 12, "South": 14, "East": 11, "West": 70}.items()
    ]
    outage = {"unit_id": "East2", "started": "2018-12-01", "ended": "2019-01-20", "cause_code": 4520, "status": "filed"}
    return joined(*plants, {"outages": [outage], "rewinds": [{"unit_id": "North2", "date": "2015-06-01"}]})


if __name__ == "__main__":
    make(sys.argv[1], fleet(), SETTINGS, OWN, PACKED)
