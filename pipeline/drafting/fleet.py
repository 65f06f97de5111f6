"""Puts the sheets together as one fleet: which of them make each table, and how the tables join."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipeline.drafting import clues
from pipeline.drafting.columns import Columns, guess_columns
from pipeline.drafting.keys import Key, Link, choose_register_key, link, possible_keys, register_keys
from pipeline.drafting.survey import Sheet
from pipeline.drafting.tables import Role, guess_role
from pipeline.ingest.issues import Place
from pipeline.ingest.tables import DECLARED, OF_UNITS, SUPPLIED, TABLES

#: A table with fewer of its ids in the register than this is about some other equipment. A log may have few.
_LEAST_SHARE = 0.3
_NOT_BUILT = r"propos|planned|future|construction"


@dataclass
class Table:
    """The columns are those of the first sheet. The others have the same headers."""

    columns: Columns
    sheets: list[Sheet]
    #: Why the table is only a doubtful guess, if it is.
    doubt: str | None = None
    #: Other sheets that look like this table, and are left out.
    rivals: list[Sheet] = field(default_factory=list)
    key: Link | None = None

    @property
    def matters(self) -> bool:
        """Whether its doubts must be settled before a run is worth having."""
        return self.doubt is None or DECLARED[self.columns.table].is_core


@dataclass(frozen=True)
class Fleet:
    tables: dict[str, Table]
    #: The key of units, if any tells them apart.
    register: Key | None


def assemble(sheets: Sequence[Sheet], named: Mapping[Place, str]) -> Fleet:
    """`named` gives the table that the reader takes a file or sheet for, by its name."""
    roles = [role for sheet in sheets if (role := guess_role(sheet, named))]
    by_table = {table: [role for role in roles if role.columns.table == table] for table in SUPPLIED}
    for its in by_table.values():
        its.sort(key=lambda role: (_is_unbuilt(role), not role.firm, -role.points, -role.columns.sheet.rows))
    others = [role.columns for role in roles if role.columns.table != "units"]
    if not by_table["units"]:
        # One sheet may list the units with their hours beside them.
        wide = [role for role in by_table["hours"] if role.columns.periods]
        by_table["units"] = [replace(role, columns=guess_columns(role.columns.sheet, "units")) for role in wide[:1]]
    tables: dict[str, Table] = {}
    keys: list[Key] = []
    if by_table["units"]:
        tables["units"], keys = _register(by_table["units"], others)
    for name, its in by_table.items():
        if its and name != "units":
            tables[name] = _table(its, keys, named)
    return Fleet(tables, keys[0] if keys else None)


def _is_unbuilt(role: Role) -> bool:
    place = role.columns.sheet.place
    return role.columns.table == "units" and clues.suggests(place.sheet or place.file, _NOT_BUILT)


def _register(roles: list[Role], others: Sequence[Columns]) -> tuple[Table, list[Key]]:
    """The table of units, and the keys that tell them apart, with the chosen one first."""
    # Of the sheets that are laid out alike, the longest shows best what tells units apart.
    headers = set(roles[0].columns.sheet.grid.header)
    alike = [role for role in roles if 2 * len(headers & set(role.columns.sheet.grid.header)) > len(headers)]
    alike.sort(key=lambda role: (_is_unbuilt(role), -role.columns.sheet.rows))
    first = next((role for role in (*alike, *roles) if register_keys(role.columns)), roles[0])
    table = Table(first.columns, [first.columns.sheet], _doubt(first))
    keys = register_keys(first.columns)
    if not keys:
        guesses = possible_keys(first.columns)
        table.key = Link(guesses[0], None, 0, tuple(guesses[1:])) if guesses else None
        return table, []
    chosen = choose_register_key(keys, others)
    seen = set(chosen.ids)
    for role in (role for role in roles if role is not first):
        same = next((key for key in possible_keys(role.columns) if key.headers == chosen.headers), None)
        is_further = same is not None and 2 * len(seen.intersection(same.ids)) < len(same.ids)
        if (is_further and not _is_unbuilt(role)) or not role.columns.sheet.rows:
            table.sheets.append(role.columns.sheet)
            seen.update(same.ids if same else ())
        else:
            table.rivals.append(role.columns.sheet)
    if len(table.sheets) > 1:
        # Only the chosen key is known to be in every sheet. A further sheet may add columns, such as retired.
        more = [role.columns for role in roles if role is not first and role.columns.sheet in table.sheets]
        further = [key for columns in more for key in possible_keys(columns) if key.headers == chosen.headers]
        chosen = replace(chosen, further=tuple(further))
        keys = [chosen]
        for columns in more:
            table.columns.guesses |= {name: g for name, g in columns.guesses.items() if g.firm and _lacks(first, name)}
    table.key = Link(chosen, chosen, 1, ())
    return table, [chosen, *(key for key in keys if key is not chosen)]


def _lacks(role: Role, name: str) -> bool:
    return name not in role.columns.firm()


def _doubt(role: Role) -> str | None:
    if role.firm:
        return None
    if role.columns.table == "failures":
        return "Only if each row is a stator winding failure. If the rows are events of any kind, it is outages."
    return f"It could also be {' or '.join(role.others[:2])}." if role.others else "Little shows that it is this table."


def _table(roles: list[Role], keys: Sequence[Key], named: Mapping[Place, str]) -> Table:
    keys = keys if roles[0].columns.table in OF_UNITS else ()
    links = {role.columns.sheet: link(role.columns, keys) for role in roles if role.columns.table in OF_UNITS}

    def joins(role: Role) -> bool:
        found = links.get(role.columns.sheet)
        least = 0.0 if role.columns.table == "outages" else _LEAST_SHARE
        return not keys or not role.columns.sheet.rows or (found is not None and found.share > least)

    first = next((role for role in roles if joins(role)), roles[0])
    sheet, name = first.columns.sheet, first.columns.table
    table = Table(first.columns, [sheet], _doubt(first), key=links.get(sheet))
    if not joins(first) and named.get(sheet.place) != name:
        table.doubt = "Few of its units are found in the register, if any."
    required = {field.name for field in TABLES[name] if field.required}
    needed = {column.header for ours, column in first.columns.firm().items() if ours in required}
    # Each sheet of tests may have its own.
    needed -= {guess.best.header for ours, guess in first.columns.guesses.items() if ours in ("test", "value")}
    needed |= set(table.key.key.headers if table.key else ())
    for role in (role for role in roles if role is not first):
        other = role.columns.sheet
        alike = needed <= set(other.grid.header) and role.firm == first.firm and joins(role)
        (table.sheets if alike or named.get(other.place) == name else table.rivals).append(other)
    return table
