"""The page that `life fit --report` writes."""

import math
from pathlib import Path

from pipeline.life.fitting import LifeFit
from pipeline.life.pictures import Pictures
from pipeline.report.drawing import marks
from pipeline.report.page import write_page
from pipeline.report.words import life_words
from pipeline.report.words.formats import percent

_TIME = "Time (in the file's unit)"


def write_life_page(path: Path, source: str, fits: list[LifeFit], refused: dict[str, str], pictures: Pictures) -> None:
    """The first of `fits` is the one drawn."""
    found = fits[0]
    limits = f"{percent(found.confidence)} limits"
    charts = {
        "paper": _paper(pictures, limits),
        "survival": _survival(pictures, limits),
        "hazard": _hazard(pictures, limits),
    }
    drawn = {name: chart for name, chart in charts.items() if chart and chart["traces"]}
    context = {
        "source": source,
        "description": life_words.describe(found),
        "indices": life_words.indices(found),
        "remarks": life_words.remarks(found),
        "untested": found.fit_test is None,
        "ranking": life_words.ranking(fits) if len(fits) + len(refused) > 1 else [],
        "refused": refused,
        "paper": pictures.paper,
        "charts": drawn,
    }
    write_page(path, "life.html", context, data={"charts": drawn})


def _paper(pictures: Pictures, limits: str) -> marks.Chart | None:
    heights = [height for height in marks.short(pictures.point_heights) if height is not None]
    if not heights:
        return None
    traces = []
    if pictures.heights is not None:
        fit, low, high = pictures.heights
        traces = [*marks.band(limits, pictures.times, low, high), marks.line("Fit", pictures.times, fit, marks.ACCENT)]
    hover = [
        f"{life_words.figure(t)}: {percent(s)} failed"
        for t, s in zip(pictures.point_times, pictures.point_shares, strict=True)
    ]
    traces.append(marks.points("Failures", pictures.point_times, pictures.point_heights, marks.INK, hover, size=6))
    across = {"title": _TIME}
    if pictures.paper != "normal":
        across = {"title": f"{_TIME}, log scale", "type": "log"}
        decades = math.log10(pictures.times[-1] / pictures.times[0])
        across |= {"dtick": "D2", "minorloglabels": "complete"} if 0.8 < decades < 3 else {}
    ticks = {
        "tickvals": marks.short(pictures.tick_heights),
        "ticktext": [f"{share:g} %" for share in pictures.tick_percents],
    }
    return marks.chart(
        traces, across, {"title": "Share failed", "range": [min(heights) - 0.8, max(heights) + 0.6], **ticks}
    )


def _survival(pictures: Pictures, limits: str) -> marks.Chart:
    steps, low, high = pictures.step_survival
    if pictures.survival is None:
        traces = marks.band(limits, pictures.step_times, low, high, shape="hv")
    else:
        fit, low, high = pictures.survival
        traces = [
            *marks.band(limits, pictures.times, low, high),
            marks.line("Fit", pictures.times, fit, marks.ACCENT, dash="dash"),
        ]
    hover = [
        f"{life_words.figure(t)}: {percent(s)}" for t, s in zip(pictures.step_times, marks.short(steps), strict=True)
    ]
    traces.append(marks.line("Observed", pictures.step_times, steps, marks.INK, hover, shape="hv", width=1.5))
    return marks.chart(traces, _TIME, {"title": "Share still working", "tickformat": ".0%", "range": [0, 1.02]})


def _hazard(pictures: Pictures, limits: str) -> marks.Chart | None:
    if pictures.hazard is None:
        return None
    fit, low, high = pictures.hazard
    hover = [
        f"{life_words.figure(t)}: {life_words.figure(h)}" for t, h in zip(pictures.times, marks.short(fit), strict=True)
    ]
    traces = [
        *marks.band(limits, pictures.times, low, high),
        marks.line("Fit", pictures.times, fit, marks.ACCENT, hover),
    ]
    return marks.chart(
        traces, _TIME, {"title": "Failures per item and unit of time", "rangemode": "tozero", "exponentformat": "e"}
    )
