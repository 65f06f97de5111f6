"""The ways to group spells, and where the warehouse keeps each."""

from pipeline.warehouse.database import identifier

STANDARD_DIMENSIONS = (
    "plant", "type", "manufacturer", "utility", "kind", "voltage_kv", "insulation", "cooling", "contractor", "unit",
)  # fmt: skip
_STANDARD_SQL = {name: f"s.{name}" for name in STANDARD_DIMENSIONS} | {
    "unit": "s.unit_id",
    "voltage_kv": "format('{:g}', s.voltage_kv)",
}


def group_name_sql(dimension: str) -> str:
    """SQL for the name of the group that spell `s` of unit `u` is in. Any other dimension is a column of units."""
    return _STANDARD_SQL.get(dimension) or unit_column_sql(dimension)


def unit_column_sql(column: str) -> str:
    return f"u.{identifier(column)}::VARCHAR"
