"""Each group's adjusted count: the steps to it from the typical one, its years, and the fault that it could hide."""

import numpy as np
import pyarrow as pa
from scipy import special

from pipeline.analysis.causes.adjusted import Adjusted, adjusted
from pipeline.running.context import Run

#: Only so many groups of a dimension get their years written out.
_MOST_GROUPS = 1000
#: A fault is hidden unless it would be named this often.
_POWER = 0.8


def write_allowances(run: Run) -> None:
    if not run.has_failures:
        return
    known = adjusted(run, run.year)
    for dimension in known.found.dimensions:
        if dimension != "unit" and known.record:
            _write_steps(run, known, dimension)
    _write_years(run, known)


def _write_steps(run: Run, known: Adjusted, dimension: str) -> None:
    past = known.found.past
    grouping = past.groups[dimension]
    by_spell = {"typical": past.expected, **known.periods["life"].steps}
    steps = {name: grouping.total(values) for name, values in by_spell.items()}
    steps["other_causes"] = known.expected(dimension, "life")
    seen = np.flatnonzero(grouping.total(past.watched))
    run.write_later(
        "allowances",
        dimension=dimension,
        name=grouping.texts.take(np.repeat(seen, len(steps))),
        step=np.tile(np.arange(len(steps)), len(seen)),
        allowance=pa.array(list(steps)).take(np.tile(np.arange(len(steps)), len(seen))),
        expected=np.column_stack(list(steps.values()))[seen].ravel(),
    )


def _write_years(run: Run, known: Adjusted) -> None:
    found, record = known.found, known.record
    if record is None:
        return
    fitted, failed = known.baseline * found.factors[known.row], record.failures.piece
    for dimension in (name for name in found.dimensions if name != "unit"):
        grouping = found.past.groups[dimension]
        weight = grouping.total(found.past.observed + found.past.expected / 1000)
        for finding in found.result.findings:
            if found.key(finding.group)[0] == dimension:
                weight[found.code(finding.group)] = np.inf
        listed = np.sort(np.argsort(-weight, kind="stable")[:_MOST_GROUPS])
        place = np.full(grouping.size + 1, -1)
        place[listed] = np.arange(len(listed))
        codes = place[grouping.codes]
        pieces = slice(None) if len(listed) == grouping.size else np.flatnonzero((codes >= 0)[record.pieces.spell])
        factors = known.factors(dimension)
        own = not np.array_equal(factors, found.factors)
        mean = known.baseline[pieces] * factors[known.row[pieces]] if own else fitted[pieces]
        typical, expected = record.sums_by_year(codes, len(listed), pieces, known.typical[pieces], mean)
        observed = record.by_year(codes, len(listed), np.ones(len(failed)), failed)
        group, year = np.nonzero(typical + observed)
        run.write_later(
            "group_years",
            dimension=dimension,
            name=grouping.texts.take(listed[group]),
            year=record.years[year],
            expected_typical=typical[group, year],
            expected_adjusted=expected[group, year],
            observed=observed[group, year],
        )


def hidden_fault(known: Adjusted) -> tuple[float, str] | None:
    """The ratio at which a fault of a middling plant, or else type or unit, would be named four times in five."""
    found = known.found
    if found.learnt is None:
        return None
    for dimension in (name for name in ("plant", "type", "unit") if name in found.dimensions):
        last, block = found.learnt.last, found.rows.block(dimension)
        expected = found.layout.totals(last.model.mean)[block]
        able = np.flatnonzero(last.doubts.eligible[block])
        if len(able):
            middling = able[np.argsort(expected[able])[len(able) // 2]]
            counts = np.unique(np.ceil(expected[middling] + np.geomspace(1, 100 + 100 * expected[middling], 300)))
            doubts = last.doubts.logs(
                np.full(len(counts), block[middling]), np.full(len(counts), expected[middling]), counts
            )
            named = counts[doubts <= np.log(last.search.threshold(more=1))]
            if len(named):
                return float(special.gammaincinv(named[0], _POWER) / expected[middling]), dimension
    return None
