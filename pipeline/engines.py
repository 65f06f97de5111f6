"""Finds the Prefect side of the product by its entry points, so that the library need not import it."""

from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any

from pipeline.errors import StatorwatchError


def prefect_entry(name: str) -> Callable[..., Any]:
    """The function that pyproject.toml registers under `name`."""
    for entry in entry_points(group="statorwatch.prefect", name=name):
        function: Callable[..., Any] = entry.load()
        return function
    raise StatorwatchError("Statorwatch is not installed. Run `pip install .` in its folder, or use --engine direct.")
