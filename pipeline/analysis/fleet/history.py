"""The fleet as it was known at the end of a year, as arrays with one value per spell."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.analysis.fleet.ages import Ages, Timeline, ages_as_of
from pipeline.analysis.fleet.unit_years import read_unit_years
from pipeline.baseline.basis import TypicalRates
from pipeline.errors import InputError, suggestion
from pipeline.running.context import Run
from pipeline.settings.curves import choose_curve
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, TextArray, sum_by
from pipeline.warehouse.database import Columns, arrays, column_names, insert
from pipeline.warehouse.dimensions import STANDARD_DIMENSIONS, group_name_sql, unit_column

#: The dimension, and the name of its one group, that stands for all units together.
FLEET = "fleet"

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Grouping:
    """Spell i is in the group `names[codes[i]]`, or in none where its code is -1. Names are sorted."""

    codes: IntArray
    texts: pa.Array

    @cached_property
    def names(self) -> TextArray:
        return np.asarray(self.texts.to_numpy(zero_copy_only=False))

    @property
    def size(self) -> int:
        return len(self.texts)

    def total(self, values: FloatArray | IntArray | BoolArray) -> FloatArray:
        return sum_by(self.codes, values, self.size)

    def of(self, spells: IntArray) -> pa.Array:
        """The name of each of these spells' groups."""
        codes = self.codes[spells]
        return self.texts.take(pa.array(codes, mask=codes < 0))


@dataclass(frozen=True)
class History:
    """Position i is the row of `spells` with spell_id i. A spell that starts after `year` has no exposure.

    `groups` has every standard dimension, the user's own and `fleet`; `dimensions` names those screened.
    Positions and codes are the same for every year of one run.
    """

    year: int
    groups: dict[str, Grouping]
    dimensions: tuple[str, ...]
    area_m2: FloatArray
    #: The position of the spell's typical curve in `Run.curves`.
    curve: IntArray
    #: The winding's age, in hours, where observation of the spell starts and ends.
    age_from: FloatArray
    age_to: FloatArray
    #: Failures by the typical curve, and insulation failures, in whole life and in the recent period.
    expected: FloatArray
    observed: IntArray
    recent_expected: FloatArray
    recent_observed: IntArray
    #: Whether any day of the spell was observed, in whole life and in the recent period.
    watched: BoolArray
    recent_watched: BoolArray
    #: True for the current spell of each unit that has hours and is not retired by the end of `year`.
    working: BoolArray
    #: The unit's mean hours per full year over its last five years on record.
    annual_hours: FloatArray
    #: What the reference multiplies `expected` and `recent_expected` by: 1, or the fleet's own level.
    scale: float
    recent_scale: float

    def typical_rates(self, run: Run) -> TypicalRates:
        return TypicalRates(run.curves, self.curve, self.area_m2)

    def unit_counts(self, grouping: Grouping, spells: BoolArray) -> IntArray:
        """How many distinct units each group has among the chosen spells."""
        units = self.groups["unit"]
        if grouping is units:
            return (units.total(spells) > 0).astype(np.int64)
        chosen = spells & (grouping.codes >= 0)
        pairs = np.sort(grouping.codes[chosen].astype(np.int64) * units.size + units.codes[chosen])
        distinct = pairs[np.diff(pairs, prepend=-1) > 0]
        return np.bincount(distinct // units.size, minlength=grouping.size)


def per_run(compute: Callable[[Run, K], T]) -> Callable[[Run, K], T]:
    """Works a result out once for each run and key, however many stages ask for it."""

    @wraps(compute)
    def cached(run: Run, key: K) -> T:
        return run.shared(compute, key)

    return cached


@dataclass(frozen=True)
class SpellFacts:
    """What is the same about each spell in every year's History."""

    groups: dict[str, Grouping]
    area_m2: FloatArray
    curve: IntArray


@per_run
def spell_facts(run: Run, _year: int) -> SpellFacts:
    sources = {name: group_name_sql(run.db, name) for name in (*STANDARD_DIMENSIONS, *_own_dimensions(run))}
    table = run.db.sql(
        f"SELECT s.area_m2, {', '.join(sources.values())} "
        "FROM spell_dates AS s JOIN units AS u USING (unit_id) ORDER BY s.spell_id"
    ).to_arrow_table()
    groups = {name: _grouping(column) for name, column in zip(sources, table.columns[1:], strict=True)}
    groups[FLEET] = Grouping(np.zeros(len(table), dtype=np.int32), pa.array([FLEET]))
    cooling, insulation = groups["cooling"], groups["insulation"]
    # Code -1, for no insulation, picks the last column.
    choices = np.array(
        [[choose_curve(run.curves, gas, system) for system in [*insulation.names, None]] for gas in cooling.names]
    )
    return SpellFacts(groups, table.column(0).to_numpy(), choices[cooling.codes, insulation.codes])


def _own_dimensions(run: Run) -> list[str]:
    """The columns of units that settings name as dimensions, beyond the standard ones."""
    own = [name for name in run.settings.screening.dimensions or () if name not in (*STANDARD_DIMENSIONS, FLEET)]
    for name in own:
        if unit_column(run.db, name) is None:
            raise InputError(
                f"{run.settings.path or 'The stored settings'}: screening.dimensions names '{name}', "
                "which is not a column of units. "
                + suggestion(name, {*STANDARD_DIMENSIONS, *column_names(run.db, "units")})
            )
    return own


def _grouping(column: pa.ChunkedArray) -> Grouping:
    names = pc.unique(column).drop_null().sort()
    codes = pc.index_in(column, value_set=names).fill_null(-1)
    return Grouping(codes.to_numpy(), names)


@per_run
def timeline(run: Run, _year: int) -> Timeline:
    spells = arrays(run.db, "SELECT unit_key, t_started, t_ended, t_rewound FROM spell_dates ORDER BY spell_id")
    return Timeline(read_unit_years(run.db), **spells)


@per_run
def spell_ages(run: Run, year: int) -> Ages:
    return ages_as_of(timeline(run, run.year), year, run.settings)


def age_spells(run: Run, year: int) -> None:
    """Leaves the temporary table spell_ages, with a row for each spell begun by the end of `year`."""
    ages = spell_ages(run, year)
    run.db.execute(
        "CREATE OR REPLACE TEMP TABLE spell_ages (spell_id INTEGER, t_from DOUBLE, t_to DOUBLE, "
        "age_from DOUBLE, age_to DOUBLE, hours_before DOUBLE, working BOOLEAN)"
    )
    columns = {name: getattr(ages, name)[ages.begun] for name in column_names(run.db, "spell_ages")[1:]}
    insert(run.db, "spell_ages", {"spell_id": np.flatnonzero(ages.begun), **columns})


@per_run
def counted_failures(run: Run, year: int) -> Columns:
    """The spell_id, year, time t and age_hours of each failure that counts by the end of `year`, by spell and time."""
    if year == run.year:
        return arrays(run.db, "FROM counted_failures ORDER BY spell_id, t, age_hours")
    failures = counted_failures(run, run.year)
    return {name: column[failures["year"] <= year] for name, column in failures.items()}


def typical_failures(
    run: Run, curve: IntArray, area_m2: FloatArray, from_hours: FloatArray, to_hours: FloatArray
) -> FloatArray:
    """Expected failures between two ages, each winding by its own curve."""
    expected = np.zeros(len(curve))
    for position, typical in enumerate(run.curves):
        its = np.flatnonzero(curve == position)
        expected[its] = typical.expected(area_m2[its], from_hours[its], to_hours[its])
    return np.maximum(expected, 0)


@per_run
def history(run: Run, year: int) -> History:
    """The fleet by the end of `year`, from nothing dated later."""
    return read_history(run, year)


def read_history(run: Run, year: int) -> History:
    """As `history`, but not kept for other stages."""
    facts, failures = spell_facts(run, run.year), counted_failures(run, year)
    # Later stages need the report year's ages, and an earlier year's are not worth their memory.
    ages = spell_ages(run, year) if year == run.year else ages_as_of(timeline(run, run.year), year, run.settings)
    on_record = failures["t"] <= ages.t_to[failures["spell_id"]]
    recent = on_record & (failures["year"] > year - run.settings.screening.recent_years)
    observed = np.bincount(failures["spell_id"][on_record], minlength=len(facts.curve))
    recent_observed = np.bincount(failures["spell_id"][recent], minlength=len(facts.curve))
    expected = typical_failures(run, facts.curve, facts.area_m2, ages.age_from, ages.age_to)
    recent_expected = typical_failures(run, facts.curve, facts.area_m2, ages.age_recent, ages.age_to)
    watched = (ages.t_to > ages.t_from) | (observed > 0)
    wanted = dict.fromkeys(run.settings.screening.dimensions or STANDARD_DIMENSIONS)
    return History(
        year=year,
        groups=facts.groups,
        dimensions=tuple(name for name in wanted if name != FLEET and (facts.groups[name].codes[watched] >= 0).any()),
        area_m2=facts.area_m2,
        curve=facts.curve,
        age_from=ages.age_from,
        age_to=ages.age_to,
        expected=expected,
        observed=observed,
        recent_expected=recent_expected,
        recent_observed=recent_observed,
        watched=watched,
        recent_watched=(ages.t_to > ages.t_recent) | (recent_observed > 0),
        working=ages.working,
        annual_hours=ages.annual_hours,
        scale=_reference_scale(run, expected, observed),
        recent_scale=_reference_scale(run, recent_expected, recent_observed),
    )


def _reference_scale(run: Run, expected: FloatArray, observed: IntArray) -> float:
    """A fleet with no failures has no level of its own, and keeps the typical one."""
    if run.settings.screening.reference == "fleet" and observed.any() and expected.any():
        return float(observed.sum() / expected.sum())
    return 1.0
