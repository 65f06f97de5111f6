"""Writes the draft: a line for each guess, and for each thing that only the user can say."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from pipeline.drafting import clues, values
from pipeline.drafting.diagnostics import unsettled_tests
from pipeline.drafting.fleet import Fleet, Table, assemble
from pipeline.drafting.gaps import gaps
from pipeline.drafting.lines import Line, Value, render
from pipeline.drafting.survey import Profile, Sheet, describe, survey
from pipeline.errors import InputError
from pipeline.ingest.issues import Issues
from pipeline.ingest.layout.headers import headed
from pipeline.ingest.sources import find_sources
from pipeline.ingest.tables import Field, fields_in
from pipeline.names import synonyms
from pipeline.settings import SETTINGS_FILE, load_settings

_PREFACE = (
    "Drafted by statorwatch init from the input's own files. Read it through: each line is a guess.",
    "A doubtful one is commented out, with the other choices beside it. To accept it, remove the # before it.",
    "Start with those marked SETTLE. For all the other settings, see those that a plain statorwatch init writes.",
)
_TIME_OF_DAY = r"^(18\d\d-\d\d-\d\d |1900-\d\d-\d\d )?\d\d?:\d\d(:\d\d)?( ?[ap]m)?$"


@dataclass(frozen=True)
class Draft:
    lines: tuple[Line, ...]
    #: A sentence for each file or sheet that is in no table, and for each table that is missing.
    remarks: tuple[str, ...]

    @property
    def text(self) -> str:
        return render([*_PREFACE, *self.remarks], self.lines)


def write_draft(folder: Path, source: Path) -> tuple[Path, Draft]:
    """Overwrites nothing, and writes nothing but the settings."""
    path = folder / SETTINGS_FILE
    if path.exists() or folder.is_file():
        raise InputError(f"{path if path.exists() else folder} exists, and nothing was written. Choose another folder.")
    draft = draft_settings(source)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(draft.text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Choose another folder.") from error
    return path, draft


def draft_settings(source: Path) -> Draft:
    """Any settings that the input already has are not looked at."""
    defaults, issues = load_settings(), Issues()
    named = {found.place: found.table for found in find_sources(source, defaults, Issues())}
    sheets = survey(source, issues)
    if not sheets:
        listing = issues.describe("error", most=20)
        raise InputError(f"{listing}\n{source} holds no table that can be read, and nothing was written.".lstrip())
    fleet = assemble(sheets, named)
    lines = [_file_line(name, table, sheets) for name, table in fleet.tables.items()]
    lines += [line for name, table in fleet.tables.items() for line in _column_lines(name, table)]
    lines += _value_lines(fleet)
    on_trial = Issues()
    lines += gaps(fleet, source, tomllib.loads(render((), _as_if_accepted(lines))), on_trial)
    return Draft(tuple(lines), (*_remarks(fleet, sheets, issues), *unsettled_tests(on_trial)))


def _as_if_accepted(lines: Sequence[Line]) -> list[Line]:
    return [replace(line, firm=line.firm or line.needed) for line in lines]


def _file_line(name: str, table: Table, sheets: Sequence[Sheet]) -> Line:
    names = list(dict.fromkeys(_name_for(sheet, table.sheets, sheets) for sheet in table.sheets))
    rivals = list(dict.fromkeys(_name_for(sheet, [sheet], sheets) for sheet in table.rivals))
    value = names[0] if len(names) == 1 else _pattern_for(names, sheets) or sorted(names)
    firm = table.doubt is None
    return Line("files", name, value, firm, rivals, table.doubt or "", needed=not firm and table.matters)


def _name_for(sheet: Sheet, table: Sequence[Sheet], sheets: Sequence[Sheet]) -> str:
    """A file's name takes in all its sheets, and a sheet's name takes in its namesakes in every file."""
    file, own = sheet.place.file, sheet.place.sheet
    if own is None or all(other in table for other in sheets if other.place.file == file):
        return file
    names = {other: (other.place.sheet or "", PurePath(other.place.file).stem) for other in sheets}
    namesakes = [other for other in sheets if own.casefold() in map(str.casefold, names[other])]
    return own if all(other in table for other in namesakes) else file


def _pattern_for(names: Sequence[str], sheets: Sequence[Sheet]) -> str | None:
    """Names that differ only in a year make a pattern, which will take in next year's file too."""
    patterns = {re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", "????", name) for name in names}
    everything = {name for sheet in sheets for name in (sheet.place.file, sheet.place.sheet) if name}
    pattern = patterns.pop()
    if patterns or "[" in pattern or pattern == "????":
        return None
    taken = {name for name in everything if fnmatchcase(name.casefold(), pattern.casefold())}
    return pattern if taken == set(names) else None


def _column_lines(name: str, table: Table) -> Iterator[Line]:
    section, columns = f"columns.{name}", table.columns
    key_parts: Sequence[Profile] = ()
    if table.key:
        key, sure = table.key.key, table.key.matches is not None
        sure |= key.strength > clues.LIKELY and all(other.strength < key.strength for other in table.key.others)
        key_parts = key.parts[-1:] if sure else ()
        others = [_one_or_list(other.headers) for other in table.key.others]
        if key.headers != ["unit_id"]:
            needed = not sure and table.matters
            yield Line(section, "unit_id", _one_or_list(key.headers), sure, () if sure else others, needed=needed)
    taken = {*key_parts, *columns.firm().values()}
    for field in fields_in(name):
        guess = columns.guesses.get(field.name)
        if guess and not guess.firm:
            free = tuple(column for column in guess.candidates if column not in taken)
            guess = replace(guess, candidates=free) if free else None
        if wrong := columns.misleading.get(field.name):
            others = [column.header for column in guess.candidates] if guess else []
            yield Line(section, field.name, False, True, others, f"'{wrong.header}' holds {_examples(wrong)}.")
        elif guess and guess.best.header != field.name:
            others = [column.header for column in guess.candidates[1:] if column not in taken]
            if guess.firm and _has_month_beside(field, guess.best):
                yield Line(section, field.name, guess.best.header, False, others, "It is found anyway, with its month.")
            else:
                # Without its cause, every failure would count against the insulation.
                needed = not guess.firm and (field.required or field.name == "cause") and table.matters
                value = _with_time_of_day(field, guess.best, columns.sheet)
                remark = "" if guess.firm else f"It holds {_examples(guess.best)}."
                yield Line(section, field.name, value, guess.firm, others, remark, needed)


def _one_or_list(headers: Sequence[str]) -> Value:
    return headers[0] if len(headers) == 1 else headers


def _examples(column: Profile) -> str:
    texts = list(column.counts)
    return ", ".join(f"'{text[:25]}'" for text in texts[:3]) + " and more" * (len(texts) > 3)


def _has_month_beside(field: Field, column: Profile) -> bool:
    """The reader joins Operating Year to Operating Month by itself, which settings cannot ask for."""
    known = headed([column.header], synonyms()["likely_columns"].get(field.name, ()))
    return field.kind == "date" and bool(
        known and headed(column.grid.header, synonyms()["partners"].get(field.name, ()))
    )


def _with_time_of_day(field: Field, column: Profile, sheet: Sheet) -> Value:
    """A log may give the time of day in the column after the date."""
    after = next((other for other in sheet.columns if other.position == column.position + 1), None)
    if field.kind == "time" and after and after.share_matching(_TIME_OF_DAY) > 0.8:
        return [column.header, after.header]
    return column.header


def _value_lines(fleet: Fleet) -> Iterator[Line]:
    tables = fleet.tables
    doubtful = {name for name, table in tables.items() if not table.matters}
    yield from values.coded_values([table.columns for table in tables.values()], doubtful)
    links = [table.key for name, table in tables.items() if table.key and name != "units"]
    if fleet.register:
        yield from values.id_spellings(fleet.register, links)
    if "outages" in tables:
        yield from values.outage_codes(tables["outages"].columns, needed="outages" not in doubtful)


def _remarks(fleet: Fleet, sheets: Sequence[Sheet], issues: Issues) -> Iterator[str]:
    for name, wanted in (("units", "a row for each generator"), ("hours", "each generator's operating hours by year")):
        if name not in fleet.tables:
            yield f"No file looks like {name}, with {wanted}. A run needs one: add it, and name it under [files]."
    if fleet.tables.keys().isdisjoint({"failures", "outages"}):
        yield "No file looks like failures or an outage log, so a run will forecast, and compare nothing."
    used = {sheet for table in fleet.tables.values() for sheet in table.sheets}
    yield from (f"Not used: {sheet}." for sheet in sheets if sheet not in used)
    for fault in issues.of("error").to_pylist():
        yield f"Not readable: {describe(fault['file'], fault['sheet'])}. {fault['message']}"
