"""Grades each winding's latest reading of each test: by its level, or with no limits its rank, and by its trend."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.condition.guidance import guidance
from pipeline.analysis.condition.readings import Readings, readings
from pipeline.analysis.fleet.history import history, per_run, timeline
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, TextArray

UNTESTED, GOOD, WATCH, ALARM = -1, 0, 1, 2
GRADES = np.array(["good", "watch", "alarm", "untested"], dtype=object)

#: A trend is looked for among this many earlier readings.
_LOOK_BACK = 14
#: A rise is no trend while the reading is better than this share of a middling one, or the other way about.
_TRIFLING = 0.5


@dataclass(frozen=True)
class Graded:
    """One value for each winding that has had the test."""

    latest: Readings
    grade: IntArray
    #: limit, rank, trend, old or meaningless.
    basis: TextArray
    #: For a trend, the reading that it starts from. Otherwise NaT and NaN.
    earlier_date: np.ndarray[tuple[int, ...], np.dtype[np.datetime64]]
    earlier_value: FloatArray
    #: For a rank, the share of the other working units that are better.
    share_better: FloatArray


@per_run
def grades(run: Run, year: int) -> list[Graded]:
    """A winding that was replaced is graded as it stood then."""
    windings = winding_numbers(run, run.year)
    ended = np.zeros(windings.max(initial=-1) + 1)
    np.maximum.at(ended, windings, np.minimum(timeline(run, run.year).t_ended, year + 1))
    working = np.zeros(len(ended), dtype=bool)
    working[windings[history(run, year).working]] = True
    return [_graded(its, ended, working) for its in readings(run, year)]


def _graded(every: Readings, ended: FloatArray, working: BoolArray) -> Graded:
    # A failed measurement hides no earlier one, but an index that has become meaningless does.
    has_valid = np.isin(every.winding, every.winding[~every.void])
    every = every.where(~every.void | (every.is_last & (~has_valid | bool(every.test.void_above_mohm))))
    last = np.flatnonzero(every.is_last)
    latest = every.where(every.is_last)
    share_better = _share_better(latest, working[latest.winding] & ~latest.has_limits & ~latest.void)
    ranked = np.select([share_better >= guidance().watch_share, share_better >= 0], [WATCH, GOOD], UNTESTED)
    grade = np.where(latest.has_limits, latest.level, ranked)
    basis = np.where(latest.has_limits, "limit", "rank").astype(object)

    earlier = _trend_start(every, last, share_better)
    rises = (earlier >= 0) & (grade < ALARM)
    grade[rises], basis[rises] = np.maximum(grade[rises] + 1, WATCH), "trend"
    old = ended[latest.winding] - latest.time > guidance().stale_years
    grade[old], basis[old] = np.where(grade[old] == ALARM, WATCH, UNTESTED), "old"
    grade[latest.void], basis[latest.void] = UNTESTED, "meaningless"
    by_trend = basis == "trend"
    dates = np.where(by_trend, every.details["date"].to_numpy()[earlier], np.datetime64("NaT"))
    return Graded(latest, grade, basis, dates, np.where(by_trend, every.value[earlier], np.nan), share_better)


def _share_better(latest: Readings, among: BoolArray) -> FloatArray:
    """NaN for a reading that has limits, and where too few are there to rank it by."""
    badness = latest.test.sign * latest.value
    if among.sum() < guidance().fewest_ranked:
        return np.full(len(badness), np.nan)
    share = np.searchsorted(np.sort(badness[among]), badness) / (among.sum() - among)
    return np.where(latest.has_limits, np.nan, share)


def _trend_start(every: Readings, last: IntArray, share_better: FloatArray) -> IntArray:
    """For each of the `last` readings, the latest earlier one from which it has worsened fast, or -1."""
    test, start = every.test, np.full(len(last), -1)
    if test.trend is None:
        return start
    value = every.value[last]
    first_limit = np.where(np.isnan(every.watch), every.alarm, every.watch)[last]
    usual = (test.usual or _TRIFLING**test.sign) * first_limit
    matters = (
        test.passes(value, usual * _TRIFLING**test.sign)
        | (share_better >= 0.5)
        | (np.isnan(first_limit) & np.isnan(share_better))
    )
    for back in range(_LOOK_BACK, 0, -1):
        earlier = np.maximum(last - back, 0)
        before = every.value[earlier]
        recent = (every.winding[earlier] == every.winding[last]) & (
            every.time[last] - every.time[earlier] <= test.trend["years"]
        )
        worsened = value >= before * test.trend["times"] if test.sign > 0 else value * test.trend["times"] <= before
        found = matters & recent & worsened & (before > 0) & np.isfinite(before)
        start[found] = earlier[found]
    return start
