"""How many failures the top 20 rewinds truly avoid on simulated fleets, against other ways to choose them."""

import argparse
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from benchmarks.departures import KINDS, Departing, departing_fleet
from benchmarks.planted import analysed
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.warehouse.database import arrays, records

TOP = 20
_AIM = 0.85
#: The true ratio of a planted fault, by its dimension.
_PLANTED = {"type": 4, "plant": 5}


def _numbers(run: Run, query: str) -> IntArray:
    """The places in the units table of the units that a query lists as `name`."""
    return np.array([int(row["name"][1:]) for row in records(run.db, query)], dtype=int)


def _scores(run: Run, fleet: Departing) -> Iterator[tuple[str, float, float]]:
    """Each score is a part and a whole, to be added up over the fleets."""
    years, truth = run.settings.rewinds.horizon_years, fleet.truth
    kept = truth.failures(years).sum(axis=0)
    gain, left = kept - truth.failures(years, rewound=True).sum(axis=0), np.ones(len(kept))
    planted = {(fault.dimension, fault.name) for fault in fleet.planted}
    for cure in records(run.db, "FROM actions WHERE action = 'cure' ORDER BY failures_avoided_alone DESC"):
        if (cure["dimension"], cure["name"]) in planted:
            inside = np.array(fleet.tables["units"][cure["dimension"]]) == cure["name"]
            avoided = (kept * left)[inside].sum() * (1 - 1 / _PLANTED[cure["dimension"]])
            left[inside] /= _PLANTED[cure["dimension"]]
            yield "cures: estimate over truth", cure["failures_avoided"], avoided
            yield (
                "cures: 90 % ranges that cover",
                cure["failures_avoided_low"] <= avoided <= cure["failures_avoided_high"],
                1,
            )

    top = f"FROM actions WHERE action = 'rewind' ORDER BY rank LIMIT {TOP}"
    listed = _numbers(run, top)
    yield from _against_others(run, fleet, "", listed, gain * left)
    if planted:
        plan = _numbers(run, f"SELECT unit_id AS name FROM rewind_plan ORDER BY rank LIMIT {TOP}")
        yield from _against_others(run, fleet, "with no cure, ", plan, gain)
    said, true = arrays(run.db, f"SELECT COLUMNS('failures_avoided') FROM ({top})"), (gain * left)[listed]
    yield "rewinds: estimate over truth", said["failures_avoided"].sum(), true.sum()
    covered = (said["failures_avoided_low"] <= true) & (true <= said["failures_avoided_high"])
    yield "rewinds: 90 % ranges that cover", covered.sum(), len(covered)


def _against_others(
    run: Run, fleet: Departing, case: str, listed: IntArray, gain: FloatArray
) -> Iterator[tuple[str, float, float]]:
    """Age and failures are those of the present winding, and ties in failures go to the older."""
    working = "SELECT unit_id AS name FROM spells WHERE working ORDER BY"
    best = np.sort(gain)[-TOP:].sum()
    for way, units in {
        "Statorwatch": listed,
        "oldest first": _numbers(run, f"{working} age_to DESC, name"),
        "most failures first": _numbers(run, f"{working} observed DESC, age_to DESC, name"),
    }.items():
        avoided = gain[units[fleet.truth.working[units]][:TOP]].sum()
        yield f"{case}share of the best possible: {way}", avoided, best
        if way == "Statorwatch":
            yield f"{case}fleets in which Statorwatch has {_AIM * 100:.0f} % of it", avoided >= _AIM * best, 1


def measure(kind: str, seeds: range) -> dict[str, float]:
    sums: dict[str, FloatArray] = defaultdict(lambda: np.zeros(2))
    for seed in seeds:
        fleet = departing_fleet(seed, KINDS[kind])
        with analysed(fleet, plan_rewinds, rank_actions) as run:
            for name, part, whole in _scores(run, fleet):
                sums[name] += part, whole
    return {name: part / whole for name, (part, whole) in sorted(sums.items())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--scenario", choices=[k for k in KINDS if KINDS[k].planted in ("", "groups")], action="append")
    options = parser.parse_args()
    for kind in options.scenario or ["mixed", "mixed, planted"]:
        print(f"{kind} ({options.fleets} simulated fleets)")
        for name, value in measure(kind, range(options.first_seed, options.first_seed + options.fleets)).items():
            print(f"  {value:6.3f}  {name}", flush=True)


if __name__ == "__main__":
    main()
