"""Life-data analysis under IEC 60605-4, EN 12603 and GOST 27.503. Arrays in, values out, no I/O."""

from pipeline.life.fitting import LifeFit, fit, rank
from pipeline.life.plans import apply_plan
from pipeline.life.rate import Rate, constant_rate, rate_from_counts
from pipeline.life.results import Estimate, NoEstimate
from pipeline.life.sample import Sample
from pipeline.life.trend import Trend, check_constant_rate

__all__ = [
    "Estimate",
    "LifeFit",
    "NoEstimate",
    "Rate",
    "Sample",
    "Trend",
    "apply_plan",
    "check_constant_rate",
    "constant_rate",
    "fit",
    "rank",
    "rate_from_counts",
]
