"""Guesses as lines of TOML."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipeline.settings.writing import as_toml

Value = str | int | bool | Sequence[str]

_MOST_CHOICES = 5


@dataclass(frozen=True)
class Line:
    """A setting. One that is not `firm` is commented out, and works once its # is removed."""

    section: str
    key: str
    value: Value
    firm: bool = True
    choices: Sequence[Value] = ()
    remark: str = ""
    #: Whether a run stops, or leaves a table out, until this is settled.
    needed: bool = False

    @property
    def setting(self) -> str:
        key = self.key if re.fullmatch(r"[A-Za-z0-9_-]+", self.key) else toml(self.key)
        return f"{key} = {toml(self.value)}"

    def __str__(self) -> str:
        others = f"Or {', '.join(map(toml, self.choices[:_MOST_CHOICES]))}." if self.choices else ""
        comment = _comment(" ".join(filter(None, ["SETTLE:" * self.needed, others, self.remark])))
        return f"{'' if self.firm else '# '}{self.setting}" + (f"  # {comment}" if comment else "")


def toml(value: Value) -> str:
    return as_toml(value)


def _comment(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def render(preface: Iterable[str], lines: Iterable[Line]) -> str:
    sections: dict[str, list[Line]] = {}
    for line in lines:
        sections.setdefault(line.section, []).append(line)
    blocks = ["\n".join(f"# {_comment(sentence)}" for sentence in preface)]
    blocks += ["\n".join([f"[{section}]", *map(str, its_lines)]) for section, its_lines in sections.items()]
    return "\n\n".join(blocks) + "\n"
