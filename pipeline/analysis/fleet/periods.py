"""The two periods over which groups are judged, and each group's test against the typical curve."""

from dataclasses import dataclass

from pipeline.analysis.fleet.history import FLEET, History, history, per_run
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray
from pipeline.stats.poisson import Screening, screen


@dataclass(frozen=True)
class Period:
    """A History's values per spell, over whole life or the recent period."""

    name: str
    past: History
    typical: FloatArray
    observed: FloatArray
    watched: BoolArray
    scale: float

    def expected(self, dimension: str) -> FloatArray:
        """The fleet is always tested against the typical curve, since it cannot differ from itself."""
        return self.past.groups[dimension].total(self.typical) * (1 if dimension == FLEET else self.scale)


def periods(past: History) -> tuple[Period, Period]:
    return (
        Period("life", past, past.expected, past.observed.astype(float), past.watched, past.scale),
        Period(
            "recent",
            past,
            past.recent_expected,
            past.recent_observed.astype(float),
            past.recent_watched,
            past.recent_scale,
        ),
    )


@per_run
def screened(run: Run, key: tuple[str, str]) -> Screening:
    """The report year's test of every group in a dimension and period. A group that was not observed is normal."""
    dimension, name = key
    period = next(period for period in periods(history(run, run.year)) if period.name == name)
    observed = period.past.groups[dimension].total(period.observed)
    return screen(period.expected(dimension), observed, run.settings.screening.alpha)
