"""Settings: the user's statorwatch.toml over config/defaults.toml."""

from pipeline.settings.loading import SETTINGS_FILE, find_settings, load_settings
from pipeline.settings.sections import Settings

__all__ = ["SETTINGS_FILE", "Settings", "find_settings", "load_settings"]
