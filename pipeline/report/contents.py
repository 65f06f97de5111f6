"""The annual report's sections, in order. A new one needs a line here, its view and its template."""

from collections.abc import Callable
from dataclasses import dataclass

from pipeline.report.chapters.actions import actions_section
from pipeline.report.chapters.baseline import baseline_section
from pipeline.report.chapters.outages import outage_section
from pipeline.report.chapters.sections import Sections
from pipeline.report.units import listed_units


@dataclass(frozen=True)
class Section:
    #: Its address in the page, its template in templates/annual/, and the name by which templates find its view.
    anchor: str
    title: str
    #: Gives what the template shows. With nothing to show, the section is left out.
    view: Callable[[Sections], object] = lambda _: True


CONTENTS = (
    Section("summary", "Summary", Sections.summary),
    Section("actions", "What to do", lambda page: actions_section(page.results, page.add_chart)),
    Section("causes", "Causes", Sections.causes),
    Section("baseline", "What is normal here", lambda page: baseline_section(page.results, page.add_chart)),
    Section("groups", "Plants, types, makers", Sections.groups),
    Section("units", "Units", lambda page: listed_units(page.results)),
    Section("ageing", "Ageing curves", Sections.ageing),
    Section("trends", "Trends", Sections.trends),
    Section("forecast", "Forecast and spares", Sections.forecast),
    Section("outages", "Outage log", lambda page: outage_section(page.results)),
    Section("rewinds", "Rewinds", Sections.rewinds),
    Section("life", "Life data", Sections.life),
    Section("quality", "Data quality", Sections.quality),
    Section("method", "Method and glossary"),
    Section("run", "Inputs and settings"),
)
