"""Sets this report beside the earlier ones as they were stored. Nothing of theirs is worked out again."""

import json
from dataclasses import asdict
from typing import Any

from pipeline.analysis.fleet.history import history
from pipeline.analysis.follow_up import words
from pipeline.analysis.risk.cured import cured_groups
from pipeline.running.context import Run
from pipeline.settings import load_settings
from pipeline.warehouse.database import insert, records, run_sql, scalar, sql_text

#: The tables that are read for earlier report years.
EARLIER_TABLES = (
    "actions", "findings", "rewind_plan", "programme", "programme_summary", "unit_risk", "unit_factors", "forecast",
    "forecast_totals", "cure_evidence",
)  # fmt: skip
#: Settings that change no unit's risk, by section or by name.
_NOT_OF_RISK = ("files", "columns", "values", "input", "warehouse", "report", "spares", "forecast", "rewinds")
_OF_THE_PROGRAMME = ("yearly_budget", "programme_years", "carry_over", "most_per_year")
_OF_NO_ADVICE = ("worn_age_hours", "target_rate")


def follow_up(run: Run) -> None:
    _write_cures(run)
    previous = scalar(run.db, "SELECT max(report_year) FROM runs WHERE report_year < ?", run.year)
    if previous is None:
        return
    run_sql(run.db, "follow_up/forecast_scores")
    _list_newly_cured(run, previous)
    run_sql(run.db, "follow_up/unit_news", previous=previous, **_changed_settings(run, previous))
    for table, sentences in words.BY_TABLE.items():
        rows = run.db.sql(sql_text(f"follow_up/{table}")).to_arrow_table()
        why = [words.sentence(sentences, row) for row in rows.to_pylist()]
        run.write(table, from_year=previous, why=why, **dict(zip(rows.column_names, rows.columns, strict=True)))


def _write_cures(run: Run) -> None:
    for cured in cured_groups(run, run.year):
        row = {"dimension": cured.dimension, "name": cured.name, "date": cured.date, "verdict": "unknown_group"}
        row |= asdict(cured.evidence) if cured.evidence else {}
        run.write("cure_evidence", **row, why=words.cure(row))


def _list_newly_cured(run: Run, previous: int) -> None:
    """The units of the cures that hold, and that the previous report did not have."""
    known = run.db.execute("SELECT dimension, name, date FROM cure_evidence WHERE report_year = ?", [previous])
    old, units = known.fetchall(), history(run, run.year).groups["unit"]
    run.db.execute("CREATE OR REPLACE TEMP TABLE newly_cured (unit_id VARCHAR, date DATE)")
    for cured in cured_groups(run, run.year):
        if cured.holds and (cured.dimension, cured.name, cured.date) not in old:
            insert(run.db, "newly_cured", {"unit_id": units.of(cured.spells), "date": cured.date})


def _changed_settings(run: Run, previous: int) -> dict[str, list[str]]:
    """The names of those that bear on a unit's risk, on what a rewind is worth, and on the programme."""
    defaults = json.loads(json.dumps(asdict(load_settings()), default=str))
    then, now = (_flat(defaults) | _flat(_settings_of(run, year)) for year in (previous, run.year))
    changed = [key for key in now if then.get(key) != now[key] and key[1] not in _OF_NO_ADVICE]
    of_risk = [key for key in changed if key[0] not in _NOT_OF_RISK]
    of_programme = of_risk + [key for key in changed if key[0] == "rewinds"]
    of_worth = [key for key in of_programme if key[1] not in _OF_THE_PROGRAMME]
    kinds = {"risk_settings": of_risk, "worth_settings": of_worth, "programme_settings": of_programme}
    return {kind: [".".join(key) for key in keys] for kind, keys in kinds.items()}


def _settings_of(run: Run, year: int) -> dict[str, Any]:
    (row,) = records(run.db, "SELECT arg_max(settings, run_id) AS settings FROM runs WHERE report_year = ?", year)
    return dict(json.loads(row["settings"] or "{}"))


def _flat(settings: dict[str, Any]) -> dict[tuple[str, str], Any]:
    sections = {section: values for section, values in settings.items() if isinstance(values, dict)}
    return {(section, name): value for section, values in sections.items() for name, value in values.items()}
