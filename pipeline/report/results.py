"""One report year's rows of the warehouse."""

import json
from functools import cached_property
from typing import Any

from pipeline.warehouse.database import Connection, records, scalar, sql_text

Row = dict[str, Any]

#: A page lists all the groups or units of a kind up to the first number. Otherwise it lists the second number of rows.
MOST_GROUPS = 2500
MOST_ROWS = 500
#: The units that a list by risk holds, and a chart.
MOST_AT_RISK, MOST_CHARTED = 200, 600


class Listing(list[Row]):
    """The first rows of `total`."""

    total = 0

    @property
    def first(self) -> Row | None:
        return self[0] if self else None


class Results:
    def __init__(self, db: Connection, year: int) -> None:
        self.db, self.year = db, year

    def rows(self, table: str, where: str = "true", order: str = "rowid", most: int | None = MOST_ROWS) -> Listing:
        return self.listing(f"FROM {table} WHERE report_year = {self.year} AND ({where})", order, most)

    def row(self, table: str, where: str = "true", order: str = "rowid") -> Row | None:
        return self.rows(table, where, order).first

    def listing(self, query: str, order: str, most: int | None = MOST_ROWS) -> Listing:
        """With None for `most`, every row."""
        limit = "" if most is None else f"LIMIT {most}"
        found = Listing(records(self.db, f"{query} ORDER BY {order} {limit}"))
        found.total = scalar(self.db, f"SELECT count(*) FROM ({query})") if len(found) == most else len(found)
        return found

    def room_for(self, count: int) -> int:
        return MOST_GROUPS if count <= MOST_GROUPS else MOST_ROWS

    def totals(self, table: str, sums: str, where: str = "true") -> Row:
        return records(self.db, f"SELECT {sums} FROM {table} WHERE report_year = {self.year} AND ({where})")[0]

    @cached_property
    def fleet(self) -> Row:
        return self.rows("fleet_summary")[0]

    @cached_property
    def total(self) -> Row:
        """The fleet against the typical curve, leaving out any years before a failure log seems to start."""
        fleet = self.fleet
        if fleet["expected_logged"] is None:
            return fleet | {"period": f"since {fleet['first_year']}"}
        logged = {name: fleet[f"{name}_logged"] for name in ("expected", "ratio", "ratio_low", "ratio_high")}
        return fleet | logged | {"period": "in the years on record"}

    @property
    def has_failures(self) -> bool:
        return self.fleet["observed"] is not None

    @cached_property
    def findings(self) -> Listing:
        """Every cause, and then every lead."""
        return self.rows("findings", "NOT stands_in", "step", most=None)

    def findings_of(self, dimension: str, name: str) -> list[Row]:
        """A group's findings, with any that only stands in for a cause."""
        return self._findings_by_group.get((dimension, name), [])

    @cached_property
    def _findings_by_group(self) -> dict[tuple[str, str], list[Row]]:
        grouped: dict[tuple[str, str], list[Row]] = {}
        for finding in self.rows("findings", order="step", most=None):
            grouped.setdefault((finding["dimension"], finding["name"]), []).append(finding)
        return grouped

    @cached_property
    def causes(self) -> list[Row]:
        return [finding for finding in self.findings if finding["status"] == "cause"]

    @cached_property
    def learnt(self) -> Listing:
        """The ways in which the fleet firmly departs from the typical curve."""
        return self.rows("baseline_terms", "firm")

    @cached_property
    def actions(self) -> Listing:
        return self.rows("actions", order="rank", most=MOST_GROUPS)

    def standing(self, which: str) -> str:
        """A query for the risk, tests and programme year of the units that `which` chooses from unit_factors."""
        return sql_text("report/standing").format(year=self.year, which=which)

    @cached_property
    def at_risk(self) -> Listing:
        return self.listing(self.standing(f"rank <= {MOST_CHARTED}"), "risk_rank", None)

    def graded(self, grade: str) -> Listing:
        """The units whose tests have this grade, those most at risk first."""
        its = f"unit_id IN (SELECT unit_id FROM condition WHERE report_year = {self.year} AND grade = '{grade}')"
        first = self.rows("unit_factors", its, "rank", MOST_AT_RISK)
        if not first:
            return first
        units = self.listing(self.standing(f"{its} AND rank <= {first[-1]['rank']}"), "risk_rank", None)
        units.total = first.total
        return units

    @cached_property
    def alarms(self) -> Listing:
        return self.graded("alarm")

    @cached_property
    def test_effects(self) -> Listing:
        """The tests that the fleet has readings of."""
        return self.rows("test_effects", "readings > 0")

    @cached_property
    def tests_of_findings(self) -> dict[tuple[str, str], Row]:
        return {(row["dimension"], row["name"]): row for row in self.rows("finding_tests", most=None)}

    @cached_property
    def cured(self) -> dict[tuple[str, str], Row]:
        """The groups that have been cured and have not relapsed. Their past record may still make them causes."""
        rows = self.rows("cure_evidence", "verdict IN ('worked', 'too_early', 'no_excess')", most=None)
        return {(row["dimension"], row["name"]): row for row in rows}

    @cached_property
    def uncured_causes(self) -> list[Row]:
        return [cause for cause in self.causes if (cause["dimension"], cause["name"]) not in self.cured]

    @cached_property
    def programme(self) -> Row | None:
        return self.row("programme_summary")

    @cached_property
    def has_own_curves(self) -> bool:
        return bool(self.totals("runs", "count(*) AS n")["n"] and self.settings.get("curves", {}).get("file"))

    @cached_property
    def skipped_rows(self) -> int:
        rows = "count(DISTINCT (file, sheet, row_number)) AS n"
        return int(self.totals("data_issues", rows, "severity = 'skipped'")["n"])

    @property
    def currency(self) -> str | None:
        currency: str | None = self.settings["report"].get("currency")
        return currency

    @cached_property
    def run(self) -> Row:
        """The latest run for this year."""
        return self.rows("runs", order="run_id DESC")[0]

    @cached_property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads(self.run["settings"]))
