"""The test plans of GOST 27.503: N items, with (R) or without (U) replacement, until all fail (N), r do, or time T."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.life.results import require_positive
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray

Plan = Literal["NUN", "NUr", "NUT", "NRr", "NRT"]
PLANS: tuple[Plan, ...] = get_args(Plan)
#: The plans whose test stops at a failure, not at a set time.
FAILURE_TERMINATED: tuple[Plan, ...] = ("NUN", "NUr", "NRr")


def infer_plan(sample: Sample) -> Plan | None:
    """The plan without replacement that the sample looks like, if any."""
    if not sample.times_known or sample.entry.any():
        return None
    stops, last = np.unique(sample.lower[sample.survived]), sample.lower[sample.exact].max(initial=-1)
    if not len(stops):
        return "NUN"
    return None if len(stops) > 1 or stops[0] < last else "NUr" if stops[0] == last else "NUT"


def apply_plan(
    sample: Sample,
    plan: Plan | None = None,
    items: int | None = None,
    stop_time: float | None = None,
    position: ArrayLike | None = None,
) -> tuple[Sample, Plan | None]:
    """Adds the survivors that a list of failures leaves out, and checks the sample against its plan.

    With replacement, times are lives since the last replacement, and `position` says on which stand each ran.
    """
    require_positive(items=items, stop_time=stop_time)
    if plan is not None and plan not in PLANS:
        raise InputError(f"There is no plan '{plan}'. Use one of: {', '.join(PLANS)}.")
    if (plan or items or stop_time) and not (sample.times_known and not sample.entry.any()):
        raise InputError("A test plan needs exact failure times and no late entry. Leave the plan out.")
    replacing = plan in ("NRr", "NRT")
    if (items or stop_time) and not sample.survived.any():
        if items is None or (stop_time is None and plan in ("NUT", "NRT")):
            raise InputError("To add the survivors, give --items, and for a test stopped by the clock --stop-time.")
        sample = (_with_replacements if replacing else _with_survivors)(sample, items, stop_time, position)
    elif replacing and not sample.survived.any() and plan == "NRT":
        raise InputError(
            "Plan NRT ends with items still working. List them with event 0, or give --items and --stop-time."
        )
    if replacing:
        return sample, plan
    found = infer_plan(sample)
    if items and items != sample.n:
        raise InputError(f"--items is {items}, but the sample lists {sample.n} with its survivors. Leave it out.")
    if stop_time and (sample.lower[sample.survived] != stop_time).any():
        raise InputError(f"--stop-time is {stop_time:g}, but the sample's survivors have other times. Leave it out.")
    if plan and plan != found and (plan, found) not in (("NUT", "NUr"), ("NUr", "NUN"), ("NUT", "NUN")):
        raise InputError(f"The sample does not follow plan {plan}: it looks like {found or 'none of the plans'}.")
    if plan in ("NUr", "NUT") and found == "NUN" and not items:
        raise InputError(f"Plan {plan} has survivors. List them with event 0, or give --items.")
    return sample, plan or found


def _add(sample: Sample, times: FloatArray, counts: FloatArray) -> Sample:
    new = (counts > 0) & (times > 0)
    parts = (times[new], np.full(new.sum(), np.inf), np.zeros(new.sum()), counts[new])
    return Sample(*map(np.append, (sample.lower, sample.upper, sample.entry, sample.count), parts))


def _with_survivors(sample: Sample, items: int, stop_time: float | None, _position: ArrayLike | None) -> Sample:
    stop = stop_time or sample.lower.max()
    if items < sample.n or stop < sample.lower.max():
        raise InputError(
            f"The sample has {sample.n} failures up to {sample.lower.max():g}, which the plan does not allow."
        )
    return _add(sample, np.array([stop]), np.array([items - sample.n], dtype=float))


def _with_replacements(sample: Sample, items: int, stop_time: float | None, position: ArrayLike | None) -> Sample:
    if position is None or len(np.asarray(position)) != len(sample.count) or (sample.count != 1).any():
        raise InputError("With replacement, give each failure its own row and a position: the stand on which it ran.")
    _, stand = np.unique(np.asarray(position, dtype=str), return_inverse=True)
    used = np.bincount(stand, sample.lower)
    stop = stop_time or used.max()
    if len(used) > items or used.max() > stop * (1 + 1e-12):
        raise InputError(
            f"The sample has {len(used)} positions, run up to {used.max():g}, which the plan does not allow."
        )
    return _add(sample, np.append(stop - used, stop), np.append(np.ones(len(used)), items - len(used)))
