"""English, as the language that the brief's sentences are written in. translation.py gives any other.

The arguments of `say`, `count` and `message` make up templates/languages/brief.pot, so they must be plain literals.
"""

import re
from collections.abc import Sequence
from datetime import date

from pipeline.report.words import formats, names

FIELD = re.compile(r"\{(\w+)\}")


def message(text: str) -> str:
    """Marks a text for the catalogue, to be given to `say` later."""
    return text


_GROUPS = {
    "plant": message("plant {name}"),
    "type": message("type {name}"),
    "manufacturer": message("manufacturer {name}"),
    "contractor": message("rewind contractor {name}"),
    "utility": message("utility {name}"),
    "unit": message("unit {name}"),
    "kind": message("kind {name}"),
    "voltage_kv": message("voltage {name} kV"),
    "insulation": message("insulation {name}"),
    "cooling": message("cooling gas {name}"),
    "fleet": message("the fleet as a whole"),
}
#: The names of groups that are the product's words and not the user's.
_OWN_NAMES = {
    "kind": (message("turbo"), message("hydro")),
    "cooling": (message("air"), message("hydrogen")),
    "insulation": (message("mica tape"), message("thermoset")),
}


def _filled(text: str, values: dict[str, object]) -> str:
    """A sum or date that ends in an abbreviation's stop needs no second one."""
    filled = FIELD.sub(lambda field: str(values[field[1]]), text)
    return filled[:-1] if text.endswith("}.") and filled.endswith("..") else filled


class Language:
    code = "en"
    direction = "ltr"
    #: The sentences that were wanted and that the language's file lacks.
    untranslated: frozenset[str] = frozenset()

    def say(self, text: str, /, **values: object) -> str:
        return _filled(self._text(text), values)

    def count(self, one: str, many: str, number: int, /, **values: object) -> str:
        """The number is the field {n}."""
        return _filled(self._form(one, many, number), values | {"n": self.whole(number)})

    def failures(self, expected: float) -> str:
        """An expected count. Many languages give a fraction a form of its own."""
        if expected >= 9.95 or not expected:
            return self.count("{n} failure", "{n} failures", round(expected))
        return self.say("{fraction} failures", fraction=self.amount(expected))

    def group(self, dimension: str, name: str) -> str:
        if name in _OWN_NAMES.get(dimension, ()):
            name = self.say(name)
        return self.say(_GROUPS[dimension], name=name) if dimension in _GROUPS else names.group_name(dimension, name)

    def some(self, words: Sequence[str], total: int) -> str:
        """`words` are the first of `total`."""
        rest = total - len(words)
        return self.listed([*words, self.count("{n} more", "{n} more", rest)] if rest else words)

    def _text(self, text: str) -> str:
        return text

    def _form(self, one: str, many: str, number: int) -> str:
        return one if number == 1 else many

    def whole(self, value: float) -> str:
        return formats.whole(value)

    def amount(self, value: float) -> str:
        return formats.amount(value)

    def percent(self, share: float) -> str:
        return formats.percent(share)

    def money(self, value: float, currency: str | None, figures: int = 2) -> str:
        return formats.money(value, currency, figures)

    def day(self, day: date) -> str:
        return f"{day.day} {day:%B %Y}"

    def listed(self, words: Sequence[str]) -> str:
        return formats.listed(words)


ENGLISH = Language()
