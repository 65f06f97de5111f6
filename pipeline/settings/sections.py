"""The settings and what each may hold. Default values are in config/defaults.toml."""

import codecs
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pipeline.settings.checking import MEMORY_SIZE, Rule, between
from pipeline.settings.diagnostics import Diagnostics

Positive = Annotated[float, Rule(lambda value: value > 0, "a number above 0")]
Years = Annotated[int, between(1, 50)]
Count = Annotated[int, Rule(lambda count: count > 0, "a whole number above 0")]
Size = Annotated[str, MEMORY_SIZE]
Names = str | tuple[str, ...]


def is_encoding(name: str) -> bool:
    try:
        return isinstance(codecs.decode(b"ab", name, "replace"), str)
    except (LookupError, ValueError, AssertionError):
        return False


def _first_day(text: str) -> date | None:
    """Of a year, a month or a day in ISO form."""
    try:
        return date.fromisoformat(f"{text}-01-01"[:10] if len(text) in (4, 7) else text)
    except ValueError:
        return None


Day = Annotated[str, Rule(_first_day, "a year or a date, such as 2001 or 2001-07-01")]


@dataclass(frozen=True)
class Input:
    date_order: Literal["day-first", "month-first"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: Annotated[str, Rule(is_encoding, 'an encoding such as "cp1251"')] | None = None
    fill_down: tuple[str, ...] | None = None
    fiscal_years: Literal["first", "last"] | None = None
    unused: tuple[str, ...] = ()


@dataclass(frozen=True)
class Defaults:
    cooling: Literal["air", "hydrogen"] | None = None
    area_m2: Positive | None = None


@dataclass(frozen=True)
class Hours:
    missing: Literal["estimate", "zero", "error"]


@dataclass(frozen=True)
class Screening:
    alpha: Annotated[float, between(0.001, 0.25)]
    reference: Literal["typical", "fleet"]
    recent_years: Years
    dimensions: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Baseline:
    learn: bool = True
    covariates: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failures:
    recorded_from: Annotated[int, between(1800, 2200)] | date | Day | None = None

    @property
    def first_day(self) -> date | None:
        return None if self.recorded_from is None else _first_day(str(self.recorded_from))


@dataclass(frozen=True)
class Outages:
    winding_codes: tuple[str | int, ...] = ("4520",)
    doubtful_codes: tuple[str | int, ...] = ("4535",)
    join_hours: Annotated[float, between(0, 8760)] = 24
    shortest_hours: Annotated[float, between(0, 8760)] = 48
    assume_forced: bool = False
    rules_file: str | None = None


@dataclass(frozen=True)
class Curves:
    earlier_years: tuple[Years, ...]
    file: str | None = None


@dataclass(frozen=True)
class Forecast:
    years: Years


@dataclass(frozen=True)
class Spares:
    bar_lead_time_years: Annotated[float, between(0.01, 10)]
    winding_lead_time_years: Annotated[float, between(0.01, 10)]
    service_level: Annotated[float, between(0.5, 0.9999)]
    bars_per_failure: Annotated[float, between(1, 1000)]
    winding_share: Annotated[float, between(0, 1)]


@dataclass(frozen=True)
class Rewinds:
    horizon_years: Years
    worn_age_hours: Positive
    failure_cost: Positive | None = None
    rewind_cost: Positive | None = None
    discount_rate: Annotated[float, between(0, 0.5)] | None = None
    yearly_budget: Positive | None = None
    target_rate: Positive | None = None
    failure_cost_per_mva: Positive | None = None
    rewind_cost_per_mva: Positive | None = None
    forced_share: Annotated[float, between(0, 1)] | None = None
    programme_years: Years = 10
    carry_over: bool = False
    most_per_year: Annotated[int, Rule(lambda count: count >= 0, "a whole number, 0 or more")] | None = None


@dataclass(frozen=True)
class Report:
    title: str
    simulated: bool
    currency: str | None = None
    language: str = "en"


@dataclass(frozen=True)
class Warehouse:
    memory_limit: Size
    keep_backups: Count | None = None


@dataclass(frozen=True)
class Settings:
    files: dict[str, Names | Literal[False]]
    columns: dict[str, dict[str, Names | Literal[False]]]
    values: dict[str, dict[str, str]]
    input: Input
    defaults: Defaults
    hours: Hours
    screening: Screening
    curves: Curves
    forecast: Forecast
    spares: Spares
    rewinds: Rewinds
    report: Report
    warehouse: Warehouse
    #: The user's settings file, if there is one. Relative paths in settings start from its folder.
    path: Path | None = field(default=None, metadata={"setting": False})
    baseline: Baseline = Baseline()
    failures: Failures = Failures()
    outages: Outages = Outages()
    diagnostics: Diagnostics = field(default_factory=Diagnostics)

    def file(self, name: str) -> Path:
        """A file that a setting names."""
        return self.path.parent / name if self.path else Path(name)
