"""The numbers behind the pictures of a fit: probability paper, survival and hazard."""

from dataclasses import dataclass

import numpy as np

from pipeline.life.distributions import EXTREME, GAUSSIAN
from pipeline.life.fitting import LifeFit
from pipeline.life.gost_limits import nonparametric_limits
from pipeline.life.nonparametric import estimate_steps, survival_at
from pipeline.life.results import tail_of
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray, IntArray

_MOST_POINTS = 2000
#: A limit of 0 or 100 % has no height, so it is drawn off the edge of the paper.
_HAZARDS_ON_PAPER = (1e-30, 500.0)
_PERCENTS = np.array([0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9])


@dataclass(frozen=True)
class Pictures:
    """Heights are on the paper's scale. Arrays of three lines are estimates, lower and upper limits."""

    paper: str
    tick_percents: FloatArray
    tick_heights: FloatArray
    point_times: FloatArray
    point_shares: FloatArray
    point_heights: FloatArray
    step_times: FloatArray
    step_survival: FloatArray
    #: The fit, where there is one, at these times.
    times: FloatArray
    heights: FloatArray | None
    survival: FloatArray | None
    hazard: FloatArray | None


@np.errstate(all="ignore")
def draw(sample: Sample, found: LifeFit) -> Pictures:
    paper = {"normal": "normal", "lognormal": "lognormal"}.get(found.distribution, "Weibull")
    height = (EXTREME if paper == "Weibull" else GAUSSIAN).at_hazard
    steps, last = (estimate_steps(sample), max(sample.lower.max(), sample.upper[~sample.survived].max(initial=0)))
    point_times, shares = steps.times, steps.plotted
    if found.plan in ("NUN", "NUr", "NUT") and sample.failures <= _MOST_POINTS:
        point_times = np.sort(np.repeat(sample.lower[sample.exact], sample.count[sample.exact].astype(int)))
        shares = (np.arange(len(point_times)) + 0.7) / (sample.n + 0.4)
    few = _thinned(len(point_times))
    first = steps.times.min(initial=last / 3 if not len(steps.times) else last)
    margin = np.clip((last / first) ** 0.15, 1.03, 1.5)
    times = np.unique(np.append(np.geomspace(first / margin, last * margin, 70), np.linspace(first, last, 50)))
    step_times = np.concatenate([times[:1], steps.times[_thinned(len(steps.times))], [last]])
    tail = tail_of(found.confidence, found.one_sided)
    step_survival = survival_at(sample, steps, step_times, tail)
    if found.limits == "gost" and not found.curve:
        step_survival[1:] = nonparametric_limits(step_survival[0], sample.n, tail)
    hazards = found.curve.cumulative_hazard(times) if found.curve else None
    return Pictures(
        paper,
        _PERCENTS,
        height(-np.log1p(-_PERCENTS / 100)),
        point_times[few],
        shares[few],
        height(-np.log1p(-shares[few])),
        step_times,
        step_survival,
        times,
        None if hazards is None else height(np.clip(hazards, *_HAZARDS_ON_PAPER)),
        None if hazards is None else np.exp(-hazards)[[0, 2, 1]],
        found.curve.hazard(times) if found.curve else None,
    )


def _thinned(size: int) -> IntArray:
    return np.unique(np.linspace(0, size - 1, min(size, _MOST_POINTS)).round().astype(np.intp))
