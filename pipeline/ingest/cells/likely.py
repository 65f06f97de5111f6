"""Columns whose headers may mean something else. They are used where their cells fit, and never stop a run."""

import re
from collections.abc import Mapping, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.measures import BRACKETS, factor_of, unit_in
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.issues import FATAL, Issues
from pipeline.ingest.layout.headers import Headers, headed
from pipeline.ingest.tables import Field
from pipeline.names import synonyms

Positions = Mapping[str, Sequence[int]]

_POWERS = ("mw", "mva")
_RATINGS = {"rating_mw", "rating_mva"}
_UNIT_OF_POWER = re.compile(r"(?i)(^|[\s_]+(in\s+)?)([kmg](we?|va)|[кмг]в(т|·?а))(\.?$|[\s_]+)")


def read_likely(reader: Reader, headers: Headers, fields: Sequence[Field], found: Positions) -> dict[str, pa.Array]:
    """Those of the `fields` that are not `found`, and that one column is likely to hold."""
    header = reader.grid.header
    columns: dict[str, pa.Array] = {}
    placed = {at for positions in found.values() for at in positions}
    free = [at for at in range(len(header)) if at not in placed and not reader.is_meant_unused(at)]
    for field in fields:
        if field.name in found or field.name not in {other.name for other in headers.fields}:
            continue
        named = {*headed(header, headers.likely_names(field)), *_ratings(reader, field)}
        matches = [at for at in free if at in named and at not in reader.taken and _has_unit(reader, field, at)]
        chosen = _choose(reader, headers, field, matches)
        if chosen is not None:
            month = headed(header, synonyms()["partners"].get(field.name, ())) if field.kind == "date" else []
            whole_years = reader.grid.columns[chosen].matching(r"^(\d{4}(\.0)?|\D*)$").all() if month else False
            values = attempt(reader, field, [chosen, *month[:1] * bool(whole_years)], headers.setting)
            columns |= {} if values is None else {field.name: values}
    if any(field.name in _RATINGS for field in headers.fields) and not _RATINGS & {*columns, *found}:
        for at in (at for at in headed(header, synonyms()["partners"]["rating"]) if at in free):
            if at not in reader.taken:
                remedy = f"If it is one, add (MW) or (MVA) to its header, or name it with {headers.setting}."
                reader.pass_over(at, "it may be a rating, but it names no unit of power", remedy)
    return columns


def _ratings(reader: Reader, field: Field) -> list[int]:
    if field.name not in _RATINGS:
        return []
    bare = [_UNIT_OF_POWER.sub("", text) for text in reader.grid.header]
    return headed(bare, synonyms()["partners"]["rating"])


def _has_unit(reader: Reader, field: Field, position: int) -> bool:
    """A rating is of real or of apparent power as its header says, or else as its cells do."""
    if field.name not in _RATINGS:
        return True
    header, cells = reader.grid.header[position], reader.grid.columns[position]
    if any(unit_in(header, power) for power in _POWERS):
        return unit_in(header, field.measure) is not None
    if BRACKETS.search(header) is None and not headed([header], synonyms()["partners"]["rating"]):
        return True
    endings = pc.unique(pc.replace_substring_regex(cells.texts[:200], r"^[\d\s.,]+", "")).to_pylist()
    return any(factor_of(ending, field.measure) for ending in endings)


def _choose(reader: Reader, headers: Headers, field: Field, matches: list[int]) -> int | None:
    """The only one, or else the only one under our own name. In a log, the one with the best name."""
    header = reader.grid.header
    if headers.is_ranked:
        return next((at for at in headed(header, headers.likely_names(field)) if at in matches), None)
    own = [at for at in headed(header, [field.name]) if at in matches]
    chosen = matches[0] if len(matches) == 1 else own[0] if len(own) == 1 else None
    names = " and ".join(f"'{header[at]}'" for at in matches)
    for at in matches:
        if at != chosen:
            reader.pass_over(at, f"{names} could each be {field.name}", f"Choose one with {headers.setting}.")
    return chosen


def attempt(reader: Reader, field: Field, positions: Sequence[int], setting: str) -> pa.Array | None:
    """The column's values, with a warning for each cell that does not fit. None if half of them do not."""
    trial = reader.fork(Issues())
    values = trial.read(field, positions)
    faults = trial.issues.of(*FATAL)
    if len(trial.issues.of("error")) or (len(faults) and len(faults) >= len(values) - values.null_count):
        first = faults.slice(0, 1).to_pylist()[0]
        cell = f"row {first['row_number']} holds '{(first['value'] or '')[:40]}'"
        why = f"it may be {field.name}, but {cell}. {first['message']}"
        for at in positions:
            reader.pass_over(at, why.rstrip("."), f"If it is {field.name}, correct it, or name it with {setting}.")
        return None
    blanked = pc.binary_join_element_wise(faults["message"], "It is taken as blank.", " ")
    faults = faults.set_column(faults.column_names.index("message"), "message", blanked)
    reader.issues.extend(faults.set_column(0, "severity", pa.repeat("warning", len(faults))))
    reader.issues.extend(trial.issues.of("warning", "note"))
    return values
