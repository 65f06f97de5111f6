"""Checks that the tables, columns and values that settings name are ours."""

from collections.abc import Collection, Iterable, Iterator

from pipeline.errors import InputError, suggestion
from pipeline.ingest.cells.reading import IGNORE
from pipeline.ingest.tables import REMOVE, SUPPLIED, fields_in
from pipeline.names import known_values, word_key
from pipeline.settings import Settings
from pipeline.settings.diagnostics import BUILT_IN


def check_mappings(settings: Settings) -> None:
    if faults := list(_faults(settings)):
        raise InputError("\n".join(f"{settings.path or 'the settings'}: {fault}" for fault in faults))


def _unknown(prefix: str, names: Iterable[str], known: Collection[str]) -> Iterator[str]:
    return (f"unknown setting '{prefix}{name}'. {suggestion(name, known)}" for name in names if name not in known)


def _faults(settings: Settings) -> Iterator[str]:
    everything = {field.name: field for table in reversed(SUPPLIED) for field in (*fields_in(table), REMOVE)}
    yield from _unknown("files.", settings.files, SUPPLIED)
    yield from _unknown("columns.", settings.columns, SUPPLIED)
    yield from _unknown("values.", settings.values, everything)
    yield from _unknown("input.fill_down: ", settings.input.fill_down or (), everything)
    for table in (table for table in settings.columns if table in SUPPLIED):
        names = [field.name for field in (*fields_in(table), REMOVE)]
        tests = [*BUILT_IN, *settings.diagnostics.tests] * ("test" in names)
        yield from _unknown(f"columns.{table}.", settings.columns[table], names + tests)
        for name, theirs in settings.columns[table].items():
            joinable = name not in everything or everything[name].kind in ("id", "name", "prose", "time")
            if theirs is False:
                if name == "unit_id":
                    yield f"columns.{table}.unit_id cannot be false. Name the column that holds the unit's id."
            elif not theirs or (not isinstance(theirs, str) and len(theirs) > 1 and not joinable):
                yield f"columns.{table}.{name} must name one column. Only ids, names, text and times can join several."
    tests = [*BUILT_IN, *settings.diagnostics.tests, IGNORE]
    for theirs, test in settings.values.get("test", {}).items():
        if test not in tests:
            yield f"values.test maps '{theirs}' to '{test}', which is not a test. {suggestion(test, tests)}"
    for name in (name for name in settings.values if name in everything and everything[name].kind == "choice"):
        allowed = {*known_values(name).values(), IGNORE}
        for theirs, ours in settings.values[name].items():
            if ours != IGNORE and word_key(ours) not in known_values(name):
                yield f"values.{name} maps '{theirs}' to '{ours}', which is not a {name}. {suggestion(ours, allowed)}"
