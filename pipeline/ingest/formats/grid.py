"""A file or sheet as a header and columns of text, whatever its format."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest import limits
from pipeline.ingest.issues import Place, Unreadable
from pipeline.stats.arrays import BoolArray, IntArray

#: How many of a row's cells are headers that the reader is looking for.
HeaderScore = Callable[[Sequence[str]], int]

_SPACES = r"\r\n|[\t-\r\x{85}\x{a0}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{3000}]"
_UNSEEN = r"[\x00-\x08\x0e-\x1f\x7f-\x{9f}\x{200b}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2060}\x{2066}-\x{2069}\x{feff}]"

#: What a workbook's cell holds in place of a value. The plain text #N/A, unlike the error, is a blank.
NOT_AVAILABLE = "#N/A (error)"
NO_VALUE = "#FORMULA (no value)"
SAVE_AGAIN = "Open the workbook in a spreadsheet program, let it recalculate, and save it."
_ERROR = r"^(#[\pL/0_]+[!?]|#{4,}|#\S+ \((error|no value)\)|Err:\d{3})$"


def mask(flags: pa.Array) -> BoolArray:
    return np.array(flags.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def clean(texts: pa.Array) -> pa.Array:
    """Without outer spaces, unseen characters, and the ="…" that keeps leading zeros in a spreadsheet."""
    texts = texts.fill_null("")
    is_plain = pc.and_not(pc.ascii_is_printable(texts), pc.starts_with(texts, "="))
    if not pc.all(is_plain, min_count=0).as_py():
        texts = pc.replace_substring_regex(pc.replace_substring_regex(texts, _SPACES, " "), _UNSEEN, "")
        texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFC"), '^="(.*)"$', r"\1")
    return pc.utf8_trim_whitespace(texts)


@dataclass(frozen=True)
class Cells:
    """Row i holds `texts[codes[i]]`. Each text is worked on once, however many rows hold it."""

    texts: pa.Array
    codes: IntArray

    @staticmethod
    def of(column: pa.Array | pa.ChunkedArray) -> "Cells":
        encoded = pc.dictionary_encode(column, null_encoding="encode")
        whole = encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded
        return Cells(whole.dictionary, whole.indices.to_numpy())

    def matching(self, pattern: str) -> BoolArray:
        """Which texts hold the pattern, in any case."""
        return mask(pc.match_substring_regex(self.texts, pattern, ignore_case=True))

    def errors(self) -> BoolArray:
        """Which texts are a spreadsheet's errors, such as #REF!."""
        possible = mask(pc.or_(pc.starts_with(self.texts, "#"), pc.starts_with(self.texts, "Err:")))
        return self.matching(_ERROR) if possible.any() else possible

    def rows(self, chosen: BoolArray) -> BoolArray:
        """Which rows hold one of the chosen texts."""
        return chosen[self.codes] if chosen.any() else np.zeros(len(self.codes), dtype=bool)

    def filled(self) -> BoolArray:
        return ~self.rows(mask(pc.equal(self.texts, "")))

    def at(self, row: int) -> str:
        return str(self.texts[int(self.codes[row])].as_py())

    def by_row(self) -> pa.Array:
        """Each row's text, null where it is blank."""
        blank = mask(pc.equal(self.texts, ""))
        return pa.DictionaryArray.from_arrays(self.codes, self.texts, mask=blank[self.codes] if blank.any() else None)

    def take(self, rows: IntArray) -> "Cells":
        return Cells(self.texts, self.codes[rows]).without_spare_texts()

    def without_spare_texts(self) -> "Cells":
        """Texts that no row holds are dropped, so that they are not evidence about the rest."""
        used = np.zeros(len(self.texts), dtype=bool)
        used[self.codes] = True
        if used[:-1].all():
            return Cells(self.texts.filter(used), self.codes)
        return Cells(self.texts.filter(used), (np.cumsum(used, dtype=np.int32) - 1)[self.codes])


def first_row(cells: Cells, chosen: BoolArray) -> int | None:
    """The first row that holds one of the chosen texts."""
    for codes in (cells.codes[:100], cells.codes) if chosen.any() else ():
        if (rows := chosen[codes]).any():
            return int(rows.argmax())
    return None


@dataclass(frozen=True)
class Grid:
    place: Place
    header: tuple[str, ...]
    header_row: int
    columns: tuple[Cells, ...]
    #: Each row's number, as a spreadsheet shows it.
    rows: IntArray
    #: Whether 1.250 is surely one and a quarter, as in a spreadsheet's number cell or between commas.
    plain_numbers: bool
    #: The filled rows above the header, by their numbers.
    above: Mapping[int, Sequence[str]] = field(default_factory=dict)
    #: The day that a spreadsheet numbers 0.
    day_zero: date = date(1899, 12, 30)
    #: Those of a sheet's texts like 1.125 that come from number cells. Typed as text, they may be thousands.
    decimals: frozenset[str] = frozenset()

    def take(self, rows: IntArray) -> "Grid":
        return replace(self, columns=tuple(cells.take(rows) for cells in self.columns), rows=self.rows[rows])


def find_header(head: Sequence[Sequence[str]], score: HeaderScore) -> tuple[int, int]:
    """The position and score of the first row that is most like the header."""
    ranks = [(score(row[: limits.COLUMNS]), any(row)) for row in head[: limits.TITLE_ROWS]]
    if not any(filled for _, filled in ranks):
        raise Unreadable("empty file", "There is no header row.", "Add the row of column names, or remove the file.")
    best = max(ranks)
    return ranks.index(best), best[0]


def check_width(columns: int, row: int | None = None) -> None:
    if columns > limits.COLUMNS:
        from xlsxwriter.utility import xl_col_to_name

        reach = f", as far as cell {xl_col_to_name(columns - 1)}{row}" if row else ""
        raise Unreadable(
            "too large",
            f"There are {columns:,} columns{reach}; the limit is {limits.COLUMNS:,}.",
            "Remove the columns that are not part of the table.",
            row,
        )


def text_columns(rows: Sequence[Sequence[str]], width: int) -> list[pa.Array]:
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return columns + [pa.repeat("", len(rows))] * (width - len(columns))


def make_grid(
    place: Place,
    header: Sequence[str],
    header_row: int,
    columns: Sequence[Cells],
    *,
    plain_numbers: bool,
    rows: IntArray | None = None,
) -> Grid:
    """Without `rows`, they follow the header with no gap."""
    check_width(len(columns))
    names = clean(pa.array([*header, *[""] * (len(columns) - len(header))], pa.string())).to_pylist()
    if rows is None:
        rows = np.arange(len(columns[0].codes), dtype=np.int32) + (header_row + 1)
    for name, cells in zip(names, columns, strict=True):
        long = cells.rows(mask(pc.greater(pc.utf8_length(cells.texts), limits.CELL_CHARACTERS)))
        if long.any():
            raise cell_too_long(int(rows[long][0]), name)
    cleaned = tuple(Cells(clean(cells.texts), cells.codes) for cells in columns)
    return Grid(place, tuple(names), header_row, cleaned, rows, plain_numbers)


def cell_too_long(row: int, column: str | None = None) -> Unreadable:
    return Unreadable(
        "too large",
        f"A cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters.",
        "Shorten it, or close the quotation mark that it opens.",
        row,
        column,
    )
