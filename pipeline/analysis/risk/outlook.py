"""The working units' coming years: their hours, ages and failures."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.analysis.causes.attribution import learns
from pipeline.analysis.fleet.ages import MOST_HOURS
from pipeline.analysis.fleet.duty import lost_pace
from pipeline.analysis.fleet.history import History, history
from pipeline.analysis.fleet.variables import starts_value, winding_years
from pipeline.analysis.risk.estimates import estimates, rates
from pipeline.baseline.basis import Rates
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.prediction import Effect
from pipeline.warehouse.database import arrays, sql_text


@dataclass(frozen=True)
class Outlook:
    """A column per working unit, and a line per year after `past.year`."""

    past: History
    spells: IntArray
    hours: FloatArray
    in_service: BoolArray
    #: Whether a rewind is planned for the start of the year.
    rewound: BoolArray
    #: Planned starts, or NaN. None if no plan gives any.
    starts: FloatArray | None = None

    @property
    def years(self) -> IntArray:
        return self.past.year + 1 + np.arange(len(self.hours))

    @property
    def columns(self) -> IntArray:
        """Each spell's column, or -1."""
        column = np.full(len(self.past.working), -1)
        column[self.spells] = np.arange(len(self.spells))
        return column

    def of(self, units: IntArray | BoolArray) -> "Outlook":
        lines = {name: getattr(self, name)[:, units] for name in ("hours", "in_service", "rewound")}
        starts = None if self.starts is None else self.starts[:, units]
        return replace(self, spells=self.spells[units], starts=starts, **lines)

    def typical(self, run: Run, rewound: BoolArray | None = None) -> FloatArray:
        """Failures by the typical curve, with the windings kept unless `rewound` says when."""
        return self._failures(self.past.typical_rates(run), rewound)

    def baseline(self, run: Run, rewound: BoolArray | None = None) -> FloatArray:
        """As `typical`, by the fleet's own baseline where one is learnt. The ratios of `estimates` multiply this."""
        return self._failures(rates(run, self.past.year), rewound)

    def _failures(self, by: Rates, rewound: BoolArray | None) -> FloatArray:
        planned = {} if self.starts is None else {"starts": starts_value(self.starts)}
        return by.failures(self.spells, self.past.age_to[self.spells], self.hours, rewound, planned)

    def loadings(self, run: Run) -> FloatArray:
        """How the errors in the baseline's terms move each unit's logarithm, with a line per independent error."""
        kept = ~self.rewound.any(axis=0)
        halfway = self.past.age_to[self.spells] * kept + self.hours.sum(axis=0) / 2
        years = len(self.hours) / 2 - winding_years(run, self.past.year)[self.spells] * ~kept
        return rates(run, self.past.year).loadings(self.spells, halfway, years)

    def effects(self, run: Run) -> list[Effect]:
        """Those of `estimates`, with a unit's column in place of its spell."""
        column = self.columns
        return [
            replace(effect, rows=column[effect.rows][working], codes=effect.codes[working])
            for effect in estimates(run, self.past.year).effects
            if (working := column[effect.rows] >= 0).any()
        ]

    def as_planned(self, run: Run) -> tuple[FloatArray, FloatArray]:
        """Failures by the typical curve and by the best estimate."""
        best, typical = estimates(run, self.past.year), self.typical(run, self.rewound)
        renewed = np.logical_or.accumulate(self.rewound)
        ratio = np.where(renewed, best.ratio_new[self.spells], best.ratio[self.spells])
        return typical, self.baseline(run, self.rewound) * ratio


def outlook(run: Run, year: int, years: int) -> Outlook:
    """Plans apply only from the report year: a backtest could not have known them."""
    past = history(run, year)
    spells = np.flatnonzero(past.working)
    pace = past.annual_hours + (lost_pace(run, year) if learns(run, past) else 0)
    hours = np.tile(np.minimum(pace[spells], MOST_HOURS), (years, 1))
    rewound, retiring = np.zeros((2, *hours.shape), dtype=bool)
    starts = None
    if year == run.year:
        plans = arrays(run.db, sql_text("transform/coming_plans"))
        plans = {name: column[plans["line"] < years] for name, column in plans.items()}
        cell = plans["line"], np.searchsorted(spells, plans["spell_id"])
        hours[cell] = np.where(np.isnan(plans["hours"]), hours[cell], plans["hours"])
        rewound[cell], retiring[cell] = plans["action"] == "rewind", plans["action"] == "retire"
        if not np.isnan(plans["starts"]).all():
            starts = np.full(hours.shape, np.nan)
            starts[cell] = plans["starts"]
    in_service = ~np.logical_or.accumulate(retiring)
    hours *= in_service
    return Outlook(past, spells, hours, in_service, rewound, starts)
