"""The working units' coming years: their hours, ages and failures."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.analysis.estimates import estimates
from pipeline.analysis.history import History, history
from pipeline.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.typical import AREA_UNIT_M2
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

    @property
    def years(self) -> IntArray:
        return self.past.year + 1 + np.arange(len(self.hours))

    def of(self, units: IntArray | BoolArray) -> "Outlook":
        lines = {name: getattr(self, name)[:, units] for name in ("hours", "in_service", "rewound")}
        return replace(self, spells=self.spells[units], **lines)

    def typical(self, run: Run, rewound: BoolArray | None = None) -> FloatArray:
        """Failures by the typical curve, with the windings kept unless `rewound` says when."""
        expected = np.zeros(self.hours.shape)
        for position, curve in enumerate(run.curves):
            its = np.flatnonzero(self.past.curve[self.spells] == position)
            age, area = self.past.age_to[self.spells[its]], self.past.area_m2[self.spells[its]] / AREA_UNIT_M2
            so_far = curve.cumulative(age)
            for year, hours in enumerate(self.hours):
                if rewound is not None:
                    age[rewound[year, its]] = so_far[rewound[year, its]] = 0
                age = age + hours[its]
                before, so_far = so_far, curve.cumulative(age)
                expected[year, its] = area * (so_far - before)
        return expected

    def as_planned(self, run: Run) -> tuple[FloatArray, FloatArray]:
        """Failures by the typical curve and by the best estimate."""
        best, typical = estimates(run, self.past.year), self.typical(run, self.rewound)
        renewed = np.logical_or.accumulate(self.rewound)
        return typical, typical * np.where(renewed, best.ratio_new[self.spells], best.ratio[self.spells])


def outlook(run: Run, year: int, years: int) -> Outlook:
    """Plans apply only from the report year: a backtest could not have known them."""
    past = history(run, year)
    spells = np.flatnonzero(past.working)
    hours = np.tile(past.annual_hours[spells], (years, 1))
    rewound, retiring = np.zeros((2, *hours.shape), dtype=bool)
    if year == run.year:
        run.wait_for("spells")
        plans = arrays(run.db, sql_text("transform/coming_plans"))
        plans = {name: column[plans["line"] < years] for name, column in plans.items()}
        cell = plans["line"], np.searchsorted(spells, plans["spell_id"])
        hours[cell] = np.where(np.isnan(plans["hours"]), hours[cell], plans["hours"])
        rewound[cell], retiring[cell] = plans["action"] == "rewind", plans["action"] == "retire"
    in_service = ~np.logical_or.accumulate(retiring)
    hours *= in_service
    return Outlook(past, spells, hours, in_service, rewound)
