"""Hours with a column for each year, quarter or month."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.likely import attempt
from pipeline.ingest.cells.measures import bracketed, is_measure
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.issues import Issues, Severity, Unreadable
from pipeline.ingest.layout.headers import Headers, headed, year_in
from pipeline.ingest.layout.periods import FISCAL_REMEDY, Period, periods_in
from pipeline.ingest.layout.unused import has_word, listed, words_in
from pipeline.ingest.tables import HOURS, Field
from pipeline.names import synonyms
from pipeline.stats.arrays import BoolArray, IntArray

_HOURS = HOURS.field("hours")
_MONTH = re.compile(r"(?i)(?:m|p|mo|month|period|месяц)?[ _]?(0?[1-9]|1[0-2])")
_HEAD_IT = "If it holds a period's hours, head it with the period alone."


@dataclass(frozen=True)
class Slot:
    """One period's column of hours, and its columns of other figures."""

    period: Period
    position: int
    others: Mapping[Field, int]


@dataclass(frozen=True)
class Unfolded:
    """A row for each unit and period."""

    #: The row of the grid that each comes from.
    rows: IntArray
    columns: dict[str, pa.Array]
    bad: BoolArray


def find_slots(reader: Reader, headers: Headers, others: Sequence[Field], placed: Sequence[int]) -> list[Slot]:
    """`others` are the further figures that may have a column for each period. `placed` columns are none of these."""
    header = reader.grid.header
    periods = periods_in(header)
    numbered = {at: Period(None, int(found[1])) for at, text in enumerate(header) if (found := _MONTH.fullmatch(text))}
    periods = {at: p for at, p in (periods or numbered).items() if at not in placed and not reader.is_meant_unused(at)}
    beside: dict[tuple[int | None, int | None], dict[Field, int]] = {}
    for field in others:
        for at in [at for at, period in periods.items() if _names(period.words, headers.names_of(field))]:
            period = _in_calendar(periods.pop(at), reader)
            beside.setdefault((period.year, period.month), {})[field] = at
    hours = _of_hours(reader, _beside_plain_years(reader, periods))
    _check_fiscal(reader, hours)
    hours = _without_overlaps(reader, {at: _in_calendar(period, reader) for at, period in hours.items()})
    for at, period in hours.items():
        if _is_part_year(period):
            message = f"This is taken as all the hours of {period.year or 'its year'}, though it may cover only a part."
            _say(reader, "warning", "part year", at, message, "For the last whole year, give --year.")
    if any(period.month is None for period in hours.values()):
        _warn_of_part_years(reader, hours)
    slots = [Slot(period, at, beside.get((period.year, period.month), {})) for at, period in hours.items()]
    return sorted(slots, key=lambda slot: (slot.period.year or 0, slot.period.month or 0))


def _warn_of_part_years(reader: Reader, periods: Mapping[int, Period]) -> None:
    """Among whole years, one that its months or quarters do not fill."""
    parts: dict[int | None, list[int]] = {}
    for at, period in periods.items():
        if period.month:
            parts.setdefault(period.year, []).append(at)
    for year, positions in parts.items():
        if (months := sum(periods[at].months for at in positions)) < 12:
            message = f"The columns cover only {months} of the 12 months of {year}."
            _say(reader, "warning", "part year", positions[-1], message, "For the last whole year, give --year.")


def _names(words: str, names: Sequence[str]) -> bool:
    return bool(headed([words, *bracketed(words)], names))


def _say(reader: Reader, severity: Severity, kind: str, position: int, message: str, remedy: str) -> None:
    grid = reader.grid
    reader.issues.add(
        severity, kind, grid.place, message, remedy, row=grid.header_row or None, column=grid.header[position]
    )


def _is_part_year(period: Period) -> bool:
    months = synonyms()["months"]
    names_month = any(
        name.startswith(word)
        for word in re.findall(r"[^\W\d_]{3,}", period.words)
        for names in months
        for name in names
    )
    return period.month is None and (has_word(period.words, "part_year") or names_month or "*" in period.words)


def _beside_plain_years(reader: Reader, periods: Mapping[int, Period]) -> dict[int, Period]:
    """Where there are plain years, a header that only resembles a period must not spoil them."""
    header = reader.grid.header
    plain = {year_in(header[at]) for at in periods} - {None}
    kept = {}
    for at, period in periods.items():
        if not plain or year_in(header[at]):
            kept[at] = period
        elif period.year is None:
            reader.pass_over(at, "its header names a month, but no year", _HEAD_IT)
        elif {period.first_year, period.year} <= plain:
            reader.pass_over(at, "other columns cover its years", _HEAD_IT)
        elif period.first_year and reader.column(_HOURS, at).blank.all():
            reader.pass_over(at, "it is empty")
        elif _holds_other_things(reader, at):
            reader.pass_over(at, "its header names a period, but its cells are not a year's hours", _HEAD_IT)
        else:
            kept[at] = period
    return kept


def _holds_other_things(reader: Reader, position: int) -> bool:
    """Whether most of its filled cells cannot be a year's hours. An error may hide any value."""
    column, trial = reader.column(_HOURS, position), reader.fork(Issues())
    trial.taken = {}
    values = trial.read(_HOURS, [position])
    filled = ~column.cells.rows(column.blank | column.cells.errors())
    return bool(2 * (len(values) - values.null_count) < filled.sum())


def _of_hours(reader: Reader, periods: Mapping[int, Period]) -> dict[int, Period]:
    """The columns whose words allow that they hold hours. Strange words pass where the figures are like the others."""
    header = reader.grid.header
    known = words_in(" ".join((*synonyms()["words"]["hours"], "hours", *synonyms()["columns"]["hours"])))
    sure, strange = {}, {}
    for at, period in periods.items():
        unknown = [word for word in words_in(period.words) - known if not is_measure(word)]
        if has_word(period.words, "not_hours") or "%" in period.words:
            reader.pass_over(at, "its header says that it is not hours run", _HEAD_IT)
        elif not unknown or year_in(header[at]) or _is_part_year(period):
            sure[at] = period
        elif period.year:
            strange[at] = period
    covered = {(period.year, period.month) for period in sure.values()}
    usual = [_median(reader, at) for at in list(sure)[:20]] if strange else []
    one_title = len({period.words for period in strange.values()}) == 1 and len(strange) > 1
    for at, period in strange.items():
        median = _median(reader, at)
        alike = min(usual) / 2 <= median <= max(usual) * 2 if usual else one_title and median >= 0
        if alike and (period.year, period.month) not in covered:
            sure[at] = period
            message = f"By its figures, this is taken as the hours of {period}."
            _say(
                reader,
                "warning",
                "column assumed",
                at,
                message,
                "Head it with the period alone, or list it in `unused` under [input].",
            )
        else:
            reader.pass_over(at, "its header names a period, but not hours", _HEAD_IT)
    return sure


def _median(reader: Reader, position: int) -> float:
    """-1 for a column that has no hours."""
    trial = reader.fork(Issues())
    trial.taken = {}
    values = trial.read(_HOURS, [position]).drop_null()
    return float(np.median(values)) if len(values) and not (trial.bad & ~reader.bad).any() else -1


def _check_fiscal(reader: Reader, periods: Mapping[int, Period]) -> None:
    grid = reader.grid
    if reader.options.fiscal_years:
        return
    if fiscal := [grid.header[at] for at, period in periods.items() if period.first_year]:
        message = f"These headers are not calendar years: {listed(fiscal)}."
        raise Unreadable("fiscal years", message, FISCAL_REMEDY, grid.header_row, fiscal[0])
    for at in [at for at, period in periods.items() if "fy" in words_in(period.words)][:1]:
        message = "Each fiscal year is taken as the calendar year of its name."
        _say(reader, "warning", "fiscal years", at, message, 'To confirm it, set fiscal_years = "last" under [input].')


def _in_calendar(period: Period, reader: Reader) -> Period:
    return (
        replace(period, year=period.first_year)
        if period.first_year and reader.options.fiscal_years == "first"
        else period
    )


def _without_overlaps(reader: Reader, periods: Mapping[int, Period]) -> dict[int, Period]:
    """A plain year outranks its parts and its other versions. Otherwise the shortest periods are taken."""
    header = reader.grid.header
    plain = {period.year for at, period in periods.items() if year_in(header[at]) and period.month is None}
    shortest: dict[int | None, int] = {}
    for period in periods.values():
        shortest[period.year] = min(shortest.get(period.year, 12), period.months if period.month else 12)
    kept = {}
    for at, period in periods.items():
        length = period.months if period.month else 12
        if (year_in(header[at]) and not period.month) or (period.year not in plain and length == shortest[period.year]):
            kept[at] = period
        else:
            severity: Severity = "warning" if length == 12 and shortest[period.year] == 12 else "note"
            reader.pass_over(at, "another column covers its period", "Keep one column for each period.", severity)
    return kept


def unfold(reader: Reader, slots: Sequence[Slot], units: pa.Array, years: pa.Array | None, setting: str) -> Unfolded:
    """`years` are each row's, where headers give only months. Blanks before a unit's first figure and after its last
    are no rows."""
    size = len(reader.grid.rows)
    owners = (
        np.arange(size)
        if years is None
        else pc.dictionary_encode(units.cast(pa.string()), null_encoding="encode").indices.to_numpy()
    )
    own_years = np.zeros(size, dtype=np.int64) if years is None else years.fill_null(0).to_numpy()

    def moment(period: Period) -> IntArray:
        return (own_years * 0 + period.year if period.year else own_years) * 12 + (period.month or 1)

    first, last = np.full(size, np.iinfo(np.int64).max), np.full(size, -1)
    for slot in slots:
        column = reader.column(_HOURS, slot.position)
        filled = ~column.cells.rows(column.blank)
        np.minimum.at(first, owners[filled], moment(slot.period)[filled])
        np.maximum.at(last, owners[filled], moment(slot.period)[filled])
    everything = reader.removing & (last[owners] < 0) if reader.removing is not None else False
    parts = []
    for slot in slots:
        when = moment(slot.period)
        rows = np.flatnonzero(((first[owners] <= when) & (when <= last[owners])) | everything)
        parts += _read_slot(reader, slot, rows, (when[rows] - 1) // 12, setting)
    table = pa.concat_tables(parts, promote_options="default").combine_chunks()
    columns = {name: table[name].combine_chunks() for name in table.column_names}
    return Unfolded(columns.pop("row").to_numpy(), columns, columns.pop("bad").to_numpy(zero_copy_only=False))


def _read_slot(reader: Reader, slot: Slot, rows: IntArray, years: IntArray, setting: str) -> list[pa.Table]:
    """A table for the year, or for each of the period's months, among which a quarter's sums are shared evenly."""
    fork, period = reader.fork(), slot.period
    sums = {"hours": fork.read(_HOURS, [slot.position])}
    for field, at in slot.others.items():
        values = attempt(fork, field, [at], setting) if field.tolerant else fork.read(field, [at])
        sums |= {} if values is None else {field.name: values}
    for at in (slot.position, *slot.others.values()):
        if reader.taken[at].taken_as:
            reader.taken[at] = replace(reader.taken[at], remark=str(period))
    columns = {
        name: pc.divide(values, period.months if name in ("hours", "starts") else 1).take(rows)
        for name, values in sums.items()
    }
    columns |= {"row": rows, "bad": fork.bad[rows], "year": years}
    if period.month is None:
        return [pa.table(columns)]
    return [pa.table(columns | {"month": np.full(len(rows), period.month + step)}) for step in range(period.months)]
