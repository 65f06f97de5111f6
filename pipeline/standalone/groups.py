"""Screens a file of groups with their expected and observed counts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.ingest.fields import Field
from pipeline.ingest.single import read_sheet
from pipeline.names import name_key
from pipeline.settings.sections import Input
from pipeline.stats.dispersion import fit_dispersion, shrunken_ratios
from pipeline.stats.poisson import screen
from pipeline.warehouse import schema

_GROUP_FIELDS = (
    Field("name", "name", required=True),
    Field("expected", "number", required=True, high=1e9),
    Field("observed", "whole", required=True, high=1e7),
)


def screen_file(
    path: Path, names: Mapping[str, str], options: Input, sheet: str | None, alpha: float
) -> tuple[list[dict[str, Any]], str]:
    """A row with the columns of `screening` for each group in the file, and the warnings."""
    table = read_sheet(path, _GROUP_FIELDS, names, options, sheet)
    keys = [name_key(name or "") for name in table.columns["name"]]
    repeated = np.ones(len(keys), dtype=bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    table.reject(
        repeated & (np.array(keys) != ""),
        "name",
        "duplicate name",
        "This group is listed twice.",
        "Add its rows together.",
    )
    warnings = table.finish()
    expected, observed = table.columns["expected"], table.columns["observed"]
    columns = table.columns | vars(screen(expected, observed, alpha))
    columns["ratio_shrunk"] = np.where(
        expected > 0, shrunken_ratios(expected, observed, fit_dispersion(expected, observed).variance), np.nan
    )
    blank = dict.fromkeys(
        c.name for described in schema.tables() if described.name == "screening" for c in described.columns
    )
    rows = [
        dict(zip(columns, values, strict=True)) for values in zip(*(c.tolist() for c in columns.values()), strict=True)
    ]
    return [
        blank | {"dimension": table.headers["name"], "period": "life"} | {k: v for k, v in row.items() if v == v}
        for row in rows
    ], warnings
