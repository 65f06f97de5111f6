"""The programme's stored facts, as English sentences."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pipeline.settings import Settings

Row = Mapping[str, Any]

_LEFT_OUT = {
    "dearer_than_year": "It costs {cost}, more than one year's budget. Set carry_over = true to save up for it.",
    "dearer_than_programme": "It costs {cost}, more than the budgets of all the programme's years together.",
    "budget": "It costs {cost}, and in the years when it pays, too little of the budget is left.",
    "crews": "In the years when it pays, no crew is free.",
    "later": "It is best rewound in {best_year}, after the programme ends.",
    "does_not_pay": "It costs {cost}. A rewind now would pay only if it cost under {break_even_cost}.",
}
_STATUS = {
    "no_costs": "No rewind is chosen, since that needs the costs of a failure and of a rewind, and a discount rate.",
    "nothing_pays": "Any plans aside, no rewind pays for itself over {horizon_years} years.",
    "pays_later": "Any plans aside, the rewinds that pay are all best made after {last_year}.",
    "nothing_fits": "Any plans aside, some rewinds pay, but none fits within the budget and the crews.",
}


def money(amount: float, currency: str | None) -> str:
    return f"{currency or ''} {amount:,.{0 if abs(amount) >= 100 else 2}f}".strip()


def gap(method: str, amount: float, currency: str | None) -> str:
    how = (
        "The search stopped at its limit" if method == "stopped" else "So large a choice is made by a rule, unsearched"
    )
    return f"{how}. No other programme could save more than {money(amount, currency)} beyond this one."


def overcommitted(year: int, what: str) -> str:
    lacking = "cost more than the budget allows" if what == "budget" else "are more than the crews can do"
    return f"The rewinds that the plans table commits in {year} {lacking}. They are kept, and no other is added then."


def uncounted(units: Sequence[str]) -> str:
    named = ", ".join(units[:5]) + f" and {len(units) - 5:,} more" * (len(units) > 5)
    return f"The spending lacks the planned rewind of {named}: its cost is not known, or the unit is not in service."


def spared_by_cures(count: int) -> str:
    return f"The programme takes no cure for granted. If every listed cure is made, {count:,} of its rewinds drop out."


def left_out(row: Row, settings: Settings) -> str:
    sums = {name: money(row[name], settings.report.currency) for name in ("cost", "break_even_cost")}
    return _LEFT_OUT[row["reason"]].format_map({**row, **sums})


def notes(summary: Row, years: Sequence[Row], settings: Settings) -> Iterator[str]:
    """From the rows of programme_summary and programme_years."""
    if summary["status"] in _STATUS:
        yield _STATUS[summary["status"]].format_map(summary)
    if count := summary["pay_over_20_years"]:
        yield (
            f"The short horizon is why: over 20 years, {count:,} would pay. horizon_years is the span over which a "
            "benefit is counted. To set how far the programme runs, use programme_years."
        )
    if years and summary["horizon_years"] > settings.rewinds.horizon_years:
        yield (
            f"The programme runs past horizon_years, so its costs are counted over its own {summary['horizon_years']} "
            f"years. The list of actions counts {settings.rewinds.horizon_years}."
        )
    yield from (overcommitted(row["year"], row["overcommitted"]) for row in years if row["overcommitted"])
    if summary["method"] != "exact":
        yield gap(summary["method"], summary["gap"], settings.report.currency)
