"""What was learnt about a fleet, in sentences for a planner."""

from collections.abc import Callable, Sequence

import numpy as np

from pipeline.analysis.fleet.variables import HOURS_OFFSET, STARTS_SCALE, starts_value
from pipeline.baseline.record import CALENDAR_AGE, DOUBLING_YEARS, TREND, calendar_value
from pipeline.baseline.repeats import Repeats
from pipeline.baseline.search.caveats import UNKNOWN_SIZE, Caveat
from pipeline.baseline.terms import Term
from pipeline.stats.arrays import FloatArray

_TOPICS = {
    "build_year": "build year",
    "level": "the cooling gas",
    CALENDAR_AGE: "age in years",
    TREND: "the calendar year",
    "yearly_hours": "hours a year",
}
#: For each variable that is not in the user's own units: the way there, and the way back.
_SCALES: dict[str, tuple[Callable[[FloatArray], FloatArray], Callable[[FloatArray], FloatArray]]] = {
    "size": (np.exp, np.log),
    "voltage": (np.exp, np.log),
    "starts": (lambda values: np.expm1(values) * STARTS_SCALE, starts_value),
    "yearly_hours": (lambda values: np.exp(values) - HOURS_OFFSET, lambda hours: np.log(hours + HOURS_OFFSET)),
    CALENDAR_AGE: (lambda values: np.sqrt(np.expm1(values)) * DOUBLING_YEARS, calendar_value),
}
_GASES = ("air", "hydrogen")
_TYPICAL = "The typical curve, for 1970s mica tape,"
#: A ratio below this reads better as a fraction.
_SMALL_RATIO = 0.1
#: A range whose ends are further apart than this says nothing.
_WIDEST_RANGE = 100
_CLASSES = {
    ("size", "hydro"): ("Hydro units sized by their rating fail, for that area,", "the others"),
    ("size", "estimated"): ("Units whose area is assumed fail, for that area,", "the others"),
    ("kind", "hydro"): ("Hydrogenerators fail", "turbogenerators that are otherwise alike"),
    ("level", "hydrogen"): ("Against the typical curves, hydrogen-cooled windings fail", "air-cooled ones"),
}


def tidy(value: float) -> float:
    return float(f"{value:.2g}")


def figure(value: float) -> str:
    """Two significant figures."""
    return f"{tidy(value):,.0f}" if abs(tidy(value)) >= 10 else f"{tidy(value):g}"


def shown(term: str, values: FloatArray) -> FloatArray:
    """A variable's values in the user's own units."""
    return _SCALES[term][0](values) if term in _SCALES else values


def marks_a_class(term: str, population: str) -> bool:
    return (term, population) in _CLASSES


def round_ends(term: str, ends: FloatArray) -> FloatArray:
    """The nearest values of the variable that read well, if those still differ."""
    natural = shown(term, ends)
    if term in ("build_year", TREND, CALENDAR_AGE):
        rounded = natural.round()
    else:
        rounded = natural.round(2) if term == "voltage" else np.array([tidy(value) for value in natural])
    if rounded[0] == rounded[1]:
        return ends
    return _SCALES[term][1](rounded) if term in _SCALES else rounded


def topic(term: str) -> str:
    return _TOPICS.get(term, term)


def _times(value: float) -> str:
    return "about as often as" if figure(value) == "1" else f"{figure(value)} times as often as"


def _windings(term: Term) -> str:
    return f"windings {'in' if term.population in _GASES else 'of'} {term.population}"


def _contrast(term: Term) -> tuple[str, str, float]:
    """Who is compared with whom, and what the typical curve says of them."""
    if marks_a_class(term.term, term.population):
        return *_CLASSES[term.term, term.population], 1.0
    low, high = shown(term.term, np.array(term.ends))
    if term.term == "age":
        subject = f"In {term.population}, windings" if term.population in _GASES else f"Windings of {term.population}"
        return f"{subject} at {figure(high)} operating hours fail", f"at {figure(low)}", term.typical_effect
    if term.term == "size":
        return f"Units with {figure(high)} m² of insulation fail", f"those with {figure(low)} m²", high / low
    if term.term == "yearly_hours":
        return f"Hour for hour, units that run {figure(high)} hours a year fail", f"those that run {figure(low)}", 1.0
    phrases = {
        "starts": (f"Units that start {figure(high)} times a year fail", f"those that start {figure(low)} times"),
        "build_year": (f"At the same age, windings made in {high:.0f} fail", f"those made in {low:.0f}"),
        CALENDAR_AGE: (
            f"After the same hours, {_windings(term)} that are {high:.0f} years old fail",
            f"those of {low:.0f}",
        ),
        TREND: (f"In {high:.0f}, like windings fail", f"in {low:.0f}"),
        "voltage": (f"Windings for {high:.4g} kV fail", f"like ones for {low:.4g} kV"),
    }
    return *phrases.get(term.term, (f"Units with {term.term} at {high:,.4g} fail", f"those at {low:,.4g}")), 1.0


def statement(term: Term, lone_name: str | None) -> str:
    subject, other, typical = _contrast(term)
    effect, low, high = (float(values[0]) * typical for values in vars(term.effect).values())
    says = f" {_TYPICAL} says {figure(typical)} times." if figure(typical) != "1" else ""
    if term.term == "age" and not says:
        says = f" {_TYPICAL} has no such change."
    if term.firm:
        return f"{subject} {_times(effect)} {other}.{says}"
    if lone_name:
        return f"Any effect of {topic(term.term)} shows only in {lone_name}, and cannot be told from a fault there."
    if term.thin or high > _WIDEST_RANGE * low:
        whose = f" for {_windings(term)}" if term.term in ("age", CALENDAR_AGE) else ""
        thin = f"The record is too thin to show an effect of {topic(term.term)}{whose}"
        if not term.used:
            return f"{thin}, so the typical curve is kept."
        return f"{thin}, so this is largely an assumption: {subject[0].lower()}{subject[1:]} {_times(effect)} {other}."
    verdict = "The record hints at this, and it is allowed for." if term.used else "That is no firm departure."
    return f"{subject} between {figure(low)} and {figure(high)} times as often as {other}.{says} {verdict}"


def level_statement(
    ratio: float, low: float, high: float, firm: bool, has_causes: bool, own_curves: bool = False
) -> str:
    curve = "your own curve" if own_curves else "the typical curve for 1970s mica tape"
    who = "Outside the causes, the fleet's units" if has_causes else "The fleet's units"
    if not ratio:
        return f"{who} had no failures, so their rate is at most {figure(high)} times what {curve} says."
    if firm and ratio < _SMALL_RATIO:
        return f"{who} fail about 1/{figure(1 / ratio)} as often as {curve} says."
    if firm:
        return f"{who} fail {figure(ratio)} times as often as {curve} says."
    return f"{who} fail between {figure(low)} and {figure(high)} times as often as {curve} says."


def repeats_statement(factor: float, repeats: Repeats) -> str:
    if not repeats.suspected:
        return "The record does not show that a repair is often followed by another failure."
    if not repeats.firm:
        return (
            "Some repairs were followed by another failure within a year, though too few to be sure of a pattern. To "
            "be safe, causes are judged by first failures, and forecasts count the repeats."
        )
    return (
        f"About {100 * (1 - 1 / factor):.0f} repairs in 100 are followed by another failure within a year. Causes are "
        "judged by first failures, and forecasts count the repeats."
    )


def log_statement(who: str, year: int, expected: float, observed: int) -> str:
    return (
        f"The failure log of {who} seems to start in {year}: the years before should have had about "
        f"{figure(expected)} failures, and have {observed or 'none'}. Those years are left out of the baseline, the "
        "causes and the forecast."
    )


def caveat_statement(caveat: Caveat, is_cause: bool) -> str:
    if caveat.term == UNKNOWN_SIZE:
        if is_cause:
            return "The size of these units is not known, so part of this may be size."
        return "The size of these units is not known, and that alone could explain this. Their ratings would tell."
    about = topic(caveat.term)
    if is_cause:
        return f"Few other units are like these in {about}, so part of this may be an effect of {about}."
    return f"Few other units are like these in {about}, so the record cannot tell a fault from an effect of {about}."


def norm_statement(dimension: str, names: Sequence[str]) -> str:
    norm = f"{dimension} {' and '.join(names)}" if len(names) <= 2 else f"the {len(names):,} that are not causes"
    return f"Most of the fleet differs by {dimension}, so the expected count is at the rate of {norm}."
