"""The observed part of each spell, cut into calendar years."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pipeline.analysis.fleet.ages import Ages, Timeline
from pipeline.analysis.fleet.history import (
    counted_failures,
    per_run,
    spell_ages,
    spell_facts,
    timeline,
    typical_failures,
)
from pipeline.baseline.record import Pieces
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, blocks
from pipeline.warehouse.database import Columns


@dataclass(frozen=True)
class SpellYears:
    """The rows of spell_years, in order of spell and year."""

    pieces: Pieces
    #: By spell: what to add to a year to get the position of its piece.
    offset: IntArray
    #: Each piece's failures by the typical curve.
    expected: FloatArray
    #: The piece of each counted failure, in order. None with no failures table.
    failed: IntArray | None
    #: The fleet's hours, with the calendar year for an index, and how many of them in all are estimated.
    hours_by_year: FloatArray
    estimated_hours: float
    #: The table's rows. Their writer empties this, which frees the columns that only the table needs.
    unwritten: list[pa.RecordBatch]


@per_run
def spell_years(run: Run, year: int) -> SpellYears:
    line, ages, facts = timeline(run, run.year), spell_ages(run, year), spell_facts(run, run.year)
    failures = counted_failures(run, year)
    first, count = _years_observed(ages, failures)
    offset = np.cumsum(count) - count - first
    spell = np.repeat(np.arange(len(count), dtype=np.int32), count)
    failed = offset[failures["spell_id"]] + failures["year"]
    observed = np.zeros(len(spell), dtype=np.int32)
    np.add.at(observed, failed, 1)

    years, estimated = np.empty(len(spell), dtype=np.int16), np.empty(len(spell), dtype=bool)
    hours, age_from, age_to, expected = (np.empty(len(spell)) for _ in range(4))
    hours_by_year = np.zeros(year + 1)
    for block in blocks(len(spell)):
        its = spell[block].astype(np.intp)
        years[block] = its_year = np.arange(block.start, block.stop) - offset[its]
        hours[block], age_to[block], estimated[block] = _measure(line, ages, its, its_year)
        age_from[block] = np.maximum(age_to[block] - hours[block], 0)
        expected[block] = typical_failures(run, facts.curve[its], facts.area_m2[its], age_from[block], age_to[block])
        hours_by_year += np.bincount(its_year, hours[block], year + 1)
    estimated &= run.settings.hours.missing == "estimate"

    rows: Columns = {"spell_id": spell, "year": years, "hours": hours, "estimated": estimated}
    rows |= {"age_from": age_from, "age_to": age_to, "expected": expected}
    rows |= {"observed": observed} if run.has_failures else {}
    table = pa.record_batch(rows)
    return SpellYears(
        pieces=Pieces(spell, years, age_from, age_to),
        offset=offset,
        expected=expected,
        failed=failed if run.has_failures else None,
        hours_by_year=hours_by_year,
        estimated_hours=float(hours[estimated].sum()),
        unwritten=[table[block] for block in blocks(len(spell))],
    )


def _years_observed(ages: Ages, failures: Columns) -> tuple[IntArray, IntArray]:
    """Each spell's first observed year, and how many it has."""
    lasted = ages.t_to > ages.t_from
    first = np.where(lasted, np.floor(ages.t_from), 9999).astype(np.int32)
    last = np.where(lasted, np.ceil(ages.t_to) - 1, 0).astype(np.int32)
    # A failure on 1 January, with a rewind or move that day, has a piece of no length to itself.
    np.minimum.at(first, failures["spell_id"], failures["year"])
    np.maximum.at(last, failures["spell_id"], failures["year"])
    return first, np.maximum(last - first + 1, 0)


def _measure(line: Timeline, ages: Ages, spell: IntArray, year: IntArray) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Each piece's hours, the age at its end, and whether any of its year's hours are unknown."""
    unit, fill_hours = line.unit_key[spell], ages.fill_hours[spell]
    known, unknown = line.years.during(unit, year)
    year_from, year_to = line.years.bounds(unit, year)
    piece_from, piece_to = np.maximum(year_from, ages.t_from[spell]), np.minimum(year_to, ages.t_to[spell])
    share = np.maximum(piece_to - piece_from, 0) / (year_to - year_from)
    age_to = line.years.meter(unit, year, np.maximum(piece_to, year_from), fill_hours) - ages.origin[spell]
    return (known + fill_hours * unknown) * share, age_to, unknown > 0
