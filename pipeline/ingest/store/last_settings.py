"""The settings that a run records, and the warning for an append that has come without them."""

import json
from dataclasses import asdict

from pipeline.ingest.issues import Issues, Place
from pipeline.settings import SETTINGS_FILE, Settings
from pipeline.warehouse.database import Connection, scalar

#: These describe one input's files, or the machine, so the next input may well do without them.
_PASSING = ("files", "columns", "values", "input", "warehouse")


def as_json(settings: Settings) -> str:
    sections = {name: section for name, section in asdict(settings).items() if name != "path"}
    return json.dumps(sections, ensure_ascii=False, default=str)


def report_lost_settings(db: Connection, defaults: Settings, place: Place, issues: Issues) -> None:
    """Each run judges the whole history by its own settings, so forgetting them changes every result."""
    last = json.loads(scalar(db, "SELECT arg_max(settings, run_id) FROM runs") or "{}")
    lost = [
        f"{section}.{name}"
        for section, values in json.loads(as_json(defaults)).items()
        if section not in _PASSING
        for name, default in values.items()
        if last.get(section, {}).get(name, default) != default
    ]
    if lost:
        message = f"This input has no settings file, so these of the last run no longer hold: {', '.join(lost)}."
        remedy = f"Put that run's {SETTINGS_FILE} beside the new files, or give it to --config, and append again."
        issues.add("warning", "settings left behind", place, message, remedy)
