"""Brings the usual layouts of a file of lives to one: a time to a row, and what became of its items."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.formats.grid import Cells
from pipeline.ingest.issues import Unreadable
from pipeline.ingest.single import OpenSheet, Sheet, open_sheet
from pipeline.ingest.tables import Field
from pipeline.names import word_key
from pipeline.settings.sections import Input
from pipeline.standalone import columns
from pipeline.standalone.columns import FIGURE, is_row_numbers, mostly, named, place, texts_of, vocabulary
from pipeline.standalone.events import Events, event_key, is_answer, usual_fate
from pipeline.stats.arrays import BoolArray

LIFE_FIELDS = (
    Field("time", "number", required=True, may_be_blank=True, high=1e100),
    Field("event", "name"),
    Field("entry", "number", high=1e100),
    Field("count", "whole", high=1e12),
    Field("time_to", "number", high=1e100),
    Field("position", "id"),
    Field("mode", "name"),
)
#: In a life table `count` is the failures at a time, and this the items taken off test then.
_SURVIVORS = Field("survivors", "whole", high=1e12)
_UNIT = Field("unit", "id")
_WHOLE = r"\d[\d,.' ]*"
_TIME = rf"[<>]? ?{FIGURE} ?(?:\+|\pL+\.?)?"


@dataclass(frozen=True)
class Layout:
    table: Sheet
    #: The rows whose time is written 692+ or >692, or whose time_to is infinite; and those written <692.
    outlasted: BoolArray
    before: BoolArray
    #: Whether the headers are a pair such as lower and upper, where a blank upper bound is always a survivor.
    bounds: bool


def read_layout(path: Path, names: Mapping[str, str], events: Events, options: Input, sheet: str | None) -> Layout:
    words = vocabulary()
    known = [word for field in LIFE_FIELDS for word in words["columns"].get(field.name, ())]
    known += [word for pair in words["lives"]["bounds"] for word in pair]
    fields = (*LIFE_FIELDS, _UNIT) if "unit" in names else LIFE_FIELDS
    table = open_sheet(path, fields, names, options, sheet, columns.header_score(known))
    _mend_bare_list(table)
    _mend_row_names(table)
    bounds = _place_times(table)
    table.tidy(LIFE_FIELDS)
    columns.drop_summaries(table, [table.found["time"], *table.free()])
    _place_counts(table)
    _place_event(table, events)
    place(table, "entry", named(table, words["columns"]["entry"]), lambda cells: mostly(cells, FIGURE))
    place(table, "position", named(table, words["columns"]["position"]), lambda cells: bool(cells.filled().all()))
    _place_mode(table, events)
    _place_unit(table)
    _check_alignment(table)
    outlasted, before = _take_marks(table)
    _check_measures(table)
    return Layout(table.read((*LIFE_FIELDS, _SURVIVORS, _UNIT)), outlasted, before, bounds)


def _mend_bare_list(table: OpenSheet) -> None:
    """A single column of times may have no header, and its decimal commas look like separators."""
    grid = table.grid
    headless = all(re.fullmatch(rf"[<>]?{FIGURE}\+?|", name) for name in grid.header)
    split = table.options.decimal_mark == "," and len(grid.header) == 2 and (headless or not grid.header[1])
    if split and not grid.place.sheet and grid.plain_numbers:
        whole, fraction = (cells.texts.take(cells.codes) for cells in grid.columns)
        joined = pc.utf8_rtrim(pc.binary_join_element_wise(whole, fraction, ","), ",")
        grid = replace(grid, header=(",".join(filter(None, grid.header)),), columns=(Cells.of(joined),))
    if headless and len(grid.header) == 1 and grid.header_row:
        times = grid.columns[0]
        texts = pa.concat_arrays([pa.array(grid.header, times.texts.type), times.texts.take(times.codes)])
        rows = np.insert(grid.rows, 0, grid.header_row)
        grid = replace(grid, header=("column 1",), columns=(Cells.of(texts),), rows=rows)
    table.grid = grid


def _mend_row_names(table: OpenSheet) -> None:
    """R writes each row's number first, and gives that column no place in the header."""
    grid = table.grid
    short_header = grid.place.sheet is None and grid.header[0] and not grid.header[-1]
    # Times of 1, 2, 3 with a stray last column look the same, unless the second column can be the times.
    if short_header and grid.columns[-1].filled().all() and _numbers_rows(grid.columns[0], grid.columns[1]):
        message = "The header is one name short, so the first column is taken to number the rows."
        remedy = "If it does not, name every column."
        table.issues.add("warning", "row numbers", grid.place, message, remedy, row=grid.header_row)
        table.grid = replace(grid, header=grid.header[:-1], columns=grid.columns[1:])


def _numbers_rows(first: Cells, second: Cells) -> bool:
    return is_row_numbers(first) and len(texts_of(second)) > 2


def _place_times(table: OpenSheet) -> bool:
    """Whether the times are a pair of bounds."""
    for lower, upper in vocabulary()["lives"]["bounds"] if "time" not in table.found else ():
        uppers = [at for at, header in enumerate(table.grid.header) if columns.is_one_of(header, [upper])]
        if len(lowers := named(table, [lower])) == len(uppers) == 1:
            table.found |= {"time": lowers[0], "time_to": uppers[0]}
            return True
    place(table, "time", named(table, vocabulary()["columns"]["time"]), lambda cells: mostly(cells, _TIME))
    if not table.found and len(table.free()) == 1:
        # Digits with a space between them may be two columns.
        place(table, "time", table.free(), lambda cells: mostly(cells, _TIME) and not cells.matching(r"\d \d").any())
    return False


def _place_counts(table: OpenSheet) -> None:
    def whole(cells: Cells) -> bool:
        fractions = cells.matching(r"[.,](\d\d?|\d{4,})$") & ~cells.matching(r"[.,]0+$")
        return mostly(cells, _WHOLE) and not fractions.any()

    def repeats_with_ones(cells: Cells) -> bool:
        texts = texts_of(cells)
        return whole(cells) and len(texts) < cells.filled().sum() and "1" in map(event_key, texts)

    def beyond_one(cells: Cells) -> bool:
        return whole(cells) and not all(map(is_answer, texts_of(cells)))

    words = vocabulary()["lives"]
    pairs = [*product(words["how_many"], words["things"]), *product(words["things"], ["count", "qty"])]
    place(table, "count", named(table, [*vocabulary()["columns"]["count"], *map(" ".join, pairs)]), whole)
    if table.found.keys().isdisjoint({"count", "event"}):
        failures, survivors = (
            [at for at in named(table, words[side]) if whole(table.grid.columns[at])]
            for side in ("failures", "survivors")
        )
        if len(failures) == len(survivors) == 1:
            table.found |= {"count": failures[0], "survivors": survivors[0]}
            return
        # Under "failed", 1 and 2 may be codes. Under a plural they are counts.
        plurals = [at for at in failures if not columns.is_one_of(table.grid.header[at], ["failed"])]
        place(table, "count", plurals, beyond_one)
    place(table, "count", named(table, words["perhaps_count"]), repeats_with_ones)


def _place_event(table: OpenSheet, events: Events) -> None:
    asked = {event_key(word) for word in (*events.failed, *events.survived, *events.left)}

    def has_events(cells: Cells) -> bool:
        """A column that is all "OK" is about something else."""
        texts = texts_of(cells)
        fates = set(map(usual_fate, texts[:100]))
        return not asked.isdisjoint(map(event_key, texts)) or fates not in ({None}, {"survived"})

    def speaks_for_itself(cells: Cells) -> bool:
        texts = texts_of(cells)[:100]
        return not any(map(is_answer, texts)) and set(map(usual_fate, texts)) == {"failed", "survived"}

    if "survivors" in table.found:
        return
    words = vocabulary()
    place(table, "event", named(table, [*words["columns"]["event"], *words["lives"]["failures"]]), has_events)
    place(table, "event", table.free(), speaks_for_itself)
    for at in named(table, words["lives"]["censored"]) if "event" not in table.found else ():
        if asked or {"0", "1"}.isdisjoint(map(event_key, texts_of(table.grid.columns[at]))):
            place(table, "event", [at], lambda cells: not mostly(cells, FIGURE) or bool(asked))
    if "event" not in table.found:
        _refuse_unread_survivors(table)


def _refuse_unread_survivors(table: OpenSheet) -> None:
    """Going on would count every survivor as a failure, or leave them all out."""
    stems = [word_key(stem) for stem in vocabulary()["events"]["survived_stems"]]
    for at in table.free():
        header, cells = table.grid.header[at], table.grid.columns[at]
        about_survivors = any(stem in word_key(header) for stem in stems)
        about_survivors |= columns.is_one_of(header, vocabulary()["lives"]["censored"])
        if about_survivors and mostly(cells, FIGURE) and len(texts_of(cells)) > 1:
            message = "This column is about survivors, but nothing shows which of its values mark them."
            remedy = (
                f"Give --event-column '{header}', with --failed 0 if 1 marks a survivor, or else --failed 1. "
                "If it lists times, move them under the failures' times, and add an event column."
            )
            table.stop(Unreadable("unclear events", message, remedy, table.grid.header_row, header))


def _place_mode(table: OpenSheet, events: Events) -> None:
    """--mode may name a word of the event column, so another column is taken only if it holds that word."""
    asked = set(map(event_key, events.mode))

    def needed(cells: Cells) -> bool:
        if asked:
            return asked <= set(map(event_key, texts_of(cells)))
        return table.found.keys().isdisjoint({"event", "survivors"})

    if "event" not in table.found or not needed(table.grid.columns[table.found["event"]]):
        place(table, "mode", named(table, vocabulary()["columns"]["mode"]), needed)


def _place_unit(table: OpenSheet) -> None:
    """It matters only where a unit repeats. A column "unit" may also give the times' unit of measure."""
    words = vocabulary()
    measures = [*words["columns"]["time"], *words["lives"]["measures"]]

    def repeats(cells: Cells) -> bool:
        texts = texts_of(cells)
        return len(texts) < cells.filled().sum() and not any(columns.is_one_of(text, measures) for text in texts[:5])

    if table.found.keys().isdisjoint({"entry", "time_to", "position", "survivors"}):
        place(table, "unit", named(table, words["lives"]["unit"]), repeats)


def _check_alignment(table: OpenSheet) -> None:
    """Rows with fewer cells than the header leave its last column empty, and put their figures under other names."""
    grid = table.grid
    for name, at in table.found.items():
        if len(grid.rows) and not any(cells.filled().any() for cells in grid.columns[at:]):
            strays = [
                other
                for other in table.free()
                if (name == "count" or not grid.header[other])
                and mostly(grid.columns[other], FIGURE)
                and not is_row_numbers(grid.columns[other])
            ]
            if strays:
                message = f"This column is empty, while column '{table.label(strays[-1])}' has figures and is not used."
                remedy = "Give the header and each row the same number of separators, or remove the empty column."
                table.stop(
                    Unreadable("rows shorter than the header", message, remedy, grid.header_row, grid.header[at])
                )


def _take_marks(table: OpenSheet) -> tuple[BoolArray, BoolArray]:
    """The rows marked as outlasting their time, and as failing before it. The marks are taken off the figures."""
    times = table.grid.columns[table.found["time"]]
    outlasted, before = times.rows(times.matching(r"^> ?\d|\d ?\+$")), times.rows(times.matching(r"^< ?\d"))
    texts = pc.replace_substring_regex(times.texts, r"^[<>] ?(\d)|(\d) ?\+$", r"\1\2")
    # The same unit of measure after every figure is harmless. Any other word is left to be an error.
    endings = pc.replace_substring_regex(texts.filter(pc.not_equal(texts, "")), r"^.*\d ?", "")
    if len(pc.unique(endings)) == 1:
        texts = pc.replace_substring_regex(texts, r"(\d) ?\pL+\.?$", r"\1")
    table.set_texts(table.found["time"], texts)
    if "time_to" in table.found:
        ends = table.grid.columns[table.found["time_to"]]
        endless = ends.matching(f"^({'|'.join(map(re.escape, vocabulary()['lives']['endless']))})$")
        table.set_texts(table.found["time_to"], pc.if_else(endless, "", ends.texts))
        outlasted = outlasted | ends.rows(endless)
    return outlasted, before


def _check_measures(table: OpenSheet) -> None:
    headers = [table.grid.header[table.found[name]] for name in ("time", "entry", "time_to") if name in table.found]
    if len({measure[:1] for header in headers if (measure := columns.measure_in(header))}) > 1:
        message = f"The headers {' and '.join(map(repr, headers))} name different units, and none is converted."
        remedy = "Give all times in one unit."
        table.issues.add("warning", "units differ", table.grid.place, message, remedy, row=table.grid.header_row)
