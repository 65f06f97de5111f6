"""Whether the fleet, and what is left of it without the causes, behaves as one population."""

import numpy as np

from pipeline.analysis.causes.attribution import Causes, causes
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray
from pipeline.stats.dispersion import fit_dispersion
from pipeline.stats.homogeneity import count_machines
from pipeline.stats.poisson import screen


def check_homogeneity(run: Run) -> None:
    if run.has_failures:
        found = causes(run, run.year)
        _share_area(run, found)
        _test_stage(run, found, "all", found.past.watched)
        _test_stage(run, found, "normal", found.past.watched & found.normal())


def _share_area(run: Run, found: Causes) -> None:
    """Each unit counts once, with its latest observed winding. Worse outranks better."""
    watched = np.flatnonzero(found.past.watched)
    latest = watched[np.diff(found.past.groups["unit"].codes[watched], append=-1) != 0]
    kind = np.select([found.covered(worse=True), found.covered(worse=False)], [1, 2], 0)[latest]
    area = np.bincount(kind, found.past.area_m2[latest], 3)
    if area.any():
        classes = {"class": ["normal", "worse", "better"], "units": np.bincount(kind, minlength=3)}
        run.write("area_shares", **classes, area_m2=area, share=area / area.sum())


def _test_stage(run: Run, found: Causes, stage: str, spells: BoolArray) -> None:
    units, alpha = found.past.groups["unit"], run.settings.screening.alpha
    present = units.total(spells) > 0
    expected, observed = (
        units.total(values * spells)[present] for values in (found.past.expected, found.past.observed)
    )
    if not expected.any():
        return
    counts, spread = count_machines(expected, observed), fit_dispersion(expected, observed)
    failures = np.arange(len(counts.actual))
    run.write(
        "failure_counts",
        stage=stage,
        failures=failures,
        or_more=failures == failures[-1],
        expected_units=counts.expected,
        actual_units=counts.actual,
    )
    run.write(
        "homogeneity",
        stage=stage,
        units=len(expected),
        expected=expected.sum(),
        observed=observed.sum(),
        verdict=screen(expected.sum(), observed.sum(), alpha).verdict[0],
        p=counts.p,
        homogeneous=None if np.isnan(counts.p) else counts.p > alpha,
        unit_variance=spread.variance,
        dispersion_p=spread.p,
        overdispersed=spread.p <= alpha,
    )
