"""Reads config/priors.toml."""

from functools import cache

from pipeline.baseline.priors import FleetKind, Normal, Priors, RewindPriors, Spread
from pipeline.resources import CONFIG
from pipeline.settings.loading import read_toml


@cache
def priors() -> Priors:
    given = read_toml(CONFIG / "priors.toml")
    return Priors(
        kinds=tuple(FleetKind(**kind) for kind in given["kinds"]),
        terms={name: Normal(**term) for name, term in given["terms"].items()},
        spreads={name: Spread(**spread) for name, spread in given["spreads"].items()},
        rewinds=RewindPriors(**given["rewinds"]),
    )
