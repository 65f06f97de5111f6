"""Writes a year's report and workbook, and the index of all years."""

from pipeline.context import Run
from pipeline.report import units, wording
from pipeline.report.page import write_page
from pipeline.report.results import Results
from pipeline.report.sections import Sections
from pipeline.report.workbook import write_workbook

_SECTIONS = ("summary", "causes", "groups", "ageing", "trends", "forecast", "rewinds", "life", "quality", "notes")


def write_report(run: Run) -> None:
    run.wait_for()
    results, folder = Results(run.db, run.year), run.reports / str(run.year)
    folder.mkdir()
    run.workspace.background.start("workbook", lambda db: write_workbook(Results(db, run.year), folder / "tables.xlsx"))
    sections = Sections(results)
    context = {name: getattr(sections, name)() for name in _SECTIONS}
    context |= {"year": run.year, "fleet": results.fleet, "tested": results.has_failures, "words": wording}
    context["units"] = units.listed_units(results)
    dimensions = [group["dimension"] for group in context["groups"]]
    write_page(
        folder / "index.html",
        "annual/page.html",
        context,
        data={
            "charts": sections.charts,
            "nouns": [[dimension, wording.noun(dimension)] for dimension in (*dimensions, "unit")],
            **units.histories(results, dimensions),
        },
        scripts=["scripts/tables.js", "scripts/details.js", "scripts/navigation.js"],
        styles=["styles/annual.css"],
    )
    years = [
        Results(run.db, year)
        for (year,) in run.db.execute("SELECT report_year FROM fleet_summary ORDER BY 1 DESC").fetchall()
    ]
    listed = [{"year": year.year, "headline": wording.headline(year)} for year in years]
    write_page(run.reports / "index.html", "years.html", {"fleet": years[0].fleet, "years": listed})
