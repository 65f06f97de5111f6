"""Ages and expected failures: the tables spells, exposure and failure_ages."""

import numpy as np

from pipeline.analysis.history import age_spells, spell_facts
from pipeline.context import Run
from pipeline.stats.typical import INTERVAL_HOURS
from pipeline.warehouse.database import insert, run_sql, scalar


def build_exposure(run: Run) -> None:
    db = run.db
    run_sql(
        db,
        "transform/year_time",
        year=run.year,
        has_failures=run.has_failures,
        estimate_missing=run.settings.hours.missing == "estimate",
        recent_years=run.settings.screening.recent_years,
    )
    for relation in ("hour_rows", "unit_spans", "unit_years", "spell_dates"):
        run_sql(db, f"transform/{relation}")
    age_spells(run, run.year)
    _load_curves(run)
    for relation in ("failure_ages", "counted_failures", "spells", "exposure", "exposure_issues"):
        run_sql(db, f"transform/{relation}")


def _load_curves(run: Run) -> None:
    """Gives SQL each spell's curve, and every curve as far as the oldest winding."""
    curve = spell_facts(run, run.year).curve
    run.db.execute("CREATE OR REPLACE TEMP TABLE spell_curves (spell_id INTEGER, curve INTEGER)")
    insert(run.db, "spell_curves", {"spell_id": np.arange(len(curve)), "curve": curve})
    intervals = int(scalar(run.db, "SELECT coalesce(max(age_to), 0) FROM spell_ages") // INTERVAL_HOURS) + 2
    starts = np.arange(intervals) * INTERVAL_HOURS
    run_sql(
        run.db,
        "transform/typical_failures",
        intervals=intervals,
        sums=np.concatenate([typical.cumulative(starts) for typical in run.curves]).tolist(),
        rates=np.concatenate([typical.interval_rates(intervals) for typical in run.curves]).tolist(),
    )
