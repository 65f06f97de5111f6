"""What shows a sheet to hold diagnostic tests, and the settings that its unknown ones want."""

from collections.abc import Iterator

import pyarrow.compute as pc

from pipeline.drafting.survey import Profile, Sheet, built_in_tests
from pipeline.ingest.diagnostics.table import columns_of_tests
from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.layout.unused import listed

_MOST_NAMES = 200
#: A header alone may be an inspection's date or remarks, or any other PI.
_READING = r"^[<>]? ?-?\d[\d ,.]*\D{0,6}$|^(good|fair|poor|ol|inf)"


def signs_of_tests(sheet: Sheet) -> int:
    """How many of its columns are a known test's, or name them row by row. Its own name may be a test's too."""
    headed = columns_of_tests(sheet.grid, built_in_tests())
    filled = [column for column in sheet.columns if column.position in headed and column.share_matching(_READING) > 0.3]
    title = built_in_tests().meaning(sheet.place.sheet or "")
    return len(filled) + 2 * (column_of_names(sheet) is not None) + bool(title.test and not title.unclear)


def column_of_names(sheet: Sheet) -> Profile | None:
    """The column that names each row's test. Inspection alone may be how a failure was found."""
    for column in (c for c in sheet.columns if len(c.cells.texts) <= _MOST_NAMES and c.is_words):
        meanings = {text: built_in_tests().meaning(text) for text in column.counts}
        known = [text for text, m in meanings.items() if m.test not in (None, "inspection") and not m.unclear]
        if 4 * sum(map(column.counts.__getitem__, known)) > sheet.rows:
            return column
    return None


def unsettled_tests(issues: Issues) -> Iterator[str]:
    """Which way a test is worse is for the user to say, so these are sentences, and no lines to accept."""
    found = issues.of("warning", "bad row")
    found = found.filter(pc.match_substring(found["remedy"], "[diagnostics.tests"))
    places = ["file", "sheet", "column_name", "remedy"]
    for issue in found.group_by(places, use_threads=False).aggregate([("value", "distinct")]).to_pylist():
        examples = listed([value or "" for value in issue["value_distinct"][:3]])
        place = f"{Place(issue['file'], issue['sheet'])}, column '{issue['column_name']}'"
        yield f"SETTLE: {place}, with {examples}, is not understood. {issue['remedy']}"
