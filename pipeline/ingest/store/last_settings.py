"""The settings that a run records, and their use by an append that has none of its own."""

import json
from dataclasses import asdict
from pathlib import Path

from pipeline.errors import InputError
from pipeline.ingest.issues import Issues, Place
from pipeline.settings import SETTINGS_FILE, Settings
from pipeline.settings.loading import named_files, settings_from
from pipeline.settings.writing import as_parsed
from pipeline.warehouse.database import Connection, scalar


def as_json(settings: Settings) -> str:
    """With the folder of the files that they name, if they name any."""
    sections = {name: section for name, section in asdict(settings).items() if name != "path"}
    folder = {"folder": settings.file("").resolve()} if named_files(sections) else {}
    return json.dumps(sections | folder, ensure_ascii=False, default=str)


def stored_settings(db: Connection, defaults: Settings, source: Path, issues: Issues) -> Settings:
    """Each run judges the whole history by its own settings, so forgetting them would change every result."""
    last = json.loads(scalar(db, "SELECT arg_max(settings, run_id) FROM runs") or "{}")
    folders = [source if source.is_dir() else source.parent, Path(last.pop("folder", source.parent))]
    for section, key, name in named_files(last):
        path = next((folder / name for folder in folders if (folder / name).is_file()), None)
        if path is None:
            raise InputError(
                f"{source}: this input has no settings, and those of the last run name '{name}' as {section}.{key}, "
                f"which is not to be found. Put it beside the new files, or give {SETTINGS_FILE} to --config."
            )
        last[section][key] = str(path.resolve())
    settings = settings_from(as_parsed(last))
    if changed := [name for name, section in asdict(settings).items() if section != asdict(defaults)[name]]:
        message = f"This input has no settings, so those of the last run are used: [{'], ['.join(changed)}]."
        remedy = f"To change them, put {SETTINGS_FILE} beside the new files. An empty one gives the defaults."
        issues.add("warning", "stored settings used", Place(source.resolve().name), message, remedy)
    return settings
