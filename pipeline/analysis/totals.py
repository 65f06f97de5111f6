"""Sums for the fleet, each group and each calendar year. They need no failures table."""

import numpy as np

from pipeline.analysis.adjusted import adjusted
from pipeline.analysis.allowances import hidden_fault
from pipeline.analysis.history import FLEET, history
from pipeline.context import Run
from pipeline.stats.poisson import screen
from pipeline.stats.typical import AREA_UNIT_M2
from pipeline.warehouse.database import Columns, arrays, run_sql


def add_up(run: Run) -> None:
    run.wait_for("exposure")
    run_sql(run.db, "transform/calendar_years")
    others = arrays(run.db, "SELECT spell_id, cause FROM failure_ages WHERE watched AND cause <> 'insulation'")
    past = history(run, run.year)
    counts = {"observed": past.observed} | {
        f"{cause}_failures": np.bincount(others["spell_id"][others["cause"] == cause], minlength=len(past.curve))
        for cause in ("external", "test")
    }
    values: Columns = {"working_units": past.working, "hours": past.age_to - past.age_from, "expected": past.expected}
    values |= counts if run.has_failures else {}
    for dimension in (FLEET, *past.dimensions):
        if dimension != "unit":
            grouping = past.groups[dimension]
            columns: Columns = {name: grouping.total(column) for name, column in values.items()}
            columns |= {"name": grouping.names, "units": past.unit_counts(grouping, past.watched)}
            seen = (columns["units"] > 0) | (columns["working_units"] > 0)
            run.write("group_totals", dimension=dimension, **{name: c[seen] for name, c in columns.items()})
    _summarise(run, {name: float(column.sum()) for name, column in values.items()})


def _summarise(run: Run, sums: dict[str, float]) -> None:
    past, settings = history(run, run.year), run.settings
    table_hours = np.array([curve.table_hours for curve in run.curves])[past.curve]
    beyond = np.maximum(past.age_to - np.maximum(past.age_from, table_hours), 0)
    area = past.area_m2 / AREA_UNIT_M2
    first_year, estimated, unwatched = run.db.execute(
        """SELECT
            (SELECT min(year) FROM calendar_years WHERE report_year = getvariable('year')),
            (SELECT coalesce(sum(exact(hours)) / 1e9, 0) FROM exposure WHERE estimated),
            (SELECT count(*) FROM failure_ages WHERE NOT watched)"""
    ).fetchall()[0]
    tested = {}
    if run.has_failures:
        test = screen(sums["expected"], sums["observed"], settings.screening.alpha)
        tested = {name: getattr(test, name)[0] for name in ("ratio", "ratio_low", "ratio_high", "verdict")}
        tested["unwatched_failures"] = unwatched
        known = adjusted(run, run.year)
        tested["baseline_learnt"] = known.found.learnt is not None
        tested["hidden_ratio"], tested["hidden_dimension"] = hidden_fault(known) or (None, None)
    run.write(
        "fleet_summary",
        title=settings.report.title,
        simulated=settings.report.simulated,
        first_year=first_year or run.year,
        units=int(past.unit_counts(past.groups[FLEET], past.watched).sum()),
        extrapolated_share=_share(float(area @ beyond), float(area @ (past.age_to - past.age_from))),
        estimated_share=_share(estimated, sums["hours"]),
        alpha=settings.screening.alpha,
        reference=settings.screening.reference,
        reference_scale=past.scale,
        recent_years=settings.screening.recent_years,
        **sums,
        **tested,
    )


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
