"""Keeps released import paths working, from the table in moved.toml, and serves those that start with statorwatch."""

import sys
import tomllib
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = tomllib.loads(Path(__file__).with_name("moved.toml").read_text(encoding="utf-8"))
MODULES: dict[str, str] = _TABLE["modules"]
NAMES: dict[str, dict[str, str]] = _TABLE["names"]


def _home(name: str) -> str | None:
    """The module for which this is another name."""
    return name.replace("statorwatch", "pipeline", 1) if name.startswith("statorwatch.") else MODULES.get(name)


class ReleasedPaths:
    """An import finder and loader. An old path gives the very module that the new one does."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if (home := _home(name)) and find_spec(home):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name not in NAMES:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec is not None:
            spec.loader_state, spec.loader = spec.loader, self  # type: ignore[assignment]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name, spec = module.__name__, module.__spec__
        assert spec is not None
        if home := _home(name):
            module = sys.modules[name] = import_module(home)
        else:
            module.__loader__ = spec.loader = spec.loader_state
            spec.loader_state.exec_module(module)
        if name in NAMES:
            _lend_names(module, NAMES[name])


def _lend_names(module: ModuleType, homes: dict[str, str]) -> None:
    """Has the module fetch the names that it has lost, on first use."""
    earlier = vars(module).get("__getattr__")

    def fetch(name: str) -> Any:
        if name in homes:
            home, _, new_name = homes[name].partition(":")
            return getattr(import_module(home), new_name or name)
        if earlier:
            return earlier(name)
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

    vars(module)["__getattr__"] = fetch
