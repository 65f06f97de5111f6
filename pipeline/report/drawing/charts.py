"""The annual report's charts, other than funnels."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from pipeline.report.drawing import marks
from pipeline.report.drawing.marks import ACCENT, INK, QUIET, SOFT, WORSE, Chart
from pipeline.report.results import Row
from pipeline.report.words.finding_words import against
from pipeline.report.words.formats import amount, counted, percent, whole

_AGE = "Winding age (thousand operating hours)"
_RATE = "Failures per 100 m² in 10,000 h"


def _of(rows: Sequence[Row], key: str) -> list[Any]:
    return [row[key] for row in rows]


def _ages(rows: Sequence[Row]) -> list[float]:
    """The middle of each interval, in thousands of hours."""
    return [row["age_interval"] * 10 - 5 for row in rows]


def curve_top(points: Sequence[Row]) -> float:
    """Thinly observed intervals swing wildly, and are kept from setting the scale."""
    solid = [row["frequency"] for row in points if row["exposure"] * row["typical"] >= 1]
    return float(1.15 * max(*_of(points, "band95_high"), *_of(points, "typical"), *solid))


def current_curve(points: Sequence[Row], top: float) -> Chart:
    ages = _ages(points)
    seen = [row for row in points if row["frequency"] is not None]

    def observed(name: str, rows: Sequence[Row], **style: Any) -> marks.Trace:
        hover = [
            f"{whole(age - 5)} to {whole(age + 5)} thousand hours<br>"
            f"{against(row['observed'], row['exposure'] * row['typical'])}"
            for age, row in zip(_ages(rows), rows, strict=True)
        ]
        return marks.points(name, _ages(rows), [min(row["frequency"], top) for row in rows], SOFT, hover, **style)

    return marks.chart(
        [
            *marks.band("95 % band", ages, _of(points, "band95_low"), _of(points, "band95_high")),
            *marks.band(
                "≈50 % band",
                ages,
                _of(points, "band_low"),
                _of(points, "band_high"),
                marks.DEEP_WASH,
            ),
            marks.line("Current", ages, _of(points, "fitted"), ACCENT, width=2.5),
            marks.line("Typical", ages, _of(points, "typical"), INK, dash="dash", width=1.5),
            observed("Observed", [row for row in seen if row["frequency"] <= top], size=5),
            observed("Above the chart", [row for row in seen if row["frequency"] > top], symbol="triangle-up-open"),
        ],
        _AGE,
        {"title": _RATE, "range": [0, top * 1.02]},
    )


def earlier_curves(points: Sequence[Row], earlier: Sequence[Row], year: int) -> Chart:
    traces = [marks.line("Typical", _ages(points), _of(points, "typical"), INK, dash="dash", width=1.5)]
    for position, (as_of, rows) in enumerate(groupby(earlier, lambda row: row["as_of_year"])):
        its = list(rows)
        hover = [f"As of {as_of}: {row['relation']}" for row in its]
        dash = ("dot", "dashdot", "longdash")[position % 3]
        traces.append(
            marks.line(f"As of {as_of}", _ages(its), _of(its, "fitted"), (QUIET, SOFT)[position % 2], hover, dash=dash)
        )
    traces.append(marks.line(f"As of {year}", _ages(points), _of(points, "fitted"), ACCENT, width=2.5))
    return marks.chart(traces, _AGE, _RATE)


def _counts_hover(rows: Sequence[Row], opening: str = "") -> list[str]:
    return [
        f"<b>{opening}{row['year']}</b><br>"
        + (
            f"{amount(row['expected'])} failures expected"
            if row["observed"] is None
            else against(row["observed"], row["expected"])
        )
        for row in rows
    ]


def by_year(rows: Sequence[Row]) -> Chart:
    years, hover = _of(rows, "year"), _counts_hover(rows)
    mode = {"mode": "lines" if len(rows) > 1 else "markers"}
    expected, typical = _of(rows, "expected"), [row.get("expected_typical", row["expected"]) for row in rows]
    traces = [
        marks.bars("Observed", years, _of(rows, "observed"), marks.BAR, hover),
        marks.line("Expected", years, expected, INK, hover, dash="dash", width=1.8) | mode,
    ]
    if marks.short(typical) != marks.short(expected):
        traces.append(marks.line("By the typical curve", years, typical, QUIET, dash="dot") | mode)
    return marks.chart(traces, marks.years_axis(years), "Insulation failures a year")


def cumulative(rows: Sequence[Row], since: int | None = None, against_name: str = "Expected") -> Chart:
    years, hover = _of(rows, "year"), _counts_hover(rows, "Up to ")
    traces = [
        marks.line("Observed", years, _of(rows, "observed"), ACCENT, hover, width=2.5),
        marks.line(against_name, years, _of(rows, "expected"), INK, hover, dash="dash", width=1.5),
    ]
    if then := [row for row in rows if row["year"] == since]:
        tip = [f"Firm evidence since {since}"]
        traces.append(
            marks.points(f"Firm since {since}", [since], _of(then, "observed"), WORSE, tip, symbol="diamond", size=11)
        )
    return marks.chart(traces, marks.years_axis(years), "Failures so far")


def forecast(past: Sequence[Row], coming: Sequence[Row]) -> Chart:
    years = _of(coming, "year")
    hover = [
        f"<b>{r['year']}</b><br>{amount(r['expected'])} failures, likely {whole(r['low'])} to {whole(r['high'])}"
        for r in coming
    ]
    best = marks.points("Best estimate, with 90 % range", years, _of(coming, "expected"), ACCENT, hover, size=9)
    best["error_y"] = {
        "array": [max(row["high"] - row["expected"], 0) for row in coming],
        "arrayminus": [max(row["expected"] - row["low"], 0) for row in coming],
        "color": ACCENT,
    }
    everything = [*_of(past, "year"), *years]
    typical = marks.line(
        "Typical curve",
        everything,
        [row.get("expected_typical", row["expected"]) for row in (*past, *coming)],
        INK,
        dash="dash",
        width=1.5,
    )
    observed = marks.bars("Observed", _of(past, "year"), _of(past, "observed"), "#b7c3cf", _counts_hover(past))
    return marks.chart([observed, typical, best], marks.years_axis(everything), "Insulation failures a year")


def rewind_rates(rows: Sequence[Row]) -> Chart:
    years, pace = _of(rows, "year"), rows[0]["rewinds_per_year"]
    lines = {
        "rate_kept": ("No rewinds", WORSE, "solid"),
        "target_rate": ("Target", INK, "dash"),
        "rate_budget": ("Within the budget", marks.BETTER, "dashdot"),
    } | ({"rate_held": (f"{counted(pace, 'rewind')} a year", ACCENT, "dot")} if pace else {})
    return marks.chart(
        [
            marks.line(
                name, years, _of(rows, key), colour, [f"{name}, {r['year']}: {amount(r[key])}" for r in rows], dash=dash
            )
            for key, (name, colour, dash) in lines.items()
        ],
        marks.years_axis(years),
        "Failures a year per 100 units",
    )


def survival(rows: Sequence[Row]) -> Chart:
    ages = [row["age_hours"] / 1000 for row in rows]
    hover = [
        f"{whole(row['age_hours'])} hours: {percent(row['survival'])}<br>{whole(row['at_risk'])} under observation"
        for row in rows
    ]
    return marks.chart(
        [
            *marks.band("Limits of the fit", ages, _of(rows, "fitted_low"), _of(rows, "fitted_high")),
            marks.line("Weibull fit", ages, _of(rows, "fitted"), ACCENT, dash="dash"),
            marks.line("Observed", ages, _of(rows, "survival"), INK, hover, shape="hv", width=1.5),
        ],
        _AGE,
        {"title": "Windings with no failure yet", "tickformat": ".0%", "range": [0, 1.02]},
    )
