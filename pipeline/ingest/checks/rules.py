"""Runs the checks of sql/checks/, and takes the rows that they condemn out of the tables.

A check reads the view `checked`, and gives for each problem: rid, severity, kind, column_name, value,
message, remedy, and whether to remove the row.
"""

import pyarrow as pa

from pipeline.ingest.issues import Issues
from pipeline.ingest.tables import BOOKKEEPING, DECLARED, HOURS, TABLES
from pipeline.names import name_key
from pipeline.warehouse.database import Connection, column_names, identifier, insert, literal, scalar, sql_text

#: Looking for the nearest id costs a pass over all units for each unknown one.
_MOST_COMPARISONS = 50_000_000


def data_columns(db: Connection, table: str) -> list[str]:
    """The columns that came from the input, besides the row's key."""
    return [name for name in column_names(db, table) if name not in (*BOOKKEEPING, *DECLARED[table].key)]


def as_text_map(names: list[str]) -> str:
    """SQL for a map from these columns' names to their values as text."""
    values = ", ".join(f"{identifier(name)}::VARCHAR" for name in names)
    return f"map([{', '.join(map(literal, names))}]::VARCHAR[], [{values}]::VARCHAR[])"


def apply_check(db: Connection, check: str, table: str, issues: Issues, content: str = "NULL") -> None:
    if scalar(db, f"SELECT 1 FROM {table} LIMIT 1") is None:
        return
    declared = DECLARED[table]
    period, label = declared.period
    own = ", ".join(field.name for field in declared.fields if field.name != "unit_id")
    db.execute(
        f"""CREATE OR REPLACE TEMP VIEW checked AS
        SELECT rowid AS rid, {declared.subject} AS unit_id, {own}, source_file, source_sheet, source_row,
            '{declared.noun}' AS noun, {declared.repeats} AS repeats,
            {period} AS period, {label} AS row_key, {content} AS content, '{table}' AS table_name
        FROM {table};
        CREATE OR REPLACE TEMP TABLE found (
            rid BIGINT, severity VARCHAR, kind VARCHAR, column_name VARCHAR, value VARCHAR, message VARCHAR,
            remedy VARCHAR, remove BOOLEAN
        );
        INSERT INTO found {sql_text(f"checks/{check}")}"""
    )
    if scalar(db, "SELECT count(*) FROM found"):
        db.execute(f"CREATE OR REPLACE TEMP TABLE placed AS {sql_text('ingest/found_issues')}")
        issues.extend(db.sql("FROM placed").to_arrow_table())
        db.execute(
            """INSERT INTO condemned BY NAME
            SELECT * EXCLUDE (remove), (SELECT count(*) FROM condemned) AS step
            FROM placed WHERE remove AND severity = 'bad row'"""
        )
        db.execute("INSERT INTO left_out (table_name, unit_id) SELECT table_name, unit_id FROM placed WHERE remove")
        db.execute(f"DELETE FROM {table} WHERE rowid IN (SELECT rid FROM found WHERE remove)")


def check_duplicates(db: Connection, table: str, issues: Issues) -> None:
    declared = DECLARED[table]
    # Grouping by unit alone is far quicker, and finds the few that have two rows in any year.
    suspects = "SELECT unit_id FROM hours GROUP BY unit_id HAVING bit_count(bitstring_agg(year, 1880, 2200)) < count(*)"
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE repeated AS
        SELECT {declared.subject} AS unit_id, {declared.period[0]} AS period FROM {table}
        WHERE {f"unit_id IN ({suspects})" if declared is HOURS else "true"}
        GROUP BY ALL HAVING count(*) > 1"""
    )
    if scalar(db, "SELECT count(*) FROM repeated"):
        # Two failures on one day can be real, and any column can be what tells them apart.
        # A tolerant column may be the user's own under our name, so it is no ground for refusing a row.
        known = {field.name for field in TABLES[table] if not field.tolerant}
        compared = [name for name in data_columns(db, table) if declared.repeats or name in known]
        apply_check(db, "duplicates", table, issues, as_text_map(compared))


def check_unit_ids(db: Connection, table: str, issues: Issues, *, skipping: bool) -> None:
    """A unit whose own row is bad is not unknown. Its other rows are set aside with it, or wait for its repair."""
    query = f"FROM (SELECT DISTINCT unit_id FROM {table}) ANTI JOIN units USING (unit_id) ORDER BY unit_id"
    strangers = [unit for (unit,) in db.execute(query).fetchall()]
    if strangers:
        db.execute("CREATE OR REPLACE TEMP TABLE strangers (unit_id VARCHAR, nearest VARCHAR)")
        insert(db, "strangers", {"unit_id": strangers, "nearest": pa.array(_nearest(db, strangers), pa.string())})
        db.execute(f"SET VARIABLE skipping = {skipping}")
        apply_check(db, "unknown_units", table, issues)
        db.execute(f"DELETE FROM {table} WHERE unit_id IN (SELECT unit_id FROM strangers)")


def _nearest(db: Connection, strangers: list[str]) -> list[str | None]:
    from rapidfuzz import fuzz, process

    known = [unit for (unit,) in db.execute("SELECT unit_id FROM units ORDER BY unit_id").fetchall()]
    keys = [name_key(unit).lstrip("0") for unit in known]
    affordable = max(_MOST_COMPARISONS // max(len(known), 1), 1)
    matches = [
        process.extractOne(name_key(unit).lstrip("0"), keys, scorer=fuzz.ratio, score_cutoff=40)
        for unit in strangers[:affordable]
    ]
    return [known[match[2]] if match else None for match in matches] + [None] * (len(strangers) - len(matches))


def settle_events(db: Connection, *tables: str) -> None:
    """For new rows only: a stored one may have the same file name and row number."""
    if scalar(db, "SELECT count(*) FROM rough_dates"):
        for table in tables:
            settle_rough_dates(db, table)


def settle_rough_dates(db: Connection, table: str) -> None:
    """An event given as a bare year falls on 1 July, unless the unit's life that year did not include that day."""
    db.execute(
        f"""UPDATE {table} AS e SET date = least(greatest(e.date, u.commissioned), u.retired)
        FROM units AS u, rough_dates AS r
        WHERE u.unit_id = e.unit_id
            AND (r.source_file, r.source_sheet, r.source_row)
                IS NOT DISTINCT FROM (e.source_file, e.source_sheet, e.source_row)
            AND year(least(greatest(e.date, u.commissioned), u.retired)) = year(e.date)"""
    )
