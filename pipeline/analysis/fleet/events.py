"""The events that took several units within days."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.fleet.history import counted_failures, history, per_run
from pipeline.baseline.events import find_events
from pipeline.running.context import Run
from pipeline.stats.arrays import IntArray
from pipeline.warehouse.database import arrays, sql_text


@dataclass(frozen=True)
class Events:
    """One value per counted failure."""

    day: IntArray
    unit: IntArray
    #: Its event's number, or -1.
    event: IntArray

    @property
    def places(self) -> IntArray:
        """As `Failures.in_event`. Which is first among those of one day is left to chance."""
        inside = np.flatnonzero(self.event >= 0)
        inside = inside[np.lexsort((np.sin(self.day[inside] * (self.unit[inside] + 1.0)), self.day[inside]))]
        places = np.where(self.event >= 0, 2, 0)
        places[inside[np.unique(self.event[inside], return_index=True)[1]]] = 1
        return places


@per_run
def events(run: Run, year: int) -> Events:
    spell, groups = counted_failures(run, year)["spell_id"], history(run, year).groups
    days = arrays(run.db, sql_text("transform/failure_days"))
    event, dated = np.full(len(spell), -1), np.flatnonzero(~days["rough"])
    if len(dated):
        event[dated] = find_events(
            days["day"][dated], *(groups[name].codes[spell[dated]] for name in ("unit", "plant"))
        )
    return Events(days["day"], groups["unit"].codes[spell], event)


def write_events(run: Run) -> None:
    found, spell = events(run, run.year), counted_failures(run, run.year)["spell_id"]
    groups, inside = history(run, run.year).groups, np.flatnonzero(found.event >= 0)
    inside = inside[np.argsort(found.event[inside], kind="stable")]
    each = np.split(inside, np.flatnonzero(np.diff(found.event[inside])) + 1) if len(inside) else []
    each.sort(key=lambda failures: int(found.day[failures].min()))
    plants, units = (
        [sorted({*groups[name].of(spell[its]).to_pylist()}, key=str) for its in each] for name in ("plant", "unit")
    )
    run.write(
        "events",
        date=np.array([found.day[its].min() for its in each], dtype="datetime64[D]"),
        last_date=np.array([found.day[its].max() for its in each], dtype="datetime64[D]"),
        plant=[names[0] if len(names) == 1 else None for names in plants],
        units=[len(names) for names in units],
        unit_ids=units,
    )
