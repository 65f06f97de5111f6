"""Puts the input's records into the warehouse's tables, as they stand in the files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.records import Records
from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.supply import Supply
from pipeline.ingest.tables import DECLARED, TABLES
from pipeline.settings import Settings
from pipeline.stats.arrays import BoolArray
from pipeline.warehouse.database import Connection, column_names, identifier, insert, literal, run_sql, scalar


@dataclass
class Staged:
    #: The tables that the input has, even if empty or unreadable.
    supplied: set[str] = field(default_factory=set)
    #: Those of them with a file or sheet that could not be read.
    unreadable: set[str] = field(default_factory=set)
    #: The columns that the input gives for units.
    unit_columns: set[str] = field(default_factory=set)
    hashes: dict[str, str] = field(default_factory=dict)
    #: The files and sheets that give each table with each set of columns.
    layouts: dict[tuple[str, frozenset[str]], list[Place]] = field(default_factory=dict)
    #: As in Supply.
    doubtful: set[Place] = field(default_factory=set)
    presumed: dict[Place, str] = field(default_factory=dict)


def stage_input(
    db: Connection, source: Path, settings: Settings, issues: Issues, *, append: bool = False, inherited: bool = False
) -> Staged:
    """Rows marked `remove` go to the temporary table removed_<table>."""
    run_sql(db, "ingest/scratch_tables")
    db.execute("".join(f"CREATE TEMP TABLE removed_{table} AS FROM {table} LIMIT 0;" for table in TABLES))
    staged = Staged()
    stored = _stored_tables(db) if append else set()
    earlier_ids = partial(_stored_ids, db) if stored else tuple
    supply = Supply(source, settings, issues, earlier_ids, append=append, stored=stored, inherited=inherited)
    for records in supply.records():
        _store(db, records)
        staged.layouts.setdefault((records.table, frozenset(records.columns)), []).append(records.place)
        staged.unit_columns.update(records.columns if records.table == "units" else ())
    staged.supplied, staged.unreadable, staged.hashes = supply.supplied, supply.unreadable, supply.hashes
    staged.doubtful, staged.presumed = supply.doubtful, supply.presumed
    # Arrow keeps freed memory for itself unless asked, and DuckDB is about to need it.
    pa.default_memory_pool().release_unused()
    return staged


def _stored_tables(db: Connection) -> set[str]:
    if not scalar(db, "FROM duckdb_tables() WHERE temporary AND table_name = 'old_units'"):
        return set()
    return {table for table in TABLES if scalar(db, f"SELECT 1 FROM old_{table} LIMIT 1")}


def _stored_ids(db: Connection) -> list[str]:
    return [unit for (unit,) in db.execute("SELECT unit_id FROM old_units").fetchall()]


def _store(db: Connection, records: Records) -> None:
    table, place = DECLARED[records.table], records.place
    columns = records.columns | _marks(records, column_names(db, table.name))
    _add_columns(db, table.name, list(columns))
    defaults = {f.name: f.default for f in table.fields if f.default and f.name not in columns}
    good = ~(records.bad | records.ignored)
    remove = np.zeros_like(good) if records.remove is None else records.remove
    origin = {"source_file": place.file, "source_sheet": place.sheet}

    def rows(chosen: BoolArray, names: Iterable[str]) -> dict[str, pa.Array]:
        whole = chosen.all()
        return {name: columns[name] if whole else columns[name].filter(chosen) for name in names if name in columns}

    insert(db, table.name, rows(good & ~remove, columns) | defaults | origin)
    insert(db, f"removed_{table.name}", rows(good & remove, (*table.key, *table.told_apart_by, "source_row")) | origin)
    if not good.all():
        telling = {field.name for field in table.fields} & set(column_names(db, "left_out"))
        why = {"table_name": table.name, "ignored": records.ignored[~good], "unread": ~records.ignored[~good]}
        subject = {"unit_id": columns[table.subject].filter(~good)}
        insert(db, "left_out", rows(~good, (*telling, "source_row")) | subject | why | origin)
    insert(
        db, "input_headers", {**vars(place), "field": list(records.headers), "header": list(records.headers.values())}
    )
    if table.is_event:
        insert(db, "rough_dates", rows(records.rough, ["source_row"]) | origin)


def _marks(records: Records, stored: list[str]) -> dict[str, pa.Array]:
    """What only this run's files can tell about a row, and later runs need. Each is true or else NULL."""
    if "rough_date" in stored:
        return {"rough_date": pa.array(records.rough, mask=~records.rough)}
    if "ends_kept" in stored and "ended" in records.columns:
        return {"ends_kept": pc.if_else(records.columns["ended"].is_null(), True, None)}
    return {}


def _add_columns(db: Connection, table: str, names: list[str]) -> None:
    # DuckDB tells names apart without regard to case, but only among ASCII letters.
    present = {name.encode().lower() for name in column_names(db, table)}
    for name in names:
        if name.encode().lower() not in present:
            comment = literal("A further column of the input, kept as text.")
            db.execute(f"ALTER TABLE {table} ADD COLUMN {identifier(name)} VARCHAR")
            db.execute(f"COMMENT ON COLUMN {table}.{identifier(name)} IS {comment}")
