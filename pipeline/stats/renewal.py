"""The failures of a unit whose failed windings are sometimes replaced by new ones.

Arrays have a line per step of time and a column per unit. A failure falls in the middle of its step, and a planned
rewind at the start. `share` is the chance that a failure brings a rewind.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Renewal:
    failures: FloatArray
    #: The chance that the planned rewind is still needed when its time comes. 0 where none is planned.
    planned: FloatArray
    #: The mean share of its life that the winding in service has left at the end.
    life_left: FloatArray


def until_rewound(rates: FloatArray, variance: FloatArray | float, share: float) -> FloatArray:
    """One winding's failures until one of them brings a rewind.

    With H the sum of its rates so far, and a gamma error of this variance v in all of them, it is still in service
    with a chance of (1 + v · share · H)^(−1/v).
    """
    if not share:
        return rates
    variance = np.maximum(variance, 1e-9)
    rewound = -np.expm1(-np.log1p(variance * share * rates.cumsum(axis=0)) / variance)
    return np.asarray(np.diff(rewound, axis=0, prepend=0) / share)


def renew(
    old: FloatArray,
    new: FloatArray,
    planned: FloatArray,
    start: IntArray,
    *,
    share: float,
    age: FloatArray,
    life: float,
    in_service: BoolArray,
) -> Renewal:
    """The present winding serves until step `start`, or to the end where that is -1, unless it is rewound by force.

    `old`, `new` and `planned` are from `until_rewound`: for the present winding, one made at step 0, and one made at
    `start`. `age` and `life` are in steps, and a `life` of 0 gives no credit.
    """
    steps, is_planned = len(old), start >= 0
    end_of_old = np.where(is_planned, start, steps)
    old = old * (np.arange(steps)[:, None] < end_of_old)
    old_survives = 1 - share * old.sum(axis=0)
    failures = old + old_survives * planned
    if share:
        _add_successors(failures, new, share, in_service)

    def left_at(age: FloatArray) -> FloatArray:
        return np.asarray(np.maximum(1 - age / life, 0) if life else 0 * age)

    last_survives = old_survives * (1 - share * planned.sum(axis=0))
    life_left = last_survives * left_at(np.where(is_planned, steps - start, age + steps))
    if share and life:
        # A winding forced in the middle of step t has run for steps − t − ½ at the end.
        survives = 1 - share * (new.cumsum(axis=0) - new / 2)
        life_left += share * left_at(np.arange(0.5, steps, dtype=float)) @ (survives * failures[::-1])
    return Renewal(failures, old_survives * is_planned, life_left * in_service[-1])


def _add_successors(failures: FloatArray, new: FloatArray, share: float, in_service: BoolArray) -> None:
    """Adds the failures of every winding that a failure brings, by the renewal equation."""
    # Such a winding is half a step old at the end of its first step.
    per_failure = share * new / 2
    per_failure[1:] += share * new[:-1] / 2
    for step in range(len(failures)):
        of_earlier = np.einsum("tu,tu->u", failures[:step], per_failure[step:0:-1])
        failures[step] = (failures[step] + of_earlier) / (1 - per_failure[0]) * in_service[step]
