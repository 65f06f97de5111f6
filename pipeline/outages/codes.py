"""What a log's event types and cause codes mean."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Literal

from pipeline.names import known_values, word_key
from pipeline.outages.phrases import Vocabulary
from pipeline.resources import CONFIG
from pipeline.settings.loading import read_toml
from pipeline.settings.sections import Outages

Kind = Literal["forced", "planned", "other", "unknown"]
Grade = Literal["winding", "doubtful"]

_KINDS: tuple[Kind, ...] = ("other", "forced", "planned")
#: Between a code and its title, as in "4520 - Stator windings". A bare hyphen or point is part of a code.
_TITLE = re.compile(r"\s*[:(]|\s+|(?<=\d)-(?=[^\W\d_]{3})")


@cache
def _types() -> Vocabulary:
    return Vocabulary(read_toml(CONFIG / "outage_types.toml"))


def kind_of(event_type: str | None, options: Outages) -> Kind:
    if event_type is None:
        return "forced" if options.assume_forced else "unknown"
    lists = _lists_of(event_type)
    return next((kind for kind in _KINDS if kind in lists), "other" if "running" in lists else "unknown")


def is_running(event_type: str | None) -> bool:
    """Whether this is no outage, but the state that ends one."""
    return "running" in _lists_of(event_type or "")


def _lists_of(event_type: str) -> frozenset[str]:
    """Those of its first known phrase. "Available, derated" is a derating."""
    found = _types().find(re.sub(r"^(\w)[- ](\d)\b", r"\1\2", event_type))
    return next((phrase.lists for phrase in sorted(found, key=lambda p: "running" in p.lists)), frozenset())


def standing_of(status: str) -> str | None:
    """active, cancelled or superseded."""
    return known_values("status").get(word_key(status))


def grade_of(code: str | None, options: Outages) -> Grade | None:
    if code is None:
        return None
    forms = _keys([code, _TITLE.split(code, maxsplit=1)[0]])
    if forms & _keys(options.winding_codes):
        return "winding"
    return "doubtful" if forms & _keys(options.doubtful_codes) else None


def code_key(code: str | int) -> str:
    """A spreadsheet drops a code's leading zeros."""
    return str(code).strip().casefold().lstrip("0")


def _keys(codes: Iterable[str | int]) -> set[str]:
    return set(map(code_key, codes))
