"""The fleet's state in words: its headline, and the sentences that a run returns."""

from collections.abc import Sequence

from pipeline.report.results import Results, Row
from pipeline.report.words.action_words import with_words
from pipeline.report.words.finding_words import Statement, against, needs_attention, state
from pipeline.report.words.formats import amount, counted, opening, ratio, whole
from pipeline.report.words.names import group_name, noun, plural
from pipeline.report.words.risk_words import alarms

#: Callers have always found these here.
__all__ = ["Statement", "against", "group_name", "noun", "plural", "state"]

#: With fewer failures than this, a record can show little.
_FEW_FAILURES = 20


def curve_origin(results: Results) -> str:
    """What the typical curve is for. It goes wherever the fleet is compared with that curve."""
    return "from the settings" if results.has_own_curves else "for 1970s mica tape"


def fleet_verdict(results: Results) -> str:
    """The fleet's state, without figures. Only a fleet that is typical in every way is called normal."""
    if not results.has_failures:
        return "No failure records were supplied"
    fleet = results.total
    matches, more = fleet["verdict"] == "normal", fleet["observed"] > fleet["expected"]
    unsure = not matches and is_short(fleet) and (fleet["verdict"] == "watch" or (more and fleet["observed"] == 1))
    typical = "typical" if results.has_own_curves else f"typical {curve_origin(results)}"
    if matches:
        total = f"The fleet's total is {typical}"
    elif unsure:
        total = "The record is too short to tell this fleet from a typical one"
    else:
        somewhat = "somewhat " if fleet["verdict"] == "watch" else ""
        total = f"The fleet has {somewhat}{'more' if more else 'fewer'} failures than {typical}"
    if urgent := sum(map(needs_attention, results.uncured_causes)):
        joint = "and" if more and not (matches or unsure) else "but"
        return f"{total}, {joint} {counted(urgent, 'cause needs', 'causes need')} attention"
    if late := [term["population"] for term in results.learnt if term["term"] == "log_start"]:
        whose = "its" if "all" in late else "some of its"
        return f"{total}, {'but' if matches else 'and'} {whose} failure records seem to start late"
    if not matches:
        return total
    if results.learnt or results.causes or _ages_otherwise(results):
        return f"{total}, but the pattern of its failures is not"
    return "The fleet is normal, as far as its short record shows" if is_short(fleet) else "The fleet is normal"


def _ages_otherwise(results: Results) -> bool:
    """Whether the current curve of either gas crosses the typical one, or lies to one side of it."""
    return bool(results.rows("curve_fits", "population = cooling AND stage = 'all' AND relation <> 'coincident'"))


def is_short(fleet: Row) -> bool:
    return fleet["observed"] is not None and fleet["observed"] < _FEW_FAILURES


def fleet_record(results: Results) -> str:
    """The fleet's total against the typical curve, as a sentence."""
    fleet = results.total
    units, curve = counted(fleet["units"], "unit"), f"the typical curve {curve_origin(results)}"
    if not results.has_failures:
        return f"By {curve}, its {units} would have had {amount(fleet['expected'])} failures."
    counts = against(fleet["observed"], fleet["expected"])
    return f"{opening(fleet['period'])}, its {units} had {counts} by {curve}."


def headline(results: Results) -> str:
    return f"{fleet_verdict(results)}. {fleet_record(results)}"


def hidden_fault(results: Results) -> str:
    """How large a fault the record could still hide. Empty where that is not known."""
    size, dimension = results.fleet["hidden_ratio"], results.fleet["hidden_dimension"]
    if size is None:
        return ""
    times = whole(float(f"{size:.2g}")) if size >= 10 else ratio(size)
    return (
        f"A mid-sized {noun(dimension)} could be failing at up to {times} times this fleet's rate without showing it."
    )


def short_record(results: Results) -> list[str]:
    """For a fleet with few failures: what its record does show, and what it cannot."""
    fleet = results.total
    if not is_short(fleet) or fleet["ratio_high"] is None:
        return []
    low, high = ratio(fleet["ratio_low"]), ratio(fleet["ratio_high"])
    span = f"{low} to {high}" if fleet["observed"] else f"no more than {high}"
    shown = f"The fleet as a whole likely fails at {span} times the typical rate {curve_origin(results)}."
    return [shown, hidden] if (hidden := hidden_fault(results)) else [shown]


def learnt_sentence(term: Row) -> str:
    """What a row of baseline_terms says."""
    return str(term["statement"])


def undecided_outages(results: Results) -> str:
    """Empty unless some outages of the log await a decision."""
    log = results.row("outage_summary", "review > 0")
    if log is None:
        return ""
    waiting = counted(log["review"], "outage awaits a decision, and is", "outages await a decision, and are")
    if log["causes_change"] is None:
        return f"{waiting} not counted."
    stakes = "could change the causes" if log["causes_change"] else "changes no cause"
    return f"{waiting} not counted. Counting {'it' if log['review'] == 1 else 'all'} {stakes}."


def unpriced_rewinds(actions: Sequence[Row]) -> str:
    """Without costs a rewind is listed for any gain, however small. Empty unless these actions hold such a one."""
    if all(action["action"] != "rewind" or action["worth"] is not None for action in actions):
        return ""
    return "Without costs, it is not known whether a rewind would pay."


def action_sentence(action: Row, results: Results) -> str:
    words = with_words(action, results)
    doubt = words["doubt"] and f"It {words['doubt']}."
    sentences = f"{words['title']}: {words['gain']}.", doubt, words["alone"], unpriced_rewinds([action])
    return " ".join(filter(None, sentences))


def finding_sentences(results: Results) -> list[str]:
    """The causes, what was learnt of the fleet, the leads, any alarms, and last what a short record can show."""
    leads = [finding for finding in results.findings if finding["status"] == "lead"]
    return [
        *(state(cause).sentence for cause in results.causes),
        *map(learnt_sentence, results.learnt),
        *(state(lead).sentence for lead in leads),
        *filter(None, [alarms(results)]),
        *short_record(results),
    ]


def rest_of_fleet(results: Results) -> str:
    """What is left once the causes are taken out."""
    stages = {row["stage"]: row for row in results.rows("homogeneity")}
    everything, rest = stages.get("all"), stages.get("normal")
    if not everything or not rest or rest["expected"] == everything["expected"]:
        return ""
    side = "above" if rest["observed"] > rest["expected"] else "below"
    match = {"normal": "matches", "watch": f"is somewhat {side}"}.get(rest["verdict"], f"is still {side}")
    return (
        f"Without the causes, the total {match} the typical curve {curve_origin(results)}: "
        f"{against(rest['observed'], rest['expected'])}, in {whole(rest['units'])} units."
    )
