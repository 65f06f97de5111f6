"""The year, quarter or month that a header names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pipeline.ingest.cells.dates import full_year, month_number
from pipeline.ingest.cells.measures import LONGEST_HEADER

FISCAL_REMEDY = (
    'Set fiscal_years = "first" or "last" under [input] in the settings, to count 2020-21 as 2020 or as 2021.'
)

_YEAR = r"(?<!\d)((?:18|19|20|21)\d\d)(?:\.0(?!\d))?(?!\d)"
_TWO_YEARS = re.compile(r"(?<!\d)((?:18|19|20|21)?\d\d) ?(?:[-/–_]|to) ?(\d{4}|\d\d)(?![-/.]?\d)")
_MONTH_TO_MONTH = re.compile(r"[^\W\d]{3,}\.? ?(\d{4}) ?(?:[-–]|to) ?[^\W\d]{3,}\.? ?(\d{4})")
_SHORT_YEAR = re.compile(r"(?:(?<![^\W\d])(?:cy|yr?) ?'?|^['’])(\d\d)(?!\w)")
_UP_TO = re.compile(r"\b(to|till|until|through|thru|ytd|as of|до|по)\b")
_DAY = re.compile(r"(?<!\d)(\d{4}|\d\d?)[-./](\d\d?)[-./](\d{4}|\d\d?)(?: 00:00(?::00)?)?(?!\d)")
_PART = re.compile(r"(?<![^\W\d])(?:(q|h) ?([1-4])|([1-4])(q| ?кв(?:артал)?\.?))(?![^\W\d])")


@dataclass(frozen=True)
class Period:
    """A header such as Jan has no year, and one such as 2020 no month."""

    year: int | None
    month: int | None = None
    months: int = 1
    #: The rest of the header, which says what the figures are.
    words: str = ""
    #: For a fiscal year, the calendar year in which it starts. `year` is then the one in which it ends.
    first_year: int | None = None

    def __str__(self) -> str:
        if self.month is None:
            return str(self.year)
        months = f"{self.month:02}" + (f" to {self.month + self.months - 1:02}" if self.months > 1 else "")
        return f"{self.year}-{months}" if self.year else f"month {months}"


def fiscal_year(text: str, counts_as: str | None) -> int | None:
    """The calendar year that 2020-21 or FY21 counts as. None for any other text."""
    period = period_in(text)
    if period is None or period.words not in ("", "fy") or not (period.first_year or period.words):
        return None
    return period.first_year if counts_as == "first" and period.first_year else period.year


def periods_in(header: Sequence[str]) -> dict[int, Period]:
    """By position. The headers settle between them whether 2011-12 is a month, and 2020-01-01 a year."""
    periods = {at: period for at, text in enumerate(header) if (period := period_in(text))}
    days = {at: day for at, text in enumerate(header) if (day := _DAY.search(text[:LONGEST_HEADER]))}
    # Headers give a month's first or last day, so a first figure from 2 to 12 is a month.
    month_first = any(len(day[1]) < 4 and (2 <= int(day[1]) <= 12 or int(day[2]) > 12) for day in days.values())
    dated = {at: period for at, day in days.items() if (period := _dated(day, month_first))}
    if len({period.month for period in dated.values()}) == 1 and len(dated) > 1:
        dated = {at: replace(period, month=None) for at, period in dated.items()}
    periods = {at: period for at, period in periods.items() if at not in days} | dated
    monthly = any(period.month and period.year for period in periods.values())
    for at, period in periods.items():
        if monthly and period.first_year and (month := _numbered_month(header[at].casefold())):
            periods[at] = month
    return dict(sorted(periods.items()))


@lru_cache(maxsize=4096)
def period_in(header: str) -> Period | None:
    text = header[:LONGEST_HEADER].casefold().replace("_", " ")
    if day := _DAY.search(text):
        return _dated(day, month_first=int(day[2]) > 12)
    if fiscal := _fiscal(header[:LONGEST_HEADER].casefold()):
        return replace(fiscal, words=fiscal.words.replace("_", " ").strip())
    if month := _numbered_month(header[:LONGEST_HEADER].casefold()):
        return month
    years = list(re.finditer(_YEAR, text))
    if len(years) > 1:
        return None
    year, rest = (int(years[0][1]), _without(years[0])) if years else (None, text)
    months = [word for word in re.finditer(r"[^\W\d]+", rest) if month_number(word[0])]
    if not year and not months and (short := _SHORT_YEAR.search(text)):
        year, rest = full_year(short[1])[0], _without(short)
    if _UP_TO.search(rest):
        return Period(year, words=rest) if year else None
    if part := _PART.search(rest):
        size, number = 6 if part[1] == "h" else 3, int(part[2] or part[3])
        # H1 alone is as likely a machine or a gas.
        if size * number > 12 or (size == 6 and not year):
            return None
        month = Period(year, size * (number - 1) + 1, size, _without(part))
    elif len(months) == 1:
        month = Period(year, month_number(months[0][0]), words=_without(months[0]))
    if month is None:
        return Period(year, words=rest) if year else None
    if not year and (short := re.search(r"(?<!\w)\d\d(?!\w)", month.words)):
        return replace(month, year=full_year(short[0])[0], words=_without(short))
    return month


def _without(found: re.Match[str]) -> str:
    return f"{found.string[: found.start()]} {found.string[found.end() :]}".strip(" -./'’")


def _dated(day: re.Match[str], month_first: bool) -> Period | None:
    year_first = len(day[1]) == 4
    year = full_year(day[1] if year_first else day[3])[0]
    month = int(day[1] if month_first and not year_first else day[2])
    return Period(year, month, words=_without(day).casefold()) if 1 <= month <= 12 and 1800 <= year < 2200 else None


def _fiscal(text: str) -> Period | None:
    if (two := _TWO_YEARS.search(text) or _MONTH_TO_MONTH.search(text)) and not (len(two[1]) == 2 and len(two[2]) == 4):
        first = full_year(two[1])[0]
        if int(two[2]) in (first + 1, (first + 1) % 100):
            return Period(first + 1, words=_without(two), first_year=first)
    if short := re.search(r"(?<![^\W\d])fy[ _]?'?(\d\d)(?!\d)", text):
        year = full_year(short[1])[0]
        return Period(year, words=_without(short), first_year=year)
    return None


def _numbered_month(text: str) -> Period | None:
    """2019-01, 2019M01, 201901 or 01/2019."""
    year, month = r"(?P<year>(?:18|19|20|21)\d\d)", r"(?P<month>1[0-2]|0[1-9])"
    short = r"(?P<month>1[0-2]|0?[1-9])"
    for pattern in (f"{year}[-/._m]{short}", f"{year}{month}", f"{short}[-/._]{year}"):
        if found := re.search(rf"(?<!\d){pattern}(?![\dm])", text):
            return Period(int(found["year"]), int(found["month"]), words=_without(found).replace("_", " ").strip())
    return None
