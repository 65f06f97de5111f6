"""A table's further columns: kept as text under their own headers, and used where settings name them."""

import math
from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.account import ColumnAccount
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.formats.grid import Grid
from pipeline.ingest.layout.headers import headed
from pipeline.ingest.tables import BOOKKEEPING, DECLARED, TABLES, Field, fields_in
from pipeline.names import name_key
from pipeline.settings import Settings


def covariate_fields(table: str, settings: Settings) -> list[Field]:
    if table not in ("units", "hours"):
        return []
    ours = {name_key(field.name) for supplied in ("units", "hours") for field in fields_in(supplied)}
    return [Field(name, "number", low=-math.inf) for name in settings.baseline.covariates if name_key(name) not in ours]


def as_text(values: pa.Array) -> pa.Array:
    """Figures as text that SQL casts back to the same figures."""
    coded = pc.dictionary_encode(values)
    return pa.DictionaryArray.from_arrays(coded.indices, coded.dictionary.cast(pa.string()))


def read_further(reader: Reader, table: str, settings: Settings, used: Collection[int]) -> dict[str, pa.Array]:
    """Every column but those `used`, which our own columns hold in full."""
    grid = reader.grid
    names = _names(grid, table, used)
    columns = {name: grid.columns[at].by_row() for at, name in names.items()}
    for field in covariate_fields(table, settings):
        for at in [at for at in headed(grid.header, [field.name]) if at in names][:1]:
            columns[names[at]] = as_text(reader.read(field, [at]))
            if name_key(names[at]) != name_key(field.name):
                columns[field.name] = columns[names[at]]
    for at in dimensions_in(grid, table, settings):
        if at in names and not (at in reader.taken and reader.taken[at].taken_as):
            name = names[at]
            reader.read(Field(name, "name"), [at])
            reader.taken[at] = ColumnAccount(name, at + 1, name, sample=reader.taken[at].sample, remark="a dimension")
    return columns


def dimensions_in(grid: Grid, table: str, settings: Settings) -> list[int]:
    wanted = {name_key(name) for name in settings.screening.dimensions or ()} if table == "units" else set()
    return [at for at, header in enumerate(grid.header) if name_key(header) in wanted]


def _names(grid: Grid, table: str, used: Collection[int]) -> dict[int, str]:
    """A name that no other column of the table has, for each that is kept."""
    taken = {*BOOKKEEPING, *DECLARED[table].derived, *(field.name for field in TABLES[table]), "rowid"}
    names = {}
    for position, header in enumerate(grid.header):
        if position not in used and (header or grid.columns[position].filled().any()):
            name = header[:200] or f"column {position + 1}"
            while name.casefold() in taken:
                name += " (input)"
            taken.add(name.casefold())
            names[position] = name
    return names
