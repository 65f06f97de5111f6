"""Root finding for many equations at once. SciPy's find_root adds 0.2 s of imports to a run, and solves slower."""

from collections.abc import Callable

import numpy as np

from pipeline.stats.arrays import FloatArray


def bisect(
    rising: Callable[[FloatArray], FloatArray], low: FloatArray, high: FloatArray, steps: int = 60
) -> FloatArray:
    """Where each rising function passes zero, or the nearer end if it does not."""
    for _ in range(steps):
        middle = (low + high) / 2
        short = rising(middle) < 0
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return (low + high) / 2


def false_position(rising: Callable[[FloatArray], FloatArray], low: FloatArray, high: FloatArray) -> FloatArray:
    """As `bisect`, in far fewer steps for a function that is nearly straight. It may be infinite at `high`."""
    below, above = rising(low), rising(high)
    root, todo = np.where(above > 0, low, high), above > 0
    for step in range(60):
        secant = low + (high - low) * below / (below - above)
        guess = np.where(np.isfinite(above) & (step % 4 < 3), secant, (low + high) / 2)
        value = rising(guess)
        short = value < 0
        root = np.where(todo & (short | (value < 1e-7)), guess, root)
        low, below = np.where(short, guess, low), np.where(short, value, below)
        high, above = np.where(short, high, guess), np.where(short, above, value)
        todo &= (np.abs(value) > 1e-7) & (high - low > 1e-9 * high)
        if not todo.any():
            break
    return root


def first_true(holds: Callable[[int], bool], start: int = 0) -> int:
    """The smallest whole number from `start` for which a condition holds that then goes on holding."""
    low, high = start - 1, start
    while not holds(high):
        low, high = high, 2 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
