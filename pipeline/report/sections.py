"""What each section of the annual report shows: its rows, and the charts that it adds to the page."""

import json
from collections.abc import Iterator
from typing import Any

from pipeline.report import charts, wording
from pipeline.report.funnel import funnel
from pipeline.report.marks import Chart
from pipeline.report.results import Listing, Results, Row
from pipeline.warehouse.database import literal, run_sql, scalar

Context = dict[str, Any]

_WITH_FUNNELS = ("plant", "type", "manufacturer")
_TRACED_CAUSES = 8
_ISSUES_OF_A_KIND = 50
_GROUP_ORDER = (
    "step NULLS LAST, coalesce(verdict IN ('worse', 'better'), false) DESC, coalesce(verdict = 'watch', false) DESC, "
    "ratio_shrunk DESC NULLS LAST, expected DESC, name"
)


class Sections:
    def __init__(self, results: Results) -> None:
        self._results = results
        #: By the id of the element that each is drawn in.
        self.charts: dict[str, Chart] = {}

    def _add(self, chart: Chart | None) -> str | None:
        if chart is None or not chart["traces"]:
            return None
        name = f"chart-{len(self.charts) + 1}"
        self.charts[name] = chart
        return name

    def summary(self) -> Context:
        results = self._results
        newly = "period = 'recent' AND change = 'new' AND dimension NOT IN ('fleet', 'unit')"
        return {
            "verdict": wording.fleet_verdict(results),
            "rest": wording.rest_of_fleet(results),
            "this_year": results.rows("calendar_years", f"year = {results.year}").first,
            "recent": results.rows("screening", "dimension = 'fleet' AND period = 'recent'").first,
            "cleared": results.rows("cleared_findings"),
            "newly_flagged": results.totals("screening", "count(*) AS groups", newly)["groups"],
            "skipped": results.totals(
                "data_issues", "count(DISTINCT (file, sheet, row_number)) AS rows", "severity = 'skipped'"
            )["rows"],
        }

    def causes(self) -> Context:
        results = self._results
        cards: list[Context] = []
        for finding in results.findings:
            chart, explained = None, Listing()
            if finding["status"] == "cause" and len(cards) < _TRACED_CAUSES:
                its = f"dimension = {literal(finding['dimension'])} AND name = {literal(finding['name'])}"
                rows = results.rows("cumulative", its, "year")
                chart = self._add(charts.cumulative(rows, finding["first_detectable"]) if len(rows) > 1 else None)
                label = literal(f"; {finding['dimension']}: {finding['name']}; ")
                flagged = f"period = 'life' AND verdict <> 'watch' AND contains('; ' || explained_by || '; ', {label})"
                explained = results.rows("screening", flagged, "dimension <> 'plant', dimension <> 'type', q, name", 6)
            cards.append({"says": wording.state(finding), "chart": chart, "explained": explained})
        return {
            "firm": [card for card in cards if card["says"].row["status"] == "cause"],
            "leads": [card["says"] for card in cards if card["says"].row["status"] == "lead"],
            "shares": {row["class"]: row for row in results.rows("area_shares")},
            "stages": {row["stage"]: row for row in results.rows("homogeneity")},
            "counts": results.listing(
                f"""SELECT failures, failures || if(or_more, ' or more', '') AS label, stage,
                    expected_units AS expected, actual_units AS actual
                FROM failure_counts WHERE report_year = {results.year}""",
                "stage, failures",
            ),
        }

    def groups(self) -> list[Context]:
        results, found = self._results, []
        run_sql(results.db, "report/groups")
        wide = bool(results.rows("homogeneity", "stage = 'normal' AND overdispersed").first)
        rows_of = f"FROM group_totals WHERE report_year = {results.year} AND dimension <> 'fleet'"
        sizes = results.listing(f"SELECT dimension, count(*) AS size {rows_of} GROUP BY 1", "min(rowid)")
        for dimension, size in (row.values() for row in sizes):
            its = f"dimension = {literal(dimension)}"
            rows = results.listing(f"FROM report_groups WHERE {its}", _GROUP_ORDER, results.room_for(size))
            main = dimension in _WITH_FUNNELS
            limits = results.rows("funnel_limits", its, "expected") if main else []
            for row in rows:
                row["remark"] = row["finding"] or (row["explained_by"] and f"explained by {row['explained_by']}")
            found.append(
                {
                    "dimension": dimension,
                    "main": main,
                    "rows": rows,
                    "wide": wide,
                    "chart": self._add(funnel(dimension, rows, limits, wide=wide)),
                }
            )
        return found

    def ageing(self) -> Context:
        results, populations = self._results, []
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
                        fit | {"chart": self._add(charts.current_curve(rows, top))}
                        for fit, rows in zip(stages, points, strict=True)
                    ],
                    "earlier": self._add(charts.earlier_curves(points[0], earlier, results.year) if earlier else None),
                }
            )
        return {"populations": populations, "fits": fits, "insulation": results.rows("insulation_comparison")}

    def trends(self) -> Context:
        results = self._results
        years, so_far = (
            results.rows("calendar_years", order="year"),
            results.rows("cumulative", "dimension = 'fleet'", "year"),
        )
        return {
            "years": years[::-1],
            "by_year": self._add(charts.by_year(years) if years else None),
            "cumulative": self._add(charts.cumulative(so_far) if len(so_far) > 1 else None),
            "changes": results.rows("screening", "change IS NOT NULL", "change DESC, period DESC, q, dimension, name"),
        }

    def forecast(self) -> Context:
        results = self._results
        coming = results.rows("forecast_totals", "dimension = 'fleet' AND year IS NOT NULL", "year")
        past = results.rows("calendar_years", f"year > {results.year - 10}", "year")
        return {
            "years": coming,
            "total": results.rows("forecast_totals", "dimension = 'fleet' AND year IS NULL").first,
            "chart": self._add(charts.forecast(past, coming) if coming else None),
            "by": {
                d: results.rows("forecast_totals", f"dimension = '{d}' AND year IS NULL", "expected DESC, name")
                for d in _WITH_FUNNELS
            },
            "backtest": results.rows("backtest", "dimension = 'fleet'").first,
            "backtest_types": results.rows("backtest", "dimension = 'type'", "expected DESC, name"),
            "spares": results.rows("spares", order="bar_demand DESC, type"),
            "stock": results.totals("spares", "sum(COLUMNS('^(bars|windings)(_separate|_saved)?$'))"),
        }

    def rewinds(self) -> Context:
        results = self._results
        years = results.rows("rewind_years", order="year")
        plan = results.rows("rewind_plan", "rank IS NOT NULL", "rank")
        verdicts = ("forced", "supported", "unsupported", "unknown")
        return {
            "plan": plan,
            "horizon": len(years),
            "pays": results.totals(
                "rewind_plan",
                "count(net_benefit) AS costed, count(*) FILTER (net_benefit > 0) AS now, count(best_year) AS ever, "
                "count(budget_year) AS in_budget, sum(budget_net_benefit) AS benefit",
            ),
            "pace": years[0] if years else None,
            "chart": self._add(charts.rewind_rates(years) if len(years) > 1 and plan else None),
            "review": results.listing(
                f"""SELECT *, nullif(concat_ws(', ', if(by_record, 'record', NULL), if(by_age, 'age', NULL),
                    if(by_upgrade, 'upgrade', NULL)), '') AS support
                FROM rewind_review WHERE report_year = {results.year}""",
                "date DESC, unit_id",
            ),
            "verdicts": results.totals(
                "rewind_review", ", ".join(f"count(*) FILTER (verdict = '{v}') AS {v}" for v in verdicts)
            ),
            "contractors": results.rows("contractor_quality", order="ratio DESC NULLS LAST, contractor"),
        }

    def life(self) -> Context:
        results = self._results
        fits = results.rows("life_fits")
        for fit in (fit for fit in fits if fit["insulation"] is None):
            points = results.rows("life_points", f"population = {literal(fit['population'])}", "age_hours")
            fit["chart"] = self._add(charts.survival(points))
        return {"fits": fits, "rate": results.rows("life_rates").first}

    def quality(self) -> Context:
        results = self._results
        issues = f"FROM data_issues WHERE report_year = {results.year}"
        severity = "list_position(['skipped', 'warning', 'note'], severity), kind"
        listed = results.listing(
            f"{issues} QUALIFY row_number() OVER (PARTITION BY severity, kind ORDER BY rowid) <= {_ISSUES_OF_A_KIND}",
            f"{severity}, file, sheet, row_number, message",
        )
        kinds = results.listing(
            f"FROM (SELECT severity, kind, count(*) AS count, min(remedy) AS remedy {issues} GROUP BY ALL)", severity
        )
        listed.total = sum(kind["count"] for kind in kinds)
        run = results.rows("runs", order="run_id DESC", most=1)[0]
        return {
            "registered": scalar(results.db, "SELECT count(*) FROM units"),
            "kinds": kinds,
            "issues": listed,
            "changes": results.listing(f"FROM changes WHERE run_id = {run['run_id']}", "rowid"),
            "run": run,
            "files": [{"file": name, "hash": value} for name, value in json.loads(run["input_hashes"]).items()],
            "settings": list(_flattened(json.loads(run["settings"]))),
        }

    def notes(self) -> dict[str, list[str]]:
        notes: dict[str, list[str]] = {}
        for row in self._results.rows("notes"):
            notes.setdefault(row["topic"], []).append(row["message"])
        return notes


def _flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[Row]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif value is not None:
            yield {"setting": prefix + name, "value": json.dumps(value, ensure_ascii=False)}
