"""What becomes of the user's own columns and tables whose names a newer warehouse format has taken."""

from collections.abc import Sequence

from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.tables import TABLES, Field
from pipeline.names import name_key
from pipeline.settings import Settings
from pipeline.warehouse.database import Connection, identifier, scalar
from pipeline.warehouse.namesakes import Renamed, indexes_set_aside
from pipeline.warehouse.opening import WAREHOUSE

#: Figures that mean the same in every locale. 1.200 does not, since it may be 1,200.
_PLAIN_FIGURE = r"\d+(\.(\d{1,2}|\d{4,}))?|0\.\d+"


def settle_namesakes(db: Connection, renamed: Sequence[Renamed], settings: Settings) -> Issues:
    """Text that plainly holds our figures becomes our column, as a full load would make it. The rest is reported."""
    issues, place = Issues(), Place(WAREHOUSE)
    for own in renamed:
        field = next((field for field in TABLES.get(own.table or "", ()) if field.name == own.old.lower()), None)
        if own.table and field and _holds_our_figures(db, own.table, identifier(own.new), field, settings):
            _adopt(db, own.table, own, field, settings)
            continue
        what = f"column {own.old} of {own.table}" if own.table else f"table or view {own.old}"
        message = f"This release needs the name of your {what}, which is now called '{own.new}'."
        remedy = "Use the new name in your own queries and views."
        if field:
            remedy += " If its figures are to count, load the whole input once, without --append."
        issues.add("warning", "renamed by the upgrade", place, message, remedy)
    return issues


def _holds_our_figures(db: Connection, table: str, column: str, field: Field, settings: Settings) -> bool:
    if field.kind != "number" or field.name in settings.columns.get(table, {}):
        return False
    all_fit = scalar(
        db,
        f"""SELECT count({column}) = count(*) FILTER (
            regexp_full_match({column}::VARCHAR, ?) AND try_cast({column} AS DOUBLE) BETWEEN ? AND ?
        ) FROM {table}""",
        _PLAIN_FIGURE,
        field.low,
        field.high,
    )
    # A row with a column per year gave each of its years a copy of one cell, which is no figure for that year.
    copied = scalar(
        db,
        f"""SELECT bool_and(figures = 1) FROM (
            SELECT count(DISTINCT {column}) AS figures FROM {table}
            GROUP BY unit_id, source_file, source_sheet, source_row HAVING count({column}) > 1
        )""",
    )
    return bool(all_fit and not copied)


def _adopt(db: Connection, table: str, own: Renamed, field: Field, settings: Settings) -> None:
    db.execute(f"UPDATE {table} SET {field.name} = {identifier(own.new)}::DOUBLE")
    # A dimension's groups are named by its text.
    if name_key(own.old) not in map(name_key, settings.screening.dimensions or ()):
        with indexes_set_aside(db, table):
            db.execute(f"ALTER TABLE {table} DROP COLUMN {identifier(own.new)}")
