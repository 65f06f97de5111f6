"""Dates in any usual spelling. The order of day and month is decided for a column as a whole."""

import re
import unicodedata
from calendar import monthrange
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.column import Column
from pipeline.ingest.formats.grid import mask
from pipeline.names import synonyms
from pipeline.stats.arrays import BoolArray

_TIME = re.compile(
    r"(?:t|[\s,]+(?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b|(?<![^\W\d])г(?:ода?)?\b\.?|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|[年月日년월일]"
)
_YEARS = range(1800, 2201)
#: How databases write that something has not ended: a year such as 9999, its day number, or zeros.
OPEN_END = (
    r"(^|[a-z ./-])(999\d|8888|4712|2999|3000)([ t:./-]|$)|^(99991231|295846[45]([.,]\d+)?)$|^0[0 ./:-]*$"
    r"|^(0001-01-01|2262-04-11)"
)
#: How far ahead a planned end, in two digits, is taken to lie.
_PLANNED_YEARS = 25
_SETTING = 'Set date_order = "day-first" or "month-first" under [input] in the settings.'


@dataclass(frozen=True)
class _Parts:
    """Where `swappable`, day and month stand as if day came first."""

    year: int
    month: int | None = None
    day: int | None = None
    swappable: bool = False
    #: What was assumed to get this far.
    assumed: str = ""


@cache
def month_number(word: str) -> int | None:
    word = word.casefold().rstrip(".")
    months = enumerate(synonyms()["months"], start=1)
    fitting = [n for n, names in months if len(word) > 2 and any(name.startswith(word) for name in names)]
    return fitting[0] if len(fitting) == 1 else None


def full_year(digits: str, years_ahead: int = 1) -> tuple[int, str]:
    if len(digits) != 2:
        return int(digits), ""
    latest = date.today().year + years_ahead
    return latest - (latest - int(digits)) % 100, f"A year of two digits is taken as the latest one up to {latest}."


def _split(text: str, column: Column) -> _Parts | None:
    text = _FILLER.sub(" ", _TIME.sub("", unicodedata.normalize("NFKC", text[:80]).casefold())).strip()
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        day = column.grid.day_zero + timedelta(int(text[:5]))
        return _Parts(day.year, day.month, day.day, assumed="A bare number is taken as a spreadsheet's day number.")
    if re.fullmatch(r"[0-9]{8}", text):
        return _Parts(int(text[:4]), int(text[4:6]), int(text[6:]))
    if column.field.name == "month" and re.fullmatch(r"[0-9]{4}m?[0-9]{2}", text):
        return _Parts(int(text[:4]), int(text[-2:]))
    if re.fullmatch(r"[0-9]{4}([.,]0+)?", text):
        return _Parts(int(text[:4]))
    numbers, words = re.findall(r"[0-9]+", text), re.findall(r"[^\W\d_]+", text)
    month = month_number(words[0]) if len(words) == 1 else None
    if not numbers or (words and not month) or re.search(r"[^\w\s./,'\-\u2010-\u2015]", text):
        return None
    year_first = len(numbers[0]) == 4
    year, assumed = full_year(numbers.pop(0 if year_first else -1), _PLANNED_YEARS if column.field.open_ended else 1)
    rest = [month] * len(words) + [int(number) for number in numbers]
    if len(rest) == 1 and (month or not assumed):
        return _Parts(year, rest[0], assumed=assumed)
    if len(rest) != 2:
        return None
    if month or year_first:
        return _Parts(year, rest[0], rest[1], assumed=assumed)
    return _Parts(year, rest[1], rest[0], swappable=True, assumed=assumed)


def _date(parts: _Parts | None, day_first: bool, rough_day: str) -> date | None:
    if parts is None or parts.year not in _YEARS:
        return None
    month, day = (parts.day, parts.month) if parts.swappable and not day_first else (parts.month, parts.day)
    with suppress(ValueError, OverflowError):
        if month is None:
            return date(parts.year, *{"first": (1, 1), "middle": (7, 1), "last": (12, 31)}[rough_day])
        if day is None:
            day = {"first": 1, "middle": 15, "last": monthrange(parts.year, month)[1]}[rough_day]
        return date(parts.year, month, day)
    return None


def read_dates(column: Column, beside: Sequence[str] = ()) -> tuple[pa.Array, BoolArray]:
    """One date per text, and whether it was only a year or a month. Dates `beside` them may show the order."""
    _doubt_placeholders(column)
    texts = pc.if_else(column.blank, None, column.cells.texts)
    if mask(pc.match_substring_regex(texts, r"^(19|20)\d\d-\d\d-\d\d$")).sum() == (~column.blank).sum():
        with suppress(pa.ArrowInvalid):
            return texts.cast(pa.date32()), np.zeros(len(texts), dtype=bool)
    parts = [_split(text, column) if text else None for text in texts.to_pylist()]
    evidence = parts + [_split(text, column) for text in beside]
    readings = [[_date(part, order, column.field.rough_day) for part in evidence] for order in (True, False)]
    dates = readings[not _day_first(column, *readings)][: len(parts)]
    column.reject(
        np.array([day is None for day in dates], dtype=bool) & ~column.blank,
        "not a date",
        f"This is not a date from {_YEARS[0]} to {_YEARS[-1]}, with day and month in the order of its column.",
        "Write it as year-month-day, such as 2020-03-31.",
    )
    for assumption in sorted({part.assumed for part in parts if part} - {""}):
        these = np.array([part is not None and part.assumed == assumption for part in parts])
        column.remark("warning", these, "date assumed", assumption, "To be sure, write dates as 2020-03-31.")
    return pa.array(dates, pa.date32()), np.array([part is not None and part.day is None for part in parts], dtype=bool)


def _doubt_placeholders(column: Column) -> None:
    """A spreadsheet shows 0 in a date cell as the turn of 1900, and a year such as 1984 as a day in 1905."""
    early = mask(pc.or_(pc.starts_with(column.cells.texts, "1899"), pc.starts_with(column.cells.texts, "190")))
    if early.any():
        column.report(
            "warning",
            column.cells.matching(
                r"^(1899-12-3[01]|1900-01-01" + (r"|1905-0[3-7]-\d\d)" if column.grid.place.sheet else ")")
            ),
            "doubtful date",
            "This is taken as written, but it is how a spreadsheet shows a zero or a bare year in a date cell.",
            "If it is not the real date, clear the cell or enter the date in full.",
        )


def _day_first(column: Column, as_day_first: list[date | None], as_month_first: list[date | None]) -> bool:
    pairs = list(zip(as_day_first, as_month_first, strict=True))
    only_day, only_month = (sum(pair[side] is not None and pair[1 - side] is None for pair in pairs) for side in (0, 1))
    unsure = np.array([None not in pair and pair[0] != pair[1] for pair in pairs[: len(column.blank)]], dtype=bool)
    if bool(only_day) != bool(only_month):
        return bool(only_day)
    if column.options.date_order:
        return column.options.date_order == "day-first"
    if only_day:
        message = "Some dates in this column put the day first, and some the month."
        column.remark("error", unsure, "unclear dates", message, f"Write them all one way. {_SETTING}")
    elif column.cells.matching(r"^\d+\.\d+\.")[unsure].all():
        column.remark("warning", unsure, "date assumed", "Dates with dots are taken as day first.", _SETTING)
    else:
        message = "Nothing in this column shows whether the day or the month comes first."
        column.remark("error", unsure, "unclear dates", message, _SETTING)
    return only_day >= only_month
