"""What a name suggests, by the clues in config/drafting.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from pipeline.resources import CONFIG

_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
#: Databases run their words together: FAILURECODE, SITEID.
_GLUED = re.compile(r"(?<=[A-Z]{4})(?=(?:ID|NUM|CODE|DATE|NAME|TYPE|YEAR|HOURS|HRS)\b)")

#: How strongly a header suggests a field. A likely one ranks lower for each clue that comes before its own.
LIKELY, PERHAPS, SILENT, NEVER = 10, 1, 0, -1


@cache
def clues() -> dict[str, Any]:
    return tomllib.loads((CONFIG / "drafting.toml").read_text(encoding="utf-8"))


@lru_cache(maxsize=4096)
def _words(name: str) -> str:
    spaced = _HUMP.sub(" ", unicodedata.normalize("NFKC", name[:200]).replace("#", " no"))
    return " ".join(re.findall(r"[^\W_]+", _GLUED.sub(" ", spaced).lower()))


def suggests(name: str, clue: str | None) -> bool:
    return clue is not None and re.search(rf"\b(?:{clue})", _words(name)) is not None


def strength(header: str, field: str) -> int:
    clue = clues()["columns"].get(field, {})
    if suggests(header, clue.get("never")):
        return NEVER
    for rank, likely in enumerate(clue.get("likely", ())):
        if suggests(header, likely):
            return LIKELY - rank
    return PERHAPS if suggests(header, clue.get("perhaps")) else SILENT
