"""Finds the words and phrases of named lists in a text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

#: Stands for any number in a phrase.
_NUMBER = "#"
_PATTERN_WORD = re.compile(r"[^\W_]+\*?|#")
_LETTERS = re.compile(r"[^\W\d_]{2,}")
_ACCENTS = re.compile("[\u0300-\u036f]")
#: The letters that each may stand for, where accents do not matter.
_ACCENTED = {"a": "[aàáâãä]", "c": "[cç]", "e": "[eèéêë]", "i": "[iíîï]", "n": "[nñ]", "o": "[oóôõö]", "u": "[uùúûü]"}
_MARKUP = re.compile(r"</?[a-z]+\s*/?>")
#: A word, and the punctuation that follows it.
_WORD = re.compile(r"([^\W_]+)([\W_]*)")
_CLAUSE_END = re.compile(r"[,;:]|\s[-–—]+\s")
_SENTENCE_END = re.compile(r"[.!?]\W*\s|\n")
#: A full stop after a word this short is taken to mark an abbreviation, as in "gen. stator grd. flt."
_ABBREVIATION = 3


class Phrase(NamedTuple):
    """A phrase of `lists`, from word `first` of the text to word `last`."""

    lists: frozenset[str]
    first: int
    last: int
    sentence: int
    clause: int

    def gap_to(self, other: "Phrase") -> int:
        """1 for neighbours."""
        return max(other.first - self.last, self.first - other.last, 0)


def _plain(text: str) -> str:
    return text.lower().replace("ё", "е")


def _unaccented(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFD", text.lower())).replace("ß", "ss")


def words_of(text: str) -> list[str]:
    return _LETTERS.findall(_plain(text))


def _fits(pattern: str, word: str) -> bool:
    if pattern == _NUMBER:
        return word[0].isdigit()
    return word.startswith(pattern[:-1]) if pattern[-1] == "*" else word == pattern


@lru_cache(maxsize=1024)
def _breaks(punctuation: str, abbreviated: bool) -> tuple[bool, bool]:
    """Whether this punctuation ends a sentence, and whether it ends a clause."""
    sentence = bool(_SENTENCE_END.search(punctuation)) and not abbreviated
    return sentence, sentence or bool(_CLAUSE_END.search(punctuation))


class Vocabulary:
    """Where phrases overlap, the earliest wins, and then the longest."""

    def __init__(
        self, lists: Mapping[str, Sequence[str]], abbreviations: Iterable[str] = (), *, accents: bool = True
    ) -> None:
        """Without `accents`, é is e."""
        self._plain = _plain if accents else _unaccented
        self._letters = str.maketrans({"е": "[её]", "*": r"\S*"} | ({} if accents else _ACCENTED))
        self._lists: dict[tuple[str, ...], frozenset[str]] = {}
        for name, phrases in lists.items():
            for phrase in phrases:
                if words := tuple(_PATTERN_WORD.findall(self._plain(phrase))):
                    self._lists[words] = self._lists.get(words, frozenset()) | {name}
        self._abbreviations = frozenset(map(self._plain, abbreviations))
        self._by_opening: dict[str, list[tuple[str, ...]]] = {}
        for words in self._lists:
            self._by_opening.setdefault(words[0], []).append(words)
        self._starting_with = lru_cache(maxsize=100_000)(self._phrases_starting_with)
        self._going_on_with = lru_cache(maxsize=100_000)(self._phrases_going_on_with)

    def find(self, text: str) -> list[Phrase]:
        pieces = _WORD.findall(_MARKUP.sub("\n", self._plain(text)))
        words = [word for word, _ in pieces]
        found: list[Phrase] = []
        sentence = clause = free_from = 0
        for position, (word, punctuation) in enumerate(pieces):
            if position >= free_from and self._starting_with(word):
                size, lists = self._longest(words, position)
                if size:
                    free_from = position + size
                    found.append(Phrase(lists, position, free_from - 1, sentence, clause))
            if punctuation != " ":
                abbreviated = (len(word) <= _ABBREVIATION and word.isalpha()) or word in self._abbreviations
                ends_sentence, ends_clause = _breaks(punctuation, abbreviated)
                sentence += ends_sentence
                clause += ends_clause
        return found

    def knows(self, word: str) -> bool:
        """Whether any phrase starts with it."""
        return bool(self._starting_with(self._plain(word)))

    def pattern(self, names: Iterable[str]) -> str:
        """An RE2 expression that matches, at the least, every text with a phrase of these lists."""
        # Classes of all letters would be exact, and make the expression a hundred times slower.
        wanted, gap = set(names), "[^a-zа-я0-9]"

        def spelt(word: str) -> str:
            return r"\d\S*" if word == _NUMBER else word.translate(self._letters)

        phrases = [f"{gap}+".join(map(spelt, words)) for words, lists in self._lists.items() if lists & wanted]
        return f"(?:^|{gap})(?:{'|'.join(phrases)})(?:$|{gap})"

    @property
    def most_digits(self) -> int:
        """The longest run of digits in any phrase."""
        return max((len(run) for words in self._lists for run in re.findall(r"\d+", " ".join(words))), default=0)

    def _phrases_starting_with(self, word: str) -> list[tuple[str, ...]]:
        openings = [word, *(word[:size] + "*" for size in range(1, len(word) + 1))] + [_NUMBER] * word[0].isdigit()
        return sorted((words for opening in openings for words in self._by_opening.get(opening, ())), key=len)[::-1]

    def _phrases_going_on_with(self, word: str, following: str) -> list[tuple[str, ...]]:
        return [phrase for phrase in self._starting_with(word) if len(phrase) == 1 or _fits(phrase[1], following)]

    def _longest(self, words: list[str], start: int) -> tuple[int, frozenset[str]]:
        size, lists = 0, frozenset[str]()
        following = words[start + 1] if start + 1 < len(words) else " "
        for phrase in self._going_on_with(words[start], following):
            if len(phrase) < size:
                break
            rest = words[start + 2 : start + len(phrase)]
            if len(phrase) <= 2 or (len(rest) == len(phrase) - 2 and all(map(_fits, phrase[2:], rest))):
                size, lists = len(phrase), lists | self._lists[phrase]
        return size, lists
