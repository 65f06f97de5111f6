"""What the report says of its input: how it was read, what was wrong with it, and the settings in force."""

import json
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from pipeline.report.results import Results, Row
from pipeline.report.words.formats import counted
from pipeline.warehouse.database import scalar

_ISSUES_OF_A_KIND = 50
#: The columns that the page describes, of all the files together.
_MOST_COLUMNS = 2000
_LONGEST_SAMPLE = 40


def quality_section(results: Results) -> dict[str, Any]:
    issues = f"FROM data_issues WHERE report_year = {results.year}"
    severity = "list_position(['skipped', 'warning', 'note'], severity), kind"
    shown = results.listing(
        f"{issues} QUALIFY row_number() OVER (PARTITION BY severity, kind ORDER BY rowid) <= {_ISSUES_OF_A_KIND}",
        f"{severity}, file, sheet, row_number, message",
    )
    kinds = results.listing(
        f"FROM (SELECT severity, kind, count(*) AS count, min(remedy) AS remedy {issues} GROUP BY ALL)", severity
    )
    shown.total = sum(kind["count"] for kind in kinds)
    run = results.run
    columns = results.listing(f"FROM input_columns WHERE run_id = {run['run_id']}", "rowid", _MOST_COLUMNS)
    sources = [list(its) for _, its in groupby(columns, lambda row: (row["table_name"], row["file"], row["sheet"]))]
    return {
        "registered": scalar(results.db, "SELECT count(*) FROM units"),
        "sources": [_source(its) for its in sources],
        "undescribed": columns.total - len(columns),
        "kinds": kinds,
        "issues": shown,
        "changes": results.listing(f"FROM changes WHERE run_id = {run['run_id']}", "rowid"),
        "run": run,
        "files": [{"file": name, "hash": value} for name, value in json.loads(run["input_hashes"]).items()],
        "settings": list(_flattened(results.settings)),
    }


def _source(columns: list[Row]) -> Row:
    """One file or sheet, from its rows of input_columns."""
    first = columns[0]
    columns = [column for column in columns if column["position"] is not None]
    unused = sum(column["taken_as"] is None for column in columns)
    facts = (
        first["table_name"] and counted(first["rows"], "row"),
        first["header_row"] and f"header in row {first['header_row']}",
        f"{counted(unused, 'column')} not used" if unused else None,
        first["layout"],
    )
    return {
        "table": first["table_name"],
        "place": f"{first['file']}, sheet {first['sheet']}" if first["sheet"] else first["file"],
        "facts": "; ".join(filter(None, facts)),
        "columns": [_column(column) for column in columns] if first["rows"] else [],
    }


def _column(column: Row) -> Row:
    samples = dict.fromkeys(filter(None, (column["sample"], column["sample_read"])))
    return column | {
        "header": column["header"] or f"(column {column['position']})",
        "taken_as": column["taken_as"] or "not used",
        "sample": " → ".join(_shortened(text) for text in samples),
    }


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_SAMPLE else f"{text[:_LONGEST_SAMPLE]}…"


def _flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[Row]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif value is not None:
            yield {"setting": prefix + name, "value": json.dumps(value, ensure_ascii=False)}
