"""What was learnt of the fleet's normal units: a sentence for each term, and its chart."""

from collections.abc import Sequence
from typing import Any

from pipeline.report import marks, wording
from pipeline.report.formats import opening, ratio, whole
from pipeline.report.marks import ACCENT, INK, AddChart, Chart
from pipeline.report.results import Results, Row

_TITLES = {
    "level": "General level",
    "age": "Ageing",
    "size": "Size",
    "starts": "Starts",
    "build_year": "Year of build",
    "repeats": "Repeat failures",
    "log_start": "Start of the failure log",
}
_AXES = {
    "age": "Winding age (thousand operating hours)",
    "size": "Insulation area (m²)",
    "starts": "Starts a year",
    "build_year": "Year of build",
}
#: The two bars of a term that is one multiple, and has no curve.
_BARS = {"level": ("Typical curve", "This fleet"), "repeats": ("At other times", "After a repair")}


def baseline_section(results: Results, add_chart: AddChart) -> dict[str, Any]:
    points = results.rows("baseline_points", order="x", most=None)
    firm, others = [], []
    for term in results.rows("baseline_terms"):
        title = _TITLES.get(term["term"], opening(wording.term_name(term["term"])))
        if term["population"] not in (None, "all"):
            title += f": {term['population']}"
        if not term["firm"]:
            others.append(term | {"title": title})
            continue
        its = [row for row in points if (row["term"], row["population"]) == (term["term"], term["population"])]
        firm.append(term | {"title": title, "chart": add_chart(_curve(term, its) if its else _bars(term))})
    return {"firm": firm, "others": others}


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
    across: dict[str, Any] = {"title": marks.plain(_AXES.get(term["term"], opening(wording.term_name(term["term"]))))}
    if term["term"] == "build_year":
        across["tickformat"] = "d"
    return marks.chart(
        [
            *marks.band("Likely range", x, low, high),
            marks.line("This fleet", x, learnt, ACCENT, hover, width=2.5),
            marks.line("Typical curve", x, typical, INK, dash="dash", width=1.5),
        ],
        across,
        "Failures per 100 m² in 10,000 h" if by_age else "Relative failure rate",
    )


def _bars(term: Row) -> Chart | None:
    effect, low, high = term["effect"], term["effect_low"], term["effect_high"]
    if term["term"] not in _BARS or None in (effect, low, high):
        return None
    bars = marks.bars("", [0, 1], [1, effect], ACCENT, ["1", f"{ratio(effect)}, likely {ratio(low)} to {ratio(high)}"])
    bars |= {"marker": {"color": [marks.QUIET, marks.BAR]}, "width": 0.5}
    likely = marks.line("", [1, 1], [low, high], INK)
    across = {"title": "", "tickvals": [0, 1], "ticktext": _BARS[term["term"]], "showgrid": False, "range": [-0.7, 1.7]}
    return marks.chart([bars, likely], across, "Relative failure rate", showlegend=False)
