"""What the failure rate may depend on besides its age in hours: the calendar, what a unit is, and how it is run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pipeline.analysis.fleet.duty import SHORTEST_YEAR, duty
from pipeline.analysis.fleet.history import per_run, spell_ages, spell_facts, timeline
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.analysis.fleet.priors import priors
from pipeline.baseline.record import CALENDAR_AGE, TREND, Pieces, Variable, calendar_value, last_pieces
from pipeline.errors import InputError, suggestion
from pipeline.ingest.tables import BOOKKEEPING
from pipeline.names import name_key
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray
from pipeline.warehouse.database import Columns, arrays, column_names, identifier, scalar, sql_text

#: Starts count as log(1 + starts a year / this).
STARTS_SCALE = 25.0

#: Hours count as log(hours a year + this), so that an idle year has a value.
HOURS_OFFSET = 300.0

#: A trend over calendar years is carried this far, and then held.
_TREND_YEARS = 5
#: Ageing by the calendar is carried this far in its own scale: from 20 years to 30, or from 60 to 78. A young fleet
#: with a bad spell would otherwise be forecast an incredible old age.
_CALENDAR_REACH = 0.5
#: A user's column with the name of one of these terms is told from it, as "<name> (input)".
_OUR_TERMS = (CALENDAR_AGE, TREND, "yearly_hours", "voltage", "kind")
#: A stray figure must not stretch a variable's scale, so its outermost values are drawn in to these quantiles.
_TRIMMED = (0.001, 0.999)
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


@per_run
def _starts(run: Run, _year: int) -> FloatArray | None:
    """Each piece's usual starts a year."""
    if not run.settings.baseline.learn or not scalar(run.db, "SELECT count(starts) FROM hours"):
        return None
    return _yearly(run, "starts", f"if(covered >= {SHORTEST_YEAR}, total / covered, NULL)")


def usual_starts(run: Run, year: int) -> FloatArray:
    """Each spell's, in its last year."""
    spell, count = spell_years(run, year).pieces.spell, len(spell_facts(run, run.year).curve)
    starts = _starts(run, year) if len(spell) else None
    return np.full(count, np.nan) if starts is None else starts[last_pieces(spell, count)].astype(float)


def starts_value(starts: FloatArray) -> FloatArray:
    return np.log1p(starts / STARTS_SCALE)


def variables(run: Run, pieces: Pieces, size_m2: FloatArray) -> Iterator[Variable]:
    if not run.settings.baseline.learn:
        return
    spells, covariates = spell_table(run, run.year), dict.fromkeys(run.settings.baseline.covariates)
    yield from _calendar_ages(run, pieces)
    yield _variable(TREND, pieces.year, yearly=True, reach=_TREND_YEARS)
    yield _variable("size", np.log(size_m2))
    by_rule = spells["hydro_by_rule"]
    # Where every hydro unit is sized by the rule, an error in that cannot be told from the effect of its kind.
    one_class = by_rule.any() and np.array_equal(by_rule, spells["hydro"] == 1)
    if not one_class:
        yield _variable("size", by_rule.astype(float), "size_class", population="hydro")
    if not np.array_equal(spells["unscaled"], by_rule):
        yield _variable("size", spells["unscaled"].astype(float), "size_class", population="estimated")
    yield _variable("kind", spells["hydro"], "size_class" if one_class else "kind", population="hydro")
    if "voltage_kv" not in covariates:
        yield _variable("voltage", np.log(np.where(spells["voltage_kv"] > 0, spells["voltage_kv"], np.nan)))
    yield _variable("build_year", spells["wound_year"])
    yield _variable("yearly_hours", np.log(duty(run, run.year)[1].by_piece + HOURS_OFFSET), yearly=True)
    if (starts := _starts(run, run.year)) is not None:
        yield _variable("starts", starts_value(starts), yearly=True)
    yield from (_covariate(run, name) for name in covariates if name_key(name) != "starts")


def _variable(term: str, values: np.ndarray[Any, Any], prior: str | None = None, **options: Any) -> Variable:
    usual = priors().terms[prior or term]
    return Variable(term, values, usual.sd, usual_mean=usual.mean, **options)


def _calendar_ages(run: Run, pieces: Pieces) -> Iterator[Variable]:
    """One for each gas, since the typical curves have windings age in air alone."""
    middle = pieces.year + np.float32(0.5)
    values = calendar_value(np.maximum(middle - wound_at(run).astype(np.float32)[pieces.spell], 0))
    gases = spell_facts(run, run.year).groups["cooling"]
    for code, gas in enumerate(gases.names):
        its = values if gases.size == 1 else np.where((gases.codes == code)[pieces.spell], values, np.nan)
        prior = CALENDAR_AGE if gas == "air" else "flat_calendar_age"
        yield _variable(CALENDAR_AGE, its, prior, yearly=True, population=gas, reach=_CALENDAR_REACH)


def _covariate(run: Run, name: str) -> Variable:
    columns = {
        name_key(column): (table, column)
        for table in ("units", "hours")
        for column in column_names(run.db, table)
        if column not in BOOKKEEPING
    }
    setting = f"{run.settings.path or 'The stored settings'}: baseline.covariates names '{name}'"
    if name_key(name) not in columns:
        known = [column for _, column in columns.values()]
        raise InputError(f"{setting}, which is not a column of units or hours. {suggestion(name, known)}")
    table, column = columns[name_key(name)]
    number = f"TRY_CAST({table}.{identifier(column)} AS DOUBLE)"
    if table == "hours":
        values = _yearly(run, number, "total / figures")
    else:
        query = f"SELECT {number} AS value FROM spell_dates JOIN units USING (unit_id) ORDER BY spell_id"
        values = _trimmed(arrays(run.db, query)["value"])
    if np.isnan(values).all():
        raise InputError(
            f"{setting}, but that column of {table} holds no numbers. Fill it in, or, if it holds names, list it "
            "under screening.dimensions."
        )
    slope = priors().terms["covariate"].sd / (float(np.nanstd(values, dtype=float)) or 1)
    return Variable(f"{name} (input)" if name in _OUR_TERMS else name, values, slope, yearly=table == "hours")


def _yearly(run: Run, figure: str, value: str) -> FloatArray:
    """Each piece's usual value, from its unit's rows of hours.

    `figure` is SQL for a row of hours, and `value` for a row of sql/transform/yearly_figures.sql.
    """
    years = duty(run, run.year)[0]
    table, first = years.blank(), years.first_year
    figures = sql_text("transform/yearly_figures").format(figure=figure, first=first, last=first + len(table) - 1)
    found = arrays(run.db, f"SELECT unit_key, (year - {first})::SMALLINT AS line, {value} AS value FROM ({figures})")
    table[found["line"], found["unit_key"]] = _trimmed(found.pop("value"))
    return years.by_piece(years.usual(table))


def _trimmed(values: FloatArray) -> FloatArray:
    values = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(values).all():
        return values
    low, high = np.nanquantile(values, _TRIMMED)
    return np.asarray(np.clip(values, low, high))
