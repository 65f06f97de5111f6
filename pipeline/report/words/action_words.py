"""The table `actions` in words."""

from collections.abc import Callable, Sequence

from pipeline.report.results import Results, Row
from pipeline.report.words.formats import amount, counted, listed, money, whole
from pipeline.report.words.names import group_name, named_in, years_of


def action_title(action: Row, years: str = "") -> str:
    """The action, as an order. `years` are those of a dated fault."""
    dimension, name = action["dimension"], action["name"]
    if action["action"] == "rewind":
        planned = action.get("planned_year")
        return f"Rewind {name} now, not in {planned}" if planned else f"Rewind {name}"
    group = group_name(dimension, name) + f" ({years})" * bool(years)
    if action["action"] == "audit":
        return f"Audit the records of {group}"
    if dimension == "contractor":
        return f"Place no more rewinds with {name}"
    if years.startswith("built"):
        return f"Cure the windings of {group_name(dimension, name)} {years}"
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
        f"That is after curing {listed(named_in(action, 'after_curing'), 3)}. "
        f"On its own it would avoid {amount(action['failures_avoided_alone'])}."
    )


def two_figures(value: float) -> int:
    return round(float(f"{value:.2g}"))


def _with_range(action: Row, column: str, what: str, show: Callable[[float], str] = amount) -> str:
    best, low, high = (action[f"{column}{side}"] for side in ("", "_low", "_high"))
    return f"{show(best)} {what}" + ("" if low is None or low == high else f" (likely {show(low)} to {show(high)})")


def with_words(action: Row, results: Results) -> Row:
    """The row, with its `title`, `gain`, `alone` and `doubt`."""
    return action | {
        "title": action_title(action, _years(action, results)),
        "gain": action_gain(action, results),
        "alone": without_the_cures(action),
        "doubt": _doubt(action),
    }


def _doubt(action: Row) -> str:
    """A few words for an action that does not hold, which go wherever it is advised."""
    if False not in (action.get("holds_rates"), action.get("holds_costs")):
        return ""
    verb, chance = "gains" if action["worth"] is None else "pays", action.get("chance_pays")
    if chance is not None and action["holds_rates"] is False:
        return f"{verb} in {counted(min(max(round(10 * chance), 1), 9), 'case')} of 10"
    return "may gain little" if action["worth"] is None else "may not pay"


def _years(action: Row, results: Results) -> str:
    """A maker with one bad batch must not be blamed for all its windings."""
    if action["action"] == "rewind":
        return ""
    findings = results.findings_of(action["dimension"], action["name"])
    return next((years_of(row) for row in findings if row["status"] == "cause"), "")


def holding(action: Row) -> str | None:
    """Whether the action holds if the rates or the costs are otherwise, in a few words. None if neither was tried."""
    tried = {what: action[f"holds_{what}"] for what in ("rates", "costs") if action[f"holds_{what}"] is not None}
    if doubts := [what for what, holds in tried.items() if not holds]:
        return f"depends on {listed(doubts)}"
    return "yes" if tried else None


def how_sure(top: Sequence[Row], total: int) -> list[str]:
    """Which of the first actions hold, as sentences."""
    rated, priced = (any(action[f"holds_{what}"] is not None for action in top) for what in ("rates", "costs"))
    sentences = []
    if rated:
        sentences.append(f"At the low end of the likely failure rates, {_outcome(top, 'holds_rates')}.")
    else:
        sentences.append("With no failure records, the gains are those of the typical curve, and have no range.")
    if priced:
        sentences.append(f"With either cost half or twice as large, {_outcome(top, 'holds_costs')}.")
    if rated and total > len(top):
        steady = [action for action in top if action["rank_high"] <= len(top)]
        if len(steady) == len(top):
            sentences.append(f"All keep a place in the first {len(top)}.")
        elif steady:
            sentences.append(f"Only {_ranks(steady)} can be counted on to keep a place in the first {len(top)}.")
        else:
            sentences.append("Their order is not sure: any could change places with actions further down.")
    return sentences


def _outcome(top: Sequence[Row], trial: str) -> str:
    firm, doubtful = ([action for action in top if action[trial] is holds] for holds in (True, False))
    # An audit has no cost to doubt.
    if len(top) > 1 and all(action[trial] or (action[trial] is None and action["action"] == "audit") for action in top):
        return f"the first {len(top)} all hold"
    held = [f"{_ranks(firm)} hold{'s' * (len(firm) == 1)}"] if firm else []
    failing = [f"{_ranks(doubtful)} {'does' if len(doubtful) == 1 else 'do'} not hold"] if doubtful else []
    return ", and ".join(held + failing)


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
    place = own if own is not None else next((at for at, step in enumerate(curve) if step["rewinds"]), -1)
    step, avoided = curve[place], curve[place]["failures_avoided"]
    start = "With" if own is None else "With the budget of"
    if not step["rewinds"]:
        sentences = [f"{start} {name(step)}, no rewind that pays can be made, and no failure is avoided."]
    else:
        made = counted(step["rewinds"], "rewind")
        sentences = [f"{start} {name(step)}, {made} would avoid {amount(avoided)} failures in {horizon}."]
        if step["net_benefit"] is not None:
            sentences.append(f"That is worth {money(step['net_benefit'], results.currency)} after the cost.")
    differing = [other for other in curve if other["rewinds"] and amount(other["failures_avoided"]) != amount(avoided)]
    smaller = [other for other in differing if curve.index(other) < place]
    larger = differing[len(smaller) :]
    for other in larger[-1:] if own is None else larger[:1] + smaller[-1:]:
        change = other["failures_avoided"] - avoided
        sentences.append(f"{name(other)} would avoid {amount(abs(change))} {'more' if change > 0 else 'fewer'}.")
    if amount(cured := step["failures_avoided_cured"]) != amount(avoided):
        sentences.append(f"If the causes are cured first, {name(step)} would avoid {amount(cured)} beyond the cures.")
    return sentences
