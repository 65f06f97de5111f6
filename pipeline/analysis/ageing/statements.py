"""What was learnt about a fleet, in sentences for a planner."""

from collections.abc import Sequence

import numpy as np

from pipeline.analysis.fleet.variables import STARTS_SCALE
from pipeline.baseline.caveats import UNKNOWN_SIZE, Caveat
from pipeline.baseline.repeats import Repeats
from pipeline.baseline.terms import Term
from pipeline.stats.arrays import FloatArray

_TOPICS = {"age": "age", "size": "size", "starts": "starts", "build_year": "build year", "level": "the cooling gas"}
#: A ratio below this reads better as a fraction.
_SMALL_RATIO = 0.2
#: A range whose ends are further apart than this says nothing.
_WIDEST_RANGE = 100
_CLASSES = {"hydro": "Hydro units sized by their rating", "estimated": "Units whose area is assumed"}


def tidy(value: float) -> float:
    return float(f"{value:.2g}")


def figure(value: float) -> str:
    """Two significant figures."""
    return f"{tidy(value):,.0f}" if abs(tidy(value)) >= 10 else f"{tidy(value):g}"


def shown(term: str, values: FloatArray) -> FloatArray:
    """A variable's values in the user's own units."""
    if term == "size":
        return np.exp(values)
    return np.expm1(values) * STARTS_SCALE if term == "starts" else values


def round_ends(term: str, ends: FloatArray) -> FloatArray:
    """The nearest values of the variable that read well, if those still differ."""
    natural = shown(term, ends)
    rounded = natural.round() if term == "build_year" else np.array([tidy(value) for value in natural])
    if rounded[0] == rounded[1]:
        return ends
    return np.log(rounded) if term == "size" else np.log1p(rounded / STARTS_SCALE) if term == "starts" else rounded


def topic(term: str) -> str:
    return _TOPICS.get(term, term)


def _times(value: float) -> str:
    return "about as often as" if figure(value) == "1" else f"{figure(value)} times as often as"


def _contrast(term: Term) -> tuple[str, str, float]:
    """Who is compared with whom, and what the typical curve says of them."""
    low, high = shown(term.term, np.array(term.ends))
    if term.term == "level":
        return "Against the typical curves, hydrogen-cooled windings fail", "air-cooled ones", 1.0
    if term.population in _CLASSES:
        return f"{_CLASSES[term.population]} fail, for that area,", "the others", 1.0
    if term.term == "age":
        subject = f"Windings of {term.population}" if " in " in term.population else f"In {term.population}, windings"
        return f"{subject} at {figure(high)} operating hours fail", f"at {figure(low)}", term.typical_effect
    if term.term == "size":
        return f"Units with {figure(high)} m² of insulation fail", f"those with {figure(low)} m²", high / low
    if term.term == "starts":
        return f"Units that start {figure(high)} times a year fail", f"those that start {figure(low)} times", 1.0
    if term.term == "build_year":
        return f"At the same age, windings made in {high:.0f} fail", f"those made in {low:.0f}", 1.0
    return f"Units with {term.term} at {high:,.4g} fail", f"those at {low:,.4g}", 1.0


def statement(term: Term, lone_name: str | None) -> str:
    subject, other, typical = _contrast(term)
    effect, low, high = (float(values[0]) * typical for values in vars(term.effect).values())
    says = f" The typical curve says {figure(typical)} times." if figure(typical) != "1" else ""
    if term.term == "age" and not says:
        says = " The typical curve has no such change."
    if term.firm:
        return f"{subject} {_times(effect)} {other}.{says}"
    if lone_name:
        return f"Any effect of {topic(term.term)} shows only in {lone_name}, and cannot be told from a fault there."
    if (term.thin and not term.used) or high > _WIDEST_RANGE * low:
        whose = "" if term.population == "all" or term.term != "age" else f" for windings in {term.population}"
        whose = whose.replace(" in ", " of ", 1) if " in " in term.population else whose
        done = "but a hint of one is allowed for" if term.used else "so the typical curve is kept"
        return f"The record is too thin to show an effect of {topic(term.term)}{whose}, {done}."
    verdict = "The record hints at this, and it is allowed for." if term.used else "That is no firm departure."
    return f"{subject} between {figure(low)} and {figure(high)} times as often as {other}.{says} {verdict}"


def level_statement(ratio: float, low: float, high: float, firm: bool, has_causes: bool) -> str:
    who = "Outside the causes, the fleet's units" if has_causes else "The fleet's units"
    if not ratio:
        return f"{who} had no failures, so their rate is at most {figure(high)} times what the typical curve says."
    if firm and ratio < _SMALL_RATIO:
        return f"{who} fail about 1/{figure(1 / ratio)} as often as the typical curve says."
    if firm:
        return f"{who} fail {figure(ratio)} times as often as the typical curve says."
    return f"{who} fail between {figure(low)} and {figure(high)} times as often as the typical curve says."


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
