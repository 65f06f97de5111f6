"""Reads all the files and sheets of an input, and keeps track of the tables that they supply."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from pipeline.ingest.fields import SUPPLIED
from pipeline.ingest.issues import Issues, Unreadable
from pipeline.ingest.records import Records, read_source
from pipeline.ingest.sources import Source, find_sources
from pipeline.settings import Settings


class Supply:
    """`earlier_ids` gives the units that an append builds on. The attributes are whole once `records` has ended."""

    def __init__(
        self, source: Path, settings: Settings, issues: Issues, earlier_ids: Callable[[], Collection[str]] = tuple
    ) -> None:
        self._source, self._settings, self._issues, self._earlier_ids = source, settings, issues, earlier_ids
        #: The tables that the input has, even if empty.
        self.supplied: set[str] = set()
        #: The tables with a file or sheet that could not be read.
        self.unreadable: set[str] = set()
        self.hashes: dict[str, str] = {}

    def records(self) -> Iterator[Records]:
        issues = self._issues
        sources = find_sources(self._source, self._settings, issues)
        if len(issues.of("error")):
            self.unreadable.update(set(SUPPLIED) - {found.table for found in sources})
        passed_over: list[tuple[Source, Unreadable]] = []
        for found in sources:
            try:
                yield from read_source(found, self._settings, issues)
                self.supplied.add(found.table)
            except Unreadable as error:
                passed_over.append((found, error))
            if found.file.sha256:
                self.hashes[found.file.name] = found.file.sha256
        for found, fault in passed_over:
            cover_page = fault.kind == "empty file" or (fault.kind == "missing column" and fault.column == "unit_id")
            if found.tentative and cover_page and found.table in self.supplied:
                if fault.kind != "empty file":
                    issues.add("warning", "not read", found.place, fault.message, fault.remedy)
            else:
                issues.refuse(found.place, fault)
                self.unreadable.add(found.table)
