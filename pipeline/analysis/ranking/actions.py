"""One ranked list of cures, rewinds and audits, in which no failure is counted twice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pipeline.analysis.ageing.statements import figure
from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.causes.labels import Named, label_columns
from pipeline.analysis.planning.budget import choices, write_budget_curve
from pipeline.analysis.ranking.cures import Cure, Cures, cures
from pipeline.analysis.ranking.draws import DRAWS, draw_gains, drawn_gains
from pipeline.analysis.ranking.prospects import FAILURES, MONEY, NEGLIGIBLE, Course, Prospects, Shares, prospects
from pipeline.analysis.risk.practice import Practice
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.attribution import Finding
from pipeline.stats.prediction import COVERAGE, prediction_interval
from pipeline.warehouse.database import scalar

MOST_REWINDS = 500
#: Without costs, a rewind is listed if it avoids this many failures a year, and gains in this share of the draws.
_LEAST_YEARLY_GAIN, _LEAST_CHANCE = 0.005, 0.75
#: Each cost is also tried at this many times its size, and at one over that.
_COST_MARGIN = 2
_TAILS = [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]


@dataclass(frozen=True)
class _Action:
    columns: dict[str, Any]
    #: The failures at stake and their value: by the best estimate, and with a column per draw of the rates.
    stake: FloatArray
    drawn: FloatArray
    cost: float = 0.0
    #: The causes that are taken as cured first.
    after: Named = ()


def rank_actions(run: Run) -> None:
    """Runs after the outage log is weighed."""
    ahead = prospects(run, run.year)
    if ahead is None:
        return
    _write_practice(run, ahead.practice)
    write_budget_curve(run, ahead)
    cured, by_money = cures(run, run.year), bool(ahead.costs.priced.all())
    units = _worth_rewinding(ahead, cured, by_money)
    actions = _audits(run, ahead)
    if len(units) or cured.each:
        multipliers, rates = draw_gains(run, ahead, cured, units)
        actions += [_cure(cure, drawn) for cure, drawn in zip(cured.each, multipliers.T, strict=True)]
        actions += _rewinds(run, ahead, cured, units, rates)
    if not actions:
        return
    ranks = _ranks(actions, by_money)
    order = np.argsort(ranks["rank"])
    columns = _gains(run, actions) | ranks
    for name in dict.fromkeys(name for action in actions for name in action.columns):
        own = [action.columns.get(name) for action in actions]
        known = columns.get(name, own)
        columns[name] = np.array([k if value is None else value for value, k in zip(own, known, strict=True)], object)
    after = label_columns("after_curing", [actions[place].after for place in order])
    run.write("actions", **after, **{name: values[order].tolist() for name, values in columns.items()})


def _write_practice(run: Run, usual: Practice) -> None:
    run.write("rewind_practice", **vars(usual))
    if usual.source == "none":
        return
    source = "as set in rewinds.forced_share or spares.winding_share"
    if usual.source == "record":
        source = (
            f"going by {usual.forced:,} forced rewinds in {usual.failures:,} failures on record, and by an assumed "
            "half where those are few. rewinds.forced_share can say otherwise"
        )
    run.note(
        "rewinds",
        f"Gains are against waiting for a failure. Of every 100 failures, {usual.forced_share * 100:.0f} are taken to "
        f"bring a rewind anyway, {source}. The cost of that rewind comes on top of the cost of the failure.",
    )


def _extra_cost(ahead: Prospects, units: IntArray, planned: Course) -> FloatArray:
    """To bring a planned rewind forward costs only the interest."""
    return np.asarray(ahead.costs.rewind[units] - np.where(ahead.planned_line[units] >= 0, planned.planned_cost, 0))


def _worth_rewinding(ahead: Prospects, cured: Cures, by_money: bool) -> IntArray:
    """The best rewinds that pay, or that gain enough where costs are not known."""
    gain, cost = ahead.gain_now(cured.left), ahead.costs.rewind.copy()
    units = np.flatnonzero(ahead.planned_line >= 0)
    planned = ahead.as_planned(units, cured.left.of(units))
    gain[:, units] = planned.totals - ahead.rewound_now(units, cured.left.of(units)).totals
    cost[units] = _extra_cost(ahead, units, planned)
    failures, worth = gain[FAILURES], gain[MONEY] - cost
    useful = np.where(np.isnan(worth), failures >= _LEAST_YEARLY_GAIN * len(ahead.kept), worth > 0)
    units = np.flatnonzero(useful & (failures > NEGLIGIBLE) & (ahead.planned_line != 0))
    merit = (worth if by_money else failures)[units]
    return np.asarray(units[np.argsort(-merit.round(9), kind="stable")[:MOST_REWINDS]])


def _rewinds(run: Run, ahead: Prospects, cured: Cures, units: IntArray, rates: Shares) -> list[_Action]:
    left, uncured = cured.left.of(units), ahead.uncured.of(units)
    planned, now = ahead.as_planned(units, left), ahead.rewound_now(units, left)
    gain, drawn = planned.totals - now.totals, drawn_gains(ahead, units, left, rates)
    cost, saved = _extra_cost(ahead, units, planned), np.nan_to_num(planned.winding_cost - now.winding_cost)
    # What a rewind saves on later windings moves with its own cost, so the two are doubted together.
    gain[MONEY] -= saved
    drawn[MONEY] -= saved
    budget_line, among = np.full(ahead.size, -1), choices(run, True)
    if among.in_budget is not None:
        budget_line[among.units] = among.in_budget
    alone = ahead.as_planned(units, uncured).totals - ahead.rewound_now(units, uncured).totals
    columns = {
        "name": ahead.ahead.past.groups["unit"].of(ahead.ahead.spells[units]).to_pylist(),
        "failures_avoided_alone": alone[FAILURES],
        "cost": cost,
        "budget_year": ahead.year_of(budget_line[units]),
        "planned_year": ahead.planned_year[units],
    }
    likely = (drawn[FAILURES] > 0).mean(axis=0) >= _LEAST_CHANCE
    alike = {"action": "rewind", "dimension": "unit", "units": 1}
    return [
        _Action(
            columns=alike | {name: values[n] for name, values in columns.items()},
            stake=gain[:, n],
            drawn=drawn[..., n],
            cost=cost[n] - saved[n],
            after=cured.named[units[n]],
        )
        for n in np.flatnonzero(ahead.costs.priced[units] | likely)
    ]


def _cure(cure: Cure, multipliers: FloatArray) -> _Action:
    columns = {
        "action": "cure",
        "dimension": cure.fault.dimension,
        "name": cure.fault.name,
        "units": round(cure.rewinds[0]) if cure.rewinds else len(cure.fault.units),
        "failures_avoided_alone": cure.alone[FAILURES],
        "basis": cure.basis,
    }
    return _Action(columns, cure.avoided, np.outer(cure.avoided, multipliers), after=cure.after)


def _audits(run: Run, ahead: Prospects) -> list[_Action]:
    if not run.has_failures:
        return []
    found = causes(run, run.year)
    return [_audit(run, ahead, cause) for cause in found.firm if found.looks_too_good(cause)]


def _audit(run: Run, ahead: Prospects, cause: Finding) -> _Action:
    """An audit avoids nothing. It is ranked by the failures that would go unrecorded over the horizon."""
    found, known = causes(run, run.year), adjusted(run, run.year)
    expected, observed = known.counts(cause)
    mean = np.array([expected])
    extra = found.basis.runs.extra_variance(mean) + np.expm1(found.basis.log_variance[cause.group]) * mean**2
    low, high = (max(end[0] - observed, 0) for end in prediction_interval(mean, extra))
    units = ahead.ahead.columns[found.members(cause)]
    units = units[units >= 0]
    unseen = (ahead.before_plan + ahead.after_plan)[:, units].sum(axis=1) * (1 - observed / expected)
    dimension, name = found.key(cause.group)
    columns = {
        "action": "audit",
        "dimension": dimension,
        "name": name,
        "units": len(units),
        "failures_avoided_alone": 0.0,
        "failures_missing": expected - observed,
        "failures_missing_low": min(low, expected - observed),
        "failures_missing_high": max(high, expected - observed),
        "holds_rates": bool(low > 0),
        "basis": f"It has recorded {observed:,} where about {figure(expected)} were expected. An audit avoids none by "
        f"itself, and is ranked by the {figure(unseen[FAILURES])} more failures that could go unrecorded.",
    }
    return _Action(columns, unseen, np.outer(unseen, np.ones(DRAWS)))


def _gains(run: Run, actions: list[_Action]) -> dict[str, Any]:
    """Each action's gain and its range, and whether it holds."""
    avoids = np.array([action.columns["action"] != "audit" for action in actions])
    is_rewind = np.array([action.columns["action"] == "rewind" for action in actions])
    best, drawn, cost = _stacked(actions)
    low, high = np.quantile(drawn, _TAILS, axis=2)
    ends = {"": best, "_low": np.minimum(low, best), "_high": np.maximum(high, best)}
    columns: dict[str, Any] = {}
    for end, values in ends.items():
        failures, money = values.T
        columns[f"failures_avoided{end}"] = failures * avoids
        columns[f"worth{end}"] = np.where(avoids, money - cost, np.nan)
    days = scalar(run.db, "SELECT max(mean_days) FROM outage_durations WHERE report_year = ?", run.year)
    priced, untried = ~np.isnan(columns["worth"]), np.full(len(actions), None)
    gains = np.where(priced[:, None], drawn[:, MONEY] - cost[:, None], drawn[:, FAILURES]) > 0
    gains_at_low = np.where(priced, columns["worth_low"], columns["failures_avoided_low"]) > 0
    return columns | {
        "days_avoided": np.where(avoids, best[:, FAILURES] * (days or np.nan), np.nan),
        "chance_pays": np.where(is_rewind & run.has_failures, gains.mean(axis=1), np.nan),
        "holds_rates": gains_at_low if run.has_failures else untried,
        "holds_costs": np.where(priced, best[:, MONEY] > _COST_MARGIN * cost, untried),
    }


def _stacked(actions: list[_Action]) -> tuple[FloatArray, FloatArray, FloatArray]:
    stake, drawn, cost = (
        np.array([getattr(action, name) for action in actions]) for name in ("stake", "drawn", "cost")
    )
    return stake, drawn, cost


def _ranks(actions: list[_Action], by_money: bool) -> dict[str, IntArray]:
    def places(merit: FloatArray) -> IntArray:
        return np.argsort(-merit.round(9), axis=0, kind="stable").argsort(axis=0) + 1

    best, drawn, cost = _stacked(actions)
    line, cost = (MONEY, cost) if by_money else (FAILURES, np.zeros(len(cost)))
    by_costs = places(best[:, [line]] - np.outer(cost, [1, _COST_MARGIN, 1 / _COST_MARGIN]))
    by_rates = np.quantile(places(drawn[:, line] - cost[:, None]), _TAILS, axis=1, method="nearest")
    every = np.vstack([by_costs.T, by_rates])
    return {"rank": by_costs[:, 0], "rank_low": every.min(axis=0), "rank_high": every.max(axis=0)}
