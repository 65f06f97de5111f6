"""What an outage's description says, by the rules in config/outage_text.toml and the user's own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Annotated, Literal

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError, suggestion
from pipeline.outages.phrases import Phrase, Vocabulary
from pipeline.resources import CONFIG
from pipeline.settings import Settings, checking
from pipeline.settings.loading import read_toml

#: How many words a negation, a denial and a clearing word reach, and how near "beside" is.
_NEGATION_REACH = 2
_DENIAL_REACH = 8
_BESIDE = 5
#: The lists that shape a sentence, and name nothing.
_GRAMMAR = frozenset({"negation", "denial", "cleared", "joint", "harmless"})
#: Lists whose words together name one thing, as in "foreign object".
_KIN = ({"bushing", "terminal"}, {"outside", "object", "liquid", "mishap"})


@dataclass(frozen=True)
class Rule:
    says: str
    words: Annotated[tuple[str, ...], checking.Rule(len, "a list of at least one name from [words]")]
    within: int | None = None
    clause: bool = False
    unless: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    points: int = 3
    suggests: Literal["external", "test", "ignore"] = "ignore"


@dataclass(frozen=True)
class _RuleFile:
    words: dict[str, tuple[str, ...]] | None = None
    review_from: Annotated[int, checking.between(1, 100)] | None = None
    winding: tuple[Rule, ...] = ()
    elsewhere: tuple[Rule, ...] = ()
    rewind: tuple[Rule, ...] = ()


@dataclass(frozen=True)
class Reading:
    points: int = 0
    #: The strongest sign of a winding fault, where the points are enough for a review.
    sign: str | None = None
    #: The first rule that points away from the insulation.
    elsewhere: Rule | None = None
    rewind: bool = False


class TextRules:
    def __init__(self, files: list[_RuleFile]) -> None:
        lists: dict[str, list[str]] = {}
        for file in files:
            for name, phrases in (file.words or {}).items():
                lists.setdefault(name, []).extend(phrases)
        abbreviations = lists.pop("abbreviation")
        self._vocabulary = Vocabulary(lists, abbreviations)
        self._review_from = next(file.review_from for file in reversed(files) if file.review_from)
        winding = sorted((rule for file in files for rule in file.winding), key=lambda rule: -abs(rule.points))
        self._signs = [rule for rule in winding if rule.points > 0]
        self._doubts = [rule for rule in winding if rule.points < 0]
        self._elsewhere = [rule for file in files for rule in file.elsewhere]
        self._rewind = [rule for file in files for rule in file.rewind]
        # Many texts differ only in words that no list has.
        self._reading_of = lru_cache(maxsize=100_000)(self._apply_rules)

    @property
    def cue(self) -> str:
        """An RE2 expression. Whatever its case, a text that it does not match suggests neither a fault nor a rewind."""
        return self._vocabulary.pattern(rule.words[0] for rule in self._signs + self._rewind)

    def without_serial_numbers(self, descriptions: pa.Array) -> pa.Array:
        """Texts that read the same, with long numbers cut short. Many differ only in that of a work order."""
        return pc.replace_substring_regex(descriptions, rf"(\d{{{self._vocabulary.most_digits}}})\d+", r"\10")

    def read(self, description: str | None) -> Reading:
        return self._reading_of(tuple(self._vocabulary.find(description or "")))

    def _apply_rules(self, phrases: tuple[Phrase, ...]) -> Reading:
        text = _Text(phrases)
        sign, doubt = text.first_of(self._signs), text.first_of(self._doubts)
        points = sum(rule.points for rule in (sign, doubt) if rule)
        return Reading(
            points,
            sign.says if sign and points >= self._review_from else None,
            text.first_of(self._elsewhere),
            text.first_of(self._rewind) is not None,
        )


def load_text_rules(settings: Settings | None = None) -> TextRules:
    paths = [CONFIG / "outage_text.toml"]
    if settings and settings.outages.rules_file:
        paths.append(settings.file(settings.outages.rules_file))
    files = [checking.build(_RuleFile, read_toml(path), path) for path in paths]
    known = {name for file in files for name in file.words or ()}
    for path, file in zip(paths, files, strict=True):
        for rule in file.winding + file.elsewhere + file.rewind:
            for name in rule.words + rule.unless + rule.needs + rule.without:
                if name not in known:
                    raise InputError(
                        f"{path}: the rule '{rule.says}' names '{name}', which is no list under [words]. "
                        + suggestion(name, known)
                    )
    return TextRules(files)


class _Text:
    """The phrases that a description affirms, by list."""

    def __init__(self, found: tuple[Phrase, ...]) -> None:
        joints = accumulate(int("joint" in phrase.lists) for phrase in found)
        phrases = [phrase._replace(clause=phrase.clause + count) for phrase, count in zip(found, joints, strict=True)]
        denied = {other for at in range(len(phrases)) for other in _denied_by(phrases, at)}
        self._named: dict[str, list[Phrase]] = {}
        for phrase in phrases:
            if phrase not in denied:
                for name in phrase.lists:
                    self._named.setdefault(name, []).append(phrase)

    def first_of(self, rules: list[Rule]) -> Rule | None:
        return next((rule for rule in rules if rule.words[0] in self._named and self._holds(rule)), None)

    def _holds(self, rule: Rule) -> bool:
        present = self._named.keys()
        if not present >= set(rule.words) or present & rule.without or (rule.needs and not present & rule.needs):
            return False
        for subject in self._named[rule.words[0]]:
            partners = [self._nearest(name, subject, rule) for name in rule.words[1:]]
            group = [subject, *filter(None, partners)]
            if len(group) == len(rule.words) and not self._belongs_to_another(group, rule.unless):
                return True
        return False

    def _nearest(self, name: str, subject: Phrase, rule: Rule) -> Phrase | None:
        near = self._named[name]
        if rule.within is not None:
            near = [one for one in near if one.sentence == subject.sentence and one.gap_to(subject) <= rule.within]
        if rule.clause:
            near = [one for one in near if one.clause == subject.clause]
        return min(near, key=subject.gap_to, default=None)

    def _belongs_to_another(self, group: list[Phrase], others: tuple[str, ...]) -> bool:
        """As "winding" does in "pump motor winding", and does not in "generator winding near the pump"."""
        subject = group[0]
        ours = [
            phrase.gap_to(subject)
            for phrase in self._named.get("generator", ())
            if phrase is not subject and phrase.clause == subject.clause
        ]
        return any(
            other.gap_to(subject) <= min(ours, default=other.gap_to(subject))
            and any(other.clause == phrase.clause and other.gap_to(phrase) <= _BESIDE for phrase in group)
            for name in others
            for other in self._named.get(name, ())
        )


def _denied_by(phrases: list[Phrase], at: int) -> Iterator[Phrase]:
    word = phrases[at]
    if word.lists.isdisjoint(_GRAMMAR):
        return
    near = [
        phrase
        for phrase in phrases[max(at - _DENIAL_REACH, 0) : at + _DENIAL_REACH]
        if phrase.clause == word.clause and phrase.lists.isdisjoint(_GRAMMAR) and phrase.gap_to(word) <= _DENIAL_REACH
    ]
    before = [phrase for phrase in near if phrase.last < word.first]
    after = near[len(before) :]
    if "negation" in word.lists:
        yield from (phrase for phrase in after if phrase.gap_to(word) <= _NEGATION_REACH)
    if "denial" in word.lists and after:
        yield from after
    elif "cleared" in word.lists and before:
        yield from _last_named(before)


def _last_named(phrases: list[Phrase]) -> Iterator[Phrase]:
    """The last phrase, with any of its kind that run up to it: "bushings and terminals", "terminal bushing"."""
    kinds = phrases[-1].lists
    kinds = kinds.union(*(kin for kin in _KIN if kin & kinds))
    for phrase in reversed(phrases):
        if phrase.lists.isdisjoint(kinds):
            return
        yield phrase
