"""A simulated outage log in the form of a GADS event export, for the demo and the benchmark."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

import numpy as np
import pyarrow as pa

from pipeline.simulated.simulation import Tables

COLUMNS = ("unit_id", "started", "ended", "event_type", "cause_code", "description")
#: Event type, cause code, text and usual hours. The codes other than 4520 and 4535 are made up.
OTHER_EVENTS = (
    ("U1", "9001", "Lube oil pressure low", 9),
    ("U2", "9002", "Guide bearing running hot", 40),
    ("U1", "9003", "Stator cooling water pump tripped", 6),
    ("U1", "9004", "Drain pump motor stator winding burnt out", 20),
    ("U3", "9005", "Generator rotor earth fault", 90),
    ("SF", "9006", "Governor did not respond", 3),
    ("PO", "9007", "Annual inspection", 300),
    ("D1", "9008", "Output limited by intake screens", 30),
    ("RS", "0000", "Not needed by the system", 100),
)
_FAULTS = ("Stator earth fault; bars replaced", "Tripped by 64G; puncture found in a top bar", "Phase to phase fault")
_DOUBTFUL = (
    ("U1", "4535", "Stator ground fault; coil cut out", 310),
    ("U1", "9009", "Пробой изоляции обмотки статора", 520),
    ("U2", "4535", "Stator inspected after smell of burning", 75),
    ("U1", "4520", "Stator earth fault alarm; reset and returned to service", 7),
    ("U1", "4520", "Phase B bushing cracked", 130),
    ("U1", "4520", "Stator bars damaged by a loose bolt", 640),
)
_OTHER_ROWS = 400

Row = tuple[str, datetime, datetime | None, str, str, str]


def demo_log(tables: Tables, last_year: int, seed: int = 1, years: int = 3) -> pa.Table:
    """The fleet's last few years: its listed insulation failures, some doubtful outages and many of other kinds."""
    rng = np.random.default_rng(seed)
    start, end = datetime(last_year + 1 - years, 1, 1), datetime(last_year + 1, 1, 1)
    rows: list[Row] = []
    failures = [row for row in tables["failures"].to_pylist() if row["date"] >= start.date()]
    rewinds = tables["rewinds"].to_pylist() if "rewinds" in tables else []
    forced = [(row["unit_id"], row["date"]) for row in rewinds if row.get("reason") == "forced"]
    for failure in (row for row in failures if row["cause"] == "insulation"):
        tripped = datetime.combine(failure["date"], time()) + _hours(rng.uniform(0, 23))
        inspected = tripped + _hours(rng.uniform(20, 90))
        later = (day for unit, day in forced if unit == failure["unit_id"] and 0 < (day - failure["date"]).days < 270)
        rewound = next((datetime.combine(day, time()) for day in later), None)
        repaired = rewound or tripped + _hours(rng.uniform(300, 470))
        rows += _by_month(failure["unit_id"], tripped, inspected, end, ("U1", "4520", str(rng.choice(_FAULTS))))
        rows += _by_month(failure["unit_id"], inspected, repaired, end, ("MO", "4520", "Stator winding repair"))
    failed = {row["unit_id"] for row in failures}
    units = [row for row in tables["units"].to_pylist() if (row.get("retired") or date.max) >= end.date()]
    sound = [row["unit_id"] for row in units if row["unit_id"] not in failed and row["commissioned"] < start.date()]
    others = [OTHER_EVENTS[at] for at in rng.integers(0, len(OTHER_EVENTS), _OTHER_ROWS)]
    for event_type, code, text, hours in (*_DOUBTFUL, *others):
        began = start + _hours(rng.uniform(0, 8500 * years))
        ended = began + _hours(hours * rng.uniform(0.7, 1.4))
        rows += _by_month(str(rng.choice(sound)), began, ended, end, (event_type, code, text))
    columns = zip(*sorted(rows, key=lambda row: (row[1], row[0])), strict=True)
    types = (pa.string(), pa.timestamp("s"), pa.timestamp("s"), pa.string(), pa.string(), pa.string())
    return pa.table([pa.array(cells, kind) for cells, kind in zip(columns, types, strict=True)], COLUMNS)


def _hours(hours: float) -> timedelta:
    return timedelta(minutes=round(hours * 60))


def _by_month(unit: str, began: datetime, ended: datetime, end: datetime, event: tuple[str, str, str]) -> Iterator[Row]:
    """A row for each month. An outage that outlasts the log has no end."""
    while began < min(ended, end):
        next_month = datetime(began.year + began.month // 12, began.month % 12 + 1, 1)
        goes_on = next_month == end and ended > end
        yield (unit, began, None if goes_on else min(ended, next_month - timedelta(minutes=1)), *event)
        began = next_month
