"""What the report's section on the ranked actions shows."""

from collections.abc import Sequence
from typing import Any

from pipeline.report.drawing import marks
from pipeline.report.drawing.marks import ACCENT, BETTER, INK, AddChart, Chart
from pipeline.report.results import Listing, Results, Row
from pipeline.report.words.action_words import budget_case, budget_name, holding, how_sure, two_figures, with_words
from pipeline.report.words.finding_words import state
from pipeline.report.words.formats import amount, counted, listed
from pipeline.report.words.names import named_in

#: The actions that the page lists, the first of them whose soundness it states, and the cures that it explains.
_LISTED, _TOP, _EXPLAINED = 100, 10, 20


def actions_section(results: Results, add_chart: AddChart) -> dict[str, Any] | None:
    """None where no unit is working."""
    if results.row("rewind_years") is None:
        return None
    ranked = Listing(_listed(action, results) for action in results.actions[:_LISTED])
    ranked.total = results.actions.total
    scheduled = {row["unit_id"]: row["year"] for row in results.rows("programme", order="year DESC", most=None)}
    for action in ranked:
        action["programme_year"] = scheduled.get(action["name"]) if action["action"] == "rewind" else None
    explained = results.rows("actions", "action <> 'rewind'", "rank", _EXPLAINED)
    within = results.rows("rewind_plan", "after_curing IS NOT NULL AND rank IS NOT NULL", "rank", _LISTED)
    for row in within:
        row["causes"] = listed(named_in(row, "after_curing"))
    curve = results.rows("budget_curve", order="yearly_budget, rewinds_per_year")
    cures_matter = any(amount(step["failures_avoided"]) != amount(step["failures_avoided_cured"]) for step in curve)
    return {
        "ranked": ranked,
        "by_money": results.totals("rewind_plan", "count(net_benefit) = count(*) AS priced")["priced"],
        "cures": results.totals("actions", "count(*) AS n, sum(failures_avoided) AS avoided", "action = 'cure'"),
        "how_sure": how_sure(ranked[:_TOP], ranked.total) if ranked else [],
        "explained": [_explained(action, results) for action in explained],
        "unexplained": explained.total - len(explained),
        "within": within,
        "curve": curve,
        "cures_matter": cures_matter,
        "budget_case": budget_case(curve, results) if curve else [],
        "chart": add_chart(_budget_chart(curve, results, cures_matter) if curve else None),
    }


def _listed(action: Row, results: Results) -> Row:
    row = with_words(action, results)
    first, last, days = action["rank_low"], action["rank_high"], action["days_avoided"]
    if action["action"] == "audit":
        row |= dict.fromkeys(("failures_avoided", "failures_avoided_low", "failures_avoided_high"))
    if not results.has_failures:
        row |= dict.fromkeys(("failures_avoided_low", "failures_avoided_high"))
        first = last = None
    return row | {
        "numbered": f"{action['rank']}. {row['title']}",
        "without_cures": action["failures_avoided_alone"] if action["after_curing"] else None,
        "days": None if days is None else two_figures(days),
        "place_low": first,
        "place_high": last,
        "holds": holding(action),
    }


def _explained(action: Row, results: Results) -> Row:
    """With whatever leaves it in doubt that this group, and not another, is the cause."""
    causes = [row for row in results.findings_of(action["dimension"], action["name"]) if row["status"] == "cause"]
    return with_words(action, results) | {"doubts": [doubt for row in causes for doubt in state(row).doubts]}


def _budget_chart(curve: Sequence[Row], results: Results, cures_matter: bool) -> Chart:
    currency, horizon = results.currency, counted(results.settings["rewinds"]["horizon_years"], "year")
    if curve[0]["yearly_budget"] is None:
        x = [step["rewinds_per_year"] for step in curve]
        across = {"title": "Rewinds a year", "tickformat": "d", **({"dtick": 1} if x[-1] < 9 else {})}
    else:
        scale, title = marks.money_axis("Yearly budget for rewinds", curve[-1]["yearly_budget"], currency)
        x, across = [step["yearly_budget"] / scale for step in curve], {"title": title}

    def hover(suffix: str) -> list[str]:
        return [
            f"<b>{marks.plain(budget_name(step, currency))}</b><br>{counted(step[f'rewinds{suffix}'], 'rewind')}, "
            f"{amount(step[f'failures_avoided{suffix}'])} failures avoided"
            for step in curve
        ]

    avoided, cured = ([step[name] for step in curve] for name in ("failures_avoided", "failures_avoided_cured"))
    traces = [marks.line("If no cause is cured" if cures_matter else "", x, avoided, ACCENT, hover(""), width=2.5)]
    if cures_matter:
        traces.append(
            marks.line("Beyond the cures, if they come first", x, cured, BETTER, hover("_cured"), dash="dash")
        )
    for place in (place for place, step in enumerate(curve) if step["is_set"]):
        own = [x[place]], [avoided[place]], INK, [hover("")[place]]
        traces.append(marks.points("The budget in the settings", *own, symbol="diamond", size=11))
    return marks.chart(traces, across, f"Failures avoided in {horizon}")
