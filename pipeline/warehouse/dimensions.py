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


def unit_column(db: Connection, name: str) -> str | None:
    """The column of units that settings mean by this name, whose case and spacing may differ."""
    return {name_key(column): column for column in column_names(db, "units")}.get(name_key(name))


def group_name_sql(db: Connection, dimension: str) -> str:
    """SQL for the name of the group that spell `s` of unit `u` is in. Any other dimension is a column of units."""
    return _STANDARD_SQL.get(dimension) or f"u.{identifier(unit_column(db, dimension) or dimension)}::VARCHAR"
