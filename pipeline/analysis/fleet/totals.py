"""Sums for the fleet, each group and each calendar year. They need no failures table."""

import numpy as np

from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.causes.allowances import hidden_fault
from pipeline.analysis.fleet.history import FLEET, history
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, blocks
from pipeline.stats.poisson import screen
from pipeline.stats.typical import AREA_UNIT_M2
from pipeline.warehouse.database import Columns, arrays, scalar


def add_up(run: Run) -> None:
    others = arrays(
        run.db, "SELECT spell_id, year(date) AS year, cause FROM failure_ages WHERE watched AND cause <> 'insulation'"
    )
    _write_calendar_years(run, others)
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


def _write_calendar_years(run: Run, others: Columns) -> None:
    """`others` are the failures that are not of insulation."""
    cut, size = spell_years(run, run.year), run.year + 1
    spell, year = cut.pieces.spell, cut.pieces.year
    area_m2, last = history(run, run.year).area_m2, _last_of_unit_year(run)
    sums = {name: np.zeros(size) for name in ("units", "area_m2", "expected")}
    for block in blocks(len(year)):
        values = last[block], area_m2[spell[block]] * last[block], cut.expected[block]
        for total, its in zip(sums.values(), values, strict=True):
            total += np.bincount(year[block], its, size)
    # Rounding takes off the noise of adding up, so that whole figures stay whole.
    sums |= {"area_m2": sums["area_m2"].round(6), "hours": cut.hours_by_year.round(6)}
    if cut.failed is not None:
        sums["observed"] = np.bincount(year[cut.failed], minlength=size).astype(float)
        for cause in ("external", "test"):
            failed_in = others["year"][others["cause"] == cause]
            sums[f"{cause}_failures"] = np.bincount(failed_in, minlength=size).astype(float)
    years = np.flatnonzero(sums["units"])
    columns = {name: total[years] for name, total in sums.items()}
    if cut.failed is not None:
        columns["per_100_m2"] = columns["observed"] / columns["area_m2"] * AREA_UNIT_M2
        columns["per_unit"] = columns["observed"] / columns["units"]
    run.write("calendar_years", year=years, **columns)


def _last_of_unit_year(run: Run) -> BoolArray:
    """By piece. A unit whose year is split counts once, with the area that it had last."""
    pieces, unit = spell_years(run, run.year).pieces, history(run, run.year).groups["unit"].codes
    same_year = np.flatnonzero(pieces.year[1:] == pieces.year[:-1])
    same_unit = unit[pieces.spell[same_year]] == unit[pieces.spell[same_year + 1]]
    last = np.ones(len(pieces.year), dtype=bool)
    last[same_year[same_unit]] = False
    return last


def _summarise(run: Run, sums: dict[str, float]) -> None:
    past, settings = history(run, run.year), run.settings
    table_hours = np.array([curve.table_hours for curve in run.curves])[past.curve]
    beyond = np.maximum(past.age_to - np.maximum(past.age_from, table_hours), 0)
    area = past.area_m2 / AREA_UNIT_M2
    cut = spell_years(run, run.year)
    tested = {}
    if run.has_failures:
        known = adjusted(run, run.year)
        tested = _against_typical(sums["expected"], sums["observed"], settings.screening.alpha)
        logged = known.periods["life"].steps.get("log_start")
        if logged is not None and logged.any():
            on_record = _against_typical(float(logged.sum()), sums["observed"], settings.screening.alpha)
            tested |= {"verdict": on_record.pop("verdict"), "expected_logged": float(logged.sum())}
            tested |= {f"{name}_logged": value for name, value in on_record.items()}
        tested["unwatched_failures"] = scalar(run.db, "SELECT count(*) FROM failure_ages WHERE NOT watched")
        tested["baseline_learnt"] = known.found.learnt is not None
        tested["hidden_ratio"], tested["hidden_dimension"] = hidden_fault(known) or (None, None)
    run.write(
        "fleet_summary",
        title=settings.report.title,
        simulated=settings.report.simulated,
        first_year=int(cut.pieces.year.min(initial=run.year)),
        units=int(past.unit_counts(past.groups[FLEET], past.watched).sum()),
        extrapolated_share=_share(float(area @ beyond), float(area @ (past.age_to - past.age_from))),
        estimated_share=_share(cut.estimated_hours, sums["hours"]),
        alpha=settings.screening.alpha,
        reference=settings.screening.reference,
        reference_scale=past.scale,
        recent_years=settings.screening.recent_years,
        **sums,
        **tested,
    )


def _against_typical(expected: float, observed: float, alpha: float) -> dict[str, object]:
    test = screen(expected, observed, alpha)
    return {name: getattr(test, name)[0] for name in ("ratio", "ratio_low", "ratio_high", "verdict")}


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
