"""What each working unit's failures and rewind cost."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.risk.practice import practice
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray
from pipeline.stats.sizes import POWER_FACTOR
from pipeline.warehouse.database import arrays

_KINDS = ("failure_cost", "rewind_cost")
_GIVEN = """SELECT u.failure_cost, u.rewind_cost, u.rating_mva, u.rating_mw
    FROM spell_dates AS s JOIN units AS u USING (unit_id) ORDER BY s.spell_id"""


@dataclass(frozen=True)
class Costs:
    """One value per unit, or NaN. A rewind is paid for at the start of its year, and failures in the middle."""

    failure: FloatArray
    rewind: FloatArray
    #: The present value of 1 paid at the start and in the middle of each coming year. NaN with no discount rate.
    at_start: FloatArray
    at_middle: FloatArray
    #: Where the costs come from and which are lacking, as sentences.
    notes: tuple[str, ...]

    @property
    def at_end(self) -> float:
        """The present value of 1 at the horizon."""
        return float(self.at_middle[-1] * self.at_middle[0])

    @property
    def priced(self) -> BoolArray:
        """The units whose rewind can be weighed in money."""
        return np.asarray(~np.isnan(self.failure + self.rewind + self.at_start[0]))


def unit_costs(run: Run, spells: IntArray, years: int | None = None) -> Costs:
    """A unit's own figure comes first, then its rating times the cost per MVA, then the cost for all units."""
    options = run.settings.rewinds
    given = {name: column[spells] for name, column in arrays(run.db, _GIVEN).items()}
    in_mw = np.isnan(given["rating_mva"])
    mva = np.where(in_mw, given["rating_mw"] / POWER_FACTOR, given["rating_mva"])
    costs, notes, converted = {}, [], False
    for kind in _KINDS:
        per_mva, flat = (getattr(options, name) or np.nan for name in (f"{kind}_per_mva", kind))
        own = np.where(given[kind] > 0, given[kind], np.nan)
        if zeros := int((given[kind] == 0).sum()):
            notes.append(f"The units table gives a {kind} of 0 for {_units(zeros)}, which is taken as not known.")
        sources = {
            "the figure in the units table": own,
            f"{_price(run, per_mva)} per MVA": mva * per_mva,
            _price(run, flat): np.full(len(spells), flat),
        }
        costs[kind], counts = _first_known(sources)
        converted |= bool((np.isnan(own) & in_mw & (mva * per_mva > 0)).any())
        if counts:
            parts = [words if count == len(spells) else f"{words} for {_units(count)}" for words, count in counts]
            notes.append(f"A {kind.removesuffix('_cost')} costs {', and '.join(parts)}.")
    if converted:
        notes.append(f"A rating in MW is turned into MVA at a power factor of {POWER_FACTOR}.")
    rate = np.nan if options.discount_rate is None else options.discount_rate
    at_start = np.exp(-np.arange(years or options.horizon_years) * np.log1p(rate))
    notes.append(_use_of(run, costs))
    return Costs(costs["failure_cost"], costs["rewind_cost"], at_start, at_start / np.sqrt(1 + rate), tuple(notes))


def _first_known(sources: dict[str, FloatArray]) -> tuple[FloatArray, list[tuple[str, int]]]:
    """Each unit's first known value, and how many units take theirs from each source that any does."""
    cost, counts = np.full(len(next(iter(sources.values()))), np.nan), []
    for words, values in sources.items():
        taken = np.isnan(cost) & ~np.isnan(values)
        cost[taken] = values[taken]
        if taken.any():
            counts.append((words, int(taken.sum())))
    return cost, counts


def _price(run: Run, value: float) -> str:
    return f"{run.settings.report.currency or ''} {value:,.12g}".strip()


def _units(count: int) -> str:
    return f"{count:,} unit{'s' * (count != 1)}"


def _use_of(run: Run, costs: dict[str, FloatArray]) -> str:
    rate = run.settings.rewinds.discount_rate
    absent = [kind for kind in _KINDS if np.isnan(costs[kind]).all()] + ["discount_rate"] * (rate is None)
    if absent or rate is None:
        return (
            f"The ranking is by failures avoided. For benefits in money, set {', '.join(absent)} under [rewinds]."
            + " Costs can also be given per MVA there, or for each unit in the units table." * (absent[0] in _KINDS)
        )
    words = f"Money is discounted at {rate * 100:g} % a year. "
    if life := practice(run, run.year).winding_life_years:
        words += f"At the horizon, a winding is credited with what is left of a life of {life:g} years."
    else:
        words += "A new winding is given no value beyond the horizon."
    if lacking := int(np.isnan(costs["failure_cost"] + costs["rewind_cost"]).sum()):
        words += (
            f" A cost is lacking for {_units(lacking)}, so the ranking is by failures avoided, and budgets cover only "
            "the other units. Give them a rating or their own costs, or set failure_cost and rewind_cost."
        )
    if not run.settings.report.currency:
        words += " To name the currency, set currency under [report]."
    return words
