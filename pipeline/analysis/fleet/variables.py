"""What the failure rate may depend on besides age: size, starts, build year, and the columns that the user names."""

from collections.abc import Iterator

import numpy as np

from pipeline.analysis.fleet.history import per_run, spell_ages, timeline
from pipeline.baseline.record import Pieces, Variable
from pipeline.errors import InputError, suggestion
from pipeline.ingest.tables import BOOKKEEPING
from pipeline.names import name_key
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray
from pipeline.warehouse.database import Columns, arrays, column_names, identifier, scalar, sql_text

#: Starts count as log(1 + starts a year / this).
STARTS_SCALE = 25.0

#: The slopes that would be no surprise: per unit of a logarithm, per year, and per standard deviation.
_SIZE_SLOPE = 0.4
_STARTS_SLOPE = 0.5
_BUILD_SLOPE = 0.025
_COVARIATE_SLOPE = 0.4
#: How far the level of a class of estimated areas may be out, in its logarithm.
_CLASS_WIDTH = 0.7
#: A stray figure must not stretch a variable's scale, so its outermost values are drawn in to these quantiles.
_TRIMMED = (0.001, 0.999)
#: The count of a shorter part of a year says little about a whole year's starts.
_SHORTEST_YEAR = 0.25
#: An undated winding is taken to have run at least this many hours a year.
_IDLE_PACE = 3000


@per_run
def spell_table(run: Run, _year: int) -> Columns:
    return arrays(run.db, sql_text("transform/spell_table"))


def wound_at(run: Run) -> FloatArray:
    """When each spell's winding was made, in years. With no date, that is judged by its hours."""
    line, ages = timeline(run, run.year), spell_ages(run, run.year)
    dated = np.where(np.isnan(line.t_rewound), line.years.t_commissioned[line.unit_key], line.t_rewound)
    by_hours = line.years.span_from[line.unit_key] - ages.hours_before / np.maximum(ages.fill_hours, _IDLE_PACE)
    return np.where(np.isnan(dated), by_hours, dated)


@per_run
def winding_years(run: Run, year: int) -> FloatArray:
    """The calendar age of each spell's winding at the end of the year."""
    return np.asarray(np.maximum(year + 1 - wound_at(run), 0))


def starts_value(starts: FloatArray) -> FloatArray:
    return np.log1p(starts / STARTS_SCALE)


def variables(run: Run, pieces: Pieces, size_m2: FloatArray) -> Iterator[Variable]:
    spells = spell_table(run, run.year)
    yield Variable("size", np.log(size_m2), _SIZE_SLOPE)
    yield Variable("size", spells["hydro_by_rule"].astype(float), _CLASS_WIDTH, population="hydro")
    if not np.array_equal(spells["unscaled"], spells["hydro_by_rule"]):
        yield Variable("size", spells["unscaled"].astype(float), _CLASS_WIDTH, population="estimated")
    yield Variable("build_year", spells["wound_year"], _BUILD_SLOPE)
    if scalar(run.db, "SELECT count(starts) FROM hours"):
        starts = _yearly(run, pieces, "starts", f"if(covered >= {_SHORTEST_YEAR}, total / covered, NULL)")
        yield Variable("starts", starts_value(starts), _STARTS_SLOPE, yearly=True)
    for name in dict.fromkeys(run.settings.baseline.covariates if run.settings.baseline.learn else ()):
        if name_key(name) != "starts":
            yield _covariate(run, pieces, name)


def _covariate(run: Run, pieces: Pieces, name: str) -> Variable:
    columns = {
        name_key(column): (table, column)
        for table in ("units", "hours")
        for column in column_names(run.db, table)
        if column not in BOOKKEEPING
    }
    setting = f"{run.settings.path}: baseline.covariates names '{name}'"
    if name_key(name) not in columns:
        known = [column for _, column in columns.values()]
        raise InputError(f"{setting}, which is not a column of units or hours. {suggestion(name, known)}")
    table, column = columns[name_key(name)]
    number = f"TRY_CAST({table}.{identifier(column)} AS DOUBLE)"
    if table == "hours":
        values = _yearly(run, pieces, number, "total / figures")
    else:
        query = f"SELECT {number} AS value FROM spell_dates JOIN units USING (unit_id) ORDER BY spell_id"
        values = _trimmed(arrays(run.db, query)["value"])
    if np.isnan(values).all():
        raise InputError(
            f"{setting}, but that column of {table} holds no numbers. Fill it in, or, if it holds names, list it "
            "under screening.dimensions."
        )
    return Variable(
        name, values, _COVARIATE_SLOPE / (float(np.nanstd(values, dtype=float)) or 1), yearly=table == "hours"
    )


def _yearly(run: Run, pieces: Pieces, figure: str, value: str) -> FloatArray:
    """One value per piece, from its unit's rows of hours that year. A year with none takes the unit's mean.

    `figure` is SQL for a row of hours, and `value` for a row of sql/transform/yearly_figures.sql.
    """
    unit = spell_table(run, run.year)["unit_key"]
    first, last = int(pieces.year.min()), int(pieces.year.max())
    figures = sql_text("transform/yearly_figures").format(figure=figure, first=first, last=last)
    found = arrays(run.db, f"SELECT unit_key, (year - {first})::SMALLINT AS line, {value} AS value FROM ({figures})")
    table = np.full((int(unit.max()) + 1, last - first + 1), np.nan, dtype=np.float32)
    table[found["unit_key"], found["line"]] = _trimmed(found.pop("value"))
    count = (~np.isnan(table)).sum(axis=1)
    usual = np.nansum(table, axis=1) / np.where(count, count, np.nan)
    values = table[unit[pieces.spell], pieces.year - first]
    unknown = np.flatnonzero(np.isnan(values))
    values[unknown] = usual[unit[pieces.spell[unknown]]]
    return np.asarray(values)


def _trimmed(values: FloatArray) -> FloatArray:
    values = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(values).all():
        return values
    low, high = np.nanquantile(values, _TRIMMED)
    return np.asarray(np.clip(values, low, high))
