"""The annual report's parts and sections, in order. A new section needs a line here, its view and its template."""

from collections.abc import Callable
from dataclasses import dataclass

from pipeline.report.chapters.actions import actions_section
from pipeline.report.chapters.baseline import baseline_section
from pipeline.report.chapters.outages import outage_section
from pipeline.report.chapters.programme import follow_up_section, programme_section
from pipeline.report.chapters.risk import condition_section, risk_section
from pipeline.report.chapters.sections import Sections
from pipeline.report.units import listed_units


@dataclass(frozen=True)
class Section:
    #: Its address in the page, its template in its part's folder, and the name by which templates find its view.
    anchor: str
    title: str
    #: Gives what the template shows, or a false value where there is nothing to say.
    view: Callable[[Sections], object] = lambda _: True
    #: Leaves the section out unless this part of its view holds something.
    needs: str | None = None


@dataclass(frozen=True)
class Part:
    #: Its address in the page, and its folder in templates/annual/.
    anchor: str
    title: str
    purpose: str
    sections: tuple[Section, ...]


_DECIDE = (
    Section("summary", "Summary", Sections.summary),
    Section("risk", "Units at risk", lambda page: risk_section(page.results, page.add_chart)),
    Section("condition", "Diagnostic tests", lambda page: condition_section(page.results)),
    Section("actions", "What to do", lambda page: actions_section(page.results, page.add_chart), "ranked"),
    Section("programme", "Rewind programme", lambda page: programme_section(page.results, page.add_chart)),
    Section("forecast", "Forecast and spares", Sections.forecast, "total"),
    Section("follow_up", "Follow-up", lambda page: follow_up_section(page.results)),
)
_EXPLAIN = (
    Section("causes", "Causes", Sections.causes, "stages"),
    Section("groups", "Plants, types, makers", Sections.groups),
    Section("units", "Units", lambda page: listed_units(page.results)),
    Section("baseline", "What is normal here", lambda page: baseline_section(page.results, page.add_chart)),
    Section("rewinds", "Past rewinds", Sections.rewinds, "review"),
    Section("outages", "Outage log", lambda page: outage_section(page.results)),
    Section("quality", "Data quality", Sections.quality),
    Section("method", "Method and glossary"),
    Section("run", "Inputs and settings"),
)
_INSTRUCTION = (
    Section("typical", "Groups and flags", lambda page: page.results.has_failures),
    Section("ageing", "Ageing curves", Sections.ageing, "fits"),
    Section("trends", "Trends", Sections.trends, "years"),
    Section("life", "Life data", Sections.life, "fits"),
)
PARTS = (
    Part("decide", "Decide", "", _DECIDE),
    Part("explain", "Explain", "Why the advice is what it is, and the records that it rests on.", _EXPLAIN),
    Part(
        "instruction",
        "By the instruction",
        "The VNIIE standard instruction judges every winding by one typical curve, which allows only for area, age and "
        "gas. Where that gives another view than the rest of this report, the reason stands beside it.",
        _INSTRUCTION,
    ),
)
