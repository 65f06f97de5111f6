"""Sets this report beside the earlier ones as they were stored. Nothing of theirs is worked out again."""

from dataclasses import asdict

from pipeline.analysis.follow_up import words
from pipeline.analysis.risk.cured import cured_groups
from pipeline.running.context import Run
from pipeline.warehouse.database import run_sql, scalar

#: The tables that are read for earlier report years.
EARLIER_TABLES = (
    "actions", "findings", "rewind_plan", "programme", "programme_summary", "forecast",
    "forecast_totals", "cure_evidence",
)  # fmt: skip
#: Settings that change no unit's risk, by section or by name.
_NOT_OF_RISK = ("files", "columns", "values", "input", "warehouse", "report", "spares", "forecast", "rewinds")
_OF_THE_PROGRAMME = ("yearly_budget", "programme_years", "carry_over", "most_per_year")
_OF_NO_ADVICE = ("worn_age_hours", "target_rate")


def follow_up(run: Run) -> None:
    previous = scalar(run.db, "SELECT max(report_year) FROM runs WHERE report_year < ?", run.year)
    _write_cures(run)
    if previous is None:
        return
    run_sql(run.db, "follow_up/forecast_scores")


def _write_cures(run: Run) -> None:
    for cured in cured_groups(run, run.year):
        row = {"dimension": cured.dimension, "name": cured.name, "date": cured.date, "verdict": "unknown_group"}
        row |= asdict(cured.evidence) if cured.evidence else {}
        run.write("cure_evidence", **row, why=words.cure(row))
