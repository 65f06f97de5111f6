"""Which files and sheets of the input hold which table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from pipeline.errors import InputError, suggestion
from pipeline.ingest.account import TableAccount
from pipeline.ingest.formats.files import EXTENSIONS, InputFile
from pipeline.ingest.issues import Issues, Place, Severity, Unreadable
from pipeline.ingest.layout.headers import Headers, headed
from pipeline.ingest.tables import DECLARED, SUPPLIED, fields_in
from pipeline.names import synonyms, word_key
from pipeline.settings import SETTINGS_FILE, Settings

_OUR_OWN = (".toml", ".duckdb", ".wal", ".lock")
_SWITCHED_OFF, _SWITCH_ON = "The settings leave it unread.", "To read it, take its line out of [files] in the settings."


@dataclass(frozen=True)
class Source:
    table: str
    file: InputFile
    place: Place
    #: True for a sheet that is taken only because of its workbook's name, and may well be a cover page.
    tentative: bool = False
    #: True where its name is also that of other things, so that it is passed over if it does not fit.
    guessed: bool = False


def find_sources(source: Path, settings: Settings, issues: Issues, *, append: bool = False) -> list[Source]:
    """An `append` need not have every file that settings name. A table with none of them goes by its usual names."""
    wanted = {table: (names,) if isinstance(names, str) else names or () for table, names in settings.files.items()}
    unmatched = {(table, pattern) for table, patterns in wanted.items() for pattern in patterns}
    found: list[Source] = []
    unclaimed: list[tuple[InputFile, Place]] = []
    files = _files(source, [pattern for _, pattern in sorted(unmatched)])
    if append:
        present = {claim[0] for name, stem in _names_in(files) for claim in _claims(name, stem, wanted) if claim[1]}
        wanted = {table: patterns for table, patterns in wanted.items() if table in present or not patterns}
    off = {table for table, patterns in wanted.items() if not patterns}
    for file in files:
        if (
            _table_named(file.path.stem) in off
            and not _claims(file.name, file.path.stem, wanted)
            and file.path != source
        ):
            report_not_read(Place(file.name), _SWITCHED_OFF, _SWITCH_ON, issues, "note")
            continue
        try:
            places = file.places()
        except Unreadable as fault:
            issues.refuse(Place(file.name), fault)
            if _is_a_guess(claims := _claims(file.name, file.path.stem, wanted)):
                issues.add_remedy(Place(file.name), unread_by(claims[0][0]))
            continue
        by_file = _claims(file.name, file.path.stem, wanted)
        by_sheet = {place: _claims(place.sheet, place.sheet, wanted) if place.sheet else [] for place in places}
        named = {table for claims in by_sheet.values() for table, _ in claims}
        if "units" not in named and any(table in synonyms()["own_sheets"] for table, _ in by_file):
            by_sheet |= {place: [] for place in places if _table_named(place.sheet or "", synonyms()["own_sheets"])}
        if _outranks_guesses(by_file, named, len(places)):
            by_sheet = {place: [] if _is_a_guess(claims) else claims for place, claims in by_sheet.items()}
        for place, claims in by_sheet.items():
            unmatched -= {*claims, *by_file}
            taken = claims or [claim for claim in by_file if claim[0] not in named]
            tentative = len(places) > 1 and not claims
            found += [Source(table, file, place, tentative, _is_a_guess(taken)) for table in dict(taken)]
            if not taken and _table_named(place.sheet or "") in off:
                report_not_read(place, _SWITCHED_OFF, _SWITCH_ON, issues, "note")
            elif not taken:
                unclaimed.append((file, place))
    found += _likely_sources(unclaimed, {*wanted, *(one.table for one in found)}, settings, issues)
    _report_strangers(source, files, issues)
    for table, pattern in sorted(unmatched):
        issues.add(
            "note" if append else "error",
            "missing table",
            Place(settings.path.name if settings.path else SETTINGS_FILE),
            f"files.{table} names '{pattern}', but {source} has no such file or sheet.",
            "If the file is meant to be there, correct the name." if append else "Correct the name.",
        )
    return found


def _names_in(files: list[InputFile]) -> Iterator[tuple[str, str]]:
    """Of each file and sheet, whole and without its extension."""
    for file in files:
        yield file.name, file.path.stem
        with suppress(Unreadable):
            yield from ((place.sheet, place.sheet) for place in file.places() if place.sheet)


def unread_by(table: str) -> str:
    return f"If this file is not meant as {table}, set {table} = false under [files] in the settings."


def has_own_name(source: Source) -> bool:
    """Whether it bears its table's very name, and no synonym."""
    names = (source.place.sheet or "", source.file.path.stem)
    return any(_table_named(name, {source.table: [source.table]}) for name in names)


def _is_a_guess(claims: list[tuple[str, str]]) -> bool:
    return bool(claims) and all(DECLARED[table].sure_by and not pattern for table, pattern in claims)


def _outranks_guesses(by_file: list[tuple[str, str]], named: set[str], sheets: int) -> bool:
    """In failures.xlsx, a sheet called Outages holds the failures, unless another is called that.

    A workbook called Generators may well hold every table.
    """
    tables = {table for table, pattern in by_file if pattern or table != "units" or sheets == 1}
    return not _is_a_guess(by_file) and bool(tables - named)


def _likely_sources(
    unclaimed: list[tuple[InputFile, Place]], supplied: set[str], settings: Settings, issues: Issues
) -> list[Source]:
    """Those with a likely name or a plain header for a table that nothing else supplies. The rest are not read."""
    names = {table: words for table, words in synonyms()["likely_tables"].items() if table not in supplied}
    by_name = {
        place: _table_named(place.sheet or "", names)
        or (_table_named(file.path.stem, names) if len(file.places()) == 1 else None)
        for file, place in unclaimed
    }
    supplied = supplied | {table for table in by_name.values() if table}
    missing = {name for name, table in DECLARED.items() if table.telling} - supplied
    if "failures" in supplied:
        missing.discard("outages")
    found = []
    for file, place in unclaimed:
        if table := by_name[place] or _table_headed(file, place, missing, settings, issues):
            found.append(Source(table, file, place, guessed=True))
        else:
            hint = suggestion((place.sheet or file.path.stem).lower(), SUPPLIED)
            severity: Severity = "note" if file.path.suffix.lower() == ".txt" else "warning"
            remedy = (
                "If it holds a table, rename it, or name it under [files] in the settings. init --from drafts them."
            )
            report_not_read(place, f"Its name is not that of a table. {hint}", remedy, issues, severity)
    return found


def _table_headed(file: InputFile, place: Place, tables: set[str], settings: Settings, issues: Issues) -> str | None:
    """The first of these tables whose telling columns are all in the header."""
    known = {table: Headers(fields_in(table), {}, "", table) for table in sorted(tables)}
    if not known:
        return None

    def score(row: Sequence[str]) -> int:
        return max(headers.score(row) for headers in known.values())

    try:
        header = file.read(place, score, settings.input.encoding, Issues()).header
    except Unreadable:
        return None
    for table, headers in known.items():
        present = {
            field.name
            for field in headers.fields
            if headed(header, [*headers.names_of(field), *headers.likely_names(field)])
        }
        if any(telling <= present for telling in DECLARED[table].telling):
            message = f"Its name is not that of a table, but by its header it is taken as {table}."
            issues.add(
                "warning", "table assumed", place, message, "Rename it, or name it under [files] in the settings."
            )
            return table
    return None


def _report_strangers(source: Path, files: list[InputFile], issues: Issues) -> None:
    """Files of other formats, and folders that are named for a table."""
    opened = {file.path for file in files} | {file.path.parent for file in files}
    for path in sorted(source.iterdir()) if source.is_dir() else ():
        if path in opened or path.name.startswith((".", "~$")) or path.suffix.lower() in _OUR_OWN:
            continue
        place, table = Place(InputFile(path, path.name).name), _table_named(path.stem)
        if path.is_dir() and table:
            remedy = f'If it holds {table}, set {table} = "{place.file}/*" under [files] in the settings.'
            report_not_read(place, "Folders inside the input are not searched.", remedy, issues)
        elif not path.is_dir():
            remedy = "If it holds a table, save it as CSV or xlsx. A web page can be named under [files] instead."
            report_not_read(place, "This kind of file is not read.", remedy, issues, "warning" if table else "note")


def report_not_read(place: Place, why: str, remedy: str, issues: Issues, severity: Severity = "warning") -> None:
    issues.add(severity, "not read", place, why, remedy)
    issues.account.append(TableAccount(None, place.file, place.sheet, layout=why.split(" Use one of")[0]))


def _files(source: Path, patterns: list[str]) -> list[InputFile]:
    if source.is_file():
        return [InputFile(source, source.name)]
    if not source.is_dir():
        raise InputError(f"{source}: there is no such folder or workbook. Check the path.")
    paths = {path for path in source.iterdir() if path.suffix.lower() in EXTENSIONS}
    files = {path: path.name for path in paths}
    for pattern in patterns:
        if (source / pattern).is_file():
            files[source / pattern] = pattern
        elif pattern.strip(".") and not Path(pattern).is_absolute():
            files |= {path: path.relative_to(source).as_posix() for path in source.glob(pattern)}
    return [
        InputFile(path, name)
        for path, name in sorted(files.items())
        if path.is_file() and not path.name.startswith((".", "~$"))
    ]


def _claims(name: str, stem: str, wanted: dict[str, tuple[str, ...]]) -> list[tuple[str, str]]:
    """The tables that a file or sheet belongs to, each with the setting that says so, or ""."""
    given = [
        (table, pattern)
        for table, patterns in wanted.items()
        for pattern in patterns
        if pattern.casefold() in (name.casefold(), stem.casefold()) or fnmatchcase(name.casefold(), pattern.casefold())
    ]
    table = _table_named(stem)
    # GADS alone is a log, while GADS Performance is hours.
    if table and DECLARED[table].sure_by and _table_named(stem, synonyms()["likely_tables"]):
        table = None
    return given or ([(table, "")] if table and table not in wanted else [])


def _table_named(stem: str, names: Mapping[str, Sequence[str]] | None = None) -> str | None:
    """hours_2024 and "2024 operating hours" are hours. The last name wins, so "unit hours" is too."""
    if names is None:
        names = {table: (table, *synonyms()["tables"].get(table, ())) for table in SUPPLIED}
    known = {word_key(name): table for table, words in names.items() for name in words}
    words = re.findall(r"[^\W\d_]+", stem)
    for start, size in ((1, 1), (0, 3), (0, 2), (0, 1)):
        table = known.get(word_key("".join(words[start : start + size])))
        if table and (start == 0 or known.get(word_key(words[0])) == "units"):
            return table
    return None
