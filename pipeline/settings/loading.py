"""Finds and reads the settings file."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.resources import CONFIG
from pipeline.settings.checking import build
from pipeline.settings.sections import Settings

SETTINGS_FILE = "statorwatch.toml"

_NAMING_FILES = (("curves", "file"), ("outages", "rules_file"), ("report", "language"))
_MOST_BYTES = 10_000_000
#: A name with a hundred dots. The parser's memory grows with the square of their number.
_ENDLESS_NAME = re.compile(r"""(?:\.[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){100}""")


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file in any of the Unicode forms that Notepad saves."""
    text = _read_text(path)
    too_deep = f"{path}: has brackets or dotted names nested far deeper than any setting. Remove them."
    if _ENDLESS_NAME.search(text):
        raise InputError(too_deep)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Correct that line.") from error
    except RecursionError:
        raise InputError(too_deep) from None
    except ValueError as error:
        raise InputError(f"{path}: has a number of thousands of digits. Correct it.") from error


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from error
    if len(raw) > _MOST_BYTES:
        raise InputError(f"{path}: is over {_MOST_BYTES // 10**6} MB, too large for settings. Check the path.")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not Unicode text. Save it as UTF-8.") from error


def find_settings(source: Path) -> Path | None:
    """statorwatch.toml in the input folder, else beside the folder or workbook."""
    places = (source / SETTINGS_FILE, source.resolve().parent / SETTINGS_FILE)
    return next((place for place in places if place.is_file()), None)


def load_settings(path: Path | None = None) -> Settings:
    """The settings in `path` over the defaults."""
    return settings_from(read_toml(path) if path else {}, path)


def settings_from(given: Mapping[str, Any], path: Path | None = None) -> Settings:
    """Parsed settings over the defaults."""
    merged, origin = read_toml(CONFIG / "defaults.toml"), path or "the settings"
    for name, section in given.items():
        merged[name] = merged.get(name, {}) | section if isinstance(section, dict) else section
    settings = replace(build(Settings, merged, origin), path=path)
    if faults := [f"{origin}: {fault}" for fault in settings.diagnostics.faults()]:
        raise InputError("\n".join(faults))
    return settings


def named_files(sections: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The section, key and value of each setting that names a file. A language may be only a code."""
    named = [(section, key, sections.get(section, {}).get(key) or "") for section, key in _NAMING_FILES]
    return [
        (section, key, name) for section, key, name in named if name and (key != "language" or name.endswith(".po"))
    ]
