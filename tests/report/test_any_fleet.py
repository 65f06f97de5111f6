"""Whatever a small fleet holds, it gets a whole report."""

import re
import tempfile
from datetime import date
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from tests.fleets import write_fleet

NAMES = st.sampled_from([None, "A", "B"])
SETTINGS = [
    "screening.reference = 'fleet'",
    "screening.dimensions = ['type']",
    "screening.recent_years = 1",
    "hours.missing = 'zero'",
    "forecast.years = 1",
    "rewinds = { failure_cost = 90, rewind_cost = 5, discount_rate = 0, yearly_budget = 6, horizon_years = 3 }",
]


@st.composite
def fleets(draw):
    fleet = {"units": [], "hours": [], "rewinds": [], "moves": [], "plans": []}
    if draw(st.integers(0, 4)):
        fleet["failures"] = []
    for number in range(draw(st.integers(1, 4))):
        first = draw(st.integers(2005, 2020))
        last = draw(st.sampled_from([first, 2020, 2020]))
        days = st.dates(date(first, 1, 1), date(last, 12, 31))
        unit = {name: draw(NAMES) for name in ("plant", "type", "manufacturer", "insulation")}
        unit |= {"cooling": draw(st.sampled_from(["air", "hydrogen"])), "area_m2": draw(st.sampled_from([30, 1100]))}
        unit |= {"hours_before": draw(st.sampled_from([None, 400_000])), "observed_from": draw(st.none() | days)}
        figures = st.sampled_from([8000, 8000, 0, 1] + [None] * bool(number))
        failed = sorted(draw(st.sets(days, max_size=14)))
        rows = {
            "units": [unit | {"retired": draw(st.sampled_from([None, None, last]))}],
            "hours": [{"year": year, "hours": draw(figures)} for year in range(first, last + 1)],
            "failures": [{"date": day, "bars_replaced": day.day % 3} for day in failed],
            "rewinds": [{"date": day, "contractor": draw(NAMES)} for day in sorted(draw(st.sets(days, max_size=2)))],
            "moves": [{"date": day, "plant": "C"} for day in draw(st.sets(days, max_size=1))],
            "plans": [{"year": 2021, "action": draw(st.sampled_from([None, "rewind", "retire"]))}],
        }
        for name in fleet:
            fleet[name] += [{"unit_id": number, **row} for row in rows[name]]
    return fleet


@settings(max_examples=12)
@given(fleets(), st.sets(st.sampled_from(SETTINGS), max_size=3))
def test_any_small_fleet_gets_a_report_with_no_missing_value_shown(fleet, lines):
    with tempfile.TemporaryDirectory() as scratch:
        result = pipeline.run(write_fleet(Path(scratch) / "in", fleet, "\n".join(sorted(lines))), scratch)
        page = result.report.read_text(encoding="utf-8").partition("<main>")[2].partition("</main>")[0]
    assert not re.search(r"\b(nan|inf|None)\b(?! is rewound)", page)
