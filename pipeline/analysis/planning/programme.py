"""Writes the rewind programme: by unit and by year, what it leaves out, and what delay or another budget would do."""

import numpy as np
import pyarrow as pa

from pipeline.analysis.planning import programme_words
from pipeline.analysis.planning.options import Options, Programme
from pipeline.analysis.planning.weighing import Terms, Weighed, at_budget, options, programme, programme_terms, weighed
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray, TextArray
from pipeline.stats.programme import SLACK, total_of
from pipeline.warehouse.database import Columns, records, scalar

_PERCENTS = (70, 130)
_MOST_LISTED, _CLOSEST, _YEARS_LATE = 500, 5, 5
#: Where nothing pays over a shorter horizon, it is also tried over this one, which is the default.
_USUAL_HORIZON = 20
_UNCOUNTED = """SELECT list(DISTINCT unit_id ORDER BY unit_id) FROM plans
    ANTI JOIN (FROM programme WHERE report_year = $1 AND cost IS NOT NULL) USING (unit_id, year)
    WHERE action = 'rewind' AND year > $1 AND year <= $2"""


def write_programme(run: Run) -> None:
    """There must be a working unit."""
    terms = programme_terms(run)
    found, among, chosen = weighed(run, terms), options(run, terms), programme(run, terms)
    days = scalar(run.db, "SELECT max(mean_days) FROM outage_durations WHERE report_year = ?", run.year) or np.nan
    priced = found.ahead.costs.priced.any()
    _write_summary(run, found, among, chosen, days)
    if priced or chosen.rewound.any():
        _write_rewinds(run, found, among, chosen)
        _write_years(run, found, among, chosen, days)
    if priced:
        _write_delays(run, found, among, chosen)
        _write_left_out(run, found, among, chosen)
        _write_courses(run, found, among)
    if priced and among.budget is not None:
        _write_budgets(run, among, chosen, days)
    (summary,) = records(run.db, "FROM programme_summary WHERE report_year = ?", run.year)
    years = records(run.db, "FROM programme_years WHERE report_year = ? ORDER BY year", run.year)
    for note in programme_words.notes(summary, years, run.settings):
        run.note("programme", note)
    if priced and (lacking := scalar(run.db, _UNCOUNTED, run.year, summary["last_year"])):
        run.note("programme", programme_words.uncounted(lacking))
    if spared := scalar(
        run.db, "SELECT count(*) FROM programme WHERE report_year = ? AND year_cured IS NULL", run.year
    ):
        run.note("programme", programme_words.spared_by_cures(spared))


def yearly_failures(run: Run, found: Weighed, chosen: Programme) -> tuple[FloatArray, FloatArray]:
    """The fleet's failures in each year of the horizon: with the programme, and with no planned rewind."""
    ahead, taken = found.ahead, np.flatnonzero(chosen.lines >= 0)
    without = ahead.never_planned(np.arange(ahead.size), ahead.uncured).failures.sum(axis=1)
    return without - ahead.rewound_in(run, found.units[taken], chosen.lines[taken]).sum(axis=1), without


def _totals(among: Options, chosen: Programme) -> dict[str, float]:
    return {
        "rewinds": int(chosen.rewound.sum()),
        "spending": (chosen.rewound @ np.nan_to_num(among.cost)).sum(),
        "failures": chosen.failures,
        "present_cost": chosen.present_cost,
        "gap": chosen.choice.gap,
    }


def _status(found: Weighed, among: Options, chosen: Programme) -> str:
    if not found.ahead.costs.priced.any():
        return "no_costs"
    if (chosen.choice.lines >= 0).any():
        return "chosen"
    if (among.benefit[:, among.free] > 0).any():
        return "nothing_fits"
    return "pays_later" if (found.benefit[:, among.free] > 0).any() else "nothing_pays"


def _write_summary(run: Run, found: Weighed, among: Options, chosen: Programme, days: float) -> None:
    status, horizon, gap = _status(found, among, chosen), len(found.ahead.kept), chosen.choice.gap
    columns = _totals(among, chosen) | {"present_cost_without": among.present_cost_without}
    if status == "no_costs":
        columns |= {"present_cost": np.nan, "present_cost_without": np.nan}
    if status == "nothing_pays" and horizon < _USUAL_HORIZON:
        columns["pay_over_20_years"] = int((weighed(run, Terms(_USUAL_HORIZON)).benefit > 0).any(axis=0).sum())
    run.write(
        "programme_summary",
        status=status,
        first_year=among.years[0],
        last_year=among.years[-1],
        horizon_years=horizon,
        yearly_budget=among.budget,
        carry_over=among.carry_over,
        most_per_year=among.crews,
        failures_without=among.failures_without,
        days_per_failure=days,
        method=chosen.choice.method,
        gap_share=gap and gap / (gap + total_of(among.benefit, chosen.choice.lines)),
        unpriced_units=(~found.ahead.costs.priced).sum(),
        **columns,
    )


def _listed(among: Options, chosen: Programme) -> Columns:
    line, unit = np.nonzero(chosen.rewound)
    columns = {"year": among.years[line], "unit_id": among.unit_ids[unit], "cost": among.cost[unit]}
    return columns | {"committed": among.committed[line, unit]}


def _write_rewinds(run: Run, found: Weighed, among: Options, chosen: Programme) -> None:
    line, unit = np.nonzero(chosen.rewound)
    present, best = found.present_cost, found.best_lines[unit]
    if_cured = programme(run, programme_terms(run, cured=True)).lines[unit]
    if_cured = np.where(among.committed[line, unit], line, if_cured)
    # A unit's gain is counted to its first rewind.
    first = np.where(line == chosen.lines[unit], 1, np.nan)
    run.write(
        "programme",
        **_listed(among, chosen),
        failures_avoided=first * (among.failures[-1, unit] - among.failures[line, unit]),
        net_benefit=first * (present[-1, unit] - present[line, unit]),
        best_year=np.where(best >= 0, among.first_year + best, np.nan),
        # After the horizon's last year comes the line of no rewind.
        delay_cost=first * (present[line + 1, unit] - present[line, unit]),
        year_cured=np.where(if_cured >= 0, among.first_year + if_cured, np.nan),
    )


def _write_years(run: Run, found: Weighed, among: Options, chosen: Programme, days: float) -> None:
    limits, years = chosen.limits, len(among.years)
    spending, budget = chosen.rewound @ np.nan_to_num(among.cost), np.full(years, among.budget or np.nan)
    carried = (budget - spending).cumsum() - (budget - spending) if among.carry_over else 0
    failures, without = (values[:years] for values in yearly_failures(run, found, chosen))
    run.write(
        "programme_years",
        year=among.years,
        rewinds=chosen.rewound.sum(axis=1),
        spending=spending,
        committed_spending=limits.spent,
        budget=budget,
        available=budget + carried,
        overcommitted=limits.overcommitted(),
        failures_with=failures,
        failures_without=without,
        days_with=failures * days,
        days_without=without * days,
    )


def _write_delays(run: Run, found: Weighed, among: Options, chosen: Programme) -> None:
    lines, in_service = chosen.lines, found.ahead.ahead.in_service[:, found.units]
    taken = np.flatnonzero((lines >= 0) & found.ahead.costs.priced[found.units])
    taken = taken[np.argsort(lines[taken], kind="stable")[:_MOST_LISTED]]
    unit, late = np.repeat(taken, _YEARS_LATE), np.tile(np.arange(_YEARS_LATE) + 1, len(taken))
    possible = lines[unit] + late < in_service.sum(axis=0)[unit]
    unit, late = unit[possible], late[possible]
    now, then = (lines[unit], unit), (lines[unit] + late, unit)
    run.write(
        "programme_delays",
        unit_id=among.unit_ids[unit],
        years_late=late,
        year=among.first_year + lines[unit] + late,
        extra_cost=found.present_cost[then] - found.present_cost[now],
        extra_failures=found.failures[then] - found.failures[now],
    )


def _write_left_out(run: Run, found: Weighed, among: Options, chosen: Programme) -> None:
    benefit, at_start = found.benefit, found.ahead.costs.at_start
    out, best = among.free & (chosen.lines < 0) & found.ahead.costs.priced[found.units], benefit.max(axis=0)
    paying, others = np.flatnonzero(out & (best > 0)), np.flatnonzero(out & (best <= 0))
    paying = paying[np.argsort(-best[paying], kind="stable")[:_MOST_LISTED]]
    closest = others[np.argsort(-benefit[0, others] / among.cost[others], kind="stable")[:_CLOSEST]]
    unit, line = np.append(paying, closest), np.append(benefit[:, paying].argmax(axis=0), 0 * closest)
    columns = {
        "rank": np.arange(len(unit)) + 1,
        "unit_id": among.unit_ids[unit],
        "reason": np.append(_why_not(among, chosen, paying), ["does_not_pay"] * len(closest)),
        "best_year": among.first_year + line,
        "cost": among.cost[unit],
        "net_benefit": benefit[line, unit],
        "break_even_cost": np.maximum(among.cost[unit] + benefit[line, unit] / at_start[line], 0),
    }
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    run.write("programme_left_out", **columns, why=[programme_words.left_out(row, run.settings) for row in rows])


def _why_not(among: Options, chosen: Programme, units: IntArray) -> TextArray:
    """What keeps each of these units out, though it pays."""
    pays, cost = among.benefit[:, units] > 0, among.cost[units]
    budget = (among.budget or np.inf) * SLACK
    crew_is_free = chosen.rewound.sum(axis=1) < (np.inf if among.crews is None else among.crews)
    reasons = {
        "later": ~pays.any(axis=0),
        "dearer_than_programme": cost > budget * len(among.years),
        "dearer_than_year": (cost > budget) & (not among.carry_over),
        "budget": (pays & crew_is_free[:, None]).any(axis=0),
    }
    return np.select(list(reasons.values()), list(reasons), "crews")


def _write_budgets(run: Run, among: Options, chosen: Programme, days: float) -> None:
    assert among.budget is not None
    for percent in sorted((100, *_PERCENTS)):
        budget = among.budget * percent / 100
        other = chosen if percent == 100 else at_budget(run, budget)
        totals = _totals(among, other) | {"days_out": other.failures * days}
        run.write("programme_budgets", percent=percent, yearly_budget=budget, **totals)
        if other is not chosen:
            run.write("programme_alternatives", percent=percent, **_listed(among, other))


def _write_courses(run: Run, found: Weighed, among: Options) -> None:
    def by_unit(values: FloatArray) -> pa.Array:
        return pa.FixedSizeListArray.from_arrays(pa.array(values.T.ravel(), from_pandas=True), len(values))

    ahead = found.ahead.ahead
    rewound = ahead.rewound[:, found.units]
    ends = np.append(0, rewound.sum(axis=0).cumsum())
    run.write(
        "rewind_courses",
        unit_id=among.unit_ids,
        rewind_cost=among.cost,
        last_year=run.year + ahead.in_service[:, found.units].sum(axis=0),
        committed_years=pa.ListArray.from_arrays(ends, ahead.years[np.nonzero(rewound.T)[1]]),
        present_costs=by_unit(among.present_cost),
        failures=by_unit(among.failures),
    )
