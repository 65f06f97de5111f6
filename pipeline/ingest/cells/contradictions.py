"""A date under a header such as Date Out may not be the unit's own. It gives way to records that contradict it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.records import Records
from pipeline.ingest.issues import Issues
from pipeline.ingest.tables import EVENTS
from pipeline.stats.arrays import BoolArray, FloatArray


def without_contradicted_dates(supplied: Iterable[Records], issues: Issues) -> Iterator[Records]:
    """Units with such dates are held back until the events have been seen."""
    held, events = [], []
    for records in supplied:
        if records.likely & {"commissioned", "retired"}:
            held.append(records)
            continue
        if held and records.table in EVENTS:
            events.append(records)
        yield records
    for units in held:
        first, last = _first_and_last_events(units, events)
        if "retired" in units.likely:
            early = _days(units, "retired") < np.fmax(last, _days(units, "commissioned"))
            units = _blank(units, "retired", early, issues)
        if "commissioned" in units.likely:
            late = _days(units, "commissioned") > np.fmin(first, _days(units, "retired"))
            units = _blank(units, "commissioned", late, issues)
        yield units


def _days(records: Records, name: str) -> FloatArray:
    """Days since 1970, and NaN for a blank."""
    dates = records.columns.get(name, pa.nulls(len(records.bad), pa.date32()))
    return np.array(dates.cast(pa.int32()).cast(pa.float64()).to_numpy(zero_copy_only=False))


def _first_and_last_events(units: Records, events: Sequence[Records]) -> tuple[FloatArray, FloatArray]:
    """For each row of units. An event given as a bare year may lie half a year either way."""
    first, last = np.full((2, len(units.bad)), np.nan)
    ids = units.columns["unit_id"].cast(pa.string())
    for records in events:
        owners = pc.index_in(records.columns["unit_id"].cast(pa.string()), ids).fill_null(-1).to_numpy()
        counted = (owners >= 0) & ~records.bad & ~records.ignored
        if records.remove is not None:
            counted &= ~records.remove
        days, slack = _days(records, "date")[counted], 183 * records.rough[counted]
        np.fmin.at(first, owners[counted], days + slack)
        np.fmax.at(last, owners[counted], days - slack)
    return first, last


def _blank(units: Records, name: str, rows: BoolArray, issues: Issues) -> Records:
    if not rows.any():
        return units
    dates = units.columns[name]
    issues.add(
        "warning",
        "date not used",
        units.place,
        f"This may be {name}, but the unit has a date or an event on the wrong side of it. It is taken as blank.",
        f"Correct one of the dates, or set {name} = false under [columns.units] in the settings.",
        row=units.columns["source_row"].to_numpy()[rows],
        column=units.headers[name],
        value=dates.filter(rows).cast(pa.string()),
    )
    return replace(units, columns=units.columns | {name: pc.if_else(rows, None, dates)})
