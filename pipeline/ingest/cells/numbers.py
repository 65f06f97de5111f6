"""Figures with either decimal mark and any thousands separator."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.column import Column
from pipeline.ingest.cells.measures import CURRENCY, OUR_UNITS, bracketed, factor_of, is_measure, scale_in, unit_in
from pipeline.ingest.formats.grid import mask
from pipeline.stats.arrays import BoolArray, FloatArray

_OTHER = {".": ",", ",": "."}
#: A figure in which M can only be the decimal mark.
_DECIMAL = r"^-?(\d+[M](\d\d?|\d{4,})|(0|\d{4,})[M]\d{3})$"
_WITH_UNIT = r"^(?P<figure>.*?[\d.,]) ?(?P<unit>[\pL\p{Sc}%][^\d]*2?\.?)$"
_CLOCK = (
    r"(?i)^(?:(?P<days>\d+) days?,? )?(?P<hours>\d+|\d{1,3}(?:[ ,.']\d{3})+)(?::| ?(?:h|hrs?|ч|час)\.? ?)"
    r"(?P<minutes>[0-5]\d|\d )(?::(?P<seconds>[0-5]\d(?:\.\d+)?)| ?(?:m|mins?|м|мин)\.?)?$"
)


def _reading(texts: pa.Array, mark: str) -> FloatArray:
    """Each text as a number with this decimal mark, or NaN if it cannot be one."""
    group = f"[{_OTHER[mark]} '’_]"
    # Indian grouping has pairs of digits before the last three.
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}})"
    valid = pc.match_substring_regex(texts, rf"^[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d{{1,3}})?$")
    bare = pc.replace_substring(pc.replace_substring_regex(texts, rf"{group}|^\+", ""), mark, ".")
    valid = pc.and_(valid, pc.less_equal(pc.count_substring(bare, "."), 1))
    return np.array(pc.if_else(valid, bare, None).cast(pa.float64()).to_numpy(zero_copy_only=False))


def read_numbers(column: Column, texts: pa.Array | None = None) -> FloatArray:
    """One value per text, NaN for a blank or bad one."""
    field = column.field
    texts = column.cells.texts if texts is None else texts
    scales = np.full(len(texts), scale_in(column.header, field))
    _doubt_unit(column)
    if pc.any(pc.match_substring_regex(texts, r"[^\d.,]")).as_py():
        texts = _bare_figures(column, texts, scales)
    with_point, with_comma = _reading(texts, "."), _reading(texts, ",")
    values = np.where(np.isnan(with_point), with_comma, with_point)
    unsure = ~np.isnan(with_point) & ~np.isnan(with_comma) & (with_point != with_comma)
    if unsure.any():
        unsure &= ~mask(pc.is_in(texts, pa.array(column.grid.decimals, pa.string())))
    for mark, decimal, grouped in ((".", with_point, with_comma), (",", with_comma, with_point)):
        these = unsure & mask(pc.match_substring(texts, mark))
        if these.any():
            shown = {
                m for m, other in ((".", with_comma), (",", with_point)) if (np.isnan(other) & ~np.isnan(values)).any()
            }
            values[these] = (decimal if _is_decimal(column, mark, these, shown, grouped) else grouped)[these]
    # Dividing keeps 10500 V at exactly 10.5 kV, where multiplying by 0.001 need not.
    values = np.where(column.blank, np.nan, np.where(scales < 1, values / (1 / scales), values * scales))
    column.reject(
        ~np.isfinite(values) & ~column.blank, "not a number", "This is not a number.", "Enter a figure, such as 1250.5."
    )
    _check_range(column, values)
    return values


def _doubt_unit(column: Column) -> None:
    measure = column.field.measure
    if measure in OUR_UNITS and not unit_in(column.header, measure):
        for text in bracketed(column.header):
            if text == "%" or is_measure(text) or re.search(r"^\D{1,4}$|[x×*] ?10|000|10\^|[23²³]$", text):
                column.issues.add(
                    "warning",
                    "unit not known",
                    column.grid.place,
                    f"'{text}' is not known as a unit of {column.field.name}. "
                    f"The figures are taken as {OUR_UNITS[measure]}.",
                    "If they are in another unit, convert them. If not, take this out of the header.",
                    row=column.grid.header_row or None,
                    column=column.header,
                )


def _bare_figures(column: Column, texts: pa.Array, scales: FloatArray) -> pa.Array:
    """The texts without their units of measure, which go into `scales`."""
    measure = column.field.measure
    texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKC"), "^'", "")
    texts = pc.replace_substring_regex(texts, r"^[\x{2212}\x{2013}]", "-")
    if measure == "money":
        texts = pc.replace_substring_regex(texts, f"(?i)^({CURRENCY}) ?", "")
    if measure == "hours":
        texts = _clock_hours(texts, scales)
    parts = pc.extract_regex(texts, _WITH_UNIT)
    units = pc.struct_field(parts, "unit")
    for unit in pc.unique(units).drop_null().to_pylist()[:100]:
        if factor := _factor_after(unit, column):
            these = mask(pc.equal(units, unit))
            texts, scales[these] = pc.if_else(these, pc.struct_field(parts, "figure"), texts), factor
    return texts


def _factor_after(unit: str, column: Column) -> float | None:
    field = column.field
    if field.measure is None:
        return 1.0 if unit.casefold().rstrip(".") == "г" else 0.01 if unit == "%" and field.low == -np.inf else None
    factor = factor_of(unit, field.measure)
    # A currency says nothing of thousands, which the header may.
    return scale_in(column.header, field) if factor == 1 and field.measure == "money" else factor


def _clock_hours(texts: pa.Array, scales: FloatArray) -> pa.Array:
    """7012:30 becomes a count of seconds, which has no mark to doubt."""
    parts = pc.extract_regex(texts, _CLOCK)
    these = mask(parts.is_valid())
    if not these.any():
        return texts
    seconds = np.zeros(len(texts))
    for name, size in (("days", 86_400), ("hours", 3_600), ("minutes", 60), ("seconds", 1)):
        digits = pc.replace_substring_regex(pc.struct_field(parts, name), r"\..*" if size == 1 else r"\D", "")
        seconds += size * pc.binary_join_element_wise("0", digits.fill_null(""), "").cast(pa.float64()).to_numpy()
    scales[these] = 1 / 3_600
    return pc.if_else(these, pa.array(seconds).cast(pa.string()), texts)


def _has_idle_decimals(column: Column, mark: str, unsure: BoolArray, in_file: set[str]) -> bool:
    """Whether the whole numbers of a column are written as 25.000 for 25."""
    if column.field.kind != "whole":
        return False
    padded = (column.cells.matching(rf"^\d+[{mark}]000$") | column.blank).all()
    if in_file == {_OTHER[mark]}:
        return False
    if padded and (mark in in_file or (mark == "." and column.grid.plain_numbers)):
        return True
    if not column.cells.matching(rf"[{mark}]000$")[unsure].all():
        return False
    return _assume(column, mark, unsure, decimal=bool(padded) or mark in in_file)


def _assume(column: Column, mark: str, unsure: BoolArray, *, decimal: bool) -> bool:
    message = f"In this column '{mark}' is taken to mark {'decimals' if decimal else 'thousands'}."
    column.remark("warning", unsure, "unclear figures", message, column.issues.hints.decimal_mark)
    return decimal


def _is_decimal(column: Column, mark: str, unsure: BoolArray, shown: set[str], grouped: FloatArray) -> bool:
    """Whether the mark in figures such as 1,250 is a decimal one. `shown` are those that other figures use."""
    field, grid = column.field, column.grid
    if mark == "." and grid.plain_numbers and "," not in shown and not grid.header_row:
        return True
    if len(shown) == 1:
        return mark in shown
    if column.options.decimal_mark:
        return mark == column.options.decimal_mark
    if (np.abs(grouped[unsure]) * scale_in(column.header, field) > field.high).any():
        return True
    in_file = {m for m in _OTHER if any(cells.matching(_DECIMAL.replace("M", m)).any() for cells in grid.columns)}
    if field.kind != "number":
        return _has_idle_decimals(column, mark, unsure, in_file)
    if len(in_file) == 1 and not shown:
        return mark in in_file
    ungrouped = column.cells.matching(r"^-?\d{4}").any()
    if mark == "." and (ungrouped or field.measure is None):
        return True
    if shown or ungrouped or (field.measure is None and not grid.plain_numbers):
        message = f"Nothing shows whether '{mark}' marks decimals or thousands."
        column.remark("error", unsure, "unclear figures", message, column.issues.hints.decimal_mark)
        return True
    return _assume(column, mark, unsure, decimal=mark == "." and grid.plain_numbers)


def _check_range(column: Column, values: FloatArray) -> None:
    field = column.field
    real = np.isfinite(values)
    negative = real & (values < 0) & (field.low >= 0)
    outside = real & ~negative & ((values < field.low) | (values > field.high))
    broken = real & (values != np.floor(values)) & (field.kind != "number")
    remedy = "Correct it, and check the column's unit of measure."
    form = ",.10g" if field.kind != "year" else "g"
    bounds = f"from {field.low:{form}} to {field.high:{form}}" if np.isfinite(field.high) else f"at least {field.low:g}"
    column.reject(negative, f"negative {field.name}", f"{field.name} cannot be negative.", "Correct it.")
    column.reject(outside, f"{field.name} out of range", f"{field.name} must be {bounds}.", remedy)
    column.reject(
        broken & ~outside & ~negative, "not a whole number", f"{field.name} must be a whole number.", "Correct it."
    )
    values[~real | negative | outside | broken] = np.nan
