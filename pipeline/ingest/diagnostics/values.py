"""The cells of one test: figures with a bound or a unit of measure, marks of over-range, and grades."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.column import Column
from pipeline.ingest.cells.numbers import read_numbers
from pipeline.ingest.cells.reading import without_point_zero
from pipeline.ingest.diagnostics.names import Tests, forms
from pipeline.ingest.formats.grid import Cells, mask
from pipeline.ingest.tables import Field
from pipeline.names import name_key, word_key
from pipeline.settings.diagnostics import GRADES
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray

BOUNDS = (None, "above", "below")

_READING = (
    r"(?i)^(?:(?P<above>>=?|>>|≥|over|above|более|больше)|(?P<below><=?|≤|under|below|менее|меньше)|[~≈])? ?"
    r"(?P<figure>[-+−]?[.,]?\d(?:[\d.,' ]*\d)?(?:e[-+]?\d+)?)(?P<plus>\+)? ?(?P<unit>[^\d]{0,20})$"
)
#: After a grade, the inspector's reasons.
_REASONS = re.compile(r" [-–—] |[(:;,.]")
_DENIED = re.compile(r"(?i)\b(no|not|nothing|without|none)\b.*")


@dataclass(frozen=True)
class Values:
    """For each text of a column."""

    figures: FloatArray
    #: A position in BOUNDS.
    bounds: IntArray
    #: Whether it is a grade of good, fair or poor.
    graded: BoolArray


def one_of(words: list[str]) -> str:
    return f"^({'|'.join(map(re.escape, words))})$"


def _grade_of(words: str) -> str | None:
    key = word_key(words)
    return next((grade for grade in GRADES if key in map(word_key, (grade, *forms()["grades"][grade]))), None)


def grade_in(text: str) -> str | None:
    """None too for a good grade whose own reasons speak against it, as in "Good, but severe cracking"."""
    first, *reasons = _REASONS.split(text)
    grade, affirmed = _grade_of(first), [_DENIED.sub("", reason) for reason in reasons]
    disputed = any(_grade_of(word) == "poor" for reason in affirmed for word in reason.split())
    return None if grade == "good" and disputed else grade


def read_values(column: Column, test: str, unit: str, tests: Tests) -> Values:
    """`unit` is that of the figures which name none of their own, if the file says. Blank cells are not among them."""
    size = len(column.cells.texts)
    values = Values(np.full(size, np.nan), np.zeros(size, dtype=np.int8), np.zeros(size, dtype=bool))
    figures, units = _split(column.cells, values.bounds)
    is_figure = mask(pc.not_equal(figures, ""))
    _read_grades(column, test, tests, values, ~is_figure)
    is_figure &= np.isnan(values.figures) & (test != "inspection" or tests.scored)
    if test != "inspection":
        words = np.flatnonzero(~is_figure)
        over = Cells(column.cells.texts.take(words), words[:0]).matching(one_of(forms()["over_range"]))
        values.bounds[words[over]] = BOUNDS.index("above")
    unread = ~is_figure & np.isnan(values.figures) & ((values.bounds == 0) | (test == "inspection"))
    column.reject(unread, *_why_unread(test))
    if is_figure.any():
        field = Field(test, "number", low=-math.inf)
        numbers = read_numbers(replace(column, field=field, blank=~is_figure), figures)
        numbers = _in_our_unit(column, test, numbers, units, unit, tests)
        _doubt_thousands(column, test, numbers)
        low, high = forms()["tests"].get(test, {}).get("possible", (-math.inf, math.inf))
        message, remedy = (
            f"{test} must be from {low:,.0f} to {high:,.0f}.",
            "Correct it, and check its unit of measure.",
        )
        column.reject((numbers < low) | (numbers > high), f"{test} out of range", message, remedy)
        # A discharge of negative polarity may be written with its sign.
        values.figures[is_figure] = (np.abs(numbers) if test == "qm_mv" else numbers)[is_figure]
    return values


def _split(cells: Cells, bounds: IntArray) -> tuple[pa.Array, Cells]:
    """Each text's figure, or "", and what follows it. Most texts are bare figures, which need no taking apart."""
    marked = ~cells.matching(r"^\d[\d.,]*$")
    parts = pc.extract_regex(pc.utf8_normalize(cells.texts.filter(marked), "NFKC"), _READING)

    def part(name: str) -> pa.Array:
        return pc.struct_field(parts, name).fill_null("")

    above, below, plus = (mask(pc.not_equal(part(name), "")) for name in ("above", "below", "plus"))
    bounds[marked] = np.where(above | plus, BOUNDS.index("above"), BOUNDS.index("below") * below)
    # The end of an instrument's range is a round figure, so >10,000 is never ten.
    round_ones = pc.replace_substring_regex(part("figure"), r"^([1-9]\d{0,2})[.,](\d00)$", r"\1\2")
    is_round = (above | plus) & mask(pc.match_substring_regex(part("figure"), r"(,\d00|\d\d\.000)$"))
    figures = pc.replace_with_mask(cells.texts, pa.array(marked), pc.if_else(is_round, round_ones, part("figure")))
    return figures, Cells.of(pc.replace_with_mask(pa.repeat("", len(marked)), pa.array(marked), part("unit")))


def _read_grades(column: Column, test: str, tests: Tests, values: Values, is_word: BoolArray) -> None:
    """The user's own grades may be figures. A test of the user's own may have ours as well."""
    setting = tests.setting(test)
    own = {name_key(mark): grade for mark, grade in setting.grades.items()}
    takes_ours = test == "inspection" or test not in forms()["tests"]
    chosen = np.flatnonzero((is_word & takes_ours) | bool(own))
    for at, text in zip(chosen, without_point_zero(column.cells.texts.take(chosen)).to_pylist(), strict=True):
        grade = own.get(name_key(text), grade_in(text) if takes_ours else None)
        if isinstance(grade, str):
            falls = setting.worse == "lower" and test != "inspection"
            values.figures[at], values.graded[at] = GRADES[:: -1 if falls else 1].index(grade), True
        elif grade is not None:
            values.figures[at] = grade


def _why_unread(test: str) -> tuple[str, str, str]:
    section = f"[diagnostics.tests.{test}] in the settings"
    if test == "inspection":
        return (
            "unknown grade",
            "This is not good, fair or poor, and scales run both ways.",
            f'Under {section}, give grades = {{ A = "good", … }}, or for scores give worse, watch and alarm.',
        )
    remedy = f"Write a figure such as 1250, >10000 or OL, or give its value in `grades` under {section}."
    return "not a reading", f"This is not a reading of {test}.", remedy


def _in_our_unit(column: Column, test: str, numbers: FloatArray, units: Cells, unit: str, tests: Tests) -> FloatArray:
    """A cell's own unit comes first, then the file's, then that of the settings."""
    unit = unit or tests.setting(test).unit or ""
    names = [own or unit for own in units.texts.to_pylist()]
    factors = np.array([tests.factor(test, name) if name else 1 for name in names], dtype=float)[units.codes]
    real = ~np.isnan(numbers)
    column.reject(real & np.isnan(factors), "unknown unit of measure", *unknown_unit(test))
    # Dividing keeps 12 ‰ at exactly 1.2 %, where multiplying by 0.1 need not.
    ours: FloatArray = np.where(factors < 1, numbers / (1 / factors), numbers * factors)
    if form := forms()["tests"].get(test, {}).get("unlike"):
        bare = real & units.rows(np.array([not name for name in names]))
        _doubt_unit(column, test, ours, bare if bare.any() else real & (factors == 1), form, named=not bare.any())
    return ours


def _doubt_thousands(column: Column, test: str, numbers: FloatArray) -> None:
    """Nobody measures a discharge to a thousandth of a millivolt, so 1.250 mV may well be 1,250."""
    if test in ("qm_mv", "ir_mohm") and column.grid.header_row:
        grouped = column.cells.matching(r"^[1-9]\d{0,2}[.,]\d{3}$")
        typed = ~mask(pc.is_in(column.cells.texts, pa.array(column.grid.decimals, pa.string())))
        if (grouped | ~column.cells.matching("[.,]")).all():
            message = "This is taken to have three decimals, though the mark may separate thousands."
            remedy = "If it does, write the figure without it."
            column.report("warning", grouped & typed & (np.abs(numbers) < 1000), "unclear figures", message, remedy)


def unknown_unit(test: str) -> tuple[str, str]:
    return (
        f"This unit of measure is not known for {test}.",
        f"Give what converts it in `factors` under [diagnostics.tests.{test}] in the settings. If nothing does, as for "
        "a discharge in pC, make it a test of your own under [diagnostics.tests], and map it under [values.test].",
    )


def _doubt_unit(
    column: Column, test: str, numbers: FloatArray, chosen: BoolArray, usual: list[float], *, named: bool
) -> None:
    if not chosen.any():
        return
    ours, median = forms()["tests"][test]["unit"], float(np.median(np.abs(numbers[chosen])))
    setting = f"Name it in the header, or as `unit` under [diagnostics.tests.{test}] in the settings."
    if not named and usual[0] <= median <= usual[1]:
        message = f"Nothing names the unit of measure of {test}, so it is taken as {ours}."
        column.remark("warning", chosen, "unit of measure assumed", message, setting)
    elif not named:
        message = f"Nothing names the unit of measure of {test}, and these figures may well not be in {ours}."
        column.reject(chosen, "unclear unit of measure", message, setting)
    elif ours == "%" and np.abs(numbers[chosen]).max() < usual[0]:
        message = "These figures are taken as per cent, but are so small that they may be fractions."
        remedy = f'A cell that a spreadsheet shows as 1.2% holds 0.012. For those, the unit is "fraction". {setting}'
        column.remark("warning", chosen, "unit of measure assumed", message, remedy)
