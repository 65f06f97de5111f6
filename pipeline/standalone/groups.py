"""Screens a file of groups with their expected and observed counts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.ingest.single import Sheet, open_sheet
from pipeline.ingest.tables import Field
from pipeline.names import name_key
from pipeline.settings.sections import Input
from pipeline.standalone.columns import FIGURE, header_score, mostly, named, place, vocabulary, warn_of_unread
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
    table = read_groups(path, names, options, sheet)
    warnings = table.finish()
    return screen_groups(table, alpha), warnings


def read_groups(path: Path, names: Mapping[str, str], options: Input, sheet: str | None) -> Sheet:
    words = {field.name: vocabulary()["columns"][field.name] for field in _GROUP_FIELDS}
    known = header_score(word for others in words.values() for word in others)
    opened = open_sheet(path, _GROUP_FIELDS, names, options, sheet, known)
    for name, others in words.items():
        place(opened, name, named(opened, others))
    # Whatever its header, the only column of words holds the names.
    place(opened, "name", opened.free(), lambda cells: not mostly(cells, FIGURE))
    opened.tidy(_GROUP_FIELDS)
    table = opened.read(_GROUP_FIELDS)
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
    _warn_of_total(table)
    warn_of_unread(
        table, "If it is the one to use, name it with --name-column, --expected-column or --observed-column."
    )
    return table


def _warn_of_total(table: Sheet) -> None:
    """A row of totals under a label such as "Fleet" would be screened as one more group."""
    total = np.full(len(table.rows), len(table.rows) > 2)
    for name, rounding in (("expected", 0.01), ("observed", 0)):
        values = table.columns[name].astype(float)
        total &= np.isclose(values, values.sum() - values, rtol=rounding) & (values > 0)
    message = "This row is the sum of all the others, and is screened as a group."
    table.warn(total, "name", "possible total", message, "If it is their total, remove it or call it Total.")


def screen_groups(table: Sheet, alpha: float) -> list[dict[str, Any]]:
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
    ]
