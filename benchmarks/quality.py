"""How well causes are found, failures forecast and curves bounded, on simulated fleets.

The method was shaped on seeds from 10,000 and below 4,000. Published figures come from the seeds from 4,000.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.departure_scores import score
from benchmarks.departures import KINDS, departing_fleet
from benchmarks.planted import YEAR, Fleet, analysed, planted_fleet
from pipeline.analysis.ageing.baseline import learn_baseline
from pipeline.analysis.ageing.curves import fit_curves
from pipeline.analysis.causes.findings import find_causes
from pipeline.analysis.causes.screening import screen_groups
from pipeline.analysis.risk.forecast import forecast_failures, run_backtest
from pipeline.analysis.risk.outlook import outlook
from pipeline.running.context import Run
from pipeline.warehouse.database import arrays, records

SCENARIOS: dict[str, dict[str, Any]] = {
    "planted": {},
    "nothing planted": {"plant": False},
    "planted, half the typical rate": {"level": 0.5},
    "nothing planted, half the typical rate": {"plant": False, "level": 0.5},
    "nothing planted, three times the typical rate": {"plant": False, "level": 3.0},
    "planted, units vary": {"unit_variance": 0.3},
    "nothing planted, units vary": {"plant": False, "unit_variance": 0.3},
}


def _attribution(run: Run, fleet: Fleet) -> Iterator[tuple[str, float, float]]:
    found = records(run.db, "SELECT dimension, name, status FROM findings")
    named = {(row["dimension"], row["name"]) for row in found}
    causes = {(r["dimension"], r["name"]) for r in found if r["status"] == "cause"}
    yield "fleets with a false cause", bool(causes - fleet.planted), 1
    yield "leads a fleet", sum(row["status"] == "lead" for row in found), 1
    if fleet.planted:
        flagged = set(
            run.db.execute(
                "SELECT dimension, name FROM screening WHERE period = 'life' AND verdict IN ('worse', 'better')"
            ).fetchall()
        )
        yield "precision of screening alone", len(flagged & fleet.planted), len(flagged)
        yield "recall of causes", len(causes & fleet.planted), len(fleet.planted)
        yield "precision of causes", len(causes & fleet.planted), len(causes)
        yield "recall of causes and leads", len(named & fleet.planted), len(fleet.planted)


def _forecast(run: Run, fleet: Fleet) -> Iterator[tuple[str, float, float]]:
    ahead = outlook(run, YEAR - 5, 5)
    types = ahead.past.groups["type"]
    truth = np.bincount(
        types.codes[ahead.spells], ahead.typical(run).sum(axis=0) * fleet.ratio[ahead.spells], len(types.names)
    )
    rows = arrays(run.db, "FROM backtest WHERE dimension = 'type' ORDER BY name")
    truth = truth[np.isin(types.names, rows["name"])]
    best, typical = (np.abs(rows[name] - truth).sum() for name in ("expected", "expected_typical"))
    if fleet.planted:
        yield "forecast error by type, over the typical curve's", best, typical
    yield "forecast error by type, over the fleet's total", best, truth.sum()
    total = records(run.db, "FROM backtest WHERE dimension = 'fleet'")[0]
    yield "90 % intervals that cover the fleet's total", total["low"] <= total["observed"] <= total["high"], 1


def _curves(run: Run, fleet: Fleet) -> Iterator[tuple[str, float, float]]:
    if np.ptp(fleet.ratio):
        return
    for fit in records(run.db, "FROM curve_fits WHERE stage = 'all'"):
        points = arrays(
            run.db,
            f"FROM curve_points WHERE stage = 'all' AND population = '{fit['population']}' ORDER BY age_interval",
        )
        x = points["age_interval"] / fit["intervals"]
        line = np.polyfit(
            x**2, fleet.ratio[0] * points["typical"], 1, w=np.sqrt(points["exposure"] / points["typical"])
        )
        truth = np.polyval(line, x**2)
        for band, name in (("band95", "95 % band"), ("band", "instruction's band")):
            covers = ((points[f"{band}_low"] <= truth) & (truth <= points[f"{band}_high"])).all()
            yield f"{name} covers, {fit['population']}", bool(covers), 1
        yield f"called coincident, {fit['population']}", fit["relation"] == "coincident", 1


def _scores(scenario: str, seed: int) -> Iterator[tuple[str, float, float]]:
    if scenario in KINDS:
        departing = departing_fleet(seed, KINDS[scenario])
        with analysed(departing, learn_baseline, find_causes, forecast_failures) as run:
            yield from score(run, departing)
        return
    fleet = planted_fleet(seed, **SCENARIOS[scenario])
    with analysed(fleet, screen_groups, find_causes, fit_curves, run_backtest) as run:
        for scores in (_attribution, _forecast, _curves):
            yield from scores(run, fleet)


def measure(scenario: str, seeds: range) -> dict[str, float]:
    """A score with no whole of its own is a share of the fleets."""
    sums: dict[str, np.ndarray[Any, Any]] = defaultdict(lambda: np.zeros(2))
    for seed in seeds:
        for name, part, whole in _scores(scenario, seed):
            sums[name] += part, whole
    return {name: part / (whole or len(seeds)) for name, (part, whole) in sums.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=4000)
    parser.add_argument("--scenario", choices=[*KINDS, *SCENARIOS], action="append")
    options = parser.parse_args()
    for scenario in options.scenario or [*KINDS, *SCENARIOS]:
        print(f"{scenario} ({options.fleets} simulated fleets)")
        for name, value in measure(scenario, range(options.first_seed, options.first_seed + options.fleets)).items():
            print(f"  {value:6.3f}  {name}", flush=True)


if __name__ == "__main__":
    main()
