"""The typical curves in force: the user's own, then those in config/."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pipeline.errors import InputError
from pipeline.names import insulation_key
from pipeline.resources import CONFIG
from pipeline.settings.checking import Rule, between, build
from pipeline.settings.loading import read_toml
from pipeline.settings.sections import Settings
from pipeline.stats.typical import TypicalCurve

Rate = Annotated[float, Rule(lambda rate: 0 < rate < 5, "failures per 100 m², above 0 and below 5")]


@dataclass(frozen=True)
class _Entry:
    cooling: Literal["air", "hydrogen"]
    rates: Annotated[tuple[Rate, ...], Rule(len, "a list of at least one rate")]
    rise: Annotated[float, between(0, 1)] = 0.0
    insulation: str | None = None


@dataclass(frozen=True)
class _CurveFile:
    curve: tuple[_Entry, ...]


def load_curves(settings: Settings | None = None) -> tuple[TypicalCurve, ...]:
    """Every curve in force. The last two are the instruction's, for air and hydrogen."""
    paths = [CONFIG / "typical_curves.toml"]
    if settings and settings.curves.file:
        paths.insert(0, settings.file(settings.curves.file))
    curves = []
    for path in paths:
        entries = build(_CurveFile, read_toml(path), path).curve
        if len({(entry.cooling, insulation_key(entry.insulation or "")) for entry in entries}) < len(entries):
            raise InputError(f"{path}: two curves have the same cooling and insulation. Remove one.")
        curves += [TypicalCurve(entry.cooling, entry.insulation, entry.rates, entry.rise) for entry in entries]
    return tuple(curves)


def choose_curve(curves: tuple[TypicalCurve, ...], cooling: str, insulation: str | None) -> int:
    """The position of the curve for this insulation, else of the general one for the cooling gas."""
    keys = [(curve.cooling, insulation_key(curve.insulation or "")) for curve in curves]
    own = (cooling, insulation_key(insulation or ""))
    return keys.index(own if own in keys else (cooling, ""))
