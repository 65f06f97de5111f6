"""The days that a failure keeps a unit out of service, and the days that coming failures will cost."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.life.nonparametric import at_risk, estimate_steps
from pipeline.life.sample import Sample
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray
from pipeline.stats.prediction import COVERAGE
from pipeline.warehouse.database import arrays, run_sql, scalar, sql_text

#: Turns a rating in MVA into MW, where only that is given.
_POWER_FACTOR = 0.85
#: Fewer ended outages say too little of their spread, which is then taken to be at least as large as their mean.
_ENOUGH_FOR_SPREAD = 10
_UPPER = (1 + COVERAGE) / 2


@dataclass(frozen=True)
class Length:
    """The days of one outage."""

    mean: float
    #: The standard error of the mean, and the number of ended outages that it rests on.
    error: float
    ended: int
    median: float

    @property
    def limits(self) -> tuple[float, float]:
        factor = np.exp(special.stdtrit(max(self.ended - 1, 2), _UPPER) * self.error / self.mean)
        return self.mean / factor, self.mean * factor


def outage_length(days: FloatArray, ended: BoolArray) -> Length:
    """The area under the Kaplan–Meier curve S.

    Its variance is Σ A² d / (n (n − d)), where d of n outages end at a time, and A is the area after that time.
    If the longest outage has not ended, S goes on from there as exp(−λt), with the λ that meets it at that point.
    """
    sample, count = Sample.of(days, ended), int(ended.sum())
    steps = estimate_steps(sample)
    longest, left = days.max(), steps.survival[-1]
    tail = left * longest / -np.log(left) if left > 0 else 0.0
    strips = steps.survival * np.diff(steps.times, append=longest)
    to_come = strips[::-1].cumsum()[::-1] + tail
    mean = steps.times[0] + to_come[0]
    risk = at_risk(sample, steps.times)
    ends = np.bincount(np.searchsorted(steps.times, days[ended]))
    variance = np.sum(to_come**2 * ends / (risk * np.maximum(risk - ends, 1))) * count / max(count - 1, 1)
    if count < _ENOUGH_FOR_SPREAD:
        variance = max(variance, mean**2 / count)
    halfway = steps.times[steps.survival <= 0.5 + 1e-12]
    return Length(float(mean), float(np.sqrt(variance)), count, halfway[0] if len(halfway) else np.nan)


def total_days(length: Length, failures: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    """Two lines: the ends of the range for the summed days of N failures, given N's mean and range.

    With m, s and e for one outage's mean, its spread and the error of m, the sum is taken as a gamma variable
    with mean E(N) m and variance E(N) s² + Var(N) m² + E(N²) e².
    """
    limits, some = np.zeros((2, len(failures))), high > 0
    count = failures[some]
    count_variance = np.maximum(((high - low)[some] / (2 * special.ndtri(_UPPER))) ** 2, count)
    mean = count * length.mean
    variance = (count * length.ended + count**2 + count_variance) * length.error**2 + count_variance * length.mean**2
    limits[:, some] = special.gammaincinv(mean**2 / variance, [[1 - _UPPER], [_UPPER]]) * variance / mean
    limits[0, low == 0] = 0
    return limits


def count_days(run: Run) -> None:
    run_sql(run.db, "outages/rated_units", power_factor=_POWER_FACTOR, year=run.year)
    past = arrays(run.db, sql_text("outages/lengths"))
    days, ended, rated = past["days"], past["has_ended"], ~np.isnan(past["mw"])
    if not ended.any():
        run.note("outages", "The log holds no insulation failure whose outage has ended, so no days are forecast.")
        return
    length = outage_length(days, ended)
    low, high = length.limits
    run.write(
        "outage_durations",
        failures=len(days),
        unended=len(days) - length.ended,
        mean_days=length.mean,
        mean_days_low=low,
        mean_days_high=high,
        median_days=length.median,
        days_lost=days.sum(),
        capacity_lost_mwh=24 * days[rated] @ past["mw"][rated] if rated.any() else None,
    )
    _forecast_days(run, length)
    _state_assumptions(run)


def _forecast_days(run: Run, length: Length) -> None:
    coming = arrays(run.db, sql_text("outages/coming_failures"))
    low, high = total_days(length, coming["expected"], coming["low"], coming["high"])
    run.write(
        "outage_forecast",
        **{name: coming[name] for name in ("dimension", "name", "year")},
        failures=coming["expected"],
        days=coming["expected"] * length.mean,
        days_low=low,
        days_high=high,
        capacity_mwh=24 * coming["mw"] * length.mean,
    )


def _state_assumptions(run: Run) -> None:
    run.note("outages", "Each coming failure is taken to cost the same days on average, whatever its unit.")
    rated, units = (scalar(run.db, f"SELECT count(*) FROM {table}") for table in ("rated_units", "units"))
    if rated:
        in_mva = scalar(run.db, "SELECT count(rating_mva) FROM units WHERE rating_mw IS NULL")
        run.note(
            "outages",
            "Capacity lost is rated power times the hours out, which may be more than the unit would have made."
            + f" A rating in MVA is taken at a power factor of {_POWER_FACTOR}." * bool(in_mva)
            + f" It leaves out the units with no rating: {units - rated:,} of {units:,}." * (rated < units),
        )
