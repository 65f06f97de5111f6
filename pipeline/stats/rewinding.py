"""Which units to rewind in which year: within a budget, or to hold a failure rate."""

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray

_PACES_AT_ONCE = 2048


def best_within_budget(benefit: FloatArray, per_year: int) -> IntArray:
    """Each unit's year, or -1, for the most total benefit with at most `per_year` rewinds in any one.

    `benefit` has a line per year. This is a transport problem, so the linear programme's optimum is whole.
    """
    from scipy import optimize, sparse

    years, units = benefit.shape
    chosen, slots = np.full(units, -1), years * per_year
    useful = benefit > 0
    if 0 < slots < units:
        # A unit outside a year's best `slots` could always be swapped for an idle one inside.
        useful &= benefit >= np.partition(benefit, units - slots, axis=1)[:, [units - slots]]
    year, unit = np.nonzero(useful)
    if not len(year) or not per_year:
        return chosen
    pairs = np.arange(len(year))
    limits = sparse.coo_array(
        (np.ones(2 * len(pairs)), (np.append(year, years + unit), np.tile(pairs, 2))), (years + units, len(pairs))
    )
    ceilings = np.append(np.full(years, per_year), np.ones(units))
    solution = optimize.linprog(-benefit[useful] / benefit.max(), limits, ceilings, method="highs-ds")
    if not solution.success:
        raise ArithmeticError(f"the budget's best set was not found: {solution.message}")
    taken = solution.x > 0.5
    chosen[unit[taken]] = year[taken]
    return chosen


def steady_pace(
    kept: FloatArray, renewed: FloatArray, needed: FloatArray, from_year: int
) -> tuple[int, FloatArray] | None:
    """The fewest rewinds a year that avoid `needed` failures in each year from `from_year`, and what they avoid.

    Units are rewound once each, in the order of the columns. `kept[t]` are their failures in year t with the
    present winding, and `renewed[t]` those in a new winding's year t.
    """
    years, units = kept.shape
    kept_sums, renewed_sums = (np.pad(values.cumsum(axis=1), ((0, 0), (1, 0))) for values in (kept, renewed))
    for first in range(0, units + 1, _PACES_AT_ONCE):
        paces = np.arange(first, min(first + _PACES_AT_ONCE, units + 1))
        done = np.minimum(np.arange(years + 1)[:, None] * paces, units)
        avoided = np.take_along_axis(kept_sums, done[1:], axis=1)
        for start in range(years):
            ages = renewed_sums[: years - start]
            avoided[start:] -= ages[:, done[start + 1]] - ages[:, done[start]]
        holds = (avoided[from_year:] >= needed[from_year:, None] - 1e-9).all(axis=0)
        if holds.any():
            return int(paces[holds.argmax()]), avoided[:, holds.argmax()]
    return None
