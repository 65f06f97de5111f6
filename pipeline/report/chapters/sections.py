"""What each section of the annual report shows: its rows, and the charts that it adds to the page."""

from functools import cached_property
from typing import Any

from pipeline.report.chapters.groups import MAIN_DIMENSIONS, beside_verdict, groups_section
from pipeline.report.chapters.quality import quality_section
from pipeline.report.drawing import charts
from pipeline.report.drawing.marks import Chart
from pipeline.report.results import Listing, Results
from pipeline.report.words import risk_words, wording
from pipeline.report.words.action_words import with_words
from pipeline.report.words.finding_words import Statement, is_good_news, state
from pipeline.report.words.formats import listed
from pipeline.report.words.names import group_name
from pipeline.warehouse.database import literal, scalar

Context = dict[str, Any]

_SUMMARY_ACTIONS = 5
_TRACED_CAUSES = 8
#: The rows of a table that is folded away, and that each group's page or the workbook repeats.
_FOLDED_ROWS = 100


class Sections:
    def __init__(self, results: Results) -> None:
        self.results = results
        #: By the id of the element that each is drawn in.
        self.charts: dict[str, Chart] = {}

    def add_chart(self, chart: Chart | None) -> str | None:
        if chart is None or not chart["traces"]:
            return None
        name = f"chart-{len(self.charts) + 1}"
        self.charts[name] = chart
        return name

    def summary(self) -> Context:
        results = self.results
        newly_flagged = (
            "period = 'recent' AND change = 'new' AND verdict_adjusted IN ('worse', 'better') "
            "AND dimension NOT IN ('fleet', 'unit')"
        )
        observed = "FROM spells WHERE expected > 0"
        return {
            "verdict": wording.fleet_verdict(results),
            "total": results.total,
            "record": wording.fleet_record(results),
            "short_record": wording.short_record(results),
            "rest": wording.rest_of_fleet(results),
            "this_year": next((row for row in self._years if row["year"] == results.year), None),
            "actions": [with_words(action, results) for action in results.actions[:_SUMMARY_ACTIONS]],
            "unpriced": wording.unpriced_rewinds(results.actions[:_SUMMARY_ACTIONS]),
            "troubles": [state(cause) for cause in results.uncured_causes if not is_good_news(cause)],
            "cured": [says for says in self._causes if (says.row["dimension"], says.row["name"]) in results.cured],
            "good_news": [says for says in self._causes if is_good_news(says.row)],
            "cleared": [group_name(row["dimension"], row["name"]) for row in results.rows("cleared_findings")],
            "newly_flagged": results.totals("screening", "count(*) AS n", newly_flagged)["n"],
            "undecided": wording.undecided_outages(results),
            "alarms": risk_words.alarms(results),
            "skipped": results.skipped_rows,
            "assumed_areas": scalar(
                results.db, f"SELECT count(*) FROM estimated_areas SEMI JOIN ({observed}) USING (unit_id)"
            ),
        }

    @cached_property
    def _causes(self) -> list[Statement]:
        return [state(cause) for cause in self.results.causes]

    @cached_property
    def _years(self) -> Listing:
        """The fleet's calendar years. Their `expected` is the adjusted count."""
        return self.results.listing(
            f"""SELECT c.* REPLACE (coalesce(g.expected_adjusted, c.expected) AS expected),
                c.expected AS expected_typical
            FROM calendar_years AS c
            LEFT JOIN (FROM group_years WHERE dimension = 'fleet') AS g USING (report_year, year)
            WHERE report_year = {self.results.year}""",
            "year",
        )

    def causes(self) -> Context:
        results = self.results
        events = results.rows("events", order="date DESC, plant")
        for event in events:
            event["names"] = listed(event["unit_ids"], 8)
        return {
            "events": events,
            "firm": [self._cause_card(says, traced=at < _TRACED_CAUSES) for at, says in enumerate(self._causes)],
            "leads": [state(finding) for finding in results.findings if finding["status"] == "lead"],
            "hidden": wording.hidden_fault(results),
            "shares": {row["class"]: row for row in results.rows("area_shares")},
            "stages": {row["stage"]: row for row in results.rows("homogeneity")},
            "counts": results.listing(
                f"""SELECT failures, failures || if(or_more, ' or more', '') AS label, stage,
                    expected_units AS expected, actual_units AS actual
                FROM failure_counts WHERE report_year = {results.year}""",
                "stage, failures",
            ),
        }

    def _cause_card(self, says: Statement, *, traced: bool) -> Context:
        """A traced cause also gets its chart, and the first of the flagged groups that it explains."""
        cause = says.row
        card: Context = {"says": says, "chart": None, "explained": Listing()}
        card["cure"] = self.results.cured.get((cause["dimension"], cause["name"]))
        card["tests"] = risk_words.borne_out(self.results, cause["dimension"], cause["name"])
        # The fleet's years hold all its units, and as a cause it has only those that no other covers.
        if not traced or cause["dimension"] == "fleet":
            return card
        its = f"dimension = {literal(cause['dimension'])} AND name = {literal(cause['name'])}"
        years = self.results.rows("cumulative", its, "year")
        if len(years) > 1:
            card["chart"] = self.add_chart(charts.cumulative(years, cause["first_detectable"]))
        label = literal(f"; {cause['dimension']}: {cause['name']}; ")
        flagged = (
            f"period = 'life' AND verdict <> 'watch' AND dimension IN {MAIN_DIMENSIONS} "
            f"AND contains('; ' || explained_by || '; ', {label})"
        )
        plants_and_types_first = "dimension <> 'plant', dimension <> 'type', q, name"
        card["explained"] = self.results.rows("screening", flagged, plants_and_types_first, most=6)
        return card

    def groups(self) -> list[Context]:
        return groups_section(self.results, self.add_chart)

    def ageing(self) -> Context:
        results, populations = self.results, []
        fits = results.rows("curve_fits")
        for cooling in (fit for fit in fits if fit["population"] == fit["cooling"] and fit["stage"] == "all"):
            its = f"population = {literal(cooling['population'])}"
            stages = [
                f
                for f in fits
                if f["population"] == cooling["population"] and (f is cooling or f["expected"] != cooling["expected"])
            ]
            points = [
                results.rows("curve_points", f"{its} AND stage = '{fit['stage']}'", "age_interval") for fit in stages
            ]
            top = max(map(charts.curve_top, points))
            earlier = results.rows("earlier_curves", its, "as_of_year, age_interval")
            populations.append(
                {
                    "cooling": cooling["cooling"],
                    "stages": [
                        fit | {"chart": self.add_chart(charts.current_curve(rows, top))}
                        for fit, rows in zip(stages, points, strict=True)
                    ],
                    "earlier": self.add_chart(
                        charts.earlier_curves(points[0], earlier, results.year) if earlier else None
                    ),
                }
            )
        return {"populations": populations, "fits": fits, "insulation": results.rows("insulation_comparison")}

    def trends(self) -> Context:
        results = self.results
        years, so_far = self._years, results.rows("cumulative", "dimension = 'fleet'", "year")
        changes = results.rows(
            "screening", "change IS NOT NULL", "change DESC, period DESC, q, dimension, name", 2 * _FOLDED_ROWS
        )
        for row in changes:
            row |= beside_verdict(results, row, row["verdict"], row["verdict_adjusted"], row["expected_adjusted"])
            row["span"] = "whole record" if row["period"] == "life" else "recent years"
        return {
            "years": years[::-1],
            "by_year": self.add_chart(charts.by_year(years) if years else None),
            "cumulative": self.add_chart(
                charts.cumulative(so_far, against_name="By the typical curve") if len(so_far) > 1 else None
            ),
            "changes": changes,
        }

    def forecast(self) -> Context:
        results = self.results
        coming = results.rows("forecast_totals", "dimension = 'fleet' AND year IS NOT NULL", "year")
        past = [row for row in self._years if row["year"] > results.year - 10]
        first, last = (coming[0]["year"], coming[-1]["year"]) if coming else ("", "")
        return {
            "span": f"{first} to {last}" if first != last else str(first),
            "years": coming,
            "total": results.row("forecast_totals", "dimension = 'fleet' AND year IS NULL"),
            "chart": self.add_chart(charts.forecast(past, coming) if coming else None),
            "by": {
                d: results.rows(
                    "forecast_totals", f"dimension = '{d}' AND year IS NULL", "expected DESC, name", _FOLDED_ROWS
                )
                for d in MAIN_DIMENSIONS
            },
            "backtest": results.row("backtest", "dimension = 'fleet'"),
            "backtest_types": results.rows("backtest", "dimension = 'type'", "expected DESC, name", _FOLDED_ROWS),
            "spares": results.rows("spares", order="bar_demand DESC, type"),
            "stock": results.totals("spares", "sum(COLUMNS('^(bars|windings)(_separate|_saved)?$'))"),
        }

    def rewinds(self) -> Context:
        results = self.results
        years = results.rows("rewind_years", order="year")
        plan = results.rows("rewind_plan", "rank IS NOT NULL", "rank")
        verdicts = ("forced", "supported", "unsupported", "unknown")
        return {
            "plan": plan,
            "pace": years[0] if years else None,
            "chart": self.add_chart(charts.rewind_rates(years) if len(years) > 1 and plan else None),
            "review": results.listing(
                f"""SELECT *, nullif(concat_ws(', ', if(by_record, 'record', NULL), if(by_age, 'age', NULL),
                    if(by_upgrade, 'upgrade', NULL), if(by_tests, 'tests', NULL)), '') AS support
                FROM rewind_review WHERE report_year = {results.year}""",
                "date DESC, unit_id",
            ),
            "verdicts": results.totals(
                "rewind_review", ", ".join(f"count(*) FILTER (verdict = '{v}') AS {v}" for v in verdicts)
            ),
            "contractors": results.rows("contractor_quality", order="ratio DESC NULLS LAST, contractor"),
        }

    def life(self) -> Context:
        results = self.results
        fits = results.rows("life_fits")
        for fit in (fit for fit in fits if fit["insulation"] is None):
            points = results.rows("life_points", f"population = {literal(fit['population'])}", "age_hours")
            fit["chart"] = self.add_chart(charts.survival(points))
            its_ageing = f"term = 'age' AND population IN ({literal(fit['cooling'])}, 'all')"
            fit["ageing"] = results.row("baseline_terms", its_ageing, "population = 'all'")
        return {"fits": fits, "rate": results.row("life_rates")}

    def quality(self) -> Context:
        return quality_section(self.results)

    def notes(self) -> dict[str, list[str]]:
        notes: dict[str, list[str]] = {}
        for row in self.results.rows("notes"):
            notes.setdefault(row["topic"], []).append(row["message"])
        return notes
