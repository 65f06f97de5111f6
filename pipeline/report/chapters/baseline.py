"""What was learnt of the fleet's normal units: a sentence for each term, and its chart."""

from collections.abc import Sequence
from typing import Any

from pipeline.report.drawing import marks
from pipeline.report.drawing.marks import ACCENT, INK, AddChart, Chart
from pipeline.report.results import Results, Row
from pipeline.report.words import wording
from pipeline.report.words.formats import opening, ratio, whole
from pipeline.report.words.names import term_name

_TITLES = {
    "level": "General level",
    "age": "Ageing",
    "calendar_age": "Ageing by the calendar",
    "trend": "Trend over the years",
    "yearly_hours": "Hours a year",
    "voltage": "Voltage",
    "kind": "Kind",
    "size": "Size",
    "starts": "Starts",
    "build_year": "Year of build",
    "repeats": "Repeat failures",
    "log_start": "Start of the failure log",
}
_AXES = {
    "age": "Winding age (thousand operating hours)",
    "calendar_age": "Winding age (years)",
    "trend": "Year",
    "yearly_hours": "Operating hours a year",
    "voltage": "Voltage (kV)",
    "size": "Insulation area (m²)",
    "starts": "Starts a year",
    "build_year": "Year of build",
}
#: The two bars of a term that is one multiple, and has no curve.
_BARS = {
    "level": ("Typical curve", "This fleet"),
    "repeats": ("First failures", "With their repeats"),
    "log_start": ("Likely in the early years", "On record"),
}


def baseline_section(results: Results, add_chart: AddChart) -> dict[str, Any]:
    points = results.rows("baseline_points", order="x", most=None)
    terms = []
    for term in results.rows("baseline_terms"):
        title = _TITLES.get(term["term"], opening(term_name(term["term"])))
        if term["population"] != "all":
            title += f": {term['population']}"
        its = [row for row in points if (row["term"], row["population"]) == (term["term"], term["population"])]
        # How each gas ages is worth seeing even where it is typical.
        charted = term["firm"] or (term["term"] == "age" and term["population"] in ("air", "hydrogen") and its)
        chart = add_chart(_curve(term, its) if its else _bars(term)) if charted else None
        terms.append(term | {"title": title, "chart": chart, "statement": wording.learnt_sentence(term)})
    firm, others = ([term for term in terms if bool(term["firm"]) is wanted] for wanted in (True, False))
    return {"firm": firm, "others": others} if terms else {}


def _curve(term: Row, points: Sequence[Row]) -> Chart:
    by_age = term["term"] == "age"
    # The charts of ageing all count age in thousands of hours, and failures in 10,000 hours.
    x = [row["x"] / 1000 if by_age else row["x"] for row in points]
    typical, learnt, low, high = (
        [row[name] / 10 if by_age else row[name] for row in points]
        for name in ("typical", "learnt", "learnt_low", "learnt_high")
    )
    hover = [
        f"{at:.4g}: {ratio(ours / theirs)} times the typical rate" if theirs else whole(at)
        for at, ours, theirs in zip(x, learnt, typical, strict=True)
    ]
    across: dict[str, Any] = {"title": marks.plain(_AXES.get(term["term"], opening(term_name(term["term"]))))}
    if term["term"] in ("build_year", "trend"):
        across["tickformat"] = "d"
    return marks.chart(
        [
            *marks.band("Likely range", x, low, high),
            marks.line("This fleet", x, learnt, ACCENT, hover, width=2.5),
            marks.line("Typical curve", x, typical, INK, dash="dash", width=1.5),
        ],
        across,
        "Failures per 100 m²<br>in 10,000 h" if by_age else "Relative failure rate",
    )


def _bars(term: Row) -> Chart | None:
    effect, low, high = term["effect"], term["effect_low"], term["effect_high"]
    if None in (effect, low, high):
        return None
    names = _BARS.get(term["term"], ("Others", "These"))
    if term["term"] != "log_start" and term["population"] != "all":
        names = "Others", marks.plain(opening(term["population"]))
    bars = marks.bars("", [0, 1], [1, effect], ACCENT, ["1", f"{ratio(effect)}, likely {ratio(low)} to {ratio(high)}"])
    bars |= {"marker": {"color": [marks.QUIET, marks.BAR]}, "width": 0.5}
    likely = marks.line("", [1, 1], [low, high], INK)
    across = {
        "title": "The line is the likely range",
        "tickvals": [0, 1],
        "ticktext": names,
        "showgrid": False,
        "range": [-0.7, 1.7],
    }
    return marks.chart([bars, likely], across, "Relative failure rate", showlegend=False)
