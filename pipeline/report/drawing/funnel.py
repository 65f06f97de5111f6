"""The funnel plot of one dimension."""

import math
from bisect import bisect
from collections.abc import Sequence

from pipeline.report.drawing import marks
from pipeline.report.drawing.tables import address
from pipeline.report.results import Row
from pipeline.report.words.finding_words import against
from pipeline.report.words.formats import ratio
from pipeline.report.words.names import label

_STYLES = {
    "normal": (marks.QUIET, "circle", 6),
    "watch": (marks.WATCH, "diamond", 8),
    "too good": (marks.WATCH, "triangle-down", 11),
    "better": (marks.BETTER, "triangle-down", 11),
    "worse": (marks.WORSE, "triangle-up", 11),
}
_TICKS = (0, 0.25, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)
_MOST_NAMED = 6
_MARGIN = 1.3


def _height(value: float | None) -> float | None:
    """A square-root scale has room for both zero and the large ratios of small groups."""
    return None if value is None else math.sqrt(value)


def funnel(dimension: str, groups: Sequence[Row], limits: Sequence[Row], *, wide: bool) -> marks.Chart | None:
    groups = [
        group
        for group in groups
        if group["ratio"] is not None and limits and group["expected"] >= limits[0]["expected"]
    ]
    if len(groups) < 2:
        return None
    limits = _around(groups, limits)
    across = [row["expected"] for row in limits]
    traces = [marks.line("", across, [1] * len(across), marks.SOFT, width=1)]
    kinds = [("watch", "Watch limit", "dot"), ("flag", "Flag limit", "solid")]
    if wide and any(row["wide_high"] != row["flag_high"] for row in limits):
        kinds.append(("wide", "Wide limit", "dash"))
    for kind, name, dash in kinds:
        for side in ("high", "low"):
            heights = [_height(row[f"{kind}_{side}"]) for row in limits]
            trace = marks.line(name * (side == "high"), across, heights, marks.ACCENT, dash=dash, width=1.3)
            traces.append(trace | {"legendgroup": kind})
    for verdict, (colour, symbol, size) in _STYLES.items():
        its = [group for group in groups if group["verdict"] == verdict]
        hover = [
            f"<b>{marks.plain(label(dimension, g['name']))}</b><br>{against(g['observed'], g['expected'])}"
            f"<br>ratio {ratio(g['ratio'])}"
            for g in its
        ]
        x, y = [group["expected"] for group in its], [_height(group["ratio"]) for group in its]
        trace = marks.points(verdict.capitalize(), x, y, colour, hover, symbol=symbol, size=size, opacity=0.85)
        traces.append(trace | {"customdata": [address(dimension, group["name"]) for group in its]})
    ratios = [group["ratio"] for group in groups]
    top = math.sqrt(max(*ratios, limits[-1]["flag_high"] or 0, 1.2)) * 1.15
    bottom = math.sqrt(min(*ratios, limits[-1]["flag_low"] or 0)) * 0.85 - top / 30
    span = math.log10(across[0]), math.log10(across[-1])
    ticks = [m * 10.0**e for e in range(-3, 8) for m in ((1, 2, 5) if span[1] - span[0] < 3 else (1,))]
    heights = [tick for tick in _TICKS if top < 7 or tick not in (0.25, 2)]
    if top - bottom < 1.3:
        heights = [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4]
    return marks.chart(
        traces,
        {"title": "Failures expected (log scale)", "type": "log", "range": span}
        | ({"tickvals": ticks, "ticktext": [f"{tick:,.10g}" for tick in ticks]} if span[1] - span[0] > 0.7 else {}),
        {
            "title": "Observed ÷ expected",
            "range": [bottom, top],
            "tickvals": list(map(_height, heights)),
            "ticktext": heights,
        },
        annotations=_labels(groups, span, (bottom, top)),
    )


def _around(groups: Sequence[Row], limits: Sequence[Row]) -> Sequence[Row]:
    """The limits serve both funnels, whose counts can lie far apart. Each shows the part near its own groups."""
    across, counts = [row["expected"] for row in limits], [group["expected"] for group in groups]
    first, last = bisect(across, min(counts) / _MARGIN) - 1, bisect(across, max(counts) * _MARGIN)
    return limits[min(max(first, 0), len(limits) - 2) : last + 1]


def _labels(groups: Sequence[Row], span: tuple[float, float], heights: tuple[float, float]) -> list[marks.Trace]:
    """Names the flagged groups, causes first, and passes over one whose name would cover another's."""
    labels: list[marks.Trace] = []
    taken: list[tuple[float, float]] = []
    for group in groups:
        x, y = math.log10(group["expected"]), math.sqrt(group["ratio"])
        across, up = (x - span[0]) / (span[1] - span[0]), (y - heights[0]) / (heights[1] - heights[0])
        flagged = group["finding"] == "cause" or group["verdict"] in ("worse", "better", "too good")
        if not flagged or len(labels) == _MOST_NAMED:
            continue
        for lift in (0.06, 0.13, -0.07):
            if 0 < up + lift < 1 and all(abs(across - a) > 0.3 or abs(up + lift - u) > 0.06 for a, u in taken):
                taken.append((across, up + lift))
                name = group["name"] if len(group["name"]) < 26 else group["name"][:24] + "…"
                labels.append(
                    {
                        "x": x,
                        "y": y,
                        "text": marks.plain(name),
                        "ayref": "y",
                        "ay": y + lift * (heights[1] - heights[0]),
                    }
                    | {"ax": -8 if across > 0.5 else 8, "xanchor": "right" if across > 0.5 else "left"}
                    | {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": marks.SOFT, "standoff": 5, "borderpad": 0}
                    | {"font": {"color": marks.INK, "size": 11}, "bgcolor": "rgba(255,255,255,0.75)"}
                )
                break
    return labels
