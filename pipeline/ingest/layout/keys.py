"""Which column of a table holds the unit's id, or which two do."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.reading import joined_key, without_point_zero
from pipeline.ingest.formats.grid import Grid, mask
from pipeline.ingest.issues import Issues
from pipeline.ingest.layout.headers import Headers, headed
from pipeline.ingest.layout.tidying import totals_pattern
from pipeline.ingest.tables import TABLES
from pipeline.names import synonyms

_UNIT = TABLES["units"][0]
#: Or what pandas, Excel and R put in the place of none.
_NO_HEADER = re.compile(r"(Unnamed: 0|Column ?1|\.\.\.1)?")


class Register:
    """The ids of the units known so far. The other tables are keyed in whichever way finds more of them."""

    def __init__(self, earlier_ids: Callable[[], Collection[str]] = tuple) -> None:
        self._earlier_ids = earlier_ids
        self._ids: list[pa.Array] = []
        #: Whether units numbers its generators within each plant.
        self._by_plant = False

    def add(self, ids: pa.Array) -> None:
        self._ids.append(ids)

    def survey(self, sheets: Sequence[tuple[Grid, Headers]]) -> None:
        """Looks over all the sheets of units for one id under two plant codes."""
        parts = []
        for grid, headers in sheets:
            codes = headed(grid.header, synonyms()["partners"]["unit_id"])
            if codes and (ids := _id_columns(grid, headers, "units")):
                named = ~grid.columns[ids[0]].rows(grid.columns[ids[0]].matching(f"^$|{totals_pattern()}"))
                parts.append(pa.table({"code": _texts(grid, codes[0]), "id": _texts(grid, ids[0])}).filter(named))
        if parts:
            pairs = pa.concat_tables(parts).group_by(["code", "id"]).aggregate([])
            self._by_plant = pc.count_distinct(pairs["id"]).as_py() < len(pairs)

    def key_of(self, grid: Grid, headers: Headers, table: str, issues: Issues) -> tuple[int, ...] | None:
        ids = _id_columns(grid, headers, table) or _unnamed_ids(grid, headers, table, issues)
        codes = [at for at in headed(grid.header, synonyms()["partners"]["unit_id"]) if at not in ids]
        if not ids or (len(ids) == 1 and not codes):
            return tuple(ids) or None
        keys = [(at,) for at in ids] + [(code, at) for code in codes for at in ids]
        if table == "units" and self._by_plant and codes:
            return codes[0], headers.only(grid, "unit_id", ids)
        known = [self._count_known(grid, key, table) for key in keys]
        best = [key for key, count in zip(keys, known, strict=True) if count == max(known)]
        if len(best[0]) > 1 or headers.is_ranked:
            return best[0]
        return (headers.only(grid, "unit_id", [key[0] for key in best if len(key) == 1]),)

    @cached_property
    def _earlier(self) -> pa.Array:
        return pa.array(list(self._earlier_ids()), pa.string())

    def _count_known(self, grid: Grid, key: tuple[int, ...], table: str) -> int:
        known = [self._earlier, *(ids.cast(pa.string()) for ids in self._ids if table != "units")]
        distinct = pa.table({str(at): grid.columns[at].codes for at in key}).group_by(list(map(str, key))).aggregate([])
        parts = [without_point_zero(grid.columns[at].texts).take(distinct[str(at)].combine_chunks()) for at in key]
        ids = joined_key(parts) if len(parts) > 1 else parts[0]
        return int(mask(pc.is_in(ids, pa.concat_arrays(known))).sum())


def _texts(grid: Grid, position: int) -> pa.Array:
    return without_point_zero(grid.columns[position].texts).take(grid.columns[position].codes)


def _id_columns(grid: Grid, headers: Headers, table: str) -> list[int]:
    named = {name for names in headers.given.values() if len(names) == 1 for name in names}
    taken = set(headed(grid.header, list(named)))
    found = headers.candidates(grid, _UNIT, taken) or headed(grid.header, headers.likely_names(_UNIT))[:1]
    if len(found) > 1 and table == "units":
        # EIA-860 has a Unit Code too, for the few generators that work as one.
        if headed(grid.header, ["plant code", "plant id"]) and (eia := headed(grid.header, ["generator id"])):
            return eia
        return [at for at in found if grid.columns[at].filled().any()] or found
    return found


def _unnamed_ids(grid: Grid, headers: Headers, table: str, issues: Issues) -> list[int]:
    """The first column, if it has no header and does more than number the rows."""
    first = next((at for at, cells in enumerate(grid.columns) if cells.filled().any()), None)
    if first is None or not _NO_HEADER.fullmatch(grid.header[first]) or not headers.score(grid.header):
        return []
    texts = _texts(grid, first).filter(grid.columns[first].filled())
    for start in (0,) if table == "units" else (0, 1):
        if len(texts) > start and texts.equals(pa.array(np.arange(len(texts)) + start).cast(pa.string())):
            return []
    message = "The first column has no header, and is taken as unit_id."
    issues.add(
        "warning",
        "column assumed",
        grid.place,
        message,
        "Head it unit_id.",
        row=grid.header_row or None,
        column=str(first + 1),
    )
    return [first]
