"""Why a unit stands where it does, and what its tests say. A unit is a row of sql/report/standing.sql."""

from pipeline.report.results import Results, Row
from pipeline.report.words.finding_words import against, state
from pipeline.report.words.formats import counted, listed, percent, ratio, whole
from pipeline.report.words.language import ENGLISH, Language, message

_PLAIN_REASONS = {
    "size": message("its large winding"),
    "design": message("its design"),
    "group": message("the record of its plant or type"),
    "record": message("its own record"),
    "tests": message("its test results"),
}
_LOWERED_BY = {
    "age": "its winding's age",
    "size": "its small winding",
    "duty": "its light duty",
    "design": "its design",
    "group": "the good record of its plant or type",
    "record": "its own good record",
    "tests": "its good test results",
}
_RECORDS = {"normal": "is within chance", "watch": "is unusual, but may be chance"}
_NAMED_ALARMS = 5


def _reason(unit: Row, reason: str, language: Language) -> str:
    say, count = language.say, language.count
    if reason == "age" and unit["age_years"]:
        return count("its winding's age ({n} year)", "its winding's age ({n} years)", round(unit["age_years"]))
    if reason == "age":
        return count("its winding's age ({n} hour)", "its winding's age ({n} hours)", round(unit["age_hours"]))
    if reason == "duty":
        duty = [count("{n} hour", "{n} hours", int(round(unit["hours"], -1)))]
        duty += [count("{n} start", "{n} starts", round(unit["starts"]))] if unit["starts"] else []
        return say("its duty ({duty} a year)", duty=language.listed(duty))
    if reason == "tests" and unit["grade"] == "good":
        return say("test readings worse than most, though within limits")
    if reason == "record" and unit["winding_failures"]:
        return count(
            "{n} earlier failure of this winding", "{n} earlier failures of this winding", unit["winding_failures"]
        )
    if reason == "group" and unit["group_direction"] == "worse" and unit["group_dimension"] != "unit":
        group = language.group(unit["group_dimension"], unit["group_name"])
        if unit["group_status"] == "cause":
            return say("the fault found in {group}", group=group)
        return say("the poor record of {group}, which may be chance", group=group)
    return say(_PLAIN_REASONS["record" if reason == "group" and unit["group_dimension"] == "unit" else reason])


def reasons(unit: Row, language: Language = ENGLISH) -> str:
    """What raises a unit's risk most, as a sentence."""
    found = [_reason(unit, reason, language) for reason in (unit["main_reason"], unit["second_reason"]) if reason]
    if not found:
        return language.say("No one thing sets it far above the rest of the fleet.")
    return language.say("Raised by {reasons}.", reasons=language.listed(list(dict.fromkeys(found))))


def standing(unit: Row, results: Results) -> list[str]:
    """The paragraphs that open a unit's page. The first is its risk, if it is working."""
    paragraphs = [_risk(unit, results) if unit["risk_rank"] else "It is not working, so it has no chance of failure."]
    if unit["grade"] and results.test_effects:
        paragraphs.append(" ".join(filter(None, [f"Tests: {unit['grade']}.", unit["grade_why"], unit["test_why"]])))
    paragraphs.append(_record(unit, results))
    if unit["programme_year"]:
        less = " It drops out if the causes are cured first." if unit["cure_first"] else ""
        paragraphs.append(f"The programme rewinds it in {unit['programme_year']}.{less}")
    elif unit["left_out_why"]:
        paragraphs.append(f"It is not in the programme. {unit['left_out_why']}")
    return list(filter(None, paragraphs))


def _risk(unit: Row, results: Results) -> str:
    sentences = [
        f"Its chance of failing within five years is {percent(unit['chance_5'])}, "
        f"number {whole(unit['risk_rank'])} of {counted(results.fleet['working_units'], 'working unit')}."
    ]
    if unit["main_reason"] or not unit["low_reason"]:
        sentences.append(reasons(unit))
    if unit["low_reason"]:
        sentences.append(f"Lowered by {_LOWERED_BY[unit['low_reason']]}.")
    if (unit["distrust"] or 1) > 1.05:
        sentences.append(
            "Its plant's record looks too good, so this is the chance of a recorded failure: rewinds and spares "
            f"take {ratio(unit['distrust'])} times that rate."
        )
    return " ".join(sentences)


def _record(unit: Row, results: Results) -> str:
    """Its own failures, and the causes that its expected count already allows for."""
    own = [state(finding).sentence for finding in results.findings_of("unit", unit["unit_id"])]
    if own or unit["verdict"] is None:
        return " ".join(own)
    groups = dict.fromkeys([(unit["group_dimension"], unit["group_name"]), *((d, unit[d]) for d in ("plant", "type"))])
    causes = [state(row) for group in groups for row in results.findings_of(*group) if row["status"] == "cause"]
    allowed = f", allowing for what was found in {listed([says.mention for says in causes])}" if causes else ""
    verdict = _RECORDS.get(unit["verdict"], f"is {unit['verdict']} than normal")
    return f"On record it has {against(unit['observed'], unit['expected'])}{allowed}. That {verdict}."


def alarms(results: Results, language: Language = ENGLISH, most: int = _NAMED_ALARMS) -> str:
    """Empty unless some unit's tests are in alarm."""
    found = results.alarms
    if not found:
        return ""
    units = language.some([unit["unit_id"] for unit in found[:most]], found.total)
    return language.count(
        "Tests are in alarm on {n} unit: {units}.",
        "Tests are in alarm on {n} units: {units}.",
        found.total,
        units=units,
    )


def most_at_risk(results: Results, most: int = 3) -> str:
    units = [f"{unit['unit_id']} ({percent(unit['chance_5'])})" for unit in results.at_risk[:most]]
    return f"Most likely to fail within five years: {listed(units)}." if units else ""


def effect_of_tests(results: Results, language: Language = ENGLISH) -> str:
    """Whether the weight given to tests is assumed or learnt."""
    bases = {effect["basis"] for effect in results.test_effects}
    if not bases:
        return language.say("No results of diagnostic tests were supplied, so the chances take no account of them.")
    if bases == {"learnt"}:
        return language.say("How much a bad test adds to the risk was learnt from this fleet's own failures.")
    if "learnt" in bases:
        return language.say(
            "How much a bad test adds to the risk was learnt for some tests, and is assumed for others."
        )
    return language.say("How much a bad test adds to the risk is assumed: this fleet's failures do not yet show it.")


def borne_out(results: Results, dimension: str, name: str) -> str:
    """Whether the tests bear a finding out. Empty where the fleet has none."""
    row = results.tests_of_findings.get((dimension, name))
    if row is None:
        return ""
    if row["verdict"] == "too few":
        return f"Too few units have been tested to bear it out: {whole(row['tested'])} of its own."
    return (
        f"The tests {'bear it out' if row['verdict'] == 'bears out' else 'do not bear it out'}: "
        f"{whole(row['bad'])} of its {counted(row['tested'], 'tested unit')} graded watch or alarm, "
        f"against {whole(row['others_bad'])} of {whole(row['others_tested'])} elsewhere."
    )
