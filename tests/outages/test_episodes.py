"""One log, in which each unit is a case. Lengths are worked out by hand."""

import random

import pytest

from pipeline.warehouse.database import records
from tests.fleets import analysed
from tests.outages.logs import fleet_with, log

#: The rows, and for each episode its status, rows and hours.
CASES = {
    "cut at month ends": (
        [
            "2010-01-20 00:00 | 2010-01-31 23:59 | U1 | 4520",
            "2010-02-01 00:00 | 2010-02-28 23:59 | U1 | 4520",
            "2010-03-01 00:00 | 2010-03-02 00:00 | U1 | 4520",
        ],
        [("counted", 3, 41 * 24)],
    ),
    "repeated daily": (
        ["2010-01-01 | | U1 | 4520", "2010-01-01 | | U1 | 4520", "2010-01-01 | 2010-01-04 | U1 | 4520"],
        [("counted", 3, 72)],
    ),
    "a closed repeat does not reach the next": (
        ["2010-01-01 | | U1 | 4520", "2010-01-01 | 2010-01-04 | U1 | 4520", "2010-01-20 | 2010-01-30 | U1 | 4520"],
        [("counted", 2, 72), ("counted", 1, 240)],
    ),
    "one row inside another": (
        [
            "2010-01-01 | 2010-01-21 | U1 | 4520",
            "2010-01-02 | 2010-01-03 | U1 | 4520",
            "2010-01-20 | 2010-01-22 | U1 | 4520",
        ],
        [("counted", 3, 21 * 24)],
    ),
    "forced, then a planned repair": (
        ["2010-01-01 00:00 | 2010-01-01 10:00 | U1 | 4520", "2010-01-01 10:00 | 2010-01-11 00:00 | PO | 4520"],
        [("counted", 2, 240)],
    ),
    "planned, then forced": (
        ["2010-01-01 | 2010-01-11 | PO | 4520", "2010-01-11 | 2010-01-21 | U1 | 4520"],
        [("review", 2, 480)],
    ),
    "exactly a day apart": (
        ["2010-01-01 | 2010-01-04 | U1 | 4520", "2010-01-05 | 2010-01-08 | U1 | 4520"],
        [("counted", 2, 168)],
    ),
    "just over a day apart": (
        ["2010-01-01 | 2010-01-04 | U1 | 4520", "2010-01-05 00:01 | 2010-01-08 00:01 | U1 | 4520"],
        [("counted", 1, 72), ("counted", 1, 72)],
    ),
    "brief trips on successive days": (
        [f"2010-01-0{day} 00:00 | 2010-01-0{day} 02:00 | U1 | 4520" for day in (1, 2, 3)],
        [("review", 3, 50)],
    ),
    "exactly long enough": (["2010-01-01 | 2010-01-03 | SF | 4520"], [("counted", 1, 48)]),
    "too short": (["2010-01-01 00:00 | 2010-01-02 23:00 | U2 | 4520"], [("review", 1, 47)]),
    "a general code": (["2010-01-01 | 2010-01-11 | U1 | 4535"], [("review", 1, 240)]),
    "a general code made exact": (
        ["2010-01-01 | 2010-01-02 | U1 | 4535", "2010-01-02 | 2010-01-11 | U1 | 4520"],
        [("counted", 2, 240)],
    ),
    "codes with titles": (
        ["2010-01-01 | 2010-01-11 | U1 - Immediate | 4520 - Stator | Stator windings, bushings, and terminals"],
        [("counted", 1, 240)],
    ),
    "a longer code": (["2010-01-01 | 2010-01-11 | U1 | 45201"], [("other", 1, 240)]),
    "a bushing": (["2010-01-01 | 2010-01-11 | U1 | 4520 | Phase B bushing cracked"], [("review", 1, 240)]),
    "an outside cause": (["2010-01-01 | 2010-01-11 | U1 | 4520 | Удар молнии"], [("review", 1, 240)]),
    "text alone": (["2010-01-01 | 2010-01-11 | U1 | 4899 | Stator earth fault"], [("review", 1, 240)]),
    "planned": (["2010-01-01 | 2010-01-11 | PO | 4520 | Stator bar repair"], [("other", 1, 240)]),
    "an unknown type": (["2010-01-01 | 2010-01-11 | Z9 | 4520"], [("review", 1, 240)]),
    "a derating joins no outage": (
        ["2010-01-01 | 2010-03-02 | D1 | 4520", "2010-01-10 | 2010-01-20 | U1 | 4520"],
        [("other", 1, 60 * 24), ("counted", 1, 240)],
    ),
    "another cause joins none": (
        ["2010-01-01 | 2010-01-11 | U1 | 1000", "2010-01-11 00:00 | 2010-01-11 05:00 | U1 | 4520"],
        [("other", 1, 240), ("review", 1, 5)],
    ),
    "the trip under another code": (
        [
            "2010-01-01 00:00 | 2010-01-01 05:00 | U1 | 4700 | Stator ground relay",
            "2010-01-01 05:00 | 2010-01-11 05:00 | U1 | 4520",
        ],
        [("other", 1, 5), ("counted", 1, 240)],
    ),
    "still out": (["2020-12-01 | | U1 | 4520"], [("counted", 1, 31 * 24)]),
    "only just out": (["2020-12-31 | | U1 | 4520"], [("review", 1, 24)]),
    "an estimated end": (["2020-12-01 | 2099-12-31 | U1 | 4520"], [("counted", 1, 31 * 24)]),
    "no end, and ran again": (
        ["2010-01-01 | | U1 | 4520", "2015-01-01 | 2015-01-11 | U1 | 4520"],
        [("review", 1, None), ("counted", 1, 240)],
    ),
    "no end at the year's end": (
        ["2010-12-01 | | U1 | 4520", "2011-01-01 | 2011-01-11 | U1 | 4520"],
        [("counted", 2, 41 * 24)],
    ),
    "ends before it starts": (["2010-01-11 | 2010-01-01 | U1 | 4520"], [("review", 1, None)]),
    "before commissioning": (["2000-01-01 | 2000-01-11 | U1 | 4520"], [("other", 1, 240)]),
}
ROWS = [row for number, (rows, _) in enumerate(CASES.values(), 1) for row in log(f"U{number}", *rows)]


def settled(rows):
    with analysed(fleet_with(rows, len(CASES))) as run:
        return (
            records(run.db, "FROM outage_episodes ORDER BY unit_id, started"),
            records(run.db, "FROM failures ORDER BY unit_id, date"),
        )


@pytest.fixture(scope="module")
def outcome():
    return settled(ROWS)


@pytest.mark.parametrize("case", CASES)
def test_rows_join_and_are_judged(outcome, case):
    unit = f"U{list(CASES).index(case) + 1}"
    found = [(row["status"], row["rows"], row["hours"]) for row in outcome[0] if row["unit_id"] == unit]
    assert found == CASES[case][1]


def test_only_counted_episodes_are_failures_and_each_leads_to_its_first_row(outcome):
    episodes, failures = outcome
    counted = [(row["unit_id"], row["started"].date(), "insulation") for row in episodes if row["status"] == "counted"]
    assert [(row["unit_id"], row["date"], row["cause"]) for row in failures] == counted
    assert (failures[0]["source_file"], failures[0]["source_row"]) == ("outages.csv", 2)
    assert episodes[0]["source_rows"] == "outages.csv, rows 2–4"


def test_the_order_of_rows_does_not_matter(outcome):
    shuffled = random.Random(1).sample(ROWS, len(ROWS))
    again = settled(shuffled)[0]
    assert [row | {"source_rows": ""} for row in again] == [row | {"source_rows": ""} for row in outcome[0]]
