"""The ways to group spells, and where the warehouse keeps each."""

from pipeline.names import name_key
from pipeline.warehouse.database import Connection, column_names, identifier

STANDARD_DIMENSIONS = (
    "plant", "type", "manufacturer", "utility", "kind", "voltage_kv", "insulation", "cooling", "contractor", "unit",
)  # fmt: skip
_STANDARD_SQL = {name: f"s.{name}" for name in STANDARD_DIMENSIONS} | {
    "unit": "s.unit_id",
    "voltage_kv": "format('{:g}', s.voltage_kv)",
}
#: A user's own column with one of these names is kept beside ours, as "<name> (input)".
_FIGURES = ("rating_mva", "rating_mw", "failure_cost", "rewind_cost")


def unit_column(db: Connection, name: str) -> str | None:
    """The column of units that settings mean by this name, whose case and spacing may differ."""
    columns = {name_key(column): column for column in column_names(db, "units")}
    own = columns.get(name_key(f"{name} (input)")) if columns.get(name_key(name)) in _FIGURES else None
    return own or columns.get(name_key(name))


def group_name_sql(db: Connection, dimension: str) -> str:
    """SQL for the name of the group that spell `s` of unit `u` is in. Any other dimension is a column of units."""
    return _STANDARD_SQL.get(dimension) or f"u.{identifier(unit_column(db, dimension) or dimension)}::VARCHAR"
