"""Ages and expected failures: the tables spells, exposure and failure_ages."""

from functools import partial

import numpy as np

from pipeline.analysis.history import age_spells, spell_facts
from pipeline.context import Run
from pipeline.stats.typical import INTERVAL_HOURS
from pipeline.warehouse.database import Connection, insert, run_sql, scalar


def build_exposure(run: Run) -> None:
    """Leaves `exposure` being written in the background."""
    db = run.db
    _define_terms(db, run)
    for relation in ("hour_rows", "unit_spans", "unit_years", "spell_dates"):
        run_sql(db, f"transform/{relation}")
    age_spells(run, run.year)
    curve = spell_facts(run, run.year).curve
    db.execute("CREATE OR REPLACE TEMP TABLE spell_curves (spell_id INTEGER, curve INTEGER)")
    insert(db, "spell_curves", {"spell_id": np.arange(len(curve)), "curve": curve})
    intervals = int(scalar(db, "SELECT coalesce(max(age_to), 0) FROM spell_ages") // INTERVAL_HOURS) + 2
    for relation in ("failure_ages", "counted_failures", "aged_spells"):
        run_sql(db, f"transform/{relation}")

    def write(table: str, own: Connection) -> None:
        _define_terms(own, run)
        _define_curves(own, run, intervals)
        run_sql(own, f"transform/{table}")

    run.workspace.background.start("exposure", partial(write, "exposure"))
    write("spells", db)
    run_sql(db, "transform/exposure_issues")


def _define_terms(db: Connection, run: Run) -> None:
    run_sql(
        db,
        "transform/macros",
        year=run.year,
        has_failures=run.has_failures,
        estimate_missing=run.settings.hours.missing == "estimate",
        recorded_from=run.settings.failures.first_day,
        recent_years=run.settings.screening.recent_years,
    )


def _define_curves(db: Connection, run: Run, intervals: int) -> None:
    """Gives SQL every curve, as far as the oldest winding."""
    starts = np.arange(intervals) * INTERVAL_HOURS
    run_sql(
        db,
        "transform/typical_failures",
        intervals=intervals,
        sums=np.concatenate([typical.cumulative(starts) for typical in run.curves]).tolist(),
        rates=np.concatenate([typical.interval_rates(intervals) for typical in run.curves]).tolist(),
    )
