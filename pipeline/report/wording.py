"""The fleet's state and each finding, in words that a planner can act on."""

from dataclasses import dataclass

from pipeline.report.formats import amount, counted, listed, money, odds, opening, ratio, whole
from pipeline.report.results import Results, Row

_NOUNS = {"voltage_kv": "voltage", "contractor": "rewind contractor", "cooling": "cooling gas"}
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

_BATCH_ADVICE = ("a bad batch", "Ask the maker what changed in those years, and test the batch's other windings.")
#: What a group's count is allowed for, by the term of the baseline.
_TERMS = {
    "level": "the fleet's general level",
    "age": "the way this fleet ages",
    "size": "the size of units",
    "starts": "starts a year",
    "build_year": "the year of build",
    "repeats": "repeat failures",
    "log_start": "years with no failure log",
    "other_causes": "causes found elsewhere",
}
#: With fewer failures than this, a record can show little.
_FEW_FAILURES = 20
#: Below this multiple of the typical rate, the reader is asked whether the records are complete.
_LOW_LEVEL = 0.5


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


def term_name(term: str) -> str:
    """Any other term is a covariate, which goes by its column's name."""
    return _TERMS.get(term, term.replace("_", " "))


def label_names(labels: str) -> list[str]:
    """The groups and baseline terms in a list such as "plant: North; baseline: starts", in words."""
    names = []
    for label in labels.split("; "):
        dimension, colon, name = label.partition(": ")
        if not colon:
            names.append(term_name(label))
        else:
            names.append(term_name(name) if dimension == "baseline" else group_name(dimension, name))
    return names


def years_of(finding: Row) -> str:
    """The years of a dated finding, to follow its name. Empty for any other."""
    if finding.get("since_year"):
        return f"since {finding['since_year']}"
    first, last = finding.get("built_from"), finding.get("built_to")
    if not first:
        return ""
    return f"built in {first}" if first == last else f"built {first} to {last}"


def action_title(action: Row) -> str:
    """A row of the table `actions`, as an order."""
    dimension, name = action["dimension"], action["name"]
    if action["action"] == "rewind":
        return f"Rewind {name}"
    if action["action"] == "audit":
        return f"Audit the records of {group_name(dimension, name)}"
    if dimension == "contractor":
        return f"Place no more rewinds with {name}"
    return f"Cure {group_name(dimension, name)}"


def with_words(action: Row, results: Results) -> Row:
    """A row of the table `actions`, with its `title` and, as a clause, its `gain`."""
    horizon = counted(results.settings["rewinds"]["horizon_years"], "year")
    best, low, high = (action[f"failures_avoided{side}"] for side in ("", "_low", "_high"))
    likely = "" if low is None else f" (likely {amount(low)} to {amount(high)})"
    gain = f"avoids {amount(best)} failures in {horizon}{likely}"
    if action["worth"] is not None:
        gain += f", worth {money(action['worth'], results.currency)}"
    return action | {"title": action_title(action), "gain": gain}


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
            "better insulation than the typical curve describes, or to failures missing from the records",
            'If the records are complete, set reference = "fleet" to compare groups with the fleet\'s own level.',
        )
    return "something done better here", "Confirm that its records are complete, then find out what differs."


def _doubts(finding: Row) -> list[str]:
    """What the record cannot tell the finding from. These go wherever the finding is named."""
    lines = [finding["caveat"]] if finding.get("caveat") else []
    if finding["alternatives"]:
        rivals = label_names(finding["alternatives"])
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
        lines.append(f"It accounts for {counted(finding['explains'], 'other flagged group')}.")
    if finding["first_detectable"]:
        lines.append(f"Its record has been firm evidence since {finding['first_detectable']}.")
    return lines


def needs_attention(cause: Row) -> bool:
    return cause["dimension"] != "fleet" and (cause["direction"] == "worse" or cause["under_reporting"])


def fleet_verdict(results: Results) -> str:
    """The fleet's state, without figures. Only a fleet that is typical in every way is called normal."""
    if not results.has_failures:
        return "No failure records were supplied"
    fleet, terms = results.total, {term["term"] for term in results.learnt}
    matches, more = fleet["verdict"] == "normal", fleet["observed"] > fleet["expected"]
    if matches:
        total = "The fleet's total is typical"
    else:
        somewhat = "somewhat " if fleet["verdict"] == "watch" else ""
        total = f"The fleet has {somewhat}{'more' if more else 'fewer'} failures than typical"
    if urgent := sum(map(needs_attention, results.causes)):
        joint = "and" if more and not matches else "but"
        return f"{total}, {joint} {counted(urgent, 'cause needs', 'causes need')} attention"
    if "log_start" in terms:
        return f"{total}, {'but' if matches else 'and'} its failure records seem to start late"
    if not matches:
        return total
    if terms or results.causes or _ages_otherwise(results):
        return f"{total}, but the pattern of its failures is not"
    return "The fleet is normal, as far as its short record shows" if _is_short(fleet) else "The fleet is normal"


def _ages_otherwise(results: Results) -> bool:
    """Whether the current curve of either gas crosses the typical one, or lies to one side of it."""
    return bool(results.rows("curve_fits", "population = cooling AND stage = 'all' AND relation <> 'coincident'"))


def _is_short(fleet: Row) -> bool:
    return fleet["observed"] is not None and fleet["observed"] < _FEW_FAILURES


def fleet_record(results: Results) -> str:
    """The fleet's total against the typical curve, as a sentence."""
    fleet = results.total
    units = counted(fleet["units"], "unit")
    if not results.has_failures:
        return f"By the typical curve, its {units} would have had {amount(fleet['expected'])} failures."
    counts = against(fleet["observed"], fleet["expected"])
    return f"{opening(fleet['period'])}, its {units} had {counts} by the typical curve."


def headline(results: Results) -> str:
    return f"{fleet_verdict(results)}. {fleet_record(results)}"


def hidden_fault(results: Results) -> str:
    """How large a fault the record could still hide. Empty where that is not known."""
    size, dimension = results.fleet["hidden_ratio"], results.fleet["hidden_dimension"]
    if size is None:
        return ""
    times = whole(float(f"{size:.2g}")) if size >= 10 else ratio(size)
    return f"A middling {noun(dimension)} could be failing at up to {times} times this fleet's rate, and not yet show."


def short_record(results: Results) -> list[str]:
    """For a fleet with few failures: what its record does show, and what it cannot."""
    fleet = results.total
    if not _is_short(fleet) or fleet["ratio_high"] is None:
        return []
    low, high = ratio(fleet["ratio_low"]), ratio(fleet["ratio_high"])
    span = f"{low} to {high}" if fleet["observed"] else f"at most {high}"
    shown = f"The record shows that the fleet as a whole likely fails at {span} times the typical rate."
    return [shown, hidden] if (hidden := hidden_fault(results)) else [shown]


def learnt_sentence(term: Row) -> str:
    """What a row of baseline_terms says. A baseline would learn a poorly kept log as a good fleet."""
    low = (term["term"], term["population"]) == ("level", "all") and term["firm"] and term["effect"] < _LOW_LEVEL
    return f"{term['statement']} Make sure that no failures are missing from the records." if low else term["statement"]


def undecided_outages(results: Results) -> str:
    """Empty unless some outages of the log await a decision."""
    log = results.rows("outage_summary", "review > 0").first
    if log is None:
        return ""
    waiting = counted(log["review"], "outage awaits a decision, and is", "outages await a decision, and are")
    stakes = {True: " That could change the causes.", False: " That changes no cause.", None: ""}
    return f"{waiting} not counted.{stakes[log['causes_change']]}"


def finding_sentences(results: Results) -> list[str]:
    """The causes, what was learnt of the fleet, the leads, and last what a short record can show."""
    leads = [finding for finding in results.findings if finding["status"] == "lead"]
    return [
        *(state(cause).sentence for cause in results.causes),
        *map(learnt_sentence, results.learnt),
        *(state(lead).sentence for lead in leads),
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
        f"Without the causes, the total {match} the typical curve: {against(rest['observed'], rest['expected'])}, "
        f"in {whole(rest['units'])} units."
    )
