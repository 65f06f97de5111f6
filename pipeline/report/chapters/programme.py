"""What the sections on the rewind programme and on earlier advice show."""

from collections.abc import Sequence
from typing import Any

from pipeline.report.drawing import marks
from pipeline.report.drawing.marks import AddChart, Chart
from pipeline.report.results import Results, Row
from pipeline.report.words import programme_words as words
from pipeline.report.words.action_words import action_title
from pipeline.report.words.formats import amount, counted, opening, price
from pipeline.report.words.names import group_name
from pipeline.warehouse.database import sql_text

_LISTED = 100


def programme_section(results: Results, add_chart: AddChart) -> dict[str, Any] | None:
    plan = results.programme
    if plan is None:
        return None
    years = results.rows("programme_years", order="year") if plan["rewinds"] else []
    return {
        "plan": plan,
        "says": words.programme(results),
        "overcommitted": words.overcommitted(results),
        "cure_first": words.cure_first(results),
        "limits": [*words.limits(plan, results.currency), words.forced_rewinds(results)],
        "years": years,
        "spending": add_chart(_spending(years, results.currency) if plan["spending"] and years else None),
        "failures": add_chart(_failures(years) if years else None),
        "rewinds": results.listing(sql_text("report/programme").format(year=results.year), "year, unit_id", _LISTED),
        "unfitted": results.rows("programme_left_out", "reason <> 'does_not_pay'", "rank", _LISTED),
        "closest": results.rows("programme_left_out", "reason = 'does_not_pay'", "rank"),
        "budgets": [
            row | {"share": f"{row['percent']} %", "saving": plan["present_cost_without"] - row["present_cost"]}
            for row in results.rows("programme_budgets", "present_cost IS NOT NULL", "percent")
        ],
        "moves": results.listing(
            sql_text("report/programme_at_budgets").format(year=results.year), "first_year, unit_id", _LISTED
        ),
    }


def _spending(years: Sequence[Row], currency: str | None) -> Chart:
    x = [row["year"] for row in years]
    scale, title = marks.money_axis("Spending", max(row["spending"] or 0 for row in years), currency)
    hover = [
        marks.plain(f"{row['year']}: {counted(row['rewinds'], 'rewind')}, {price(row['spending'], currency)}")
        for row in years
    ]
    committed = [(row["committed_spending"] or 0) / scale for row in years]
    chosen = [(row["spending"] or 0) / scale - fixed for row, fixed in zip(years, committed, strict=True)]
    traces = [marks.bars("Committed", x, committed, marks.SOFT, hover)] if any(committed) else []
    traces += [marks.bars("Advised", x, chosen, marks.BAR, hover)] if any(chosen) else []
    if years[0]["budget"] is not None:
        across, budget = [x[0] - 0.5, x[-1] + 0.5], years[0]["budget"] / scale
        traces.append(marks.line("Yearly budget", across, [budget, budget], marks.INK, dash="dash", width=1.5))
    return marks.chart(traces, marks.years_axis(x), title, barmode="stack")


def _failures(years: Sequence[Row]) -> Chart:
    x = [row["year"] for row in years]
    lines = (
        ("No planned rewind", "failures_without", marks.INK, "dash"),
        ("With the programme", "failures_with", marks.ACCENT, "solid"),
    )
    traces = [
        marks.line(name, x, [row[key] for row in years], colour, [amount(row[key]) for row in years], dash=dash)
        | {"mode": "lines" if len(x) > 1 else "markers"}
        for name, key, colour, dash in lines
    ]
    return marks.chart(traces, marks.years_axis(x), "Failures expected a year")


def follow_up_section(results: Results) -> dict[str, Any] | None:
    advice = results.rows("follow_up", order="status = 'open', rank", most=_LISTED)
    for action in advice:
        action["title"] = action_title({key: action[key] for key in ("action", "dimension", "name")})
    cures = results.rows("cure_evidence", order="date DESC, dimension, name")
    for cure in cures:
        cure |= {
            "title": opening(group_name(cure["dimension"], cure["name"])),
            "verdict": cure["verdict"].replace("_", " "),
        }
    view = {
        "so_far": words.advice_so_far(results),
        "advice": advice,
        "changes": results.rows("programme_changes", order="coalesce(year, year_before), unit_id", most=_LISTED),
        "moves": results.rows("risk_moves", order="rank"),
        "score": words.forecast_score(results),
        "scores": results.rows("forecast_scores", "observed IS NOT NULL", "from_year DESC"),
        "cures": cures,
    }
    return view if any(view.values()) else None
