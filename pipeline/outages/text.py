"""What an outage's description says, by the rules in config/outage_text.toml, its translations and the user's own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Annotated, Literal

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError, suggestion
from pipeline.outages.phrases import Phrase, Vocabulary, words_of
from pipeline.resources import CONFIG
from pipeline.settings import Settings, checking
from pipeline.settings.loading import read_toml

#: How many words a negation, a denial and a clearing word reach, and how near "beside" is.
_NEGATION_REACH = 2
_DENIAL_REACH = 8
_BESIDE = 5
#: Texts in a language with rules have well over this share of known words, and those in another well under it.
_KNOWN_SHARE = 0.3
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


class _Language:
    def __init__(self, files: list[_RuleFile], *, accents: bool = True) -> None:
        lists: dict[str, list[str]] = {}
        for file in files:
            for name, phrases in (file.words or {}).items():
                lists.setdefault(name, []).extend(phrases)
        self.common = Vocabulary({"common": lists.pop("common", [])}, accents=accents)
        abbreviations = lists.pop("abbreviation", [])
        self.vocabulary = Vocabulary(lists, abbreviations, accents=accents)


class TextRules:
    """Each of the `translations` has the words of one more language. "no" denies in English and not in Portuguese,
    so each text is read in the one language that knows most of its words.
    """

    def __init__(self, files: list[_RuleFile], translations: Sequence[_RuleFile] = ()) -> None:
        relays = _RuleFile({"protection": tuple(w for w in (files[0].words or {})["protection"] if w[0].isdigit())})
        self._languages = [
            _Language(files),
            *(_Language([own, relays, *files[1:]], accents=False) for own in translations),
        ]
        self._vocabulary = self._languages[0].vocabulary
        self._known_in = lru_cache(maxsize=100_000)(self._languages_that_know)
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
        subjects = [rule.words[0] for rule in self._signs + self._rewind]
        return "|".join(language.vocabulary.pattern(subjects) for language in self._languages)

    def without_serial_numbers(self, descriptions: pa.Array) -> pa.Array:
        """Texts that read the same, with long numbers cut short. Many differ only in that of a work order."""
        return pc.replace_substring_regex(descriptions, rf"(\d{{{self._vocabulary.most_digits}}})\d+", r"\10")

    def read(self, description: str | None) -> Reading:
        known = self._known(words_of(description or ""))
        language = self._languages[known.index(max(known))]
        return self._reading_of(tuple(language.vocabulary.find(description or "")))

    def understands(self, descriptions: Iterable[str]) -> bool:
        """Whether a fair share of their words are those of a language with rules. A word or two shows nothing."""
        texts = [words_of(description) for description in descriptions]
        # Chinese and Japanese have no spaces between their words.
        count = sum(len(word) // 2 if word[0] >= "\u2e80" else 1 for words in texts for word in words)
        return count < 3 or sum(max(self._known(words)) for words in texts) >= _KNOWN_SHARE * count

    def _known(self, words: list[str]) -> list[int]:
        """How many of the words each language knows."""
        return [sum(flags) for flags in zip(*map(self._known_in, words), strict=True)] or [0]

    def _languages_that_know(self, word: str) -> tuple[bool, ...]:
        return tuple(language.vocabulary.knows(word) or language.common.knows(word) for language in self._languages)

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
    translations = sorted((CONFIG / "outage_words").glob("*.toml"))
    return TextRules(files, [checking.build(_RuleFile, read_toml(path), path) for path in translations])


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
