"""Finds the group that each cure names, in the fleet's own spelling."""

from collections.abc import Sequence

from pipeline.errors import suggestion
from pipeline.ingest.checks.rules import apply_check
from pipeline.ingest.issues import Issues
from pipeline.ingest.tables import TABLES
from pipeline.names import insulation_key, known_values, name_key, synonyms, word_key
from pipeline.warehouse.database import Connection, identifier, insert
from pipeline.warehouse.dimensions import STANDARD_DIMENSIONS

_LONGEST_HINT = 200


def standard_dimension(text: str) -> str:
    """Station is plant. Any other text stays as it is."""
    for dimension in STANDARD_DIMENSIONS:
        column = "unit_id" if dimension == "unit" else dimension
        if word_key(text) in map(word_key, (dimension, column, *synonyms()["columns"][column])):
            return dimension
    return text


def check_groups(db: Connection, own_dimensions: Sequence[str], issues: Issues) -> None:
    named = db.execute("SELECT DISTINCT dimension, name FROM cures").fetchall()
    if not named:
        return
    dimensions = {name_key(name): name for name in (*own_dimensions, *STANDARD_DIMENSIONS)}
    groups = {ours: _groups(db, ours) for ours in {dimensions.get(name_key(given)) for given, _ in named} if ours}
    db.execute(
        """CREATE OR REPLACE TEMP TABLE cured_groups (
            dimension VARCHAR, name VARCHAR, our_dimension VARCHAR, our_name VARCHAR, hint VARCHAR
        )"""
    )
    for dimension, name in named:
        ours = dimensions.get(name_key(dimension))
        group = _group_named(name, ours, groups[ours]) if ours else None
        word, known = (name, groups[ours]) if ours else (dimension, list(dimensions.values()))
        hint = "" if group or not known else suggestion(word, known)[:_LONGEST_HINT]
        found = {"our_dimension": ours, "our_name": group, "hint": hint}
        insert(db, "cured_groups", {"dimension": dimension, "name": name, **found})
    apply_check(db, "cures", "cures", issues)
    db.execute(
        """UPDATE cures AS c SET dimension = our_dimension, name = our_name
        FROM cured_groups AS g WHERE (g.dimension, g.name) = (c.dimension, c.name);
        DELETE FROM cures WHERE rowid NOT IN (SELECT min(rowid) FROM cures GROUP BY dimension, name, date)"""
    )


def _groups(db: Connection, dimension: str) -> list[str]:
    homes = [table for table, fields in TABLES.items() if any(field.name == dimension for field in fields)]
    name = {"unit": "unit_id", "voltage_kv": "format('{:g}', voltage_kv)"}.get(dimension, identifier(dimension))
    rows = " UNION ".join(f"SELECT {name}::VARCHAR AS name FROM {table}" for table in homes or ["units"])
    return [name for (name,) in db.execute(f"SELECT DISTINCT name FROM ({rows}) WHERE name > '' ORDER BY 1").fetchall()]


def _group_named(name: str, dimension: str, groups: list[str]) -> str | None:
    """Ids that differ are never one unit."""
    if name in groups or dimension == "unit":
        return name if name in groups else None
    if dimension in ("kind", "cooling"):
        name = known_values(dimension).get(word_key(name), name)
    key = insulation_key if dimension == "insulation" else name_key
    return next((group for group in groups if key(group) == key(name)), None)
