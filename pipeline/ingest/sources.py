"""Which files and sheets of the input hold which table."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from pipeline.errors import InputError, suggestion
from pipeline.ingest.fields import SUPPLIED
from pipeline.ingest.files import EXTENSIONS, InputFile
from pipeline.ingest.issues import Issues, Place, Unreadable
from pipeline.names import synonyms, word_key
from pipeline.settings import SETTINGS_FILE, Settings


@dataclass(frozen=True)
class Source:
    table: str
    file: InputFile
    place: Place
    #: True for a sheet that is taken only because of its workbook's name, and may well be a cover page.
    tentative: bool = False


def find_sources(source: Path, settings: Settings, issues: Issues) -> list[Source]:
    wanted = {table: (names,) if isinstance(names, str) else names for table, names in settings.files.items()}
    unmatched = {(table, pattern) for table, patterns in wanted.items() for pattern in patterns}
    found = []
    for file in _files(source, [pattern for _, pattern in sorted(unmatched)]):
        try:
            places = file.places()
        except Unreadable as fault:
            issues.refuse(Place(file.name), fault)
            continue
        by_file = _claims(file.name, file.path.stem, wanted)
        by_sheet = {place: _claims(place.sheet, place.sheet, wanted) if place.sheet else [] for place in places}
        for place, claims in by_sheet.items():
            named = {table for others in by_sheet.values() for table, _ in others}
            inherited = [] if claims else [claim for claim in by_file if claim[0] not in named]
            unmatched -= {*claims, *by_file}
            tables = dict.fromkeys(table for table, _ in claims or inherited)
            found += [Source(table, file, place, len(places) > 1 and not claims) for table in tables]
            if not tables:
                _report_unused(place, file, issues)
    for table, pattern in sorted(unmatched):
        issues.add(
            "error",
            "missing table",
            Place(settings.path.name if settings.path else SETTINGS_FILE),
            f"files.{table} names '{pattern}', but {source} has no such file or sheet.",
            "Correct the name.",
        )
    return found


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
    return given or ([(table, "")] if table and table not in wanted else [])


def _table_named(stem: str) -> str | None:
    """hours_2024 and "2024 operating hours" are hours. The last name wins, so "unit hours" is too."""
    known = {word_key(name): table for table in SUPPLIED for name in (table, *synonyms()["tables"][table])}
    words = re.findall(r"[^\W\d_]+", stem)
    for start, size in ((1, 1), (0, 3), (0, 2), (0, 1)):
        table = known.get(word_key("".join(words[start : start + size])))
        if table and (start == 0 or known.get(word_key(words[0])) == "units"):
            return table
    return None


def _report_unused(place: Place, file: InputFile, issues: Issues) -> None:
    issues.add(
        "note" if file.path.suffix.lower() == ".txt" else "warning",
        "not read",
        place,
        f"Its name is not that of a table. {suggestion((place.sheet or file.path.stem).lower(), SUPPLIED)}",
        "If it holds a table, rename it, or name it under [files] in the settings.",
    )
