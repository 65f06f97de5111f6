"""The ordinary fleets beside the checkout, each of which differs from a clean one in one way."""

import pytest

from tests.fleets import ingested
from tests.ingest.reading import FATAL, content_of, said

SAME = {
    "year-headers-with-words": "2022 YTD",
    "unknown-commissioning-header": None,
    "dates-from-1904": "day number",
    "month-columns": None,
    "year-month-columns": None,
    "hours-and-minutes": None,
    "column-on-one-sheet": None,
    "column-with-another-meaning": None,
    "blank-id-header": "no header",
    "bordered-list": None,
    "web-page-named-xls": None,
    "open-end-9999": None,
}
#: Those whose one change is a value of its own.
DIFFERENT = {
    "names-that-differ": ("SELECT count(DISTINCT plant) FROM units", 2, ""),
    "two-digit-planned-retirement": ("SELECT max(year(retired)) FROM units", 2035, "30-Jun-35"),
}
STOPPED = {
    "error-cell": ["#REF!", "row 4", "cause"],
    "formulas-without-values": ["row 3", "save it"],
    "fiscal-year-headers": ["2020-21", "2021-22", "fiscal_years"],
}


@pytest.fixture
def cases(shared):
    return shared.parent / "cases"


@pytest.mark.parametrize("case", SAME)
def test_a_case_that_gives_the_clean_result(cases, case):
    db, issues = ingested(cases / case)
    assert said(issues, *FATAL) == ""
    assert content_of(db) == content_of(ingested(cases / "clean")[0])
    assert SAME[case] in said(issues, "warning") if SAME[case] else said(issues, "warning") == ""


@pytest.mark.parametrize("case", STOPPED)
def test_a_case_that_stops(cases, case):
    errors = said(ingested(cases / case)[1], *FATAL)
    assert [words for words in STOPPED[case] if words not in errors] == []


@pytest.mark.parametrize("case", DIFFERENT)
def test_a_case_with_a_value_of_its_own(cases, case):
    query, value, words = DIFFERENT[case]
    db, issues = ingested(cases / case)
    assert (said(issues, *FATAL), db.execute(query).fetchall()) == ("", [(value,)])
    assert words in said(issues, "warning")
