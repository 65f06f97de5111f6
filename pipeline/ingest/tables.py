"""The input tables, and what each of their columns may hold."""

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


MOST_HOURS_A_YEAR = 9_000

_UNIT = Field("unit_id", "id", required=True)
_DATE = Field("date", "date", required=True)
_YEAR = Field("year", "year", required=True, low=1880, high=2200)
_HOURS = Field("hours", "number", high=MOST_HOURS_A_YEAR, measure="hours")
_AGE = Field("hours_before", "number", high=2_000_000, measure="hours")
_STARTS = Field("starts", "number", high=20_000, tolerant=True)
_WINDING = (
    Field("insulation", "name"),
    Field("cooling", "choice"),
    Field("area_m2", "number", low=0.01, high=20_000, measure="area"),
)

TABLES: dict[str, tuple[Field, ...]] = {
    "units": (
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
    "hours": (
        _UNIT,
        _YEAR,
        replace(_HOURS, required=True, may_be_blank=True),
        Field("month", "month", low=1, high=12),
        _STARTS,
    ),
    "meter_readings": (_UNIT, replace(_DATE, rough_day="last"), replace(_AGE, name="total_hours", required=True)),
    "failures": (
        _UNIT,
        _DATE,
        Field("cause", "choice", default="insulation"),
        replace(_AGE, name="winding_hours"),
        Field("bars_replaced", "whole", high=10_000),
    ),
    "rewinds": (
        _UNIT,
        _DATE,
        Field("scope", "choice", default="full"),
        Field("reason", "choice"),
        Field("contractor", "name"),
        *_WINDING,
    ),
    "moves": (_UNIT, _DATE, Field("plant", "name", required=True), Field("utility", "name")),
    "plans": (_UNIT, _YEAR, _HOURS, Field("action", "choice"), _STARTS),
    "outages": (
        _UNIT,
        Field("started", "time", required=True),
        Field("ended", "time", open_ended=True),
        *(Field(name, "text") for name in ("event_type", "cause_code")),
        Field("description", "prose"),
        *(Field(name, "text") for name in ("event_id", "revision")),
    ),
    "decisions": (_UNIT, _DATE, Field("cause", "choice", required=True, may_be_blank=True, choices="decision")),
}
#: The tables that users supply by name. Meter readings are a form of hours.
SUPPLIED = tuple(name for name in TABLES if name != "meter_readings")
#: The warehouse's own columns in the input tables.
BOOKKEEPING = (
    "source_file", "source_sheet", "source_row", "assumed", "from_meter", "from_outage", "ends_kept", "rough_date",
)  # fmt: skip
#: The tables whose usual names may well be on a sheet that holds something else.
LOGS = ("outages", "decisions")
#: The columns that tell a table's rows apart.
KEYS = ("unit_id", "year", "month", "date", "started")
#: In any table, under --append. It is an order rather than a record, and is not stored.
REMOVE = Field("remove", "choice", tolerant=True)


def fields_in(table: str) -> tuple[Field, ...]:
    """Every column that can be recognised in a supplied table, in any of its forms."""
    return TABLES[table] + (TABLES["meter_readings"][1:] if table == "hours" else ())
