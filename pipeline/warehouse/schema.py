"""Creates the tables of sql/schema/, and brings older warehouses up to the current format."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pipeline.errors import InputError
from pipeline.resources import SQL
from pipeline.warehouse.database import Connection, free_space, literal, scalar
from pipeline.warehouse.namesakes import Renamed, make_way

MIGRATIONS = SQL / "migrations"

_COLUMN = re.compile(r"^ {4}(\w+) +(\w+).*? -- (.+)$", re.MULTILINE)
_VIEW_COLUMN = re.compile(r"^ {4}\w+\.(\w+),? +-- (\w+): (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class Table:
    """A file of sql/schema/. Its opening comment describes the table, and each line's comment a column."""

    name: str
    comment: str
    columns: tuple[Column, ...]
    statement: str

    @property
    def is_view(self) -> bool:
        return "\nCREATE VIEW " in self.statement

    def comments_sql(self) -> str:
        statements = [f"COMMENT ON {'VIEW' if self.is_view else 'TABLE'} {self.name} IS {literal(self.comment)};"]
        statements += [f'COMMENT ON COLUMN {self.name}."{c.name}" IS {literal(c.comment)};' for c in self.columns]
        return "\n".join(statements)


@cache
def tables() -> tuple[Table, ...]:
    """Every table of the current format, by name."""
    found = []
    for path in sorted((SQL / "schema").glob("*/*.sql"), key=lambda path: path.name):
        text = path.read_text(encoding="utf-8")
        heading = " ".join(line[3:] for line in text.splitlines() if line.startswith("-- "))
        columns = _COLUMN.findall(text) or _VIEW_COLUMN.findall(text)
        found.append(Table(path.stem, heading, tuple(Column(*column) for column in columns), text))
    return tuple(found)


def result_tables() -> list[str]:
    """The tables that hold a set of rows for each report year, which a rerun replaces."""
    logs = {"runs", "changes"}
    return [t.name for t in tables() if t.columns[0].name == "report_year" and t.name not in logs]


def clear_year(db: Connection, year: int) -> None:
    """Deletes a report year's results."""
    clear_derived_tables(db)
    db.execute("".join(f"DELETE FROM {table} WHERE report_year = {year};" for table in result_tables()))
    free_space(db)


def clear_derived_tables(db: Connection) -> None:
    """Empties the large tables that every run works out afresh."""
    derived = ("spells", "spell_years", "failure_ages")
    db.execute("".join(f"DELETE FROM {table};" for table in derived))


def _steps(migrations: Path) -> list[Path]:
    """The file or folder at position i takes a warehouse from format i + 1 to format i + 2."""
    return sorted(migrations.glob("[0-9]*"))


def _statements(step: Path) -> str:
    parts = sorted(step.glob("*.sql")) if step.is_dir() else [step]
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)


def format_version(migrations: Path = MIGRATIONS) -> int:
    return 1 + len(_steps(migrations))


def create(db: Connection, *, commented: bool = True) -> None:
    """Makes an empty warehouse of the current format in the default database. Comments take most of the time."""
    views_last = sorted(tables(), key=lambda table: table.is_view)
    body = "\n".join(table.statement for table in views_last)
    db.execute(f"BEGIN; {body} INSERT INTO warehouse_format VALUES ({format_version()}); COMMIT")
    if commented:
        _add_comments(db)


def _add_comments(db: Connection) -> None:
    comments = "\n".join(table.comments_sql() for table in tables())
    db.execute(f"BEGIN; {comments} COMMIT")


def stored_version(db: Connection, shown_as: Path, migrations: Path = MIGRATIONS) -> int:
    """The format of the default database. Refuses one that this release cannot read."""
    marked = "FROM duckdb_tables() WHERE table_name = 'warehouse_format' AND database_name = current_database()"
    version = scalar(db, marked) and scalar(db, "SELECT max(version) FROM warehouse_format")
    if not version:
        raise InputError(f"{shown_as} is not a Statorwatch warehouse. Move it away, or choose another --out.")
    if version > format_version(migrations):
        raise InputError(
            f"{shown_as} was written by a newer Statorwatch (format {version}; this one reads up to "
            f"{format_version(migrations)}). It was left untouched. Upgrade Statorwatch."
        )
    return int(version)


def migrate(db: Connection, shown_as: Path, migrations: Path = MIGRATIONS) -> list[Renamed]:
    """Applies each migration that the default database lacks. Gives what of the user's had to make way for it."""
    version = stored_version(db, shown_as, migrations)
    pending = _steps(migrations)[version - 1 :]
    renamed = []
    for reached, path in enumerate(pending, start=version + 1):
        body = _statements(path)
        db.execute("BEGIN")
        renamed += make_way(db, body)
        db.execute(f"{body}\n; UPDATE warehouse_format SET version = {reached}; COMMIT")
    if pending:
        _add_comments(db)
    return renamed
