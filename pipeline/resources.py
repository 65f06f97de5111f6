"""Finds sql/, templates/ and config/, in a checkout and in a wheel alike."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

SQL = _ROOT / "sql"
TEMPLATES = _ROOT / "templates"
CONFIG = _ROOT / "config"
