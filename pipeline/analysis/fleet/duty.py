"""A unit's usual duty: its hours, starts or other yearly figures, in the years that no failure cut short."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.fleet.ages import PACE_YEARS
from pipeline.analysis.fleet.history import per_run, timeline
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, sum_by
from pipeline.warehouse.database import arrays, sql_text

#: Each undisturbed year moves the usual value this share of the way to its own.
_LATEST_SHARE = 0.35
#: The count of a shorter part of a year says little about a whole year's.
SHORTEST_YEAR = 0.25


@dataclass(frozen=True)
class Duty:
    """A table has a line for each year of the record, and a column for each unit_key."""

    first_year: int
    #: The years of a failure or a rewind, and those after, which the repair may have run into.
    disturbed: BoolArray
    #: Each piece's place in a flattened table.
    place: IntArray

    def blank(self) -> FloatArray:
        return np.full(self.disturbed.shape, np.nan, dtype=np.float32)

    def usual(self, table: FloatArray) -> FloatArray:
        """Each year's usual value, from the undisturbed years before it. Until there is one, the first that comes.

        A year's own value is left out even where nothing happened, or the years of failures would differ in kind.
        """
        table = np.where(self.disturbed, np.nan, table)
        so_far = table[np.isnan(table).argmin(axis=0), np.arange(table.shape[1])]
        for line in table:
            moved = so_far + _LATEST_SHARE * (line - so_far)
            line[:], so_far = so_far, np.where(np.isnan(moved), so_far, moved)
        return table

    def by_piece(self, table: FloatArray) -> FloatArray:
        return table.ravel()[self.place]


@dataclass(frozen=True)
class UsualHours:
    by_piece: FloatArray
    #: The disturbed years that had fewer hours than usual, and how many fewer.
    unit_key: IntArray
    year: IntArray
    lost: FloatArray


def duty_of(run: Run) -> Duty:
    pieces, line = spell_years(run, run.year).pieces, timeline(run, run.year)
    first, units = int(pieces.year.min()), len(line.years.offset)
    disturbed = np.zeros((int(pieces.year.max()) - first + 1, units), dtype=bool)
    events = arrays(run.db, sql_text("transform/disturbed_years"))
    inside = (events["year"] >= first) & (events["year"] < first + len(disturbed))
    disturbed[events["year"][inside] - first, events["unit_key"][inside]] = True
    place = (pieces.year - first).astype(np.int32) * units + line.unit_key.astype(np.int32)[pieces.spell]
    return Duty(first, disturbed, place)


def usual_hours(run: Run, duty: Duty) -> UsualHours:
    years, table = timeline(run, run.year).years, duty.blank()
    for year, line in enumerate(table, start=duty.first_year):
        unit = np.flatnonzero((years.span_from < year + 1) & (years.span_to > year))
        its_year = np.full(len(unit), year)
        (known, unknown), (start, end) = years.during(unit, its_year), years.bounds(unit, its_year)
        covered = end - start - unknown
        line[unit] = known / np.where(covered >= SHORTEST_YEAR, covered, np.nan)
    usual = duty.usual(table)
    line, unit = np.nonzero(duty.disturbed & (table < usual))
    return UsualHours(duty.by_piece(usual), unit, line + duty.first_year, usual[line, unit] - table[line, unit])


@per_run
def duty(run: Run, _year: int) -> tuple[Duty, UsualHours]:
    found = duty_of(run)
    return found, usual_hours(run, found)


def lost_pace(run: Run, year: int) -> FloatArray:
    """By spell: the hours a year by which repairs cut its unit's pace in the years up to this one."""
    line, hours = timeline(run, run.year), duty(run, run.year)[1]
    lately = (hours.year <= year) & (hours.year > year - PACE_YEARS)
    lost = sum_by(hours.unit_key[lately], hours.lost[lately], len(line.years.offset))
    return np.asarray(lost / np.clip(year + 1 - line.years.span_from, 1, PACE_YEARS))[line.unit_key]
