"""Fleets whose failures are dealt out exactly, so that every rate is known by hand.

A unit has 1,000 m² in hydrogen and runs 5,000 hours a year from 1981 to 2020. At 0.007 failures per 100 m² in
10,000 hours, it expects 0.035 a year and 1.4 in all. A block of ten expects 14.
"""

from datetime import date, timedelta
from zlib import crc32

from pipeline.analysis.ageing.baseline import learn_baseline
from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.risk.forecast import forecast_failures
from pipeline.warehouse.database import records
from tests.fleets import analysed, joined, steady_units

YEARS = range(1981, 2021)


def block(plant, design, failures=14, *, units=10, during=YEARS, years=YEARS, yearly=None, tag="", **columns):
    """`yearly` has further columns for the hours table."""
    alike = {"cooling": "hydrogen", "area_m2": 1000, "plant": plant, "type": design}
    columns = {"commissioned": years[0]} | alike | columns
    fleet = steady_units(units, f"{plant}{design}-{tag}", years, **columns)
    fleet["hours"] = [row | (yearly or {}) for row in fleet["hours"]]
    return fleet | {"failures": dealt(fleet, failures, during)}


def dealt(fleet, count, during):
    """Evenly over the years and in turn to the units. Each block starts at a different point."""
    ids = [unit["unit_id"] for unit in fleet["units"]]
    phase = crc32(ids[0].encode()) % 100 / 100
    days = [(n + phase) / count * len(during) * 365 for n in range(count)]
    return [
        {"unit_id": ids[n % len(ids)], "date": date(during[0], 1, 2) + timedelta(day)} for n, day in enumerate(days)
    ]


def blocks(count=12, failures=14, first=0, **options):
    """Each block is a plant of its own, and they share three types."""
    return joined(*(block(f"P{n}", f"T{n % 3}", failures, **options) for n in range(first, first + count)))


def learnt(*parts, settings=""):
    return analysed(joined(*parts), learn_baseline, find_causes, forecast_failures, settings=settings)


def causes(run):
    return records(run.db, "FROM findings WHERE status = 'cause' ORDER BY step")


def firm_terms(run):
    return {row["term"]: row for row in records(run.db, "FROM baseline_terms WHERE firm")}


def next_year(run, name, dimension="plant"):
    query = "SELECT expected FROM forecast_totals WHERE dimension = ? AND name = ? AND year = 2021"
    return run.db.execute(query, [dimension, name]).fetchone()[0]
