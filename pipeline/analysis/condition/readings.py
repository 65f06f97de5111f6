"""Each test's readings by winding, with the limits that hold for them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.analysis.condition.guidance import Test, tests_in_force
from pipeline.analysis.fleet.history import per_run, spell_facts
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.analysis.fleet.variables import spell_table, wound_at
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.warehouse.database import scalar, sql_text


@dataclass(frozen=True)
class Readings:
    """One test's worst reading of each day, in order of winding and time. A reading over range is infinite."""

    test: Test
    #: Each one's date, phase and bound.
    details: pa.Table
    spell: IntArray
    winding: IntArray
    time: FloatArray
    value: FloatArray
    watch: FloatArray
    alarm: FloatArray
    #: Whether it says nothing, as an index does beside a very high resistance.
    void: BoolArray

    def where(self, kept: BoolArray) -> "Readings":
        arrays: dict[str, Any] = {
            name: values[kept] for name, values in vars(self).items() if isinstance(values, np.ndarray)
        }
        return replace(self, details=self.details.filter(kept), **arrays)

    @property
    def is_last(self) -> BoolArray:
        """Each winding's latest."""
        return np.asarray(np.diff(self.winding, append=-1) != 0)

    @property
    def has_limits(self) -> BoolArray:
        return ~(np.isnan(self.watch) & np.isnan(self.alarm))

    @property
    def level(self) -> IntArray:
        """2 in alarm, 1 to watch, and otherwise 0."""
        return np.select([self.test.passes(self.value, limit) for limit in (self.alarm, self.watch)], [2, 1], 0)


@per_run
def readings(run: Run, year: int) -> list[Readings]:
    """Of each test that has any by the end of the year."""
    if year != run.year:
        earlier = (its.where(its.time < year + 1) for its in readings(run, run.year))
        return [its for its in earlier if len(its.time)]
    if not scalar(run.db, "SELECT count(*) FROM diagnostics"):
        return []
    tests = tests_in_force(run.settings)
    names = {"tests": [test.name for test in tests], "signs": [test.sign for test in tests]}
    table = run.db.sql(sql_text("transform/worst_readings"), params=names).to_arrow_table()
    ends = np.searchsorted(table["test"].to_numpy(), np.arange(len(tests) + 1))
    return [_of_test(run, test, table[ends[n] : ends[n + 1]]) for n, test in enumerate(tests) if ends[n] < ends[n + 1]]


def _of_test(run: Run, test: Test, rows: pa.Table) -> Readings:
    spell, time, value, ir_mohm = (rows[name].to_numpy() for name in ("spell_id", "t", "value", "ir_mohm"))
    gases, voltage_kv = spell_facts(run, run.year).groups["cooling"], spell_table(run, run.year)["voltage_kv"]
    watch, alarm = test.limits(voltage_kv[spell], (gases.names == "air")[gases.codes[spell]], wound_at(run)[spell])
    # A resistance of ">50" may well be above a limit of 100, and one of "<500" below it.
    bounds = ("below", "above") if test.sign > 0 else ("above", "below")
    maybe_better, maybe_worse = (pc.equal(rows["bound"], side).fill_null(False).to_numpy() for side in bounds)
    is_bad = test.passes(value, watch) | test.passes(value, alarm)
    void = np.where(is_bad, maybe_better, maybe_worse & ~(np.isnan(watch) & np.isnan(alarm)))
    void |= (test.zero_is_void & (value == 0)) | (ir_mohm > (test.void_above_mohm or np.nan))
    details = rows.select(["date", "phase", "bound"])
    return Readings(test, details, spell, winding_numbers(run, run.year)[spell], time, value, watch, alarm, void)
