"""Typical curves from a fleet's own normal units, in the format that settings take."""

import json

import numpy as np

from pipeline.errors import InputError
from pipeline.settings.curves import load_curves
from pipeline.stats.arrays import BoolArray
from pipeline.stats.current_curve import FEWEST_FAILURES, fit_curve, has_enough, interval_counts, interval_exposure
from pipeline.stats.typical import INTERVAL_HOURS, TypicalCurve
from pipeline.warehouse.database import Columns, Connection, arrays, literal, scalar
from pipeline.warehouse.dimensions import group_name_sql

#: With fewer failures, the instruction's curve keeps its shape and only its level is fitted.
_FAILURES_FOR_SHAPE = 50
#: These are what the curves are to describe, so a cause among them leaves nobody out.
_DESCRIBED = ("fleet", "cooling", "insulation")


def calibrate_curves(db: Connection) -> str:
    """TOML, from the warehouse's latest run."""
    year = scalar(db, "SELECT arg_max(report_year, run_id) FROM runs")
    spells = arrays(
        db,
        f"""SELECT s.spell_id, s.cooling, s.insulation, s.area_m2, s.age_from, s.age_to
        FROM spells AS s JOIN units AS u USING (unit_id)
        WHERE s.hours > 0 AND ({_in_a_cause(db, year)}) IS NOT true""",
    )
    failures = arrays(db, "SELECT spell_id, age_hours FROM failure_ages WHERE watched AND cause = 'insulation'")
    entries = []
    for standard in load_curves():
        cooled = spells["cooling"] == standard.cooling
        for insulation in (None, *sorted(set(spells["insulation"][cooled]) - {None})):
            chosen = cooled & (spells["insulation"] == insulation if insulation else True)
            entries.append(_entry(standard, insulation, spells, chosen, failures))
    if not any(entries):
        raise InputError(
            f"No curve can be calibrated: that takes {FEWEST_FAILURES} insulation failures among the normal units with "
            'one cooling gas. With fewer, set reference = "fleet" under [screening].'
        )
    heading = f"# Typical curves calibrated from the fleet's normal units, up to {year}.\n"
    if scalar(db, "SELECT count(*) FROM baseline_terms WHERE report_year = ? AND term = 'log_start'", year):
        heading += "# WARNING: these are too low, as a failure log starts late. State its start, and run again.\n"
    return heading + "# Failures per 100 m² in each interval of 10,000 operating hours.\n" + "".join(entries)


def _in_a_cause(db: Connection, year: int) -> str:
    found = db.execute(
        "SELECT dimension, name FROM findings WHERE report_year = ? AND status = 'cause'", [year]
    ).fetchall()
    tests = [
        f"{group_name_sql(db, dimension)} = {literal(name)}" for dimension, name in found if dimension not in _DESCRIBED
    ]
    return " OR ".join(["false", *tests])


def _entry(
    standard: TypicalCurve, insulation: str | None, spells: Columns, chosen: BoolArray, failures: Columns
) -> str:
    ages = failures["age_hours"][np.isin(failures["spell_id"], spells["spell_id"][chosen])]
    if len(ages) < FEWEST_FAILURES:
        return ""
    size = int(np.ceil(spells["age_to"][chosen].max() / INTERVAL_HOURS))
    exposure = interval_exposure(spells["area_m2"][chosen], spells["age_from"][chosen], spells["age_to"][chosen], size)
    observed, typical = interval_counts(ages, size), standard.interval_rates(size)
    shape, how = (standard.interval_rates(max(size, len(standard.rates)) + 1), "the instruction's shape at this level")
    if len(ages) >= _FAILURES_FOR_SHAPE and has_enough(exposure, observed, typical):
        fit = fit_curve(exposure, observed, typical, 0.05)
        if fit.a0 > 0 and fit.a1 >= 0:
            shape, how = (
                fit.a0 + fit.a1 * (np.arange(1, size + 2) / size) ** 2,
                "a0 + a1·x² by weighted least squares",
            )
    rates = shape * len(ages) / (exposure @ shape[:size])
    return (
        f"\n[[curve]]  # {len(ages):,} failures; {how}\ncooling = {json.dumps(standard.cooling)}\n"
        + (f"insulation = {json.dumps(insulation, ensure_ascii=False)}\n" if insulation else "")
        + f"rates = [{', '.join(f'{rate:.5g}' for rate in rates[:-1])}]\nrise = {rates[-1] - rates[-2]:.5g}\n"
    )
