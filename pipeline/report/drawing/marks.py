"""The lines, bands and points that charts are made of, as plotly.js takes them."""

import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

Trace = dict[str, Any]
Chart = dict[str, Any]
#: Adds a chart to the page, and gives the id of the element to draw it in, or None if there is nothing to draw.
AddChart = Callable[[Chart | None], str | None]
Values = Iterable[float | None]

INK, SOFT, QUIET, ACCENT = "#17222e", "#52606f", "#9aa7b4", "#155a96"
WORSE, WATCH, BETTER = "#b3261e", "#b97a00", "#0b6b62"
BAR = "#6d9bc3"
WASH, DEEP_WASH = "rgba(21,90,150,0.13)", "rgba(21,90,150,0.22)"


def plain(text: str) -> str:
    """Plotly reads tags in labels, links among them. Users' text goes through this first."""
    return escape(text, quote=False)


def short(values: Values) -> list[float | None]:
    return [float(f"{value:.6g}") if value is not None and math.isfinite(value) else None for value in values]


def _trace(name: str, x: Values, y: Values, hover: Sequence[str] | None, **rest: Any) -> Trace:
    tips = {"hovertext": list(hover), "hoverinfo": "text"} if hover is not None else {"hoverinfo": "skip"}
    return {"name": name, "x": short(x), "y": short(y), **tips, **rest}


def line(name: str, x: Values, y: Values, colour: str, hover: Sequence[str] | None = None, **style: Any) -> Trace:
    return _trace(name, x, y, hover, mode="lines", line={"color": colour, "width": 2, **style}, showlegend=bool(name))


def points(name: str, x: Values, y: Values, colour: str, hover: Sequence[str], **style: Any) -> Trace:
    return _trace(name, x, y, hover, mode="markers", marker={"color": colour, "size": 7, **style}, cliponaxis=False)


def bars(name: str, x: Values, y: Values, colour: str, hover: Sequence[str]) -> Trace:
    return _trace(name, x, y, hover, type="bar", marker={"color": colour})


def band(name: str, x: Values, low: Values, high: Values, colour: str = WASH, shape: str = "linear") -> list[Trace]:
    edges = [row for row in zip(short(x), short(low), short(high), strict=True) if None not in row]
    if not edges:
        return []
    across, lower, upper = zip(*edges, strict=True)
    edge = {"mode": "lines", "line": {"width": 0, "shape": shape}, "legendgroup": name}
    return [
        _trace(name, across, lower, None, **edge, showlegend=False),
        _trace(name, across, upper, None, **edge, fill="tonexty", fillcolor=colour),
    ]


def chart(traces: Iterable[Trace], x: str | dict[str, Any], y: str | dict[str, Any], **layout: Any) -> Chart:
    """An axis is its title, or its settings with a title. By default the vertical one starts at zero."""
    axes = {
        "xaxis": {"title": x} if isinstance(x, str) else x,
        "yaxis": {"title": y, "rangemode": "tozero"} if isinstance(y, str) else y,
    }
    return {"traces": [trace for trace in traces if any(v is not None for v in trace["y"])], "layout": axes | layout}


def money_axis(title: str, most: float, currency: str | None) -> tuple[float, str]:
    """What to divide sums of up to `most` by, and the axis title that says so."""
    scale, word = (1e6, "million") if most >= 2e6 else (1, "")
    unit = f"{currency or ''} {word}".strip()
    return scale, plain(f"{title} ({unit})" if unit else title)


def years_axis(years: Sequence[int]) -> dict[str, Any]:
    ticks = {"dtick": 1} if len(years) < 9 else {}
    return {"title": "Year", "tickformat": "d", "showgrid": False, "range": [years[0] - 0.6, years[-1] + 0.6], **ticks}
