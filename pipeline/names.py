"""When two spellings are the same name."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from pipeline.resources import CONFIG

MICA_TAPE = "mica tape"

_LOOK_ALIKES = str.maketrans("авекмнорстухё", "abekmhopctyxe")
_GAPS = re.compile(r"[\s\-\u00ad\u200b\u2010-\u2015\u2212\ufeff]+")
_DIGIT_GAP = re.compile(rf"(?<=\d){_GAPS.pattern}(?=\d)")
_NUMERAL_GAP = re.compile(rf"(?<![^\W_])([ivx]+){_GAPS.pattern}(?=[ivx]+(?![^\W_]))")
_PUNCTUATION = re.compile(r"[\W_]+")


def name_key(name: str) -> str:
    """The same for names that differ only in case, spacing, dash style or Latin and Cyrillic look-alikes.

    A gap between numerals is kept, since ТВ-2-30 is not ТВ-230, and I-II is not III.
    """
    folded = unicodedata.normalize("NFKC", name).casefold().translate(_LOOK_ALIKES)
    marked = _NUMERAL_GAP.sub("\\1\0", _DIGIT_GAP.sub("\0", folded))
    return _GAPS.sub("", marked).replace("\0", "-")


@lru_cache(maxsize=4096)
def word_key(word: str) -> str:
    """As `name_key`, and without punctuation: for headers and the values of a fixed list."""
    return _PUNCTUATION.sub("", name_key(word))


@cache
def synonyms() -> dict[str, Any]:
    return tomllib.loads((CONFIG / "synonyms.toml").read_text(encoding="utf-8"))


@cache
def known_values(column: str) -> dict[str, str]:
    """Our value for the `word_key` of each of its names."""
    listed = synonyms()["values"][column]
    return {word_key(word): ours for ours, words in listed.items() for word in (ours, *words)}


def insulation_key(name: str) -> str:
    """The same for all the names of one insulation system."""
    return known_values("insulation").get(word_key(name)) or name_key(name)
