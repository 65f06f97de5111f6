"""How a run did on a fleet that departs from the typical curve. Each score is a part and a whole, to be added up."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.departures import YEAR, Departing, Planted
from pipeline.running.context import Run
from pipeline.warehouse.database import arrays, records

Scores = Iterator[tuple[str, float, float]]

_DATES = ("since_year", "built_from", "built_to")
#: Coverage is the share of this many simulated futures that fall inside the range.
_FUTURES = 400


def score(run: Run, fleet: Departing) -> Scores:
    yield "failures a fleet", fleet.tables["failures"].num_rows, 1
    yield from _causes(run, fleet)
    yield from _forecast(run, fleet)
    for (term,) in run.db.execute("SELECT DISTINCT term FROM baseline_terms WHERE firm AND term <> 'level'").fetchall():
        yield f"firm: {term}", 1, 0


def _causes(run: Run, fleet: Departing) -> Scores:
    findings = records(run.db, "FROM findings WHERE dimension <> 'fleet'")
    causes = {(row["dimension"], row["name"]): row for row in findings if row["status"] == "cause"}
    found = [fault for fault in fleet.planted if (fault.dimension, fault.name) in causes]
    yield "fleets with a false cause", len(causes) > len(found), 1
    yield "leads a fleet", len(findings) - len(causes), 1
    if fleet.planted:
        yield "recall", len(found), len(fleet.planted)
        yield "precision", len(found), len(causes)
    for fault in found:
        yield "dated right, within two years", _dated_right(fault, causes[fault.dimension, fault.name]), 1


def _dated_right(fault: Planted, finding: dict[str, Any]) -> bool:
    pairs = [(getattr(fault, name), finding[name]) for name in _DATES]
    return all(true is named or (None not in (true, named) and abs(true - named) <= 2) for true, named in pairs)


def _forecast(run: Run, fleet: Departing) -> Scores:
    true = fleet.truth.failures(run.settings.forecast.years)[:, fleet.truth.working]
    rows = arrays(run.db, f"SELECT expected FROM forecast WHERE year = {YEAR + 2} ORDER BY unit_id")
    yield "forecast error", np.abs(rows["expected"] - true[1]).sum() / true[1].sum(), 1
    total = records(run.db, "FROM forecast_totals WHERE dimension = 'fleet' AND year IS NULL")[0]
    rng, repeats = np.random.default_rng(0), fleet.truth.kind.repeats
    counts = rng.poisson(true.sum() * (1 - repeats), _FUTURES)
    counts += rng.negative_binomial(np.maximum(counts, 1e-9), 1 - repeats)
    yield "90 % ranges that cover", ((total["low"] <= counts) & (counts <= total["high"])).mean(), 1
    yield "forecast over true total", total["expected"] / true.sum(), 1
