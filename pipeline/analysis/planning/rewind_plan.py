"""What a rewind would gain for each working unit, and how many a year hold the fleet's failure rate."""

import numpy as np

from pipeline.analysis.causes.labels import label_columns
from pipeline.analysis.planning.programme import write_programme, yearly_failures
from pipeline.analysis.planning.weighing import Terms, Weighed, programme, programme_terms, weighed
from pipeline.analysis.ranking.cures import cures
from pipeline.analysis.ranking.prospects import FAILURES, MONEY, NEGLIGIBLE, Prospects, prospects
from pipeline.analysis.risk.outlook import Outlook
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.rewinding import steady_pace
from pipeline.warehouse.database import Columns

#: A target below today's rate is to be reached within this many years.
_YEARS_TO_REACH = 5


def plan_rewinds(run: Run) -> None:
    units = prospects(run, run.year)
    if units is None:
        return
    ahead, costs, cured = units.ahead, units.costs, cures(run, run.year)
    past, spells = ahead.past, ahead.spells
    kept, renewed = units.kept_total[FAILURES], units.renewed_total[FAILURES]
    gain, gain_cured = units.gain_now(units.uncured), units.gain_now(cured.left)
    avoided, avoided_cured = (np.where(np.abs(g[FAILURES]) > NEGLIGIBLE, g[FAILURES], 0) for g in (gain, gain_cured))
    order = np.argsort(-avoided.round(9), kind="stable")[: (avoided > 0).sum()]
    rank = np.full(len(spells), np.nan)
    rank[order] = np.arange(len(order)) + 1
    now = np.zeros_like(ahead.rewound)
    now[0] = True
    by_unit, by_year = _weigh_costs(run, units)
    run.write_later(
        "rewind_plan",
        rank=rank,
        unit_id=past.groups["unit"].of(spells),
        **{name: past.groups[name].of(spells) for name in ("plant", "type", "cooling")},
        age_hours=past.age_to[spells],
        ratio=_over_typical(units.kept.sum(axis=0), ahead.typical(run), units.ratio),
        ratio_rewound=_over_typical(units.renewed.sum(axis=0), ahead.typical(run, now), units.ratio_new),
        expected_kept=kept,
        expected_rewound=renewed,
        failures_avoided=avoided,
        net_benefit=gain[MONEY] - costs.rewind,
        planned_year=units.planned_year,
        failure_cost=costs.failure,
        rewind_cost=costs.rewind,
        **label_columns("after_curing", cured.named),
        failures_avoided_cured=avoided_cured,
        net_benefit_cured=gain_cured[MONEY] - costs.rewind,
        **by_unit,
    )
    # With a budget, the years run at least to the programme's end.
    longest = weighed(run, programme_terms(run)).ahead if by_year else units
    run.write("rewind_years", **_hold_rate(run, longest, order), **by_year)
    write_programme(run)
    run.note(
        "rewinds",
        f"Gains are counted over the next {len(ahead.years)} years. A rewind resets the winding's age and ends a firm "
        "fault of the winding itself or of its contractor. It does not cure a fault of design or operation. A normal "
        "winding of a kind that does not age gains little.",
    )
    for note in costs.notes:
        run.note("rewinds", note)


def _over_typical(failures: FloatArray, typical: FloatArray, if_idle: FloatArray) -> FloatArray:
    total = typical.sum(axis=0)
    return np.asarray(np.divide(failures, total, out=if_idle.copy(), where=total > 0))


def _per_100_units(failures: FloatArray, ahead: Outlook) -> FloatArray:
    return np.asarray(100 * failures / np.maximum(ahead.in_service.sum(axis=1), 1))


def _weigh_costs(run: Run, prospects: Prospects) -> tuple[Columns, Columns]:
    """The columns of each unit and of each year that need costs. Those of the budget are the programme's."""
    if not prospects.costs.priced.any():
        return {}, {}

    def spread(found: Weighed, lines: IntArray) -> tuple[FloatArray, FloatArray]:
        year, value = np.full((2, prospects.size), np.nan)
        taken = np.flatnonzero(lines >= 0)
        units, own = found.units[taken], (lines[taken], taken)
        year[units], value[units] = run.year + 1 + lines[taken], found.present_cost[-1, taken] - found.present_cost[own]
        return year, value

    by_unit: Columns = {}
    found = weighed(run, Terms(len(prospects.kept)))
    by_unit["best_year"], by_unit["best_net_benefit"] = spread(found, found.best_lines)
    if run.settings.rewinds.yearly_budget is None:
        return by_unit, {}
    plain, cured = programme_terms(run), programme_terms(run, cured=True)
    found, chosen = weighed(run, plain), programme(run, plain)
    by_unit["budget_year"], by_unit["budget_net_benefit"] = spread(found, chosen.lines)
    by_unit["budget_year_cured"] = spread(weighed(run, cured), programme(run, cured).lines)[0]
    line, unit = np.nonzero(chosen.rewound)
    benefit = found.benefit[line, unit] * (line == chosen.lines[unit])
    return by_unit, {
        "budget_rewinds": np.bincount(line, minlength=plain.years),
        "budget_cost": np.bincount(line, np.nan_to_num(prospects.costs.rewind[found.units[unit]]), plain.years),
        "budget_net_benefit": np.bincount(line, benefit, plain.years),
        "rate_budget": _per_100_units(yearly_failures(run, found, chosen)[0], found.ahead.ahead),
    }


def _hold_rate(run: Run, prospects: Prospects, order: IntArray) -> dict[str, object]:
    ahead, kept = prospects.ahead, prospects.kept.sum(axis=1)
    units, rate = ahead.in_service.sum(axis=1), _per_100_units(kept, ahead)
    target = run.settings.rewinds.target_rate or rate[0]
    start = 0 if target >= rate[0] else min(_YEARS_TO_REACH, len(kept)) - 1
    order = order[ahead.in_service[-1, order]]
    pace = steady_pace(prospects.kept[:, order], prospects.renewed[:, order], kept - target * units / 100, start)
    floor = np.minimum(prospects.kept, prospects.renewed[0] * ahead.in_service).sum(axis=1)
    return {
        "year": ahead.years,
        "units": units,
        "rate_kept": rate,
        "target_rate": target,
        "rewinds_per_year": pace and pace[0],
        "held_from": ahead.years[start],
        "rate_held": pace and _per_100_units(kept - pace[1], ahead),
        "rate_floor": _per_100_units(floor, ahead),
    }
