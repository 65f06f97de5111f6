"""Units of measure, in a header or after a figure."""

import re
from dataclasses import dataclass
from functools import cache

from pipeline.ingest.tables import Field
from pipeline.names import synonyms, word_key

BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|,[^,]*$")
LONGEST_HEADER = 200
#: The units that the warehouse keeps figures in.
OUR_UNITS = {"hours": "h", "area": "m²", "voltage": "kV", "mw": "MW", "mva": "MVA"}
CURRENCY = (
    r"(?:us|[acrs])?\$|[€£¥₽₹₩]|usd|eur|euros?|gbp|chf|cad|aud|inr|cny|jpy|sek|nok|pln|brl|zar|rub|руб(?:лей)?\.?"
)


@dataclass(frozen=True)
class Unit:
    name: str
    #: What turns a figure in this unit into ours.
    factor: float


@cache
def _factors(measure: str | None) -> dict[str, float]:
    scales = synonyms()["scales"].get(measure, {})
    return {word_key(name): float(factor) for factor, names in scales.items() for name in names}


def factor_of(unit: str, measure: str | None) -> float | None:
    """None where this is no unit of that measure."""
    if measure == "money":
        bare, currencies = re.subn(CURRENCY, "", unit.casefold())
        return 1.0 if currencies and not word_key(bare) else _factors(measure).get(word_key(bare))
    return _factors(measure).get(word_key(unit))


def bracketed(header: str) -> list[str]:
    """What a header has in brackets, or after a comma."""
    return [part.strip("()[], ") for part in BRACKETS.findall(header[:LONGEST_HEADER])]


def unit_in(header: str, measure: str | None) -> Unit | None:
    """From brackets, else from the last words: "Area (100 m²)", "capacity_kw". A unit of power may come first."""
    words = re.split(r"[\s_]+", BRACKETS.sub("", header[:LONGEST_HEADER]).strip())
    endings = [ending for ending in (" ".join(words[-2:]), words[-1]) if len(ending) > 1 and not ending[0].isdigit()]
    for places in (bracketed(header), endings, words[:1] if measure in ("mw", "mva") else []):
        if units := [Unit(name, factor) for name in places if (factor := factor_of(name, measure))]:
            return next((unit for unit in units if unit.factor != 1), units[0])
    return None


def scale_in(header: str, field: Field) -> float:
    """What turns the figures under this header into our unit of measure."""
    unit = unit_in(header, field.measure)
    return unit.factor if unit else 1.0


def is_measure(text: str) -> bool:
    """Whether this is a unit of any measure."""
    listed = word_key(text) in map(word_key, synonyms()["measures"])
    return listed or any(factor_of(text, measure) for measure in synonyms()["scales"])
