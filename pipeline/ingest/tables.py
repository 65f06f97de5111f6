"""Each input table, declared once. The other names of tables and columns are in config/synonyms.toml."""

import math
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Field:
    """A `choice` takes its values from config/synonyms.toml. A `name` is a group's, in any spelling.

    A `text` is a code, kept as it is written. `prose` is for people to read, and is never refused.
    """

    name: str
    kind: Literal["id", "name", "text", "prose", "choice", "number", "whole", "year", "month", "date", "time"]
    #: Whether the column must be there, and whether its cells may be blank even so.
    required: bool = False
    may_be_blank: bool = False
    low: float = 0
    high: float = math.inf
    #: Which of the scales in config/synonyms.toml can stand in the header.
    measure: Literal["hours", "area", "voltage", "mw", "mva", "money"] | None = None
    default: str | None = None
    #: The day that a bare year or month stands for.
    rough_day: Literal["first", "middle", "last"] = "middle"
    #: Whether it is the end of something that may not have ended, so that 9999-12-31 is a blank.
    open_ended: bool = False
    #: Whether its header may well mean something else, so that cells which do not fit bring only a warning.
    tolerant: bool = False
    #: Its list of values in config/synonyms.toml, where that is not under its own name.
    choices: str | None = None


@dataclass(frozen=True)
class Table:
    """A check is a query in sql/checks/. In the SQL of an append, `n` is a new row and `o` a stored one."""

    name: str
    fields: tuple[Field, ...]
    #: Columns that are read and worked into others, and stored ones that the reader works out.
    folded: tuple[Field, ...] = ()
    derived: tuple[str, ...] = ()
    #: What the first column of its key names.
    noun: str = "Unit"
    #: The columns that tell its rows apart, and SQL for all but the first: as one number, and in words.
    key: tuple[str, ...] = ("unit_id", "date")
    period: tuple[str, str] = ("date - DATE '1970-01-01'", "date::VARCHAR")
    #: The column that places a row in time.
    dated: str | None = "date"
    #: Whether it is the register, or the record of running and failing, which a run cannot well do without.
    is_core: bool = False
    #: Whether two rows with one key can both be true.
    repeats: bool = False
    #: Whether its date must lie within the unit's life.
    is_event: bool = False
    #: Whether it may hold other equipment and rows that repeat, which pipeline/outages/ then judges.
    is_log: bool = False
    #: The table that users supply it as.
    form_of: str | None = None
    #: The sets of columns that show a file to be this table, whatever its name.
    telling: tuple[set[str], ...] = ()
    #: Where its name may be on a file of other things: the columns that, under our own names, show a file to be ours.
    sure_by: set[str] | None = None
    #: The table without which it can change nothing.
    needs: str | None = None
    checks: tuple[str, ...] = ()
    #: The check of an append's rows, before they meet the stored ones.
    append_check: str | None = None
    #: A script in sql/ that matches new rows with stored ones that have another key.
    matching: str | None = None
    #: Further columns that, where a removal gives them, choose among the rows with its key.
    told_apart_by: tuple[str, ...] = ()
    #: Whether `n` may take the columns that its file lacks from `o`, which has its key.
    kin: str = "true"
    #: Whether `n` replaces `o`, and whether it removes it. Without these, a row does both to those with its key.
    replaces: str | None = None
    removes: str | None = None
    #: A query in sql/ that gives the new rows with further columns for `replaces`.
    new_rows: str | None = None
    #: The stored rows as the user gave them, and the old and new rows whose differences are changes to history.
    given: str | None = None
    compared: tuple[str, str] | None = None

    @property
    def subject(self) -> str:
        """The checks and the record of changes know this column as unit_id."""
        return self.key[0]

    @property
    def same_key(self) -> str:
        return " AND ".join(f"n.{name} IS NOT DISTINCT FROM o.{name}" for name in self.key)

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


MOST_HOURS_A_YEAR = 9_000

_UNIT = Field("unit_id", "id", required=True)
_DATE = Field("date", "date", required=True)
_YEAR = Field("year", "year", required=True, low=1880, high=2200)
_HOURS = Field("hours", "number", high=MOST_HOURS_A_YEAR, measure="hours")
_AGE = Field("hours_before", "number", high=2_000_000, measure="hours")
_STARTS = Field("starts", "number", high=20_000, tolerant=True)
_CAUSE = Field("cause", "choice", default="insulation")
_SCOPE = Field("scope", "choice", default="full")
_WINDING = (
    Field("insulation", "name"),
    Field("cooling", "choice"),
    Field("area_m2", "number", low=0.01, high=20_000, measure="area"),
)

UNITS = Table(
    "units",
    (
        _UNIT,
        *(Field(name, "name") for name in ("plant", "type", "manufacturer", "utility")),
        Field("kind", "choice"),
        Field("voltage_kv", "number", low=0.1, high=500, measure="voltage"),
        *_WINDING,
        Field("commissioned", "date", rough_day="first"),
        Field("retired", "date", rough_day="last", open_ended=True),
        _AGE,
        Field("observed_from", "date", rough_day="first"),
        Field("rating_mva", "number", low=0.001, high=3_000, measure="mva", tolerant=True),
        Field("rating_mw", "number", low=0.001, high=3_000, measure="mw", tolerant=True),
        *(Field(name, "number", measure="money", tolerant=True) for name in ("failure_cost", "rewind_cost")),
    ),
    key=("unit_id",),
    period=("0", "NULL::VARCHAR"),
    dated=None,
    is_core=True,
    checks=("small_areas", "unit_records"),
    given="as_given('old_units')",
    compared=("as_given('old_units')", "as_given('units')"),
)
HOURS = Table(
    "hours",
    (_UNIT, _YEAR, replace(_HOURS, required=True, may_be_blank=True), Field("month", "month", low=1, high=12), _STARTS),
    key=("unit_id", "year", "month"),
    period=("year * 100 + coalesce(month, 0)", "year || coalesce(format('-{:02d}', month), '')"),
    dated="year",
    is_core=True,
    telling=({"unit_id", "hours", "year"}, {"unit_id", "hours", "month"}),
    append_check="replaced_hours",
    # A year replaces its months, and months their year. A year takes its months with it, but no month its year.
    replaces="n.unit_id = o.unit_id AND n.year = o.year AND coalesce(n.month = o.month, true)",
    removes="n.unit_id = o.unit_id AND n.year = o.year AND (n.month IS NULL OR n.month = o.month)",
    given="(FROM old_hours WHERE from_meter IS NOT true)",
    compared=("old_hours", "(FROM hours WHERE year <= (SELECT max(year) FROM old_hours))"),
)
METER_READINGS = Table(
    "meter_readings",
    (_UNIT, replace(_DATE, rough_day="last"), replace(_AGE, name="total_hours", required=True)),
    is_core=True,
    form_of="hours",
)
FAILURES = Table(
    "failures",
    (_UNIT, _DATE, _CAUSE, replace(_AGE, name="winding_hours"), Field("bars_replaced", "whole", high=10_000)),
    is_core=True,
    repeats=True,
    is_event=True,
    append_check="replaced_failures",
    matching="ingest/refined_failures",
    given="refined_failures",
    compared=("old_failures", "(FROM failures WHERE from_outage IS NOT true)"),
)
REWINDS = Table(
    "rewinds",
    (_UNIT, _DATE, _SCOPE, Field("reason", "choice"), Field("contractor", "name"), *_WINDING),
    is_event=True,
    checks=("small_areas",),
    append_check="replaced_rewinds",
)
MOVES = Table("moves", (_UNIT, _DATE, Field("plant", "name", required=True), Field("utility", "name")), is_event=True)
PLANS = Table(
    "plans",
    (_UNIT, _YEAR, _HOURS, Field("action", "choice"), _STARTS),
    key=("unit_id", "year"),
    period=("year", "year::VARCHAR"),
    dated="year",
    checks=("plans",),
)
OUTAGES = Table(
    "outages",
    (
        _UNIT,
        Field("started", "time", required=True),
        Field("ended", "time", open_ended=True),
        *(Field(name, "text") for name in ("event_type", "cause_code")),
        Field("description", "prose"),
        *(Field(name, "text") for name in ("event_id", "revision")),
        *(Field(name, "text", tolerant=True) for name in ("status", "contribution")),
        Field("reported", "time", tolerant=True),
        Field("expected_end", "time", open_ended=True, tolerant=True),
        *(
            Field(f"{name}_mw", "number", measure="mw", tolerant=True)
            for name in ("available", "unavailable", "capacity")
        ),
    ),
    key=("unit_id", "started"),
    period=("hash(started)", "started::VARCHAR"),
    dated="started",
    is_core=True,
    repeats=True,
    is_log=True,
    telling=({"unit_id", "started", "event_type", "cause_code"},),
    sure_by={"unit_id", "started"},
    append_check="replaced_outages",
    told_apart_by=("event_type", "cause_code", "event_id", "contribution", "revision", "reported"),
    kin="may_be_one_outage(n, o)",
    # Each revision and each day's report is kept, as in a full load.
    new_rows="ingest/new_outages",
    replaces="""n.unit_id = o.unit_id AND n.started IS NOT DISTINCT FROM o.started AND is_same_notice(n, o)
        AND (is_same_cause(n, o) OR (n.recoded AND coalesce(n.ended = o.ended, true)))""",
)
DECISIONS = Table(
    "decisions",
    (_UNIT, _DATE, Field("cause", "choice", required=True, may_be_blank=True, choices="decision")),
    is_log=True,
    sure_by={"unit_id", "date", "cause"},
    needs="outages",
    append_check="replaced_decisions",
    # The workbook for reviewing outages has further columns, which change from year to year.
    compared=("(SELECT unit_id, date, cause FROM old_decisions)", "(SELECT unit_id, date, cause FROM decisions)"),
)
_NOTE = Field("note", "prose")
DIAGNOSTICS = Table(
    "diagnostics",
    (
        _UNIT,
        _DATE,
        Field("test", "text", required=True),
        Field("value", "text", required=True),
        Field("phase", "text"),
        _NOTE,
    ),
    folded=tuple(Field(name, "text") for name in ("unit_of_measure", "sensor", "polarity", "component")),
    derived=("bound", "written"),
    key=("unit_id", "date", "test", "phase"),
    period=("hash(date, test, phase)", "concat_ws(' ', date, test, phase)"),
    repeats=True,
    sure_by={"value"},
    # A removal with no test takes the day's readings, and one with no phase takes every phase.
    removes="""n.unit_id = o.unit_id AND n.date = o.date
        AND coalesce(n.test = o.test, true) AND (n.phase IS NULL OR n.phase = o.phase)""",
    compared=(
        "old_diagnostics",
        "(SELECT * EXCLUDE (written) FROM diagnostics WHERE date <= (SELECT max(date) FROM old_diagnostics))",
    ),
)
_SAME_CURE = "lower(n.name) = lower(o.name) AND lower(n.dimension) = lower(o.dimension) AND n.date = o.date"
CURES = Table(
    "cures",
    (Field("dimension", "text", required=True), Field("name", "text", required=True), _DATE, _NOTE),
    noun="Group",
    key=("name", "dimension", "date"),
    period=("hash(dimension, date)", "date || ' ' || dimension"),
    sure_by={"dimension", "name", "date"},
    replaces=_SAME_CURE,
    removes=_SAME_CURE,
)

#: In the order of reading. Units come first, since their ids show how the other tables are keyed.
_ALL = (UNITS, HOURS, METER_READINGS, FAILURES, REWINDS, MOVES, PLANS, OUTAGES, DECISIONS, DIAGNOSTICS, CURES)
DECLARED = {table.name: table for table in _ALL}
#: Those whose rows belong to a unit of the register.
OF_UNITS = tuple(table.name for table in _ALL if table.subject == "unit_id" and table is not UNITS)
TABLES = {name: table.fields for name, table in DECLARED.items()}
SUPPLIED = tuple(name for name, table in DECLARED.items() if not table.form_of)
EVENTS = tuple(name for name, table in DECLARED.items() if table.is_event)
LOGS = tuple(name for name, table in DECLARED.items() if table.is_log)
KEYS = tuple(dict.fromkeys(name for table in DECLARED.values() for name in table.key))
#: The warehouse's own columns in the input tables.
BOOKKEEPING = (
    "source_file", "source_sheet", "source_row", "assumed", "from_meter", "from_outage", "ends_kept", "rough_date",
)  # fmt: skip
#: In any table, under --append. It is an order rather than a record, and is not stored.
REMOVE = Field("remove", "choice", tolerant=True)


def fields_in(table: str) -> tuple[Field, ...]:
    """Every column that can be recognised in a supplied table, in any of its forms."""
    forms = [field for other in _ALL if other.form_of == table for field in other.fields[1:]]
    return (*TABLES[table], *forms, *DECLARED[table].folded)
