"""Joins the log's rows into episodes, and fetches the few that need judging."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import groupby, pairwise
from typing import get_args

import pyarrow as pa

from pipeline.ingest.issues import Place
from pipeline.outages.codes import Grade, Kind, code_key, grade_of, is_running, kind_of
from pipeline.outages.notices import list_notices
from pipeline.outages.text import Reading, TextRules
from pipeline.settings.sections import Outages
from pipeline.warehouse.database import Connection, insert, records, run_sql, sql_text

#: The cause that the winding codes and the doubtful codes share. 0 is that of rows with no code.
_STATOR = 1
DOUBTS = {
    "deleted": "A row with revision X may delete this event.",
    "cancelled": "Another row cancels this event, and nothing shows which of them came last.",
    "moved": "A later revision of this event names another unit, and not this one.",
    "recoded": "A later report gives this outage another cause, or has the unit running.",
    "secondary": "The winding is not given as the primary cause, so this may be work that was done meanwhile.",
}
_PRIMARY = re.compile(r"(?i)0*1\b|prim|main|root|p$|y(es)?$|true$")


@dataclass(frozen=True)
class Row:
    started: datetime
    kind: Kind
    grade: Grade | None
    event_type: str | None
    cause_code: str | None
    description: str | None
    place: Place
    number: int
    reading: Reading
    ended: datetime | None = None
    #: Whether the unit ran at part load.
    partial: bool = False
    #: Why the row may not stand, in words.
    doubt: str | None = None


@dataclass(frozen=True, eq=False)
class Episode:
    unit_id: str
    started: datetime
    ended: datetime | None
    #: With no end, as much of its length as is known.
    hours: float | None
    #: The hours between its rows, when the unit was back in service.
    hours_back: float
    ongoing: bool
    registered: bool
    commissioned: date | None
    retired: date | None
    rows: tuple[Row, ...]

    @cached_property
    def breakdowns(self) -> list[Row]:
        """The rows that are forced outages, or may be."""
        return [row for row in self.rows if row.kind in ("forced", "unknown")]

    @cached_property
    def day(self) -> date:
        """The day on which it would be a failure."""
        return (self.breakdowns or self.rows)[0].started.date()

    @cached_property
    def until(self) -> datetime:
        return self.started + timedelta(hours=self.hours or 0)

    @property
    def days_lost(self) -> float | None:
        """From the breakdown on."""
        since = (self.breakdowns or self.rows)[0].started
        return None if self.hours is None else (self.until - since) / timedelta(days=1)

    @cached_property
    def grade(self) -> Grade | None:
        grades = {row.grade for row in self.rows}
        return "winding" if "winding" in grades else "doubtful" if "doubtful" in grades else None

    @cached_property
    def reading(self) -> Reading:
        """That of the row whose text most suggests the winding."""
        return max((row.reading for row in self.rows), key=lambda reading: reading.points)

    @cached_property
    def suspect(self) -> bool:
        """Whether it is a forced outage with some sign of the winding."""
        return bool(self.breakdowns and (self.grade or self.reading.sign))

    @cached_property
    def rival_ends(self) -> list[datetime]:
        """The different ends that rows give for its breakdown, where nothing shows which is the latest word."""
        first = (self.breakdowns or self.rows)[0]
        ends = sorted({row.ended for row in self.breakdowns if row.ended and row.started == first.started})
        # Ends a day apart are the running total of a daily report.
        is_running_total = all(later - earlier <= timedelta(hours=36) for earlier, later in pairwise(ends))
        return [] if is_running_total else ends

    def listed(self, name: str, joint: str = ", ") -> str | None:
        """The distinct values of one of its rows' fields."""
        return joint.join(dict.fromkeys(filter(None, (getattr(row, name) for row in self.rows)))) or None

    @property
    def source_rows(self) -> str:
        """As in "log.csv, rows 4–6, 9"."""
        numbers: dict[str, list[int]] = {}
        for row in self.rows:
            numbers.setdefault(str(row.place), []).append(row.number)
        return "; ".join(f"{place}, row{'s' * (len(rows) > 1)} {_runs(rows)}" for place, rows in numbers.items())


def _runs(numbers: list[int]) -> str:
    steps = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in steps]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def join_episodes(db: Connection, options: Outages, rules: TextRules) -> list[Episode]:
    """Fills the temporary table `episodes`, and gives the notable ones in order of unit and time."""
    _class_types(db, options)
    _class_codes(db, options)
    latest, as_of = db.execute(sql_text("outages/as_of")).fetchall()[0]
    cued = _cued_rows(db, rules)
    # Python reads the texts while DuckDB sorts the rows.
    with ThreadPoolExecutor(1) as reader:
        telling = reader.submit(_telling_rows, cued, rules)
        list_notices(db, as_of or latest)
        run_sql(db, "outages/rows", join_time=timedelta(hours=options.join_hours))
    db.execute("CREATE OR REPLACE TEMP TABLE telling_rows (rid BIGINT)")
    insert(db, "telling_rows", {"rid": telling.result()})
    run_sql(db, "outages/episodes", latest=latest, as_of=as_of or latest)
    rows: dict[int, list[Row]] = {}
    for episode, *cells in db.execute(sql_text("outages/notable_rows")).fetchall():
        started, kind, grade, event_type, code, text, file, sheet, number, ended, partial, doubt, contribution = cells
        doubt = DOUBTS.get(doubt or ("secondary" if contribution and not _PRIMARY.match(contribution) else ""))
        place, reading = Place(file, sheet), rules.read(text)
        row = Row(started, kind, grade, event_type, code, text, place, number, reading, ended, partial, doubt)
        rows.setdefault(episode, []).append(row)
    notable = records(
        db,
        """SELECT rowid AS id, unit_id, started, ended, hours, hours_back, ongoing, registered, commissioned, retired
        FROM episodes WHERE notable ORDER BY unit_id, started, lane""",
    )
    return [Episode(rows=tuple(rows[episode.pop("id")]), **episode) for episode in notable]


def _distinct(db: Connection, column: str) -> list[str | None]:
    return [value for (value,) in db.execute(f"SELECT DISTINCT {column} FROM outages ORDER BY 1").fetchall()]


def _class_types(db: Connection, options: Outages) -> None:
    types = _distinct(db, "event_type")
    db.execute(
        f"CREATE OR REPLACE TEMP TABLE outage_kinds (event_type VARCHAR, kind ENUM{get_args(Kind)}, running BOOL)"
    )
    kinds = [kind_of(event_type, options) for event_type in types]
    insert(
        db,
        "outage_kinds",
        {"event_type": pa.array(types, pa.string()), "kind": kinds, "running": list(map(is_running, types))},
    )


def _class_codes(db: Connection, options: Outages) -> None:
    codes = [code for code in _distinct(db, "cause_code") if code is not None]
    grades = [grade_of(code, options) for code in codes]
    numbers: dict[str, int] = {}
    causes = [
        _STATOR if grade else numbers.setdefault(code_key(code), _STATOR + 1 + len(numbers))
        for code, grade in zip(codes, grades, strict=True)
    ]
    db.execute(
        f"CREATE OR REPLACE TEMP TABLE outage_codes (cause_code VARCHAR, grade ENUM{get_args(Grade)}, cause INT)"
    )
    insert(db, "outage_codes", {"cause_code": codes, "grade": pa.array(grades, pa.string()), "cause": causes})


def _cued_rows(db: Connection, rules: TextRules) -> pa.Table:
    db.execute("SET VARIABLE cue = ?", [rules.cue])
    return db.sql(sql_text("outages/cued_rows")).to_arrow_table()


def _telling_rows(cued: pa.Table, rules: TextRules) -> pa.Array:
    """Those whose text suggests a winding fault or a rewind."""
    texts = rules.without_serial_numbers(cued["description"].combine_chunks()).dictionary_encode()
    readings = map(rules.read, texts.dictionary.to_pylist())
    tells = pa.array([bool(reading.sign or reading.rewind) for reading in readings], pa.bool_())
    return cued["rid"].filter(tells.take(texts.indices))
