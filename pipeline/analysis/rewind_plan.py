"""What a rewind would gain for each working unit, and how many a year hold the fleet's failure rate."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.estimates import estimates
from pipeline.analysis.outlook import Outlook, outlook
from pipeline.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.rewinding import best_within_budget, steady_pace
from pipeline.warehouse.database import Columns

#: A target below today's rate is to be reached within this many years.
_YEARS_TO_REACH = 5
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class _Prospects:
    """Failures by year and unit with the present winding, and after a rewind now."""

    ahead: Outlook
    ratio_new: FloatArray
    kept: FloatArray
    renewed: FloatArray

    def rewound_in(self, run: Run, units: IntArray, lines: IntArray | int) -> FloatArray:
        """The failures that these units avoid in each year, if rewound at the start of the given one."""
        year = np.broadcast_to(np.arange(len(self.kept))[:, None], (len(self.kept), len(units)))
        after = self.ahead.of(units).baseline(run, year == lines) * self.ratio_new[units]
        return np.where(year >= lines, self.kept[:, units] - after, 0)


def plan_rewinds(run: Run) -> None:
    ahead = outlook(run, run.year, run.settings.rewinds.horizon_years)
    ahead = ahead.of(ahead.in_service[0])
    if not len(ahead.spells):
        return
    best, past, spells = estimates(run, run.year), ahead.past, ahead.spells
    ratio_new = (best.ratio_new * best.distrust)[spells]
    ratio = ratio_new * best.winding_factor[spells]
    now = np.zeros_like(ahead.rewound)
    now[0] = True
    prospects = _Prospects(ahead, ratio_new, ahead.baseline(run) * ratio, ahead.baseline(run, now) * ratio_new)
    kept, renewed = prospects.kept.sum(axis=0), prospects.renewed.sum(axis=0)
    avoided = np.where(np.abs(kept - renewed) > _NEGLIGIBLE, kept - renewed, 0)
    order = np.argsort(-avoided.round(9), kind="stable")[: (avoided > 0).sum()]
    rank = np.full(len(spells), np.nan)
    rank[order] = np.arange(len(order)) + 1
    by_unit, by_year = _weigh_costs(run, prospects)
    run.write_later(
        "rewind_plan",
        rank=rank,
        unit_id=past.groups["unit"].of(spells),
        **{name: past.groups[name].of(spells) for name in ("plant", "type", "cooling")},
        age_hours=past.age_to[spells],
        ratio=_over_typical(kept, ahead.typical(run), ratio),
        ratio_rewound=_over_typical(renewed, ahead.typical(run, now), ratio_new),
        expected_kept=kept,
        expected_rewound=renewed,
        failures_avoided=avoided,
        planned_year=np.where(ahead.rewound.any(axis=0), ahead.years[ahead.rewound.argmax(axis=0)], np.nan),
        **by_unit,
    )
    run.write("rewind_years", **_hold_rate(run, prospects, order), **by_year)
    run.note(
        "rewinds",
        f"Gains are counted over the next {len(ahead.years)} years. A rewind resets the winding's age and ends a firm "
        "fault of the winding itself or of its contractor. It does not cure a fault of design or operation. A normal "
        "winding of a kind that does not age gains nothing.",
    )


def _over_typical(failures: FloatArray, typical: FloatArray, if_idle: FloatArray) -> FloatArray:
    total = typical.sum(axis=0)
    return np.asarray(np.divide(failures, total, out=if_idle.copy(), where=total > 0))


def _per_100_units(failures: FloatArray, ahead: Outlook) -> FloatArray:
    return np.asarray(100 * failures / np.maximum(ahead.in_service.sum(axis=1), 1))


def _weigh_costs(run: Run, prospects: _Prospects) -> tuple[Columns, Columns]:
    """A rewind is paid for at the start of its year, and failures in the middle of theirs."""
    options, ahead = run.settings.rewinds, prospects.ahead
    if options.failure_cost is None or options.rewind_cost is None or options.discount_rate is None:
        absent = [name for name in ("failure_cost", "rewind_cost", "discount_rate") if getattr(options, name) is None]
        run.note(
            "rewinds",
            f"Units are ranked by failures avoided. For benefits in money, set {', '.join(absent)} under [rewinds].",
        )
        return {}, {}
    lines = np.arange(len(ahead.years))
    price = options.rewind_cost * (1 + options.discount_rate) ** -lines.astype(float)
    saving = options.failure_cost * (1 + options.discount_rate) ** -(lines + 0.5)
    # Only a unit that would pay if its new winding never failed can pay at all.
    hopeful = np.flatnonzero(
        ((saving[:, None] * prospects.kept)[::-1].cumsum(axis=0)[::-1] > price[:, None]).any(axis=0)
    )
    benefit = np.array([saving @ prospects.rewound_in(run, hopeful, line) - price[line] for line in lines.tolist()])

    def spread(chosen: IntArray) -> tuple[FloatArray, FloatArray]:
        year, value = np.full((2, len(ahead.spells)), np.nan)
        taken = np.flatnonzero(chosen >= 0)
        year[hopeful[taken]], value[hopeful[taken]] = (ahead.years[chosen[taken]], benefit[chosen[taken], taken])
        return year, value

    by_unit = {"net_benefit": saving @ (prospects.kept - prospects.renewed) - price[0]}
    by_unit["best_year"], by_unit["best_net_benefit"] = spread(
        np.where(benefit.max(axis=0) > 0, benefit.argmax(axis=0), -1)
    )
    run.note(
        "rewinds",
        f"A failure costs {options.failure_cost:,.0f} and a rewind {options.rewind_cost:,.0f}, discounted at "
        f"{options.discount_rate * 100:g} % a year. A new winding is given no value beyond the horizon.",
    )
    if options.yearly_budget is None:
        return by_unit, {}
    chosen = best_within_budget(benefit, int(options.yearly_budget / options.rewind_cost + _NEGLIGIBLE))
    by_unit["budget_year"], by_unit["budget_net_benefit"] = spread(chosen)
    taken = np.flatnonzero(chosen >= 0)
    count = np.bincount(chosen[taken], minlength=len(lines))
    left = prospects.kept.sum(axis=1) - prospects.rewound_in(run, hopeful[taken], chosen[taken]).sum(axis=1)
    return by_unit, {
        "budget_rewinds": count,
        "budget_cost": count * options.rewind_cost,
        "budget_net_benefit": np.bincount(chosen[taken], benefit[chosen[taken], taken], len(lines)),
        "rate_budget": _per_100_units(left, ahead),
    }


def _hold_rate(run: Run, prospects: _Prospects, order: IntArray) -> dict[str, object]:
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
