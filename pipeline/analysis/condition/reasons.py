"""A grade's reason, and the reason to test a unit next, as sentences."""

from typing import Any

import numpy as np

from pipeline.analysis.condition.guidance import Test

NEVER_TESTED = "This winding has no test on record."
VOIDED = "Its tests are all from before its last rewind, and say nothing of this winding."

_INSPECTIONS = ("good", "fair", "poor")
_WHY_TEST = {
    "confirm": "A reading is in alarm. Repeat it before acting on it.",
    "watch": "A reading is being watched, and {stake}.",
    "untested": "Its winding has no test that counts, and {stake}.",
    "old": "Its last test is from {year}, and {stake}.",
}
_STAKES = {
    "may pay": "a bad result could make its rewind pay, or bring it forward",
    "pays": "a good result could put off its rewind",
    "risk": "a bad result would put it among the units most at risk",
}


def _amount(test: Test, value: float | None, bound: str | None = None) -> str:
    if value is None or np.isinf(value):
        return "over range"
    if test.graded:
        return _INSPECTIONS[int(value)]
    figure = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return " ".join(filter(None, (bound, figure, test.unit)))


def grade_reason(test: Test, row: dict[str, Any]) -> str:
    """From a row of condition_tests."""
    phase = f" in phase {row['phase']}" if row["phase"] else ""
    reading = f"{test.label} was {_amount(test, row['value'], row['bound'])}{phase} on {row['date']}"
    if row["basis"] == "meaningless":
        return f"{reading}, which says nothing of the winding's state."
    if row["basis"] == "old":
        return f"{reading}, {'past the alarm limit, but ' * (row['grade'] == 'watch')}too long ago to go by."
    if row["basis"] == "trend":
        return (
            f"{reading}, against {_amount(test, row['earlier_value'])} on {row['earlier_date']}: it is worsening fast."
        )
    if row["basis"] == "rank":
        if row["grade"] is None:
            return f"{reading}. It has no limits, and too few units have had it to rank them."
        return f"{reading}, worse than {row['share_better'] * 100:.0f} % of the other units tested. It has no limits."
    if test.graded:
        return f"{reading}."
    kind = "alarm" if row["grade"] == "alarm" or row["watch"] is None else "watch"
    side = "within" if row["grade"] == "good" else "past"
    return f"{reading}, {side} the {kind} limit of {_amount(test, row[kind])} (from {test.source})."


def test_reason(reason: str, stake: str, last_year: int | None) -> str:
    return _WHY_TEST[reason].format(stake=_STAKES[stake], year=last_year)
