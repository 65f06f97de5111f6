"""A cause or lead, in words that a planner can act on."""

from dataclasses import dataclass

from pipeline.report.results import Row
from pipeline.report.words.formats import amount, counted, listed, odds, opening, ratio
from pipeline.report.words.names import group_name, named_in, years_of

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
    "unit": ("a worn or faulty winding", "Test the winding at the next outage, and see its place among the actions."),
    "insulation": ("a weakness of this insulation system", "Review its failures before specifying it again."),
    "fleet": ("something that all units share", "Check the insulation areas, and that outside causes are not counted."),
}
_OTHER_ADVICE = ("something that these units share", "Look for what their failures have in common.")
_BATCH_ADVICE = ("a bad batch", "Ask the maker what changed in those years, and test the batch's other windings.")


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
    def years(self) -> str:
        return years_of(self.row)

    @property
    def doubts(self) -> list[str]:
        return _doubts(self.row)

    @property
    def title(self) -> str:
        """The subject, with its years if it has any."""
        return f"{self.subject}, {self.years}" if self.years else self.subject

    @property
    def mention(self) -> str:
        """The same, for the middle of a sentence."""
        name = group_name(self.row["dimension"], self.row["name"])
        return f"{name} ({self.years})" if self.years else name

    @property
    def record(self) -> str:
        """The finding's counts, as a sentence."""
        return f"{self.title}{',' if self.years else ''} had {self.counts}."

    @property
    def sentence(self) -> str:
        lead = "Worth a look: " if self.row["status"] == "lead" else ""
        return " ".join([lead + self.record, self.points_to, *self.evidence, self.action])


def state(finding: Row) -> Statement:
    firm = finding["status"] == "cause"
    verdict, tone = ("too good", "watch") if finding["under_reporting"] else (finding["direction"],) * 2
    cause, action = _advice(finding)
    times = f", {ratio(finding['ratio'])} times as many" if finding["direction"] == "worse" else ""
    return Statement(
        finding,
        opening(group_name(finding["dimension"], finding["name"])),
        verdict if firm else f"possibly {verdict}",
        tone if firm else "",
        against(finding["observed"], finding["expected"]) + times,
        f"This points to {cause}." if firm else f"If it is not chance, this points to {cause}.",
        action,
        tuple(_evidence(finding)),
    )


def _advice(finding: Row) -> tuple[str, str]:
    """What the finding points to, and what to check."""
    if finding["direction"] == "worse":
        if finding.get("built_from"):
            return _BATCH_ADVICE
        cause, action = _ADVICE.get(finding["dimension"], _OTHER_ADVICE)
        if finding.get("since_year"):
            action = f"Ask what changed around {finding['since_year']}. {action}"
        return cause, action
    if finding["under_reporting"]:
        return (
            "possible under-reporting, since no design explains it",
            "Compare its failure records with its repair orders and outage logs.",
        )
    if finding["dimension"] == "fleet":
        return (
            "better insulation than the typical curve describes, which is 1970s mica tape",
            'Set reference = "fleet" to compare groups with the fleet\'s own level.',
        )
    return "something done better here", "Confirm that its records are complete, then find out what differs."


def _doubts(finding: Row) -> list[str]:
    """What the record cannot tell the finding from. These go wherever the finding is named."""
    lines = [finding["caveat"]] if finding.get("caveat") else []
    if finding["alternatives"]:
        rivals = named_in(finding, "alternatives")
        them = "those" if len(rivals) > 1 else "that"
        lines.append(f"The data cannot tell it from {listed(rivals, 4)}, so check {them} too.")
    return lines


def _evidence(finding: Row) -> list[str]:
    doubt = "" if finding["status"] == "cause" else ", which is not rare among so many groups"
    low, high = ratio(finding["ratio_low"]), ratio(finding["ratio_high"])
    lines = [
        f"Its true rate is likely {low} to {high} times the expected one.",
        f"The chance of such a record in a normal group is {odds(finding['p'])}{doubt}.",
        *_doubts(finding),
    ]
    if finding["dimension"] == "fleet":
        lines.append("These counts leave out the units that any other cause covers.")
    if finding["explains"]:
        lines.append(f"It accounts for {counted(finding['explains'], 'other group')} flagged by the typical curve.")
    if finding["first_detectable"]:
        lines.append(f"Its record has been firm evidence since {finding['first_detectable']}.")
    return lines


def is_good_news(cause: Row) -> bool:
    return cause["direction"] == "better" and not cause["under_reporting"]


def needs_attention(cause: Row) -> bool:
    return cause["dimension"] != "fleet" and not is_good_news(cause)
