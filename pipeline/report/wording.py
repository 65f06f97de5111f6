"""The fleet's state and each finding, in words that a planner can act on."""

from dataclasses import dataclass

from pipeline.report.formats import amount, counted, listed, odds, opening, ratio, whole
from pipeline.report.results import Results, Row

_NOUNS = {
    "voltage_kv": "voltage",
    "contractor": "rewind contractor",
    "cooling": "cooling gas",
    "insulation": "insulation",
}
_PLURALS = {"utility": "utilities", "cooling": "cooling gases", "insulation": "insulation systems"}
#: What a worse group of each dimension points to, and what to check.
_ADVICE = {
    "type": (
        "a fault of design",
        "Go through its failure reports with the maker, looking for a common site of breakdown.",
    ),
    "manufacturer": ("a fault in production", "Compare the years and batches in which the failed windings were made."),
    "plant": (
        "a fault in operation or maintenance",
        "Check its loading, cooling, moisture, oil leaks and repair practice.",
    ),
    "utility": ("a fault in operation or maintenance", "Compare its maintenance and test rules with the others'."),
    "contractor": ("poor repair work", "Audit its materials and workmanship before placing another rewind."),
    "unit": ("a worn or faulty winding", "Test the winding at the next outage, and see its place in the rewind plan."),
    "insulation": ("a weakness of this insulation system", "Review its failures before specifying it again."),
    "fleet": ("something that all units share", "Check the insulation areas, and that outside causes are not counted."),
}
_OTHER_ADVICE = ("something that these units share", "Look for what their failures have in common.")


def noun(dimension: str) -> str:
    return _NOUNS.get(dimension, dimension)


def plural(dimension: str) -> str:
    return _PLURALS.get(dimension, f"{noun(dimension)}s")


def group_name(dimension: str, name: str) -> str:
    return (
        "the fleet as a whole"
        if dimension == "fleet"
        else f"{noun(dimension)} {name}{' kV' * (dimension == 'voltage_kv')}"
    )


def against(observed: int, expected: float) -> str:
    return f"{counted(observed, 'failure')} where {amount(expected)} were expected"


@dataclass(frozen=True)
class Statement:
    row: Row
    subject: str
    #: A few words for a badge, and the class that colours it.
    verdict: str
    tone: str
    counts: str
    points_to: str
    action: str
    evidence: tuple[str, ...]

    @property
    def sentence(self) -> str:
        lead = "Worth a look: " * (self.row["status"] == "lead")
        return " ".join([f"{lead}{self.subject} had {self.counts}.", self.points_to, *self.evidence, self.action])


def state(finding: Row) -> Statement:
    dimension, firm = finding["dimension"], finding["status"] == "cause"
    verdict, tone = finding["direction"], finding["direction"]
    if finding["direction"] == "worse":
        cause, action = _ADVICE.get(dimension, _OTHER_ADVICE)
    elif finding["under_reporting"]:
        verdict, tone = "too good", "watch"
        cause = "possible under-reporting, since no design explains it"
        action = "Compare its failure records with its repair orders and outage logs."
    elif dimension == "fleet":
        cause = "better insulation than the typical curve describes, or to failures missing from the records"
        action = 'If the records are complete, set reference = "fleet" to compare groups with the fleet\'s own level.'
    else:
        cause, action = (
            "something done better here",
            "Confirm that its records are complete, then find out what differs.",
        )
    times = f", {ratio(finding['ratio'])} times as many" if finding["direction"] == "worse" else ""
    return Statement(
        finding,
        opening(group_name(dimension, finding["name"])),
        verdict if firm else f"possibly {verdict}",
        tone if firm else "",
        against(finding["observed"], finding["expected"]) + times,
        f"This points to {cause}." if firm else f"If it is not chance, this points to {cause}.",
        action,
        tuple(_evidence(finding)),
    )


def _evidence(finding: Row) -> list[str]:
    doubt = "" if finding["status"] == "cause" else ", which is not rare among so many groups"
    low, high, typical = ratio(finding["ratio_low"]), ratio(finding["ratio_high"]), finding["expected_typical"]
    lines = [
        f"Its true rate is likely {low} to {high} times the expected one.",
        f"The chance of such a record in a normal group is {odds(finding['p'])}{doubt}.",
    ]
    if abs(finding["expected"] - typical) > max(0.05 * typical, 0.005):
        lines.append(
            f"The expected count allows for the other causes; by the typical curve alone it is {amount(typical)}."
        )
    if finding["dimension"] == "fleet":
        lines.append("These counts leave out the units that any other cause covers.")
    if finding["alternatives"]:
        rivals = [
            group_name(*label.split(": ", 1)) if ": " in label else label
            for label in finding["alternatives"].split("; ")
        ]
        them = "those" if rivals[1:] else "that"
        lines.append(f"The data cannot tell it from {listed(rivals, 4)}, so check {them} too.")
    if finding["explains"]:
        lines.append(f"It accounts for {counted(finding['explains'], 'other flagged group')}.")
    if finding["first_detectable"]:
        lines.append(f"Its record has been firm evidence since {finding['first_detectable']}.")
    return lines


def fleet_verdict(results: Results) -> str:
    """The fleet's state, without figures."""
    fleet = results.fleet
    if not results.has_failures:
        return "No failure records were supplied"
    causes = [row for row in results.findings if row["status"] == "cause" and row["dimension"] != "fleet"]
    urgent = sum(row["direction"] == "worse" or row["under_reporting"] for row in causes)
    side = "more" if fleet["observed"] > fleet["expected"] else "fewer"
    level = {
        "normal": "The fleet is normal" + " overall" * bool(urgent),
        "watch": f"The fleet has somewhat {side} failures than typical",
    }.get(fleet["verdict"], f"The fleet has {side} failures than typical")
    if urgent:
        joint = "but" if side == "fewer" or fleet["verdict"] == "normal" else "and"
        return f"{level}, {joint} {counted(urgent, 'cause needs', 'causes need')} attention"
    return level


def headline(results: Results) -> str:
    fleet, verdict = results.fleet, fleet_verdict(results)
    units = counted(fleet["units"], "unit")
    if not results.has_failures:
        return f"{verdict}. By the typical curve, its {units} would have had {amount(fleet['expected'])} failures."
    since = f"since {fleet['first_year']}"
    return f"{verdict}. Its {units} had {against(fleet['observed'], fleet['expected'])} {since}."


def finding_sentences(results: Results) -> list[str]:
    return [state(finding).sentence for finding in results.findings]


def rest_of_fleet(results: Results) -> str:
    """What is left once the causes are taken out."""
    everything, rest = (results.row("homogeneity", "stage = 'all'"), results.row("homogeneity", "stage = 'normal'"))
    if not everything or not rest or rest["expected"] == everything["expected"]:
        return ""
    side = "above" if rest["observed"] > rest["expected"] else "below"
    match = {"normal": "matches", "watch": f"is somewhat {side}"}.get(rest["verdict"], f"is still {side}")
    return (
        f"Without the causes, the rest {match} the typical curve: {against(rest['observed'], rest['expected'])}, "
        f"in {whole(rest['units'])} units."
    )
