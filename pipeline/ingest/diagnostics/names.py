"""What a header, a test's name or a unit of measure means, by config/test_forms.toml and the settings."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from pipeline.ingest.cells.measures import LONGEST_HEADER, bracketed
from pipeline.names import name_key, word_key
from pipeline.resources import CONFIG
from pipeline.settings import Settings
from pipeline.settings.diagnostics import BUILT_IN, SCORE, DiagnosticTest

_HUMP = re.compile(r"(?:(?<=[a-z]{2})|(?<=Qm)|(?<=IR)|(?<=PI))(?=[A-Z](?![A-Z]))")
#: A dash that is joined to a word on one side only, or that stands alone, is a polarity.
_MINUS = re.compile(r"(?<=[^\W_])[-−–](?![^\W_])|(?<![^\W_])[-−–](?=qm|pd|\)|$)")
_VOLTAGE = re.compile(r"(?<![^\W_])\d+(?:[.,]\d+)? ?(?:kv|кв)(?:dc)?(?![^\W_])|\d{3,} ?v(?:dc)?(?![^\W_])")
_SIGNS = {"%": " pct ", "‰": " permille ", "+": " pos ", "×": " x"}
_LONGEST_NAME = 6


@cache
def forms() -> dict[str, Any]:
    return tomllib.loads((CONFIG / "test_forms.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Meaning:
    test: str | None = None
    unit: str = ""
    #: The phase, sensor and polarity.
    label: str = ""
    #: Whether it has words that are not known, and so may be anything.
    unclear: bool = False


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", _HUMP.sub(" ", text[:LONGEST_HEADER])).casefold()


def _words(text: str) -> list[str]:
    text = _MINUS.sub(" neg ", text)
    return re.findall(r"[^\W_]+", "".join(_SIGNS.get(letter, letter) for letter in text))


def _key(text: str) -> str:
    return word_key("".join(_words(_folded(text))))


@cache
def _plain_words() -> dict[str, tuple[str, str]]:
    known = {_key(word): ("label", word.upper()) for word in forms()["labels"]}
    known |= {word: ("label", sign) for sign, name in (("+", "positive"), ("-", "negative")) for word in forms()[name]}
    return known | {_key(word): ("filler", "") for word in forms()["fillers"]}


def _phrases(words: list[str], known: Mapping[str, tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """The role and the meaning of each run of words, taking the longest that is known."""
    while words:
        keys = {size: word_key("".join(words[:size])) for size in range(min(len(words), _LONGEST_NAME), 0, -1)}
        size = next((size for size, key in keys.items() if key in known), 1)
        yield known.get(keys[size], ("unknown", words[0].upper()))
        words = words[size:]


def label_of(text: str) -> str:
    """A cell of a column of phases, sensors or polarities."""
    return " ".join(word for role, word in _phrases(_words(_folded(text)), _plain_words()) if role != "filler")


class Tests:
    """The tests that one file or sheet may hold."""

    def __init__(self, settings: Settings) -> None:
        self.given = dict(settings.diagnostics.tests)
        #: Whether inspections may be scored in figures.
        self.scored = SCORE in settings.diagnostics.by_stored_name
        self._mapped = {name_key(theirs): ours for theirs, ours in settings.values.get("test", {}).items()}
        self._names = {_key(name): test for test, form in forms()["tests"].items() for name in form["names"]}
        self._units: dict[str, dict[str, float]] = {}
        for test in dict.fromkeys([*BUILT_IN, *self.given]):
            self._add(test)

    def _add(self, test: str) -> None:
        form, given = forms()["tests"].get(test, {}), self.setting(test)
        units = {_key(name): float(factor) for factor, names in form.get("units", {}).items() for name in names}
        stem, _, ending = test.rpartition("_")
        if not form and (own := given.unit or (ending if stem and ending in forms()["endings"] else "")):
            units[_key(own)] = 1
        if stem and _key(ending) in units:
            self._names.setdefault(_key(stem), test)
        self._names[_key(test)] = test
        self._units[test] = units | {_key(name): factor for name, factor in given.factors.items()}

    def setting(self, test: str) -> DiagnosticTest:
        return self.given.get(test, DiagnosticTest())

    def factor(self, test: str, unit: str) -> float | None:
        """What turns a figure into the test's own unit. A user's test that has none takes the first that it meets."""
        units = self._units[test]
        if test == "inspection" or (test not in BUILT_IN and 1 not in units.values()):
            units.setdefault(_key(unit), 1)
        return units.get(_key(unit))

    def meaning(self, text: str, test: str | None = None) -> Meaning:
        """With `test`, the text is known to be about that test. The settings may map it to "ignore"."""
        mapped = self._mapped.get(name_key(text))
        if mapped and mapped not in self._units:
            return Meaning(mapped)
        folded, known = _folded(text), _plain_words() | {key: ("test", name) for key, name in self._names.items()}
        named = {name for role, name in _phrases(_words(folded), known) if role == "test"}
        named -= {forms()["tests"].get(name, {}).get("outranks") for name in named}
        about = mapped or test or (min(named) if len(named) == 1 else None)
        if about is None:
            return Meaning(unclear=bool(named) or any(role == "unknown" for role, _ in _phrases(_words(folded), known)))
        found = self._about(about, folded, known)
        elsewhere = about in BUILT_IN and re.search(forms()["other_parts"], folded) is not None
        return replace(found, unclear=not mapped and (found.unclear or elsewhere))

    def _about(self, test: str, text: str, known: Mapping[str, tuple[str, str]]) -> Meaning:
        if details := forms()["tests"].get(test, {}).get("details"):
            text = re.sub(details, " ", text)
        voltages, text = [found.upper() for found in _VOLTAGE.findall(text)], _VOLTAGE.sub(" ", text)
        # V beside a test's name is a phase.
        spelt = {
            _key(name): name for names in forms()["tests"].get(test, {}).get("units", {}).values() for name in names
        }
        known = {key: ("unit", spelt.get(key, key)) for key in self._units[test]} | dict(known)
        stem, _, ending = test.rpartition("_")
        parts = list(_phrases(_words(text), known))
        units = [word for role, word in parts if role == "unit"]
        if stem and _key(ending) in self._units[test] and _key(test) in _key(text):
            units.append(spelt.get(_key(ending), ending))
        strange = [part for part in bracketed(text) if any(r == "unknown" for r, _ in _phrases(_words(part), known))]
        if strange and not units:
            # What stands in brackets and is not known is a unit of measure that `factor` can judge.
            units, parts = strange, list(_phrases(_words(text.replace(strange[0], " ")), known))
        label = " ".join([*(word for role, word in parts if role == "label"), *voltages])
        rivals = {word for role, word in parts if role == "test"} - {
            test,
            forms()["tests"].get(test, {}).get("outranks"),
        }
        return Meaning(test, units[0] if units else "", label, bool(rivals) or any(r == "unknown" for r, _ in parts))
