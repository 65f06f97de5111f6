"""Which code page a text is in, where Windows-1251 and Windows-1252 both make nonsense of it."""

import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise

NAMES = {
    "cp932": "Shift-JIS", "cp949": "CP949 (Korean)", "gb18030": "GBK", "euc_jp": "EUC-JP", "cp950": "Big5",
    "cp1250": "Windows-1250", "cp866": "CP866", "koi8_r": "KOI8-R",
}  # fmt: skip

_SIGNS = "№«»–—‘’“”„°·…²€£\xa0"
_MOST_CELLS = 2_000


def other_code_page(sample: bytes, ours: str) -> str | None:
    """None if `ours` fits as well as any other."""
    cells = [cell for cell in dict.fromkeys(re.split(rb"[,;\t\r\n]+", sample)) if not cell.isascii()]
    words = b"\n".join(cells[:_MOST_CELLS])
    as_ours = words.decode(ours, "replace")
    # Pairs of bytes can pass for Ukrainian letters and quotation marks, so only plain text is beyond doubt.
    plain = not re.search(r"[^\0-\x7fА-яЁё№–—\xa0À-ÿ²]", as_ours) and not re.search("[À-ÿ]{4}", as_ours)
    if plain and not _oddities(as_ours):
        return None

    from charset_normalizer import from_bytes

    matches = from_bytes(words, cp_isolation=list(NAMES), threshold=0.5, preemptive_behaviour=False)
    readings = {name: str(match) for match in matches for name in match.could_be_from_charset}
    # On a few names, the library cannot tell these apart. The right one gives everyday characters.
    for name, is_everyday in _EVERYDAY.items():
        if name in readings and _is_east_asian(readings[name], is_everyday):
            return name
    faults = _oddities(as_ours)
    if faults < max(1, sum(not letter.isascii() for letter in as_ours) / 20):
        return None
    return next(
        (
            name
            for name, text in readings.items()
            if name in NAMES and name not in _EVERYDAY and 3 * _oddities(text) < faults
        ),
        None,
    )


def _oddities(text: str) -> int:
    """Signs where letters should be, and capitals inside words."""
    text = re.sub("кВ|м³|m³|±|µ|×", "", text)
    signs = sum(not (letter.isascii() or letter.isalpha() or letter in _SIGNS) for letter in text)
    return signs + sum(one.islower() and two.isupper() and not (one + two).isascii() for one, two in pairwise(text))


def _is_east_asian(text: str, is_everyday: Callable[[str], bool]) -> bool:
    wide = [letter for letter in text if unicodedata.east_asian_width(letter) in "WFA"]
    narrow = sum(not letter.isascii() for letter in text) - len(wide)
    inside_latin_words = len(re.findall(r"[a-z][^\0-\x7f]|[^\0-\x7f][a-z]", text))
    everyday = sum(is_everyday(letter) or letter in "（）、。・ー　" or "！" <= letter <= "～" for letter in wide)
    return everyday >= max(2, 0.75 * len(wide), narrow / 10) and inside_latin_words < len(wide) / 2


def _between(encoding: str, *ranges: tuple[int, int]) -> Callable[[str], bool]:
    """National standards list their everyday characters in blocks of their own."""
    return lambda letter: any(low <= int.from_bytes(letter.encode(encoding, "ignore")) <= high for low, high in ranges)


def _is_everyday_hangul(letter: str) -> bool:
    """A syllable of KS X 1001 that starts with no doubled consonant, and ends in a vowel or in k, n, l, m, p or ng."""
    opening, ending = (ord(letter) - ord("가")) // 588, (ord(letter) - ord("가")) % 28
    if opening in (1, 4, 8, 10, 13):
        return False
    return (
        _between("cp949", (0xB0A1, 0xC8FE))(letter)
        and letter.encode("cp949")[1] > 0xA0
        and ending in (0, 1, 4, 8, 16, 17, 21)
    )


#: In the order in which they are preferred. Korean text is always everyday Chinese too, but seldom the reverse.
_EVERYDAY = {
    "cp932": _between("cp932", (0x829F, 0x8396), (0x889F, 0x9872)),
    "cp949": _is_everyday_hangul,
    "gb18030": _between("gb2312", (0xB0A1, 0xD7F9)),
    "euc_jp": _between("euc_jp", (0xA4A1, 0xA5F6), (0xB0A1, 0xCFD3)),
    "cp950": _between("cp950", (0xA440, 0xC67E)),
}
