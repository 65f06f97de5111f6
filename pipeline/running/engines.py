"""Finds the Prefect side of the product by its entry points, so that the library need not import it."""

from collections.abc import Callable
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pipeline.errors import StatorwatchError


def prefect_entry(name: str) -> Callable[..., Any]:
    """The function that pyproject.toml registers under `name`."""
    for entry in entry_points(group="statorwatch.prefect", name=name):
        _refuse_namesake(entry.module.partition(".")[0])
        function: Callable[..., Any] = entry.load()
        return function
    raise StatorwatchError("Statorwatch is not installed. Run `pip install .` in its folder, or use --engine direct.")


def _refuse_namesake(package: str) -> None:
    """Python looks beside a user's script first, and would run a package of theirs that has our package's name."""
    spec = find_spec(package)
    if spec and spec.origin and not (Path(spec.origin).parents[1] / "pipeline" / "version.py").is_file():
        raise StatorwatchError(
            f"{spec.origin} hides Statorwatch's own package '{package}'. Rename it, or use the direct engine."
        )
