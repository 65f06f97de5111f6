"""The start and end of an outage, to the second. A log's days and its times of day are each read once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.column import Column
from pipeline.ingest.cells.dates import read_dates
from pipeline.ingest.formats.grid import Cells, mask
from pipeline.stats.arrays import BoolArray, FloatArray

_DAY = 86_400
_CLOCK = (
    r"(?i)^(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|msk|мск|[a-z]{1,3}t)? ?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?$"
)
_FRACTION = r"^0?[.,]\d+$"
_WHOLE_DAY = r"^(\d+[-./][^-./]+[-./]\d+|\d{5}|\d{8})$"


@dataclass(frozen=True)
class _Clocks:
    """For each row: seconds from midnight, NaN if there is no such time; and its zone's lead, NaN if it has none."""

    seconds: FloatArray
    zone: FloatArray


def read_times(columns: Sequence[Column], earlier: Sequence[Column] = ()) -> list[pa.Array]:
    """Each row's time on the clock as written. Where a later column names another zone, it moves to the first's.

    The columns that were read `earlier` may show the order of day and month.
    """
    halves = [_halves(column) for column in columns]
    all_days = [days for days, _ in (*halves, *map(_halves, earlier))]
    clocks = [_read_clocks(column, clock) for column, (_, clock) in zip(columns, halves, strict=True)]
    times = []
    for column, (days, _), clock in zip(columns, halves, clocks, strict=True):
        beside = [text for other in all_days if other is not days for text in other.texts.to_pylist()]
        dates, _ = read_dates(replace(column, cells=days, blank=days.matching("^$")), beside)
        midnight = dates.cast(pa.int32()).cast(pa.float64()).to_numpy(zero_copy_only=False)[days.codes] * _DAY
        seconds = midnight + clock.seconds + np.nan_to_num(clocks[0].zone - clock.zone)
        times.append(pa.array(seconds, from_pandas=True).cast(pa.int64()).cast(pa.timestamp("s")))
    return times


def _halves(column: Column) -> tuple[Cells, Cells]:
    """Each row's day and time of day, as texts."""
    texts = pc.if_else(column.blank, "", column.cells.texts)
    days, clocks = _cut(texts, " ")
    if not (days.matching(_WHOLE_DAY) | days.matching("^$")).all():
        texts = pc.replace_substring_regex(texts, r"(?i)(?:t|[\s,]+(?:at )?)(\d\d?:\d\d.*)$", "\t\\1")
        texts = pc.replace_substring_regex(texts, r"^(\d{5})([.,]\d+)$", "\\1\t\\2")
        days, clocks = _cut(texts, "\t")
    rows = column.cells.codes
    return replace(days, codes=days.codes[rows]), replace(clocks, codes=clocks.codes[rows])


def _cut(texts: pa.Array, gap: str) -> tuple[Cells, Cells]:
    pairs = pc.split_pattern(pc.binary_join_element_wise(texts, "", gap), gap, max_splits=1)
    before, after = (Cells.of(pc.list_element(pairs, side)) for side in (0, 1))
    return before, replace(after, texts=pc.utf8_trim_whitespace(after.texts))


def _read_clocks(column: Column, clocks: Cells) -> _Clocks:
    parts = pc.extract_regex(clocks.texts, _CLOCK)

    def number(name: str) -> FloatArray:
        digits = pc.binary_join_element_wise("0", pc.struct_field(parts, name), "")
        return np.array(digits.cast(pa.float64()).to_numpy(zero_copy_only=False))

    def holds(name: str, pattern: str) -> BoolArray:
        return mask(pc.match_substring_regex(pc.struct_field(parts, name), pattern, ignore_case=True))

    hour = number("hour")
    hour = np.where(holds("half", ".") & (hour <= 12), hour % 12 + 12 * holds("half", "p"), hour)
    seconds = hour * 3_600 + number("minute") * 60 + number("second")
    seconds[clocks.matching("^$")] = 0
    fractions = clocks.matching(_FRACTION)
    shares = pc.replace_substring(clocks.texts.filter(fractions), ",", ".").cast(pa.float64())
    seconds[fractions] = np.round(shares.to_numpy() * _DAY)
    seconds[seconds > _DAY] = np.nan
    replace(column, cells=clocks).reject(
        np.isnan(seconds), "not a time", "This is not a time of day.", "Write it as 2020-03-31 14:30."
    )
    lead = np.where(holds("sign", "-"), -1, 1) * (number("zone_hour") * 3_600 + number("zone_minute") * 60)
    zone = np.where(holds("sign", ".") | holds("zone", "^(z|utc|gmt)$"), lead, np.nan)
    return _Clocks(seconds[clocks.codes], zone[clocks.codes])
