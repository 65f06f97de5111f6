"""What became of each item in a file of lives, from the words of its event or mode column."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from pipeline.errors import InputError, suggestion
from pipeline.ingest.single import Sheet
from pipeline.names import name_key, synonyms, word_key
from pipeline.standalone.columns import is_one_of, vocabulary
from pipeline.stats.arrays import BoolArray

#: "left" failed at some time before its row's, and "bounded" between its row's two times.
Fate = Literal["failed", "survived", "left", "bounded"]

_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d*)?(?:e[+-]?\d\d?)?", re.I)
_LISTED = 8


@dataclass(frozen=True)
class Events:
    """The file's own words for what became of an item. With `mode`, failures of any other mode are survivors."""

    failed: Collection[str] = ()
    survived: Collection[str] = ()
    left: Collection[str] = ()
    mode: Collection[str] = ()
    #: What a blank time_to means where nothing else says what became of the item.
    blank_time_to: Literal["survived", "failed"] | None = None
    #: Whether the times of a unit with several rows are one machine's ages or separate lives. None to tell from them.
    repeats: Literal["ages", "lives"] | None = None


def event_key(text: str) -> str:
    """1, 1.00 and 1e+00 are one code, and -1 is another."""
    if _NUMBER.fullmatch(text := text.strip().replace("\u2212", "-")):
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    return name_key(text.rstrip(".")) or text


@cache
def _known() -> dict[str, Fate]:
    own = vocabulary()["events"]
    fates: dict[str, Fate] = {event_key(word): "failed" for word in own["yes"]}
    fates |= {event_key(word): "survived" for word in own["no"]}
    for fate in ("failed", "survived", "left", "bounded"):
        fates |= {event_key(word): fate for word in (*synonyms()["events"][fate], *own[fate])}
    return fates


def usual_fate(text: str) -> Fate | None:
    known, key = _known(), event_key(text)
    if key in known or _NUMBER.fullmatch(key):
        return known.get(key)
    if (bare := word_key(text)) in known and not bare.isdigit():
        return known[bare]
    own = vocabulary()["events"]
    by_stem = bare.startswith(tuple(map(word_key, own["survived_stems"])))
    by_phrase = any(re.search(phrase, text, re.IGNORECASE) for phrase in own["survived_phrases"])
    return "survived" if by_stem or by_phrase else None


def is_answer(text: str) -> bool:
    """Whether the word means something only with its column's header, as 1 and "yes" do."""
    own = vocabulary()["events"]
    return event_key(text) in map(event_key, ("0", "1", *own["yes"], *own["no"]))


class Words:
    """A column of words, to be matched in any spelling."""

    def __init__(self, table: Sheet, name: str) -> None:
        self.table, self.name, self.header = table, name, table.headers[name]
        texts, self._codes = np.unique([text or "" for text in table.columns[name]], return_inverse=True)
        self.texts: list[str] = [text for text in texts.tolist() if text]
        self._keys = [event_key(text) for text in texts.tolist()]
        self.blank = self.rows([""])

    def rows(self, words: Iterable[str]) -> BoolArray:
        wanted = set(map(event_key, words))
        return np.array([key in wanted for key in self._keys], dtype=bool)[self._codes]

    def has(self, *words: str) -> bool:
        return all(event_key(word) in self._keys for word in words)

    def require(self, words: Iterable[str]) -> None:
        if absent := [word for word in words if not self.has(word)]:
            raise InputError(
                f"{self.table.place.file}: column '{self.header}' never holds '{absent[0]}'. "
                f"{suggestion(absent[0], self.texts[:50])}"
            )

    def listed(self, rows: BoolArray) -> str:
        """The words in these rows, for a message."""
        words = sorted({f"'{text[:40]}'" if text else "a blank" for text in self.table.columns[self.name][rows]})
        return ", ".join(words[:_LISTED]) + (f" and {len(words) - _LISTED:,} more" if len(words) > _LISTED else "")


def outcomes(words: Words, events: Events) -> tuple[BoolArray, BoolArray]:
    """Which rows failed, and which of those did so before their time."""
    table = words.table
    chosen = [*events.failed, *(events.mode if "mode" not in table.columns else ())]
    words.require(chosen)
    if words.name == "mode" and not (chosen or events.survived or events.left):
        return _by_mode(words, events)
    fates = _usual_fates(words, settled=bool(chosen or events.survived))

    def usual(*wanted: Fate) -> list[str]:
        return [text for text, fate in fates.items() if fate in wanted]

    given = words.rows(chosen)
    survived = words.rows(events.survived or usual("survived")) & ~given
    left = words.rows(events.left or (() if chosen else usual("left"))) & ~given & ~survived
    blank = words.blank & ~given & ~survived
    if chosen or events.survived:
        # The user has named one side, so every other word is the other.
        failed = (given | left) if chosen else ~survived
        unknown = blank | (~failed & ~survived & bool(chosen and events.survived and not events.mode))
        _check_named_side(words, events, fates, failed)
    else:
        failed = words.rows(usual("failed", "bounded") if "time_to" in table.columns else usual("failed")) | left
        unknown = ~failed & ~survived
    table.reject(
        unknown,
        words.name,
        "unknown event",
        "This does not say whether the item failed.",
        'Use 1 and 0, or name the file\'s own words with --failed, --survived, --left or --mode. A blank is "".',
    )
    return failed, left


def _usual_fates(words: Words, *, settled: bool) -> dict[str, Fate | None]:
    fates = {text: usual_fate(text) for text in words.texts}
    answers = [text for text in fates if is_answer(text)]
    if words.has("T", "F"):
        # Beside T for true, F is false and not a failure.
        answers += [text for text in fates if event_key(text) == event_key("F")]
        fates |= dict.fromkeys(answers[-1:], "survived")
    if is_one_of(words.header, vocabulary()["lives"]["censored"]):
        codes = [text for text in answers if _NUMBER.fullmatch(text)]
        fates |= {text: "failed" if fates[text] == "survived" else "survived" for text in answers if text not in codes}
        if not settled:
            message = "1 is taken as a failure and 0 as a survivor, though the header suggests the opposite."
            remedy = "Give --failed 0 if 1 marks a survivor, or else --failed 1."
            words.table.warn(words.rows(codes), words.name, "unclear events", message, remedy)
    return fates


def _check_named_side(words: Words, events: Events, fates: dict[str, Fate | None], failed: BoolArray) -> None:
    """A word that the options leave out falls on the other side, even if it is only another spelling."""
    named = words.rows([*events.failed, *events.survived, *events.left, *events.mode])
    for fate, rows, taken in (("survived", failed, "a failure"), ("failed", ~failed, "a survivor")):
        odd = rows & ~named & words.rows(text for text in fates if fates[text] == fate and not is_answer(text))
        if not events.mode:
            message = f"{words.listed(odd)} is taken as {taken}, since no option names it."
            words.table.warn(odd, words.name, "unclear events", message, f"If that is wrong, add it with --{fate}.")
    for word in (word for word in (*events.survived, *events.left) if not words.has(word)):
        message = f"An option names '{word}', which this column never holds."
        remedy = suggestion(word, words.texts[:50])
        words.table.issues.add("warning", "unclear events", words.table.place, message, remedy, column=words.header)


def survivors_among_modes(words: Words) -> BoolArray:
    """Some words for a survivor also name modes: A, B and C; the phases R, S and T; left and right."""
    survivors = [text for text in words.texts if usual_fate(text) == "survived"]
    only_events = all(map(usual_fate, words.texts))
    modes = [*(() if only_events else ("C", "N", "right")), *(["S"] if words.has("R", "T") else ())]
    return words.rows(survivors) & ~words.rows(modes)


def _by_mode(words: Words, events: Events) -> tuple[BoolArray, BoolArray]:
    """With no event column, a row failed unless its mode says that it did not."""
    table, survived = words.table, survivors_among_modes(words)
    left = np.zeros(len(survived), dtype=bool)
    if events.mode or words.blank.all():
        return ~survived, left
    if survived.any():
        message = "A blank mode is taken as a failure."
        table.warn(words.blank, "mode", "blank mode", message, "Fill it in, or add an event column.")
    elif words.blank.any():
        survived = words.blank
        remedy = "If these items failed, fill in their mode, or add an event column."
        table.warn(survived, "mode", "blank mode", "A blank mode is taken as a survivor.", remedy)
    else:
        message = f"There is no event column, so every mode counts as a failure: {words.listed(~survived)}."
        table.warn(~survived, "mode", "no survivors", message, "If one marks survivors, name it with --survived.")
    return ~survived, left
