"""What is assumed before a record is read. config/priors.toml has the values, and says what each means."""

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


@dataclass(frozen=True)
class Priors:
    kinds: tuple[FleetKind, ...]
    terms: dict[str, Normal]
    spreads: dict[str, Spread]
    rewinds: RewindPriors
