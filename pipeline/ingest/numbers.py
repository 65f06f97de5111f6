"""Figures with either decimal mark and any thousands separator."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.column import Column
from pipeline.ingest.grid import mask
from pipeline.ingest.headers import scale_in
from pipeline.stats.arrays import BoolArray, FloatArray

_OTHER = {".": ",", ",": "."}
_SETTING = 'Set decimal_mark = "." or "," under [input] in the settings.'
_UNITS = {"hours": "h|hrs?|hours|ч|час|часов", "area": "m2|m²|м2|м²", "voltage": "kv|кв", None: "г"}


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
    texts = pc.replace_substring_regex(texts, rf"(?i) ?({_UNITS[field.measure]})\.?$|^'", "")
    texts = pc.replace_substring_regex(texts, r"^[\x{2212}\x{2013}]", "-")
    with_point, with_comma = _reading(texts, "."), _reading(texts, ",")
    values = np.where(np.isnan(with_point), with_comma, with_point)
    unsure = ~np.isnan(with_point) & ~np.isnan(with_comma) & (with_point != with_comma)
    for mark, decimal, grouped in ((".", with_point, with_comma), (",", with_comma, with_point)):
        these = unsure & mask(pc.match_substring(texts, mark))
        if these.any():
            shown = {
                m for m, other in ((".", with_comma), (",", with_point)) if (np.isnan(other) & ~np.isnan(values)).any()
            }
            values[these] = (decimal if _is_decimal(column, mark, these, shown, grouped) else grouped)[these]
    values = np.where(column.blank, np.nan, values * scale_in(column.header, field))
    column.reject(
        ~np.isfinite(values) & ~column.blank, "not a number", "This is not a number.", "Enter a figure, such as 1250.5."
    )
    _check_range(column, values)
    return values


def _is_decimal(column: Column, mark: str, unsure: BoolArray, shown: set[str], grouped: FloatArray) -> bool:
    """Whether the mark in figures such as 1,250 is a decimal one. `shown` are those that other figures use."""
    field, grid = column.field, column.grid
    if mark == "." and grid.plain_numbers and "," not in shown and (grid.place.sheet or not grid.header_row):
        return True
    if len(shown) == 1:
        return mark in shown
    if column.options.decimal_mark:
        return mark == column.options.decimal_mark
    if (np.abs(grouped[unsure]) * scale_in(column.header, field) > field.high).any():
        return True
    if field.kind != "number":
        return False
    in_file = {
        m for m in _OTHER if any(cells.matching(rf"^-?\d+[{m}](\d\d?|\d{{4,}})$").any() for cells in grid.columns)
    }
    if len(in_file) == 1 and not shown:
        return mark in in_file
    ungrouped = column.cells.matching(r"^-?\d{4}").any()
    if mark == "." and (ungrouped or field.measure is None):
        return True
    if shown or ungrouped or (field.measure is None and not grid.plain_numbers):
        column.remark(
            "error", unsure, "unclear figures", f"Nothing shows whether '{mark}' marks decimals or thousands.", _SETTING
        )
        return True
    decimal = mark == "." and grid.plain_numbers
    message = f"In this column '{mark}' is taken to mark {'decimals' if decimal else 'thousands'}."
    column.remark("warning", unsure, "unclear figures", message, _SETTING)
    return decimal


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
