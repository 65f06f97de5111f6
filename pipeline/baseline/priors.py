"""What is assumed before a record is read. config/priors.toml has the values, and says what each means."""

from collections import defaultdict
from dataclasses import dataclass


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float


@dataclass(frozen=True)
class FleetKind:
    chance: float
    mean: float
    sd: float
    departs: float


@dataclass(frozen=True)
class Spread:
    alike: float
    least: float
    usual: float


@dataclass(frozen=True)
class RewindPriors:
    failures_seen: float
    soon_years: float
    winding_life_years: float


@dataclass(frozen=True, eq=False)
class Priors:
    kinds: tuple[FleetKind, ...]
    terms: dict[str, Normal]
    spreads: dict[str, Spread]
    rewinds: RewindPriors


#: For a record that is given no priors: every term is about the typical curve.
NEUTRAL = Priors(
    kinds=(FleetKind(chance=1.0, mean=0.0, sd=2.0, departs=0.5),),
    terms=defaultdict(lambda: Normal(0.0, 0.4)),
    spreads=defaultdict(lambda: Spread(alike=0.5, least=0.01, usual=0.3)),
    rewinds=RewindPriors(failures_seen=4, soon_years=1, winding_life_years=40),
)
