"""The table `actions` in words."""

from collections.abc import Callable, Sequence

from pipeline.report.formats import amount, counted, listed, money, whole
from pipeline.report.names import group_name, label_names, years_of
from pipeline.report.results import Results, Row


def action_title(action: Row, years: str = "") -> str:
    """The action, as an order. `years` are those of a dated fault."""
    dimension, name = action["dimension"], action["name"]
    if action["action"] == "rewind":
        return f"Rewind {name}"
    group = group_name(dimension, name) + f" ({years})" * bool(years)
    if action["action"] == "audit":
        return f"Audit the records of {group}"
    if dimension == "contractor":
        return f"Place no more rewinds with {name}"
    return f"Repair the winding of {name}" if dimension == "unit" else f"Cure {group}"


def action_gain(action: Row, results: Results) -> str:
    """What the action brings, as a clause."""
    if action["action"] == "audit":
        return f"about {_with_range(action, 'failures_missing', 'past failures', whole)} may be missing"
    horizon = counted(results.settings["rewinds"]["horizon_years"], "year")
    gain = "avoids " + _with_range(action, "failures_avoided", f"failures in {horizon}")
    if action["days_avoided"] is not None:
        gain += f" and {counted(two_figures(action['days_avoided']), 'day')} out of service"
    if action["worth"] is not None:
        worth = money(action["worth"], results.currency)
        gain += f", worth {worth} after its cost" if action["action"] == "rewind" else f", worth paying up to {worth}"
    return gain


def without_the_cures(action: Row) -> str:
    """For an action that is valued after some cures, a sentence on what it avoids alone. Empty for any other."""
    if not action["after_curing"]:
        return ""
    return (
        f"That is after curing {listed(label_names(action['after_curing']), 3)}. "
        f"On its own it would avoid {amount(action['failures_avoided_alone'])}."
    )


def two_figures(value: float) -> int:
    return round(float(f"{value:.2g}"))


def _with_range(action: Row, column: str, what: str, show: Callable[[float], str] = amount) -> str:
    best, low, high = (action[f"{column}{side}"] for side in ("", "_low", "_high"))
    return f"{show(best)} {what}" + ("" if low is None else f" (likely {show(low)} to {show(high)})")


def with_words(action: Row, results: Results) -> Row:
    """The row, with its `title`, `gain` and `alone`."""
    return action | {
        "title": action_title(action, _years(action, results)),
        "gain": action_gain(action, results),
        "alone": without_the_cures(action),
    }


def _years(action: Row, results: Results) -> str:
    """A maker with one bad batch must not be blamed for all its windings."""
    if action["action"] == "rewind":
        return ""
    direction = "worse" if action["action"] == "cure" else "better"
    findings = results.findings_of(action["dimension"], action["name"])
    years = [years_of(row) for row in findings if row["status"] == "cause" and row["direction"] == direction]
    return listed(years) if all(years) else ""


def holding(action: Row) -> str:
    """Whether the action is still worth doing if the rates or the costs are otherwise, in a few words."""
    doubts = [what for what in ("rates", "costs") if action[f"holds_{what}"] is False]
    return f"depends on {listed(doubts)}" if doubts else "yes"


def how_sure(top: Sequence[Row], total: int) -> list[str]:
    """Which of the first actions hold, as sentences."""
    priced = any(action["worth"] is not None for action in top)
    across = "across the likely failure rates" + ", and with either cost half or twice as large" * priced
    doubtful = [action for action in top if holding(action) != "yes"]
    these = "This action" if len(top) == 1 else f"The first {len(top)}" if total > len(top) else "These actions"
    if not doubtful:
        sentences = [f"{these} {'stays' if len(top) == 1 else 'all stay'} worth doing {across}."]
    elif len(doubtful) == len(top):
        sentences = [f"{these} {'does' if len(top) == 1 else 'do'} not stay worth doing {across}."]
    else:
        firm = [action for action in top if holding(action) == "yes"]
        sentences = [f"Of {these.lower()}, {_ranks(firm)} stay{'s' * (len(firm) == 1)} worth doing {across}."]
    if by_rates := [action for action in top if action["holds_rates"] is False]:
        outcome = "not pay" if priced else "gain nothing"
        sentences.append(f"At the low end of the range, {_ranks(by_rates)} would {outcome}.")
    if by_costs := [action for action in top if action["holds_costs"] is False]:
        sentences.append(f"If a rewind cost twice as much, or a failure half, {_ranks(by_costs)} would not pay.")
    if total > len(top):
        steady = [action for action in top if action["rank_high"] <= len(top)]
        if len(steady) == len(top):
            sentences.append(f"All keep a place in the first {len(top)}.")
        elif steady:
            sentences.append(f"Only {_ranks(steady)} can be counted on to keep a place in the first {len(top)}.")
        else:
            sentences.append("Their order is not sure: any could change places with actions further down.")
    return sentences


def _ranks(actions: Sequence[Row]) -> str:
    """number 3; numbers 1 to 4 and 7."""
    runs: list[list[int]] = []
    for rank in (action["rank"] for action in actions):
        if runs and runs[-1][-1] == rank - 1:
            runs[-1].append(rank)
        else:
            runs.append([rank])
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    return f"number{'s' * (len(actions) > 1)} {listed(parts)}"


def budget_name(step: Row, currency: str | None) -> str:
    """A budget is given and not estimated, so it keeps all its figures."""
    if step["yearly_budget"] is None:
        return f"{counted(step['rewinds_per_year'], 'rewind')} a year"
    budget = step["yearly_budget"]
    figure = f"{budget / 1e6:,.12g} million" if budget >= 1e6 and budget % 1e4 == 0 else f"{budget:,.12g}"
    return f"{currency or ''} {figure} a year".lstrip()


def budget_case(curve: Sequence[Row], results: Results) -> list[str]:
    """What the budget in the settings buys, and the steps on either side. Without one, the first step and the last."""

    def name(step: Row) -> str:
        return budget_name(step, results.currency)

    horizon = counted(results.settings["rewinds"]["horizon_years"], "year")
    own = next((position for position, step in enumerate(curve) if step["is_set"]), None)
    place = 1 if own is None else own
    step, avoided = curve[place], curve[place]["failures_avoided"]
    opening = "With" if own is None else "With the budget of"
    if not step["rewinds"]:
        sentences = [f"{opening} {name(step)}, no rewind that pays can be made."]
    else:
        made = counted(step["rewinds"], "rewind")
        sentences = [f"{opening} {name(step)}, {made} would avoid {amount(avoided)} failures in {horizon}."]
        if step["net_benefit"] is not None:
            sentences.append(f"That is worth {money(step['net_benefit'], results.currency)} after the cost.")
    for other in [curve[-1]] if own is None else [*curve[place + 1 : place + 2], *curve[1:place][-1:]]:
        if amount(other["failures_avoided"]) != amount(avoided):
            change = other["failures_avoided"] - avoided
            sentences.append(f"{name(other)} would avoid {amount(abs(change))} {'more' if change > 0 else 'fewer'}.")
    if amount(cured := step["failures_avoided_cured"]) != amount(avoided):
        sentences.append(f"If the causes are cured first, {name(step)} would avoid {amount(cured)} beyond the cures.")
    return sentences
