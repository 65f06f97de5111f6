"""Array types, and the sum by group that most statistics start from."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
TextArray = NDArray[np.object_]

_BLOCK = 32_768


def blocks(size: int) -> Iterator[slice]:
    """Parts of a long array that are small enough for the working arrays to stay in the processor's cache."""
    return (slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK))


def sum_by(codes: IntArray, values: NDArray[Any], size: int) -> FloatArray:
    """The sum of `values` for each code from 0 to size - 1. Code -1 belongs to no group."""
    return np.asarray(np.bincount(codes + 1, weights=values, minlength=size + 1)[1:], dtype=np.float64)
