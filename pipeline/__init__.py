"""Statorwatch: statistical control of stator insulation in a fleet of generators.

The names here load on first use, so that the command starts at once.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pipeline.errors import InputError, StatorwatchError
from pipeline.released.paths import ReleasedPaths
from pipeline.version import __version__

if TYPE_CHECKING:
    from pipeline.analysis.planning.scenario import Plan, plan
    from pipeline.api import Checked, Result, calibrate, check, query, run, write_demo_fleet

__all__ = [
    "Checked",
    "InputError",
    "Plan",
    "Result",
    "StatorwatchError",
    "__version__",
    "calibrate",
    "check",
    "plan",
    "query",
    "run",
    "write_demo_fleet",
]

sys.meta_path.insert(0, ReleasedPaths())


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> Any:
    if name in __all__:
        home = "pipeline.analysis.planning.scenario" if name in ("Plan", "plan") else "pipeline.api"
        return getattr(import_module(home), name)
    raise AttributeError(f"module 'pipeline' has no attribute '{name}'")
