"""Reads the fleet's record, year by year, into the form that the baseline is learnt from."""

from dataclasses import replace

import numpy as np

from pipeline.analysis.fleet.events import events
from pipeline.analysis.fleet.history import History, counted_failures, history, per_run
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.analysis.fleet.priors import priors
from pipeline.analysis.fleet.variables import spell_table, variables, wound_at
from pipeline.baseline.record import Failures, Population, Record
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.warehouse.database import Columns

#: An insulation system may have an ageing of its own with this many failures, if the rest of its gas has as many.
_FAILURES_FOR_OWN_AGEING = 40
_MOST_OWN_AGEINGS = 3


@per_run
def record(run: Run, year: int) -> Record:
    """The record by the end of `year`. The fleet must have some exposure by then."""
    whole = _whole_record(run) if year == run.year else record(run, run.year).until(year)
    populations, population = _populations(run, history(run, year))
    return replace(whole, populations=populations, population=population)


@per_run
def winding_numbers(run: Run, year: int) -> IntArray:
    """Each spell's winding, numbered across the fleet."""
    spells = spell_table(run, year)
    changes = (np.diff(spells["unit_key"], prepend=-1) != 0) | (np.diff(spells["winding"], prepend=0) != 0)
    return np.asarray(np.cumsum(changes) - 1)


def _whole_record(run: Run) -> Record:
    past, spells = history(run, run.year), spell_table(run, run.year)
    cut, failed = spell_years(run, run.year), counted_failures(run, run.year)
    pieces, origin = cut.pieces, cut.offset
    size_m2 = _sizes(past, spells)
    return Record(
        pieces=pieces,
        failures=Failures(
            origin[failed["spell_id"]] + failed["year"], failed["t"], failed["age_hours"], events(run, run.year).places
        ),
        variables=tuple(variables(run, pieces, size_m2)),
        populations=(),
        population=past.curve,
        winding=winding_numbers(run, run.year),
        size_m2=size_m2,
        size_variance=spells["scatter"] ** 2,
        size_cluster=_size_clusters(past, spells),
        built=np.where(spells["winding"] == 1, np.nan_to_num(spells["wound_year"], nan=-1), -1).astype(np.int32),
        wound=wound_at(run),
        priors=priors(),
    )


def _sizes(past: History, spells: Columns) -> FloatArray:
    """Where one default area stands for units of different ratings, the ratings share it out among them."""
    size, shared = past.area_m2.copy(), ~np.isnan(spells["overruled_m2"])
    if past.expected[shared].any():
        relative = spells["overruled_m2"][shared] / size[shared]
        size[shared] *= relative / np.average(relative, weights=past.expected[shared])
    return size


def _size_clusters(past: History, spells: Columns) -> IntArray:
    """An error in size is common to a type. Without one, to the units of one estimated area, or else of one plant."""
    types, plants, units = (past.groups[name] for name in ("type", "plant", "unit"))
    areas, by_area = np.unique(np.nan_to_num(spells["rated_m2"]), return_inverse=True)
    first_plant = types.size + len(areas)
    return np.select(
        [types.codes >= 0, ~np.isnan(spells["rated_m2"]), plants.codes >= 0],
        [types.codes, types.size + by_area, first_plant + plants.codes],
        first_plant + plants.size + units.codes,
    )


def _populations(run: Run, past: History) -> tuple[tuple[Population, ...], IntArray]:
    populations, population = [Population(curve) for curve in run.curves], past.curve.copy()
    systems = past.groups["insulation"]
    for position, curve in enumerate(run.curves):
        its = past.curve == position
        counts = sum_by(systems.codes[its], past.observed[its], systems.size)
        enough = np.minimum(counts, past.observed[its].sum() - counts) >= _FAILURES_FOR_OWN_AGEING
        # The commonest system sets the ageing of the gas.
        for code in [code for code in np.argsort(-counts, kind="stable")[1:] if enough[code]][:_MOST_OWN_AGEINGS]:
            population[its & (systems.codes == code)] = len(populations)
            populations.append(Population(curve, systems.names[code]))
    return tuple(populations), population
