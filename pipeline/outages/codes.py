"""What a log's event types and cause codes mean."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Literal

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
    found = _types().find(re.sub(r"^(\w)[- ](\d)\b", r"\1\2", event_type))
    return next((kind for kind in _KINDS if found and kind in found[0].lists), "unknown")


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
