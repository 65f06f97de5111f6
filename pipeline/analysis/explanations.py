"""Says which causes account for each flagged group that is not itself one."""

from collections import Counter, defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.analysis.attribution import Causes
from pipeline.context import Run
from pipeline.stats.arrays import FloatArray, IntArray
from pipeline.stats.poisson import poisson_tails
from pipeline.warehouse.database import insert

SEPARATOR = "; "

#: The causes must account for this much of a group's excess or shortfall, and each named one for this much of that.
_ACCOUNTED = 0.3
_NAMED = 0.2


def explain_flags(run: Run, found: Causes) -> Counter[int]:
    """Fills screening.explained_by, and counts for each cause the firmly flagged groups that it explains."""
    past, counts = found.past, Counter[int]()
    if not found.firm:
        return counts
    run.wait_for("screening")
    run.db.execute(
        "CREATE OR REPLACE TEMP TABLE explained (dimension VARCHAR, name VARCHAR, period VARCHAR, causes VARCHAR)"
    )
    periods = {
        "life": (past.expected, past.observed, past.scale),
        "recent": (past.recent_expected, past.recent_observed, past.recent_scale),
    }
    for period, (typical, observed, scale) in periods.items():
        flagged = _flagged(run, found, period)
        explained = _explanations(run, found, flagged, typical, observed, scale)
        keys = [flagged[group][:2] for group in explained]
        labels = [SEPARATOR.join(map(found.label, causes)) for causes in explained.values()]
        insert(
            run.db,
            "explained",
            {"dimension": [k[0] for k in keys], "name": [k[1] for k in keys], "period": period, "causes": labels},
        )
        if period == "life":
            counts.update(
                cause for group, causes in explained.items() if flagged[group][2] != "watch" for cause in causes
            )
    run.db.execute(
        f"""UPDATE screening AS s SET explained_by = e.causes FROM explained AS e
        WHERE s.report_year = {run.year} AND s.dimension = e.dimension AND s.name = e.name
            AND s.period = e.period"""
    )
    return counts


def _flagged(run: Run, found: Causes, period: str) -> dict[int, tuple[str, str, str]]:
    rows = run.db.execute(
        "SELECT dimension, name, verdict FROM screening WHERE report_year = ? AND period = ? AND verdict <> 'normal'",
        [run.year, period],
    ).fetchall()
    own = {found.key(cause.group) for cause in found.firm}
    flagged: dict[int, tuple[str, str, str]] = {}
    for position, dimension in enumerate(found.dimensions):
        its = [row for row in rows if row[0] == dimension and row[:2] not in own]
        names = pa.array([row[1] for row in its], pa.string())
        codes = pc.index_in(names, value_set=found.past.groups[dimension].texts).to_numpy()
        flagged.update(zip((codes + found.layout.starts[position]).tolist(), its, strict=True))
    return flagged


def _explanations(
    run: Run,
    found: Causes,
    flagged: dict[int, tuple[str, str, str]],
    typical: FloatArray,
    observed: IntArray,
    scale: float,
) -> dict[int, list[int]]:
    layout, model, alpha = found.layout, found.result.model, run.settings.screening.alpha
    groups = np.array(list(flagged), dtype=np.intp)
    mean = typical * model.factors()
    reference, fitted, count = (layout.totals(values)[groups] for values in (typical * scale, mean, observed))
    tails = poisson_tails(fitted, count)
    left_over = np.where(count > reference, tails.p_high, tails.p_low)
    # Among many firmly flagged groups, a few will keep a small excess by chance.
    bar = np.where([flagged[group][2] == "watch" for group in groups], alpha, alpha / 10)
    accounted = (fitted - reference) * (count - reference) >= _ACCOUNTED * (count - reference) ** 2
    leads = [finding.group for finding in found.result.findings if not finding.is_cause and finding.rival_of is None]
    change = np.zeros(layout.starts[-1])
    change[groups] = np.where(accounted & (left_over > bar), fitted - reference, 0)
    change[leads] = 0
    parts = defaultdict(list)
    for cause in found.firm:
        rows = layout.members(cause.group)
        touched, added = layout.overlaps(rows, mean[rows] * (1 - 1 / model.multipliers[cause.group]))
        helps = added * change[touched] > 0
        for group, share in zip(touched[helps].tolist(), added[helps] / change[touched[helps]], strict=True):
            parts[group].append((share, cause.group))
    return {
        group: [cause for share, cause in sorted(shares, reverse=True)[:5] if share >= _NAMED * max(shares)[0]]
        for group, shares in parts.items()
    }
