"""Rows of a file of lives whose unit repeats. They are usually one machine's ages at each repair, and at the end."""

from typing import Literal

import numpy as np

from pipeline.ingest.single import Sheet
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

Repeats = Literal["ages", "lives"]

#: Two failures at one age are set apart by this share of it.
_INSTANT = 1e-12


def entries_of_repairs(table: Sheet, time: FloatArray, failed: BoolArray, repeats: Repeats | None) -> FloatArray:
    """The age from which each row's machine was watched: that of its row before, or 0 for separate lives."""
    names = table.columns["unit"]
    known = np.array([bool(name) for name in names])
    unit = np.where(known, np.unique(np.where(known, names, ""), return_inverse=True)[1], -1 - np.arange(len(names)))
    order = np.lexsort((~failed, time, unit))
    follows = np.diff(unit[order]) == 0
    earlier, later = order[:-1][follows], order[1:][follows]
    entry, repeated = np.zeros(len(time)), np.isin(np.arange(len(time)), later)
    if repeats is None and repeated.any():
        if _are_ages(unit, time, failed, earlier, later):
            repeats = "ages"
            message = "This unit has other rows, so its times are taken as one machine's ages at each repair."
            remedy = "If each row is a life of its own, or the time since the last repair, give --repeats lives."
        else:
            message = "This unit has other rows, and each is taken as a life of its own, from new."
            remedy = "If its times are one machine's ages at each repair, give --repeats ages."
        table.warn(repeated, "unit", "unit repeats", message, remedy)
    if repeats == "ages":
        entry[later] = np.minimum(time[earlier], time[later] * (1 - _INSTANT))
    return entry


def _are_ages(unit: IntArray, time: FloatArray, failed: BoolArray, earlier: IntArray, later: IntArray) -> bool:
    """`earlier` and `later` pair each unit's rows in order of time."""
    if not failed[earlier].all():
        return False
    each_ends_working = np.isin(unit[later], unit[~failed]).all()
    in_order = ((later > earlier) | (time[later] == time[earlier])).all()
    # In a file that is sorted by time, every unit's rows are in order, whatever they mean.
    return bool(each_ends_working or (in_order and (np.diff(time) < 0).any()))
