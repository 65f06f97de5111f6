"""The workbook in which an engineer settles doubtful outages. Saved into the input, it is the decisions table."""

import shutil
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from python_calamine import CalamineError, CalamineWorkbook

from pipeline.report.chapters.outages import LIKELIEST_FIRST, MOST_TO_REVIEW, episodes_where
from pipeline.report.results import Results, Row
from pipeline.running.context import Run
from pipeline.warehouse.database import column_names, records

REVIEW = "review.xlsx"

_CAUSES = ["insulation", "external", "test", "ignore"]
_HOW = (
    "insulation: the winding broke down in service.\nexternal: it had an outside cause.\n"
    "test: it broke down under test.\nignore: no winding breakdown.\n"
    "Then save this workbook in the input folder as decisions.xlsx."
)


@dataclass(frozen=True)
class _Column:
    name: str
    width: int
    number_format: str = "@"


_COLUMNS = (
    _Column("unit_id", 20),
    _Column("date", 12, "yyyy-mm-dd"),
    _Column("cause", 12),
    _Column("suggested", 12),
    _Column("why", 46),
    _Column("description", 60),
    _Column("days", 8, "0.0"),
    _Column("event_type", 13),
    _Column("cause_code", 13),
    _Column("started", 17, "yyyy-mm-dd hh:mm"),
    _Column("ended", 17, "yyyy-mm-dd hh:mm"),
    _Column("source_rows", 30),
    _Column("note", 40),
)


def write_review(run: Run, folder: Path) -> None:
    """Every sheet's name starts with "decisions", so all are read. Earlier decisions come along, so none is lost."""
    results = Results(run.db, run.year)
    if results.rows("outage_summary").first is None:
        return
    _keep_unsaved_decisions(run, folder)
    from_log = "(unit_id, date) IN (SELECT unit_id, date FROM failures WHERE from_outage)"
    awaiting = results.listing(episodes_where(results, "status = 'review'"), LIKELIEST_FIRST, MOST_TO_REVIEW)
    counted = results.listing(
        episodes_where(results, f"status = 'counted' AND {from_log}"), "date DESC, unit_id", MOST_TO_REVIEW
    )
    sheets = {
        "decisions": awaiting,
        "decisions on counted": [row | {"cause": None} for row in counted],
        "decisions made": _made(run),
    }
    with xlsxwriter.Workbook(folder / REVIEW, {"in_memory": True}) as book:
        book.set_properties({"title": f"Statorwatch, outages to review, {run.year}"})
        for name, rows in sheets.items():
            if rows or name == "decisions":
                _add_sheet(book, name, rows)


def _made(run: Run) -> list[Row]:
    note = "d.note" if "note" in map(str.casefold, column_names(run.db, "decisions")) else "NULL"
    return records(
        run.db,
        f"""SELECT DISTINCT ON (d.date, d.unit_id)
            d.unit_id, d.date, d.cause, {note} AS note, e.hours / 24 AS days,
            e.description, e.event_type, e.cause_code, e.started, e.ended, e.source_rows
        FROM decisions AS d
        LEFT JOIN outage_episodes AS e ON e.unit_id = d.unit_id AND e.date = d.date
        WHERE d.cause IS NOT NULL
        ORDER BY d.date DESC, d.unit_id, note, e.started""",
    )


def _add_sheet(book: Any, name: str, rows: list[Row]) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bg_color": "#e8f1f9", "bottom": 1})
    for position, column in enumerate(_COLUMNS):
        look = {"num_format": column.number_format, "valign": "top", "text_wrap": True}
        style = book.add_format(look | ({"bg_color": "#fff6d6", "border": 4} if column.name == "cause" else {}))
        sheet.set_column(position, position, column.width)
        sheet.write_string(0, position, column.name, heading)
        for line, row in enumerate(rows, start=1):
            value = row.get(column.name)
            # Text from a log must never become a formula or a link.
            write = sheet.write_string if isinstance(value, str) else sheet.write
            write(line, position, value, style)
    choice = {"validate": "list", "source": _CAUSES, "input_title": "Your decision", "input_message": _HOW}
    sheet.data_validation(1, 2, max(len(rows), 1), 2, choice)
    sheet.freeze_panes(1, 3)
    sheet.autofilter(0, 0, len(rows), len(_COLUMNS) - 1)


def _keep_unsaved_decisions(run: Run, folder: Path) -> None:
    """The new workbook replaces the last, which someone may have filled in where it lay."""
    published = run.request.out / "reports" / str(run.year) / REVIEW
    loaded = set(run.db.execute("SELECT unit_id, date FROM decisions WHERE cause IS NOT NULL").fetchall())
    if unsaved := _filled_in(published) - loaded:
        kept = folder / f"review-filled-in-{datetime.now(UTC):%Y%m%d-%H%M%S}.xlsx"
        shutil.copyfile(published, kept)
        run.write(
            "data_issues",
            severity="warning",
            kind="decisions not in the input",
            file=f"reports/{run.year}/{kept.name}",
            message=f"{REVIEW} held decisions that the input lacks ({len(unsaved):,}), so it is kept under this name.",
            remedy="Save it in the input folder as decisions.xlsx, and run again.",
        )


def _filled_in(path: Path) -> set[tuple[object, object]]:
    """The unit and day of each decision on the two sheets that were written blank."""
    try:
        with CalamineWorkbook.from_path(path) as book:
            names = [name for name in book.sheet_names if name != "decisions made"]
            rows = [row for name in names for row in book.get_sheet_by_name(name).to_python()[1:]]
    except (OSError, CalamineError):
        return set()
    return {(row[0], row[1]) for row in rows if len(row) > 2 and row[2] and isinstance(row[1], date)}
