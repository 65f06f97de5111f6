"""A question put to the stored programme: another budget, or units deferred or committed. It only reads."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.analysis.planning import programme_words as words
from pipeline.analysis.planning.options import Options, Programme
from pipeline.errors import InputError
from pipeline.names import name_key
from pipeline.stats.programme import Choice
from pipeline.warehouse.database import Connection, records, scalar
from pipeline.warehouse.opening import WAREHOUSE, open_read_only

_LATEST = "report_year = (SELECT max(report_year) FROM fleet_summary)"


class _AlsoByKey:
    """`plan["base"]` is `plan.base`, so that code written for the command's JSON works too."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


@dataclass(frozen=True)
class Rewind(_AlsoByKey):
    year: int
    unit_id: str
    cost: float | None
    committed: bool


@dataclass(frozen=True)
class Outcome(_AlsoByKey):
    """A programme and what it leads to, as in the table programme_summary."""

    programme: list[Rewind]
    yearly_budget: float | None
    spending: float
    failures: float
    days_out: float | None
    present_cost: float
    method: str
    gap: float
    notes: list[str]


@dataclass(frozen=True)
class Move(_AlsoByKey):
    """A unit's year in each programme, or None."""

    unit_id: str
    base: int | None
    scenario: int | None


@dataclass(frozen=True)
class Plan(_AlsoByKey):
    """The latest report's programme, and the scenario beside it."""

    report_year: int
    first_year: int
    last_year: int
    currency: str | None
    base: Outcome
    scenario: Outcome
    moves: list[Move]


def plan(
    out: str | Path = "statorwatch-out",
    *,
    budget: float | str | None = None,
    defer: Mapping[str, int] | None = None,
    commit: Mapping[str, int] | None = None,
) -> Plan:
    """The best programme if the yearly budget were `budget`, a sum or a share such as "70%".

    Each unit in `defer` is rewound no earlier than its year, and each in `commit` in its year. An unknown unit or an
    impossible demand raises InputError.
    """
    with open_read_only(Path(out) / WAREHOUSE) as db:
        stored = _Stored(db, Path(out))
        not_before, fixed = stored.lines_of(defer, "defer"), stored.lines_of(commit, "commit")
    asked = replace(stored.options, budget=_budget(budget, stored.options.budget))
    for unit, line in fixed.items():
        stored.require_possible(asked, unit, line, not_before.get(unit, 0))
        asked = asked.committing({unit: line})
    base, lines = stored.base, stored.base.lines
    deferred = not any(0 <= lines[unit] < line for unit, line in not_before.items())
    if asked.budget == stored.options.budget and deferred and all(lines[unit] == fixed[unit] for unit in fixed):
        # The stored programme meets the demands as it is.
        scenario = asked.programme(base.choice)
    else:
        scenario = asked.solve(lines, not_before)
    years = [[int(asked.years[line]) if line >= 0 else None for line in its.lines] for its in (base, scenario)]
    moves = [Move(*row) for row in zip(asked.unit_ids, *years, strict=True) if row[1] != row[2]]
    outcome = stored.outcome(asked, scenario)
    no_richer = stored.options.budget is None or (asked.budget or 0) <= stored.options.budget
    if no_richer and scenario.present_cost < base.present_cost - 1e-9 * abs(base.present_cost):
        outcome.notes.append("It comes out cheaper only by luck of the search. Take the change in cost as about nil.")
    return Plan(
        **{name: stored.summary[name] for name in ("report_year", "first_year", "last_year")},
        currency=stored.currency,
        base=stored.outcome(stored.options, base),
        scenario=outcome,
        moves=sorted(moves, key=lambda move: (bool(move.base and move.scenario), move.base or move.scenario)),
    )


def _budget(given: float | str | None, stored: float | None) -> float | None:
    if given is None:
        return stored
    is_share = isinstance(given, str) and given.strip().endswith("%")
    try:
        amount = float(str(given).strip().removesuffix("%"))
    except ValueError:
        amount = math.nan
    if not 0 <= amount < math.inf:
        raise InputError(f"The budget '{given}' must be a sum of 0 or more, such as 4200000, or a share, such as 70%.")
    if not is_share:
        return amount
    if stored is None:
        raise InputError(f"The report has no yearly budget to take {given} of. Give a sum.")
    return stored * amount / 100


class _Stored:
    """The latest report's options and programme."""

    def __init__(self, db: Connection, out: Path) -> None:
        self._db, self.summary = db, _summary(db, out)
        settings = scalar(db, f"SELECT arg_max(settings, run_id) FROM runs WHERE {_LATEST}")
        self.currency: str | None = json.loads(settings)["report"].get("currency")
        table = db.sql(f"FROM rewind_courses WHERE {_LATEST} ORDER BY rowid").to_arrow_table()
        years = np.arange(self.summary["first_year"], self.summary["last_year"] + 1)
        present_cost, failures = (
            table[name].combine_chunks().flatten().to_numpy(zero_copy_only=False).reshape(len(table), -1).T
            for name in ("present_costs", "failures")
        )
        self._planned, self._last_year = table["committed_years"].to_pylist(), table["last_year"].to_pylist()
        self.options = Options(
            first_year=int(years[0]),
            unit_ids=table["unit_id"].to_numpy(),
            cost=table["rewind_cost"].to_numpy(),
            present_cost=present_cost,
            failures=failures,
            committed=np.array([[year in its for its in self._planned] for year in years.tolist()]),
            free=np.array([not its for its in self._planned]),
            budget=self.summary["yearly_budget"],
            carry_over=self.summary["carry_over"],
            crews=self.summary["most_per_year"],
            failures_without=self.summary["failures_without"],
            present_cost_without=self.summary["present_cost_without"],
        )
        chosen = dict(db.sql(f"SELECT unit_id, year FROM programme WHERE {_LATEST} AND NOT committed").fetchall())
        lines = np.array([chosen.get(unit, years[0] - 1) for unit in self.options.unit_ids]) - years[0]
        self.base = self.options.programme(Choice(lines, self.summary["gap"], self.summary["method"]))

    def lines_of(self, years: Mapping[str, int] | None, verb: str) -> dict[int, int]:
        """Each unit's column, and its year's line."""
        if not isinstance(years, Mapping | None):
            raise InputError(f"{verb} must be a dict of units and years, such as {{'G1': {self.options.first_year}}}.")
        lines: dict[int, int] = {}
        for name, year in (years or {}).items():
            unit, first = self._column(str(name)), self.options.first_year
            if not isinstance(year, Real) or not first <= float(year) < 10_000 or float(year) % 1:
                raise InputError(f"Cannot {verb} {name} to {year!r}: give a calendar year, {first} or later.")
            if lines.setdefault(unit, int(year) - first) != int(year) - first:
                raise InputError(f"Cannot {verb} {name} to two different years. Give one.")
            if planned := self._planned[unit]:
                if year > planned[0] if verb == "defer" else year not in planned:
                    raise InputError(
                        f"Cannot {verb} {name} to {year}: the plans table commits its rewind to {planned[0]}. "
                        "To move it, change that table and run again."
                    )
                del lines[unit]
        return lines

    def _column(self, name: str) -> int:
        ids = self.options.unit_ids.tolist()
        if name in ids:
            return int(ids.index(name))
        known = {name_key(unit): unit for (unit,) in self._db.sql("SELECT unit_id FROM units").fetchall()}
        unit = known.get(name_key(name))
        if unit in ids:
            return int(ids.index(unit))
        if unit is None:
            nearest = get_close_matches(name_key(name), known, n=1)
            hint = f"Did you mean '{known[nearest[0]]}'?" if nearest else "Give its unit_id, as in the units table."
            raise InputError(f"There is no unit '{name}'. {hint}")
        if scalar(self._db, f"FROM rewind_plan WHERE {_LATEST} AND unit_id = ?", unit):
            raise InputError(
                f"{unit} is far from paying, and so large a fleet keeps no figures by year for such units. "
                "To commit its rewind, put it in the plans table and run again."
            )
        raise InputError(f"{unit} is not in service in {self.options.first_year}, so it cannot be rewound.")

    def require_possible(self, asked: Options, unit: int, line: int, not_before: int) -> None:
        """A unit can be committed if it fits beside the commitments so far."""
        year, limits, cost = asked.first_year + line, asked.limits, asked.cost[unit]
        if year > asked.years[-1]:
            why = f"the programme ends in {asked.years[-1]}. Raise programme_years under [rewinds], and run again"
        elif year > self._last_year[unit]:
            why = f"the plans table retires it after {self._last_year[unit]}"
        elif line < not_before:
            why = f"it is also deferred to {asked.first_year + not_before}. Give one or the other"
        elif np.isnan(asked.present_cost[line, unit]):
            why = "the cost of its rewind or of its failure is not known. Give both, and run again"
        elif limits.crews_left()[line] < 1:
            why = f"the crews can do {asked.crews} a year, and other commitments leave none free. Choose another year"
        elif not limits.fits(np.array([cost]))[line, 0]:
            price, left = (words.money(amount, self.currency) for amount in (cost, limits.dearest()[line]))
            why = f"it costs {price}, and the budget has {left} for it then. Raise the budget" + (
                ", or choose a later year" if asked.carry_over else ", or set carry_over under [rewinds] and run again"
            )
        else:
            return
        raise InputError(f"Cannot commit {asked.unit_ids[unit]} to {year}: {why}.")

    def outcome(self, among: Options, chosen: Programme) -> Outcome:
        years, days, choice = among.years.tolist(), self.summary["days_per_failure"], chosen.choice
        costs = [None if math.isnan(cost) else cost for cost in among.cost.tolist()]
        rewinds = [
            Rewind(years[line], among.unit_ids[unit], costs[unit], bool(among.committed[line, unit]))
            for line, unit in np.argwhere(chosen.rewound)
        ]
        over = zip(years, chosen.limits.overcommitted(), strict=True)
        notes = [words.overcommitted(year, what) for year, what in over if what]
        if lacking := sorted({rewind.unit_id for rewind in rewinds if rewind.cost is None}):
            notes.append(words.uncounted(lacking))
        return Outcome(
            programme=rewinds,
            yearly_budget=among.budget,
            spending=sum(rewind.cost or 0.0 for rewind in rewinds),
            failures=chosen.failures,
            days_out=days and days * chosen.failures,
            present_cost=chosen.present_cost,
            method=choice.method,
            gap=choice.gap,
            notes=notes + [words.gap(choice.method, choice.gap, self.currency)] * (choice.method != "exact"),
        )


def _summary(db: Connection, out: Path) -> dict[str, Any]:
    current = scalar(db, "SELECT max(version) >= 3 FROM warehouse_format")
    rows = records(db, f"FROM programme_summary WHERE {_LATEST}") if current else []
    if not rows:
        raise InputError(
            f"The latest report in {out} has no programme: an earlier release wrote it, or no unit is working. "
            "Make one with `statorwatch run`."
        )
    if rows[0]["status"] == "no_costs":
        raise InputError(
            f"The latest report in {out} has no costs, so no programme can be chosen. Set failure_cost, rewind_cost "
            "and discount_rate under [rewinds], and run again."
        )
    return rows[0]
