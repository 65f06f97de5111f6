"""Finds and reads the settings file."""

import codecs
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.resources import CONFIG
from pipeline.settings.checking import build
from pipeline.settings.sections import Settings

SETTINGS_FILE = "statorwatch.toml"


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file in any of the Unicode forms that Notepad saves."""
    try:
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(raw.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not Unicode text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Correct that line.") from error


def find_settings(source: Path) -> Path | None:
    """statorwatch.toml in the input folder, else beside the folder or workbook."""
    places = (source / SETTINGS_FILE, source.resolve().parent / SETTINGS_FILE)
    return next((place for place in places if place.is_file()), None)


def load_settings(path: Path | None = None) -> Settings:
    """The settings in `path` over the defaults."""
    merged = read_toml(CONFIG / "defaults.toml")
    for name, section in (read_toml(path) if path else {}).items():
        merged[name] = merged.get(name, {}) | section if isinstance(section, dict) else section
    return replace(build(Settings, merged, path), path=path)
