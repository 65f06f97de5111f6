"""Each unit's risk and the gain of its rewind, against the truth, on simulated utilities.

The priors were chosen on seeds from 10,000. Published figures come from the seeds from 4,000.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import special

from benchmarks.planted import analysed
from benchmarks.utilities import Utility, utility
from pipeline.analysis.ageing.baseline import learn_baseline
from pipeline.analysis.causes.attribution import causes
from pipeline.analysis.ranking.prospects import FAILURES, prospects
from pipeline.analysis.risk.unit_risk import assess_units
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray
from pipeline.warehouse.database import arrays, scalar

_TOP_SHARE = 0.1
#: In these fleets starts never protect, and hours, years and builds are no better or worse than age makes them.
_WRONG_SIGN = """SELECT count(*) FROM baseline_terms WHERE firm
    AND (term IN ('starts', 'calendar_age') AND effect < 1
        OR term IN ('trend', 'build_year', 'repeats', 'log_start'))"""


def _loss(true: FloatArray, said: FloatArray | float) -> float:
    return float((special.rel_entr(true, said) + special.rel_entr(1 - true, 1 - np.asarray(said))).sum())


def _scores(run: Run, fleet: Utility) -> Iterator[tuple[str, float, float]]:
    """Each score is a part and a whole, to be added up over the fleets."""
    true, said = fleet.chance(5), arrays(run.db, "FROM unit_risk WHERE years = 5 ORDER BY unit_id")
    chance, failures = said["probability"], fleet.tables["failures"].num_rows
    one_rate = -np.expm1(-5 * (failures + 0.5) / fleet.tables["hours"].num_rows)
    yield "failures a fleet", failures, 1
    yield "loss, over that of one rate for all", _loss(true, chance), _loss(true, one_rate)
    if "diagnostics" in fleet.tables:
        yield "loss, over that without tests", _loss(true, chance), _loss(true, said["probability_without_tests"])
    for number, fifth in enumerate(np.array_split(np.argsort(chance), 5), start=1):
        yield f"said over true, fifth {number}", chance[fifth].sum(), true[fifth].sum()
    yield "said over true, in all", chance.sum(), true.sum()
    yield (
        "90 % ranges that cover",
        ((said["probability_low"] <= true) & (true <= said["probability_high"])).sum(),
        len(true),
    )
    yield "fleets with a false cause", bool(causes(run, run.year).firm), 1
    yield "fleets with a firm effect of the wrong sign", bool(scalar(run.db, _WRONG_SIGN)), 1

    ahead = prospects(run, run.year)
    assert ahead is not None
    promised, gain = ahead.gain_now(ahead.uncured)[FAILURES], fleet.gain(run.settings.rewinds.horizon_years)
    count = round(_TOP_SHARE * len(gain))
    top = np.argsort(-promised)[:count]
    yield "promised over true gain", promised[top].sum(), gain[top].sum()
    yield "true gain, over that of the oldest first", gain[top].sum(), gain[np.argsort(-fleet.age_years)[:count]].sum()


def measure(units: int, seeds: range, tests: str = "") -> dict[str, float]:
    sums: dict[str, FloatArray] = defaultdict(lambda: np.zeros(2))
    for seed in seeds:
        fleet = utility(seed, units, tests)
        with analysed(fleet, learn_baseline, assess_units) as run:
            for name, part, whole in _scores(run, fleet):
                sums[name] += part, whole
    return {name: part / whole for name, (part, whole) in sums.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, nargs="+", default=[25, 80, 250])
    parser.add_argument("--tests", choices=["none", "telling", "blind"], nargs="+", default=["none"])
    parser.add_argument("--fleets", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=4000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.fleets)
    for units in options.units:
        for tests in options.tests:
            print(f"{units} units, tests: {tests} ({options.fleets} simulated fleets)")
            for name, value in measure(units, seeds, tests.removesuffix("none")).items():
                print(f"  {value:6.3f}  {name}", flush=True)


if __name__ == "__main__":
    main()
