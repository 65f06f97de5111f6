"""Past rewinds: what supported each, and how each contractor's windings have done."""

import numpy as np

from pipeline.analysis.condition.grading import ALARM, WATCH, grades
from pipeline.analysis.fleet.history import History, history
from pipeline.analysis.fleet.record import winding_numbers
from pipeline.analysis.risk.outlook import Outlook
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, IntArray
from pipeline.stats.poisson import poisson_tails, screen
from pipeline.warehouse.database import Columns, arrays, sql_text

#: A typical curve ages if its last rate is this many times its first.
_AGEING = 1.5
#: By a learnt baseline, the old winding's next hours are compared with a new one's first, over this span.
_SPAN_HOURS = 100_000.0


def review_rewinds(run: Run) -> None:
    rewinds = arrays(run.db, sql_text("transform/rewound_windings"))
    if not len(rewinds["date"]):
        return
    past, alpha = history(run, run.year), run.settings.screening.alpha
    worn_age = run.settings.rewinds.worn_age_hours
    for side in ("before", "after"):
        expected, observed = rewinds[f"expected_{side}"] * past.scale, rewinds[f"observed_{side}"]
        rewinds[f"expected_{side}"] = expected
        rewinds[f"p_{side}"] = np.where(
            (expected > 0) & run.has_failures, poisson_tails(expected, observed).p_high, np.nan
        )
    by_record = rewinds["p_before"] <= alpha
    by_age = rewinds["age_hours"] >= worn_age
    old_spell = rewinds.pop("old_spell")
    by_age[by_age] = _ages(run, past, old_spell[by_age])
    by_tests = _tested_badly(run, old_spell)
    supported = by_record | by_age | by_tests | rewinds["by_upgrade"]
    verdict = np.select(
        [rewinds["reason"] == "forced", supported, np.isnan(rewinds["p_before"])],
        ["forced", "supported", "unknown"],
        "unsupported",
    )
    run.write_later("rewind_review", **rewinds, by_record=by_record, by_age=by_age, by_tests=by_tests, verdict=verdict)
    run.note(
        "rewinds",
        f"A past rewind is supported if the old winding had too many failures (a chance of {alpha:g} or less), was "
        f"of a kind that ages and had run {worn_age:,.0f} hours, had a test in alarm, or was replaced by another "
        "insulation, cooling or area. There may have been reasons that these records do not hold.",
    )
    _rate_contractors(run, rewinds)


def _tested_badly(run: Run, spells: IntArray) -> BoolArray:
    """A test with no limits gives no alarm, so there a place among the fleet's worst will do."""
    bad = [
        its.latest.winding[its.grade >= np.where(its.latest.has_limits, ALARM, WATCH)] for its in grades(run, run.year)
    ]
    return np.isin(winding_numbers(run, run.year)[spells], np.concatenate([[], *bad]))


def _ages(run: Run, past: History, spells: IntArray) -> BoolArray:
    """Whether these windings were of a kind that ages, by the typical curve or by the fleet's own record."""
    typically = np.array([curve.rates[-1] >= _AGEING * curve.rates[0] for curve in run.curves])[past.curve[spells]]
    firm = "SELECT population FROM baseline_terms WHERE report_year = ? AND term = 'age' AND firm"
    gases = past.groups["cooling"]
    by_record = np.isin(gases.names, [gas for (gas,) in run.db.execute(firm, [run.year]).fetchall()])
    if typically.all() or not by_record.any():
        return np.asarray(typically)
    every = np.ones((1, len(spells)), dtype=bool)
    ahead = Outlook(past, spells, every * _SPAN_HOURS, in_service=every, rewound=every)
    worn = ahead.baseline(run)[0] > _AGEING * ahead.baseline(run, every)[0]
    return np.asarray(typically | (by_record[gases.codes[spells]] & worn))


def _rate_contractors(run: Run, rewinds: Columns) -> None:
    named = np.not_equal(rewinds["contractor"], np.array(None))
    names, contractor = np.unique(rewinds["contractor"][named], return_inverse=True)
    sums = {
        name.removesuffix("_after"): np.bincount(contractor, rewinds[name][named], len(names))
        for name in ("expected_before", "observed_before", "expected_after", "observed_after")
    }
    tested: dict[str, object] = {}
    if run.has_failures:
        result = screen(sums["expected"], sums["observed"], run.settings.screening.alpha)
        blamed = run.db.execute(
            "SELECT name FROM findings WHERE report_year = ? AND status = 'cause' AND dimension = 'contractor'",
            [run.year],
        ).fetchall()
        tested = {name: getattr(result, name) for name in ("ratio", "ratio_low", "ratio_high", "q", "verdict")}
        tested["is_cause"] = [(name,) in blamed for name in names]
    run.write("contractor_quality", contractor=names, rewinds=np.bincount(contractor), **sums, **tested)
