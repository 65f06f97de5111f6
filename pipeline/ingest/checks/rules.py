"""Runs the checks of sql/checks/, and takes the rows that they condemn out of the tables.

A check reads the view `checked`, and gives for each problem: rid, severity, kind, column_name, value,
message, remedy, and whether to remove the row.
"""

import pyarrow as pa

from pipeline.ingest.issues import Issues
from pipeline.ingest.tables import BOOKKEEPING, TABLES
from pipeline.names import name_key
from pipeline.warehouse.database import Connection, column_names, identifier, insert, literal, scalar, sql_text

EVENTS = ("failures", "rewinds", "moves")

_KEYS = {"units": (), "hours": ("year", "month"), "plans": ("year",), "outages": ("started",)}
#: With unit_id, what tells a table's rows apart: as a number, and in words.
_PERIODS = {
    "units": ("0", "NULL::VARCHAR"),
    "hours": ("year * 100 + coalesce(month, 0)", "year || coalesce(format('-{:02d}', month), '')"),
    "plans": ("year", "year::VARCHAR"),
    "outages": ("hash(started)", "started::VARCHAR"),
}
_BY_DATE = ("date - DATE '1970-01-01'", "date::VARCHAR")
#: Looking for the nearest id costs a pass over all units for each unknown one.
_MOST_COMPARISONS = 50_000_000


def key_of(table: str) -> tuple[str, ...]:
    """The columns that tell a table's rows apart."""
    return "unit_id", *_KEYS.get(table, ("date",))


def period_of(table: str) -> tuple[str, str]:
    return _PERIODS.get(table, _BY_DATE)


def data_columns(db: Connection, table: str) -> list[str]:
    """The columns that came from the input, besides the row's key."""
    return [name for name in column_names(db, table) if name not in (*BOOKKEEPING, *key_of(table))]


def as_text_map(names: list[str]) -> str:
    """SQL for a map from these columns' names to their values as text."""
    values = ", ".join(f"{identifier(name)}::VARCHAR" for name in names)
    return f"map([{', '.join(map(literal, names))}]::VARCHAR[], [{values}]::VARCHAR[])"


def apply_check(db: Connection, check: str, table: str, issues: Issues, content: str = "NULL") -> None:
    if scalar(db, f"SELECT 1 FROM {table} LIMIT 1") is None:
        return
    period, label = period_of(table)
    own = ", ".join(field.name for field in TABLES[table])
    db.execute(
        f"""CREATE OR REPLACE TEMP VIEW checked AS
        SELECT rowid AS rid, {own}, source_file, source_sheet, source_row,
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
        condemned = "rowid IN (SELECT rid FROM found WHERE remove)"
        if table == "units":
            db.execute(f"INSERT INTO absent_units SELECT unit_id, false FROM units WHERE {condemned}")
        db.execute(f"DELETE FROM {table} WHERE {condemned}")


def check_duplicates(db: Connection, table: str, issues: Issues) -> None:
    period, _ = period_of(table)
    # Grouping by unit alone is far quicker, and finds the few that have two rows in any year.
    suspects = "SELECT unit_id FROM hours GROUP BY unit_id HAVING bit_count(bitstring_agg(year, 1880, 2200)) < count(*)"
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE repeated AS
        SELECT unit_id, {period} AS period FROM {table}
        WHERE {f"unit_id IN ({suspects})" if table == "hours" else "true"}
        GROUP BY ALL HAVING count(*) > 1"""
    )
    if scalar(db, "SELECT count(*) FROM repeated"):
        # Two failures on one day can be real, and any column can be what tells them apart.
        # A tolerant column may be the user's own under our name, so it is no ground for refusing a row.
        known = {field.name for field in TABLES[table] if not field.tolerant}
        compared = [name for name in data_columns(db, table) if table == "failures" or name in known]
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
