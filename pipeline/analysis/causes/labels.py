"""Lists of groups, as the warehouse stores them: once as facts, and once as text."""

from collections.abc import Iterable

import pyarrow as pa

#: Each group's dimension and name.
Named = tuple[tuple[str, str], ...]

SEPARATOR = "; "
_GROUPS = pa.list_(pa.struct([("dimension", pa.string()), ("name", pa.string())]))


def as_text(groups: Named) -> str | None:
    return SEPARATOR.join(": ".join(group) for group in groups) or None


def label_columns(column: str, rows: Iterable[Named]) -> dict[str, pa.Array]:
    """The text column of this name, and the list beside it. Both are NULL for a row that names no group."""
    rows = list(rows)
    distinct = {groups: place for place, groups in enumerate(dict.fromkeys(rows))}
    places = pa.array(map(distinct.__getitem__, rows), pa.int32(), size=len(rows))
    texts = pa.array([as_text(groups) for groups in distinct], pa.string())
    lists = pa.array([list(groups) or None for groups in distinct], _GROUPS)
    return {column: texts.take(places), f"{column.removesuffix('s')}_groups": lists.take(places)}
