"""When two spellings are the same name."""

import re
import unicodedata

_LOOK_ALIKES = str.maketrans("авекмнорстухё", "abekmhopctyxe")
_GAPS = re.compile(r"[\s\-\u00ad\u200b\u2010-\u2015\u2212\ufeff]+")
_DIGIT_GAP = re.compile(rf"(?<=\d){_GAPS.pattern}(?=\d)")


def name_key(name: str) -> str:
    """The same for names that differ only in case, spacing, dash style or Latin and Cyrillic look-alikes.

    A gap between digits is kept, since ТВ-2-30 and ТВ-230 are different types.
    """
    folded = unicodedata.normalize("NFKC", name).casefold().translate(_LOOK_ALIKES)
    return _GAPS.sub("", _DIGIT_GAP.sub("\0", folded)).replace("\0", "-")
