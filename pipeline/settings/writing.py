"""Settings that are given as a dict, or that a warehouse has stored."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pipeline.settings.loading import named_files, settings_from

_DEEPEST = 8


def as_parsed(value: Any, depth: int = 0) -> Any:
    """Python's own values as a settings file would give them. None leaves a setting out."""
    if depth > _DEEPEST:
        return value
    if isinstance(value, Mapping):
        return {str(key): as_parsed(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [as_parsed(item, depth + 1) for item in value]
    # NumPy's numbers and arrays have tolist.
    return str(value) if isinstance(value, Path) else value.tolist() if hasattr(value, "tolist") else value


def write_settings(given: Mapping[str, Any], path: Path) -> None:
    """Checks them first. The files that they name are taken to be relative to the working folder."""
    sections = as_parsed(given)
    settings_from(sections)
    for section, key, name in named_files(sections):
        sections[section][key] = str(Path(name).resolve())
    path.write_text("".join(f"{name} = {as_toml(section)}\n" for name, section in sections.items()), encoding="utf-8")


def as_toml(value: object) -> str:
    """JSON's spelling of texts, figures and lists is TOML's too, except that TOML wants Delete escaped."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
