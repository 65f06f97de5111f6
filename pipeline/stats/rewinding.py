"""The pace of rewinds that holds a failure rate."""

import numpy as np

from pipeline.stats.arrays import FloatArray

_PACES_AT_ONCE = 2048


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
