"""Ages and expected failures: the tables spells, failure_ages and spell_years, which the view exposure shows."""

from functools import partial

import numpy as np
import pyarrow as pa

from pipeline.analysis.fleet.ages import records_as_of
from pipeline.analysis.fleet.history import age_spells, history, spell_ages, timeline
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.analysis.fleet.variables import winding_years
from pipeline.running.context import Run
from pipeline.warehouse.database import Connection, insert, run_sql, sql_text


def build_exposure(run: Run) -> None:
    age_fleet(run)
    past = history(run, run.year)
    # All that spell_years needs from the run's connection is read by now, since the background cannot use that.
    run.workspace.background.start("exposure", partial(_write_spell_years, run))
    winding_years(run, run.year)
    run.db.execute("CREATE OR REPLACE TEMP TABLE spell_expected (spell_id INTEGER, expected DOUBLE)")
    insert(run.db, "spell_expected", {"spell_id": np.arange(len(past.expected)), "expected": past.expected})
    run_sql(run.db, "transform/spells")
    run.db.execute("DROP TABLE spell_expected")


def age_fleet(run: Run) -> None:
    """Cuts the units' lives into spells, ages them and their failures, and notes what that assumes or leaves out."""
    run_sql(
        run.db,
        "transform/macros",
        year=run.year,
        has_failures=run.has_failures,
        estimate_missing=run.settings.hours.missing == "estimate",
        recorded_from=run.settings.failures.first_day,
    )
    for relation in ("hour_rows", "unit_spans", "spell_dates"):
        run_sql(run.db, f"transform/{relation}")
    age_spells(run, run.year)
    _age_failures(run)
    _list_unknown_years(run)
    run_sql(run.db, "transform/exposure_issues")


def _age_failures(run: Run) -> None:
    """A failure's age is the one on its record, or else the meter's at noon, kept within its spell's ages."""
    placed = run.db.sql(sql_text("transform/placed_failures")).to_arrow_table()
    line, ages = timeline(run, run.year), spell_ages(run, run.year)
    watched = placed["watched"].to_numpy()
    spell, noon, given = (placed[name].filter(watched).to_numpy() for name in ("spell_id", "t_noon", "winding_hours"))
    reading = line.years.meter(line.unit_key[spell], noon.astype(np.int64), noon, ages.fill_hours[spell])
    age = np.where(np.isnan(given), reading - ages.origin[spell], given)
    age_hours = np.full(len(watched), np.nan)
    age_hours[watched] = np.clip(age, ages.age_from[spell], ages.age_to[spell])
    columns = {name: placed[name] for name in placed.column_names if name not in ("t_noon", "winding_hours")}
    run.db.execute("DELETE FROM failure_ages")
    insert(run.db, "failure_ages", columns | {"age_hours": age_hours})
    run_sql(run.db, "transform/counted_failures")


def _list_unknown_years(run: Run) -> None:
    """Leaves the temporary table unknown_years, of the years whose hours are missing in whole or part."""
    years = timeline(run, run.year).years
    records = records_as_of(years, run.year, run.settings)
    unit, year = years.with_unknown_hours()
    within_record = records.unknown_years[unit] > 0
    unit, year = unit[within_record], year[within_record]
    start, end = years.bounds(unit, year)
    run.db.execute(
        "CREATE OR REPLACE TEMP TABLE unknown_years "
        "(unit_key INTEGER, year INTEGER, partly BOOLEAN, own_mean BOOLEAN, mean_hours DOUBLE)"
    )
    columns = {
        "unit_key": unit,
        "year": year,
        "partly": years.during(unit, year)[1] < end - start - 1e-6,
        "own_mean": records.known_years[unit] > 0,
        "mean_hours": records.mean_hours[unit],
    }
    insert(run.db, "unknown_years", columns)


def _write_spell_years(run: Run, db: Connection) -> None:
    unwritten = spell_years(run, run.year).unwritten
    db.execute("DELETE FROM spell_years")
    if unwritten:
        table = pa.Table.from_batches(unwritten)
        unwritten.clear()
        insert(db, "spell_years", {name: table[name] for name in table.column_names})
