"""The rewind programme, and what became of earlier advice, in words."""

from pipeline.report.results import Results, Row
from pipeline.report.words.formats import counted, money, percent, price, whole
from pipeline.report.words.language import ENGLISH, Language, message

_NONE_CHOSEN = {
    "nothing_pays": message("No further rewind would pay for itself."),
    "nothing_fits": message(
        "Some rewinds that are not yet committed would pay, but none of them fits the budget and the crews."
    ),
    "pays_later": message("No further rewind is due within these years, though some would pay later."),
    "no_costs": message("For lack of costs or of a discount rate, no programme could be chosen."),
}
_SCORES = {
    "within": message("That is within the range."),
    "above": message("That is above the range."),
    "below": message("That is below the range."),
}


def programme(results: Results, language: Language = ENGLISH) -> list[str]:
    """What the programme is, and then what it gains or why it holds no more."""
    plan = results.programme
    if plan is None:
        return []
    say, sentences = language.say, []
    if plan["rewinds"]:
        span = {"first": plan["first_year"], "last": plan["last_year"]}
        rewinds = language.count("{n} rewind", "{n} rewinds", plan["rewinds"])
        if plan["spending"]:
            cost = language.money(plan["spending"], results.currency, 3)
            sentences.append(
                say(
                    "The programme for {first} to {last} has {rewinds}, costing {cost}.",
                    rewinds=rewinds,
                    cost=cost,
                    **span,
                )
            )
        else:
            sentences.append(say("The programme for {first} to {last} has {rewinds}.", rewinds=rewinds, **span))
        if plan["spending"] and (unpriced := results.rows("programme", "cost IS NULL", "year, unit_id", 3)):
            units = language.some([row["unit_id"] for row in unpriced], unpriced.total)
            sentences.append(say("That sum lacks the rewinds whose cost is not known: {units}.", units=units))
        sentences += _gain(plan, results, language)
    if plan["status"] in _NONE_CHOSEN:
        text = say(_NONE_CHOSEN[plan["status"]])
        sentences.append(
            say("No rewind would pay for itself.") if plan["status"] == "nothing_pays" and not sentences else text
        )
    if plan["pay_over_20_years"]:
        sentences.append(
            language.count(
                "Gains are counted over too short a time: over 20 years, {n} rewind would pay.",
                "Gains are counted over too short a time: over 20 years, {n} rewinds would pay.",
                plan["pay_over_20_years"],
            )
        )
    return sentences


def _gain(plan: Row, results: Results, language: Language) -> list[str]:
    say, avoided = language.say, plan["failures_without"] - plan["failures"]
    sentences = []
    if avoided > 0:
        gains = [language.failures(avoided)]
        if days := round(float(f"{avoided * (plan['days_per_failure'] or 0):.2g}")):
            gains.append(language.count("{n} day out of service", "{n} days out of service", days))
        sentences.append(say("In those years it avoids {gains}.", gains=language.listed(gains)))
    if saved := (plan["present_cost_without"] or 0) - (plan["present_cost"] or 0):
        values = {
            "years": language.count("{n} year", "{n} years", plan["horizon_years"]),
            "sum": language.money(abs(saved), results.currency),
        }
        if saved > 0:
            sentences.append(say("Over {years} it saves {sum} in today's money, after its cost.", **values))
            if results.row("rewind_practice", "forced_share > 0 AND winding_life_years > 0"):
                sentences.append(say("That counts the forced rewinds avoided, and the life left in new windings."))
        else:
            sentences.append(say("Over {years} it costs {sum} more than it saves, in today's money.", **values))
    return sentences


def overcommitted(results: Results, language: Language = ENGLISH) -> str:
    years = [str(row["year"]) for row in results.rows("programme_years", "overcommitted IS NOT NULL", "year")]
    if not years:
        return ""
    text = message("The rewinds already committed for {years} exceed the budget or the crews.")
    return language.say(text, years=language.listed(years))


def cure_first(results: Results, language: Language = ENGLISH) -> str:
    """The programme assumes no cure, so it can hold rewinds that the list of actions puts low or leaves out."""
    units = results.rows("programme", "year_cured IS NULL AND NOT committed", "year, unit_id", 3)
    if not units:
        return ""
    return language.say(
        "The programme assumes that no fault is cured. "
        "Decide on the cures first, since these rewinds would then drop out: {units}.",
        units=language.some([unit["unit_id"] for unit in units], units.total),
    )


def limits(plan: Row, currency: str | None) -> list[str]:
    """What the programme keeps to, and how near the best it is known to be."""
    sentences = []
    if plan["yearly_budget"] is not None:
        unspent = "passes" if plan["carry_over"] else "does not pass"
        sentences.append(
            f"The budget is {price(plan['yearly_budget'], currency)} a year, and what is unspent {unspent} to the next."
        )
    elif plan["status"] != "no_costs":
        sentences.append("No yearly budget is set.")
    if plan["most_per_year"] is not None:
        sentences.append(f"Crews can do {counted(plan['most_per_year'], 'rewind')} a year.")
    if plan["unpriced_units"] and plan["status"] != "no_costs":
        sentences.append(f"Units with no cost are never chosen, and there are {whole(plan['unpriced_units'])}.")
    if plan["method"] in ("stopped", "priced"):
        how = "The search stopped early" if plan["method"] == "stopped" else "So large a fleet is planned by a rule"
        sentences.append(
            f"{how}: the best programme could save at most {money(plan['gap'], currency)} more "
            f"({percent(plan['gap_share'])})."
        )
    return sentences


def advice_so_far(results: Results, language: Language = ENGLISH) -> str:
    """Empty with no earlier advice."""
    counts = ", ".join(f"count(*) FILTER (status = '{status}') AS {status}" for status in ("done", "open", "dropped"))
    found = results.totals("follow_up", f"max(from_year) AS year, count(*) AS n, {counts}")
    if not found["n"]:
        return ""
    said = language.count(
        "The report for {year} advised {n} action. Done: {done}. Still open: {open}. Dropped: {dropped}.",
        "The report for {year} advised {n} actions. Done: {done}. Still open: {open}. Dropped: {dropped}.",
        found["n"],
        year=found["year"],
        **{status: language.whole(found[status]) for status in ("done", "open", "dropped")},
    )
    if late := results.totals("follow_up", "count(*) AS n", "reason = 'rewound_after_failure'")["n"]:
        said += " " + language.count(
            "Of those done, {n} rewind came only after a failure.",
            "Of those done, {n} rewinds came only after a failure.",
            late,
        )
    return said


def forecast_score(results: Results, language: Language = ENGLISH) -> str:
    """How the latest published forecast for this year did. Empty if there was none."""
    score = results.row("forecast_scores", "observed IS NOT NULL", "from_year DESC")
    if score is None:
        return ""
    said = language.say(
        "The report for {then} forecast {failures} in {year}, and likely {low} to {high}. "
        "The actual number was {actual}.",
        then=score["from_year"],
        year=results.year,
        failures=language.failures(score["expected"]),
        low=language.whole(score["low"]),
        high=language.whole(score["high"]),
        actual=language.whole(score["observed"]),
    )
    return f"{said} {language.say(_SCORES[score['verdict']])}"


def forced_rewinds(results: Results) -> str:
    """The share of failures that bring a rewind, and where it comes from. Empty if none is allowed for."""
    practice = results.row("rewind_practice", "source <> 'none'")
    if practice is None:
        return ""
    basis = "by the settings"
    if practice["source"] == "record":
        basis = f"going by {whole(practice['forced'])} of the {counted(practice['failures'], 'failure')} on record"
    return (
        f"About {percent(practice['forced_share'])} of failures bring a rewind anyway, {basis}. "
        "Each planned rewind is valued against waiting for that."
    )
