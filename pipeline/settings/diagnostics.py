"""The user's own diagnostic tests, and their changes to the built-in ones."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pipeline.errors import suggestion
from pipeline.settings.checking import Rule

#: Which way each built-in test is worse.
BUILT_IN = {
    "qm_mv": "higher",
    "pi": "lower",
    "ir_mohm": "lower",
    "tan_delta_pct": "higher",
    "tip_up_pct": "higher",
    "inspection": "higher",
}
#: An inspection's value is the position of its grade here.
GRADES = ("good", "fair", "poor")
#: Inspections that are scored in figures are a test of their own, on the site's scale.
SCORE = "inspection_score"


@dataclass(frozen=True)
class DiagnosticTest:
    worse: Literal["higher", "lower"] | None = None
    watch: float | None = None
    alarm: float | None = None
    #: The unit of measure of figures that name none, and what turns a figure in each further unit into the test's own.
    unit: str | None = None
    factors: dict[str, Annotated[float, Rule(lambda factor: factor > 0, "a number above 0")]] = field(
        default_factory=dict
    )
    #: The value of each of the site's words or marks.
    grades: dict[str, float | Literal["good", "fair", "poor"]] = field(default_factory=dict)


@dataclass(frozen=True)
class Diagnostics:
    tests: dict[str, DiagnosticTest] = field(default_factory=dict)

    @property
    def by_stored_name(self) -> dict[str, DiagnosticTest]:
        """Under their names in the warehouse. A direction given for `inspection` is that of its scores."""
        return {SCORE if name == "inspection" and test.worse else name: test for name, test in self.tests.items()}

    def faults(self) -> Iterator[str]:
        for name, test in self.by_stored_name.items():
            key = f"diagnostics.tests.{name if name in self.tests else 'inspection'}"
            worse = BUILT_IN.get(name, test.worse)
            watch, alarm = test.watch, test.alarm
            if worse is None:
                hint = suggestion(name, BUILT_IN)
                yield f'{key}.worse is missing. Add "higher" or "lower", or name a built-in test. {hint}'
            elif test.worse not in (None, worse):
                yield f'{key}.worse must be "{worse}" for this built-in test. Give a test of your own another name.'
            elif watch is not None and alarm is not None and (alarm < watch if worse == "higher" else alarm > watch):
                yield f"{key}.alarm must be {worse} than watch, since a {worse} reading is worse."
            if name == "inspection" and {watch, alarm, *test.grades.values()} - {None, 0, 1, 2, *GRADES}:
                yield f'{key}.worse is missing. Add "higher" or "lower" for scores. Without it, fair is 1 and poor 2.'
