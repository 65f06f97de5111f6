"""The brief for the board: two A4 pages in the reader's language. Every word is here, and none in its template."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from pipeline.report.page import write_page
from pipeline.report.results import Results, Row
from pipeline.report.words import programme_words, risk_words, wording
from pipeline.report.words.finding_words import needs_attention
from pipeline.report.words.language import ENGLISH, Language, message
from pipeline.settings import Settings

BRIEF = "brief.html"

#: So many of each keep the brief to two pages.
_UNITS, _NAMED, _PAST_YEARS, _COMING_YEARS, _PROGRAMME_ROWS = 5, 3, 10, 10, 10
#: The least that a full bar stands for, so that a small risk looks small.
_LEAST_CHANCE_SCALE, _LEAST_FAILURES_SCALE = 0.25, 1
_DEFAULT_TITLE = message("Generator fleet")
_GRADES = {
    "alarm": message("tests in alarm"),
    "watch": message("tests to watch"),
    "good": message("tests good"),
    "untested": message("untested"),
}


@dataclass(frozen=True)
class _Bar:
    """One year of the chart. Heights are in per cent of the tallest."""

    year: int
    figure: str
    height: float
    #: With no planned rewind. None for a past year.
    height_without: float | None


def language_of(settings: Settings) -> Language:
    """Refuses a language that has no file, or whose file is faulty."""
    choice = settings.report.language
    if choice == "en":
        return ENGLISH
    # Babel takes a twentieth of a second to load.
    from pipeline.report.words.translation import Translation, find_catalogue

    return Translation(find_catalogue(choice, settings.file(choice)))


def write_brief(results: Results, language: Language, path: Path) -> None:
    say, fleet = language.say, results.fleet
    context = {
        "language": language,
        "fleet": say(_DEFAULT_TITLE) if fleet["title"] == _DEFAULT_TITLE else fleet["title"],
        "title": say("Stator insulation: a brief for the board"),
        "as_of": say("As of {day}", day=language.day(date(results.year, 12, 31))),
        "simulated": fleet["simulated"] and say("Simulated data"),
        "figures": _key_figures(results, language),
        "alarms": risk_words.alarms(results, language),
        "standing": {"title": say("How the fleet stands"), "says": _standing(results, language)},
        "chart": _chart(results, language),
        "risk": _risk(results, language),
        "programme": _programme(results, language),
        "advice": {"title": say("What became of earlier advice"), "says": _advice(results, language)},
        "doubts": {"title": say("How sure this is"), "says": _doubts(results, language)},
        "report": say("The full report has every unit and the evidence."),
        "translated": language is not ENGLISH and say("This translation has not been reviewed by a native engineer."),
    }
    write_page(path, "brief.html", context, styles=["styles/brief.css"])


def _key_figures(results: Results, language: Language) -> list[tuple[str, str]]:
    say, plan, figures = language.say, results.programme, []
    if coming := results.row("forecast_totals", "dimension = 'fleet' AND year IS NULL"):
        last = results.totals("forecast_totals", "max(year) AS year", "dimension = 'fleet'")["year"]
        figures.append((language.failures(coming["expected"]), say("expected by the end of {year}", year=last)))
    if plan and plan["rewinds"] and plan["spending"]:
        rewinds = language.count("{n} rewind", "{n} rewinds", plan["rewinds"])
        figures.append((rewinds, say("in the programme to {year}", year=plan["last_year"])))
        figures.append((language.money(plan["spending"], results.currency, 3), say("is what they cost")))
    return figures if len(figures) > 1 else []


def _standing(results: Results, language: Language) -> list[str]:
    say, fleet = language.say, results.total
    sentences = [language.count("{n} unit is in service.", "{n} units are in service.", fleet["working_units"])]
    if results.has_failures:
        sentences.append(
            language.count(
                "Since {year} the records show {n} failure of stator insulation.",
                "Since {year} the records show {n} failures of stator insulation.",
                fleet["observed"],
                year=fleet["first_year"],
            )
            if fleet["observed"]
            else say("Since {year} the records show no failure of stator insulation.", year=fleet["first_year"])
        )
        sentences.append(_against_typical(results, language))
    else:
        sentences.append(say("No failure records were supplied, so no plant or design is judged."))
    if coming := results.row("forecast_totals", "dimension = 'fleet' AND year IS NOT NULL", "year"):
        sentences.append(
            say("In {year}, no failure is likely.", year=coming["year"])
            if not coming["high"]
            else say(
                "With only the rewinds already committed, expect {failures} in {year}, and likely {low} to {high}.",
                year=coming["year"],
                failures=language.failures(coming["expected"]),
                low=language.whole(coming["low"]),
                high=language.whole(coming["high"]),
            )
        )
    return [" ".join(sentences), *(_causes(results, language) if results.has_failures else [])]


def _against_typical(results: Results, language: Language) -> str:
    say, fleet = language.say, results.total
    if results.has_own_curves:
        return say("The curves in the settings give {failures}.", failures=language.failures(fleet["expected"]))
    return say(
        "Typical insulation of the 1970s, mica tape, would have had {failures}.",
        failures=language.failures(fleet["expected"]),
    )


def _causes(results: Results, language: Language) -> list[str]:
    say = language.say
    troubles = list(filter(needs_attention, results.uncured_causes))
    if not troubles:
        return [say("No plant, design or contractor clearly fails more often than the rest.")]

    def named(cause: Row) -> str:
        group = language.group(cause["dimension"], cause["name"])
        if cause["since_year"]:
            return say("{group} (since {year})", group=group, year=cause["since_year"])
        if cause["built_from"]:
            first, last = cause["built_from"], cause["built_to"]
            return say("{group} (built {first} to {last})", group=group, first=first, last=last)
        return group

    sentences = []
    for too_good, text in (
        (False, message("Failing clearly too often: {groups}.")),
        (True, message("So few failures are on record that some may be missing: {groups}.")),
    ):
        if its := [cause for cause in troubles if bool(cause["under_reporting"]) == too_good]:
            sentences.append(say(text, groups=language.some([named(cause) for cause in its[: _NAMED + 1]], len(its))))
    if any(cause["alternatives"] or cause["caveat"] for cause in troubles):
        sentences.append(say("The records leave room for another explanation, which the full report names."))
    if avoided := results.totals("actions", "sum(failures_avoided) AS n", "action = 'cure'")["n"]:
        years = language.count("{n} year", "{n} years", results.settings["rewinds"]["horizon_years"])
        sentences.append(
            say(
                "Curing the faults would avoid {failures} in {years}.", failures=language.failures(avoided), years=years
            )
        )
    return [" ".join(sentences)]


def _chart(results: Results, language: Language) -> dict[str, Any] | None:
    """Failures by year: those on record, and those expected with the programme and without it."""
    past = results.rows("calendar_years", f"observed IS NOT NULL AND year > {results.year - _PAST_YEARS}", "year")
    planned = bool(results.programme and results.programme["rewinds"])
    if planned:
        rows = results.rows("programme_years", order="year", most=_COMING_YEARS)
        coming = [(row["year"], row["failures_with"], row["failures_without"]) for row in rows]
    else:
        rows = results.rows("forecast_totals", "dimension = 'fleet' AND year IS NOT NULL", "year", _COMING_YEARS)
        coming = [(row["year"], row["expected"], row["expected"]) for row in rows]
    top = max([*(row["observed"] for row in past), *(max(counts) for _, *counts in coming)], default=0)
    if not top:
        return None
    top = max(top, _LEAST_FAILURES_SCALE)

    def figure(count: float) -> str:
        return language.whole(count) if top >= 20 or not count else language.amount(float(f"{count:.2g}"))

    bars = [_Bar(row["year"], language.whole(row["observed"]), 100 * row["observed"] / top, None) for row in past]
    bars += [_Bar(year, figure(count), 100 * count / top, 100 * without / top) for year, count, without in coming]
    legend = {"past": language.say("On record")} if past else {}
    if planned:
        legend |= {"coming": language.say("Expected with the programme"), "avoided": language.say("Avoided by it")}
    elif coming:
        legend["coming"] = language.say("Expected")
    return {"title": language.say("Failures a year"), "bars": bars, "legend": legend}


def _risk(results: Results, language: Language) -> dict[str, Any] | None:
    say, units = language.say, results.at_risk[:_UNITS]
    if not units:
        return None
    widest = max(_LEAST_CHANCE_SCALE, *(unit["chance_5_high"] or unit["chance_5"] for unit in units))

    def row(unit: Row) -> Row:
        chance, low, high = (unit[f"chance_5{side}"] for side in ("", "_low", "_high"))
        year = unit["programme_year"]
        return {
            "name": unit["unit_id"],
            "chance": language.percent(chance),
            "likely": high and say("likely {low} to {high}", low=language.percent(low), high=language.percent(high)),
            "bar": [round(100 * (share or 0) / widest, 1) for share in (chance, low, high)],
            "why": risk_words.reasons(unit, language),
            "grade": unit["grade"],
            "tests": results.test_effects and say(_GRADES[unit["grade"]]),
            "rewind": year and say("Rewind in {year}.", year=year),
        }

    return {
        "title": say("The units most at risk"),
        "headings": [say("Unit"), say("Chance of failing within five years"), say("Why")],
        "units": [row(unit) for unit in units],
    }


def _programme(results: Results, language: Language) -> dict[str, Any] | None:
    say, plan = language.say, results.programme
    if plan is None:
        return None

    def money(value: float | None) -> str:
        return language.money(value, results.currency, 3) if value else "–"

    def first(table: str, where: str, order: str, column: str = "unit_id") -> str:
        rows = results.rows(table, where, order, _NAMED)
        return language.some([row[column] for row in rows], rows.total) if rows else ""

    notes = [programme_words.overcommitted(results, language), programme_words.cure_first(results, language)]
    if plan["yearly_budget"] and plan["status"] != "no_costs":
        notes.append(say("The budget is {sum} a year.", sum=money(plan["yearly_budget"])))
    notes += _other_budgets(results, language)
    if units := first("programme_left_out", "reason NOT IN ('does_not_pay', 'later')", "rank"):
        notes.append(say("Would pay, but do not fit the budget or the crews: {units}.", units=units))
    if plan["status"] == "nothing_pays" and (closest := results.row("programme_left_out", order="rank")):
        notes.append(say("The closest to paying is {unit}.", unit=closest["unit_id"]))
    if plan["status"] == "no_costs" and (
        units := first("actions", f"action = 'rewind' AND rank <= {_UNITS}", "rank", "name")
    ):
        notes.append(say("The rewinds that would avoid most failures: {units}.", units=units))
    years = results.rows("programme_years", "rewinds > 0", "year", _PROGRAMME_ROWS)
    if years.total > len(years):
        notes.append(say("The full report has the later years."))
    return {
        "title": say("The rewind programme"),
        "says": " ".join(programme_words.programme(results, language)),
        "headings": [say("Year"), say("Units to rewind"), say("Cost")],
        "years": [
            [
                row["year"],
                first("programme", f"year = {row['year']}", "net_benefit DESC, unit_id"),
                money(row["spending"]),
            ]
            for row in years
        ],
        "notes": " ".join(filter(None, notes)),
    }


def _other_budgets(results: Results, language: Language) -> list[str]:
    costs = {
        row["percent"]: row["present_cost"] for row in results.rows("programme_budgets", "present_cost IS NOT NULL")
    }
    sentences = []
    for percent, text in (
        (70, message("A budget {share} smaller would lose {sum} of the saving.")),
        (130, message("A budget {share} larger would save {sum} more.")),
    ):
        if percent in costs and (change := (costs[percent] - costs[100]) * (1 if percent < 100 else -1)) >= 1:
            sentences.append(
                language.say(text, share=language.percent(0.3), sum=language.money(change, results.currency))
            )
    return sentences


def _advice(results: Results, language: Language) -> list[str]:
    say = language.say
    sentences = [programme_words.advice_so_far(results, language), programme_words.forecast_score(results, language)]
    cures = []
    for verdict, text in (
        ("worked", message("The cure has worked: {groups}.")),
        ("relapsed", message("The fault has come back: {groups}.")),
        ("too_early", message("It is too early to tell whether the cure worked: {groups}.")),
    ):
        if rows := results.rows("cure_evidence", f"verdict = '{verdict}'", "date DESC, name", _NAMED):
            groups = [language.group(row["dimension"], row["name"]) for row in rows]
            cures.append(say(text, groups=language.some(groups, rows.total)))
    return list(filter(None, [*sentences, " ".join(cures)])) or [say("There is no earlier advice to follow up.")]


def _doubts(results: Results, language: Language) -> list[str]:
    say, count = language.say, language.count
    sentences = [say("These are chances: a unit high on the list may run for years, and one low on it may fail.")]
    if not results.has_failures and not results.has_own_curves:
        sentences.append(say("With no failure records, the figures are those of 1970s mica tape, and may be far out."))
    elif wording.is_short(results.fleet):
        sentences.append(say("With so few failures on record, the figures rest partly on general assumptions."))
    sentences.append(risk_words.effect_of_tests(results, language))
    advised = f"name IN (SELECT unit_id FROM programme WHERE report_year = {results.year} AND NOT committed)"
    if shaky := results.totals(
        "actions", "count(*) AS n", f"action = 'rewind' AND NOT (holds_rates AND holds_costs) AND {advised}"
    )["n"]:
        sentences.append(
            count(
                "{n} rewind of the programme may not pay if failures prove rarer or costs differ.",
                "{n} rewinds of the programme may not pay if failures prove rarer or costs differ.",
                shaky,
            )
        )
    if log := results.row("outage_summary", "review > 0"):
        sentences.append(
            count(
                "{n} outage awaits an engineer's decision, and is not counted.",
                "{n} outages await an engineer's decision, and are not counted.",
                log["review"],
            )
        )
    if skipped := results.skipped_rows:
        sentences.append(
            count("{n} faulty row of the input was set aside.", "{n} faulty rows of the input were set aside.", skipped)
        )
    return sentences
