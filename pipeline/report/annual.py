"""Writes a year's report and workbook, and the index of all years."""

from pathlib import Path
from typing import Any

from pipeline.report import group_pages, units
from pipeline.report.brief import BRIEF, language_of, write_brief
from pipeline.report.chapters.placeholders import spares_placeholders
from pipeline.report.chapters.sections import Sections
from pipeline.report.contents import PARTS
from pipeline.report.excel.outage_review import write_review
from pipeline.report.excel.workbook import write_workbook
from pipeline.report.page import write_page
from pipeline.report.results import Results
from pipeline.report.words import names, wording
from pipeline.report.words.names import noun
from pipeline.running.context import Run

_SCRIPTS = ("tables", "history_charts", "reading_charts", "details", "saving", "navigation", "search")


def write_report(run: Run) -> None:
    run.wait_for()
    folder = run.reports / str(run.year)
    folder.mkdir()
    results = Results(run.db, run.year)
    # These two can add a warning, which the workbook and the page both list.
    write_review(run, folder)
    _write_brief(run, results, folder / BRIEF)
    run.workspace.background.start("reports/", lambda db: write_workbook(Results(db, run.year), folder / "tables.xlsx"))
    _write_year(run, results, folder / "index.html")
    write_index(run)


def _write_brief(run: Run, results: Results, path: Path) -> None:
    language = language_of(run.settings)
    write_brief(results, language, path)
    if language.untranslated:
        run.write(
            "data_issues",
            severity="warning",
            kind="brief partly in English",
            file=run.settings.report.language,
            message=f"The brief needs texts that its language lacks ({len(language.untranslated)}), such as "
            f'"{min(language.untranslated)}".',
            remedy="Add them to the .po file, and remove any mark of fuzzy.",
        )


def _write_year(run: Run, results: Results, path: Path) -> None:
    sections = Sections(results)
    contents = [section for part in PARTS for section in part.sections]
    views: dict[str, Any] = {section.anchor: section.view(sections) for section in contents}
    shown = {s.anchor for s in contents if views[s.anchor] and (s.needs is None or views[s.anchor][s.needs])}
    groups = views["groups"]
    group_pages.list_groups(results, groups)
    context = views | {
        "parts_shown": [part for part in PARTS if any(section.anchor in shown for section in part.sections)],
        "shown": shown,
        "curve": wording.curve_origin(results),
        "year": run.year,
        "fleet": results.fleet,
        "tested": results.has_failures,
        "currency": results.currency,
        "in_currency": f" ({results.currency})" if results.currency else "",
        "horizon": run.settings.rewinds.horizon_years,
        "words": names,
        "notes": sections.notes(),
        "placeholders": spares_placeholders(results, run.settings),
        "pages": group_pages.group_pages(results, groups),
    }
    dimensions = [group["dimension"] for group in groups]
    data = {
        "charts": sections.charts,
        "nouns": [[dimension, noun(dimension)] for dimension in (*dimensions, "unit")],
        "series": group_pages.chart_series(results),
        **units.histories(results, dimensions, views["units"]),
    }
    write_page(
        path,
        "annual/page.html",
        context,
        data=data,
        scripts=[f"scripts/{name}.js" for name in _SCRIPTS],
        styles=["styles/annual.css", "styles/group.css"],
    )


def write_index(run: Run) -> None:
    reported = run.db.execute("SELECT report_year FROM fleet_summary ORDER BY 1 DESC").fetchall()
    years = [Results(run.db, year) for (year,) in reported]
    folders = run.reports, run.request.out / "reports"
    listed = [
        {
            "year": year.year,
            "headline": wording.headline(year),
            "has_brief": any((folder / str(year.year) / BRIEF).exists() for folder in folders),
        }
        for year in years
    ]
    write_page(run.reports / "index.html", "years.html", {"fleet": years[0].fleet, "years": listed})
