"""Makes one group of names that differ only in their spelling."""

from collections import defaultdict
from collections.abc import Callable

from pipeline.ingest.issues import Issues, Place
from pipeline.ingest.tables import TABLES
from pipeline.names import insulation_key, name_key
from pipeline.warehouse.database import Connection, identifier, insert


def merge_spellings(db: Connection, own_dimensions: list[str], issues: Issues) -> None:
    """The commonest spelling wins, and among equals the one that comes first."""
    homes = {name: ["units"] for name in own_dimensions}
    for table, fields in TABLES.items():
        for field in fields:
            if field.kind == "name":
                homes.setdefault(field.name, []).append(table)
    for column, tables in homes.items():
        _merge(db, column, tables, insulation_key if column == "insulation" else name_key, issues)


def _merge(db: Connection, column: str, tables: list[str], key: Callable[[str], str], issues: Issues) -> None:
    quoted = identifier(column)
    rows = " UNION ALL ".join(
        f"SELECT {quoted} AS name, {rank} AS rank, source_file, source_sheet, source_row FROM {table}"
        for rank, table in enumerate(tables)
    )
    spellings = defaultdict(list)
    for (name,) in db.execute(f"SELECT DISTINCT name FROM ({rows}) WHERE name IS NOT NULL").fetchall():
        spellings[key(name)].append(name)
    rivals = [name for names in spellings.values() if len(names) > 1 for name in names]
    if not rivals:
        return
    winners: dict[str, str] = {}
    losers: dict[str, str] = {}
    for name, count, (_, file, sheet, row) in db.execute(
        f"""SELECT name, count(*) AS uses, min((rank, source_file, source_sheet, source_row)) AS place
        FROM ({rows}) WHERE name IN (SELECT unnest(?)) GROUP BY name ORDER BY uses DESC, place""",
        [rivals],
    ).fetchall():
        winner = winners.setdefault(key(name), name)
        if name != winner:
            losers[name] = winner
            message = f"'{name}' is taken as '{winner}', in {count:,} row{'s' * (count > 1)}."
            remedy = "If they are different groups, give them clearly different names."
            issues.add(
                "warning", "names merged", Place(file, sheet), message, remedy, row=row, column=column, value=name
            )
    db.execute("CREATE OR REPLACE TEMP TABLE respelt (loser VARCHAR, winner VARCHAR)")
    insert(db, "respelt", {"loser": list(losers), "winner": list(losers.values())})
    for table in tables:
        db.execute(f"UPDATE {table} AS t SET {quoted} = r.winner FROM respelt AS r WHERE t.{quoted} = r.loser")
