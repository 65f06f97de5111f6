"""Reads all the files and sheets of an input, and keeps track of the tables that they supply."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from pipeline.ingest.account import TableAccount
from pipeline.ingest.cells.contradictions import without_contradicted_dates
from pipeline.ingest.cells.records import Records, read_records
from pipeline.ingest.issues import Issues, Place, Unreadable
from pipeline.ingest.layout.headers import Headers, headed
from pipeline.ingest.layout.keys import Register
from pipeline.ingest.layout.opening import Opened, drop_absent_names, open_source
from pipeline.ingest.sources import Source, find_sources, has_own_name, report_not_read
from pipeline.ingest.tables import DECLARED, DIAGNOSTICS, OUTAGES, SUPPLIED, fields_in
from pipeline.names import word_key
from pipeline.settings import Settings

_DAMAGE = ("unreadable file", "too large", "open quotation mark", "formula without a value")


class Supply:
    """`earlier_ids` gives the units that an append builds on, and `stored` the tables that have rows.

    The attributes are whole once `records` has ended.
    """

    def __init__(
        self,
        source: Path,
        settings: Settings,
        issues: Issues,
        earlier_ids: Callable[[], Collection[str]] = tuple,
        *,
        append: bool = False,
        stored: Collection[str] = (),
        inherited: bool = False,
    ) -> None:
        self._source, self._settings, self._issues, self._append = source, settings, issues, append
        self._register = Register(earlier_ids)
        #: The tables that the input has, even if empty.
        self.supplied: set[str] = set()
        #: The tables with a file or sheet that could not be read.
        self.unreadable: set[str] = set()
        self.hashes: dict[str, str] = {}
        self._stored, self._inherited = stored, inherited
        #: The files and sheets that may be of other things, whose bad rows therefore stop no run.
        self.doubtful: set[Place] = set()
        #: Those that are taken for a table on the strength of their name and header, though no setting names them.
        self.presumed: dict[Place, str] = {}
        self._faults: list[tuple[Source, Unreadable]] = []

    def records(self) -> Iterator[Records]:
        """Units are read first, since their ids show how the other tables are keyed."""
        sources = find_sources(self._source, self._settings, self._issues, append=bool(self._stored))
        if len(self._issues.of("error")):
            self.unreadable.update(set(SUPPLIED) - {found.table for found in sources})
        tables = (self._table([found for found in sources if found.table == table]) for table in SUPPLIED)
        yield from without_contradicted_dates(chain.from_iterable(tables), self._issues)
        self.hashes = {found.file.name: found.file.sha256 for found in sources if found.file.sha256}
        for found, fault in self._faults:
            self._report(found, fault)
        self._issues.account.sort(key=lambda account: account.table is None)

    def _table(self, sources: list[Source]) -> Iterator[Records]:
        """A column that settings name need only be in one of the table's files or sheets."""
        sheets: Iterator[Opened] | list[Opened] = self._opened(sources)
        if sources and sources[0].table == "units":
            sheets = list(sheets)
            self._register.survey([(sheet.grid, sheet.headers) for sheet in sheets])
        lacking: list[tuple[Source, dict[str, Unreadable]]] = []
        for opened in sheets:
            absent = drop_absent_names(opened) if len(sources) > 1 or self._append else {}
            try:
                records = self._read(opened)
            except Unreadable as error:
                self._faults.append((opened.source, absent.get(error.column or "", error)))
                continue
            lacking.append((opened.source, absent))
            self.supplied.add(opened.source.table)
            if records.table == "units":
                self._register.add(records.columns["unit_id"])
            yield records
        for source, absent in lacking[: 0 if self._inherited else 1]:
            for fault in (fault for name, fault in absent.items() if all(name in other for _, other in lacking)):
                if self._append and source.table == "units":
                    message = f"{fault.message} The units keep their earlier values."
                    self._issues.add("warning", fault.kind, source.place, message, fault.remedy, column=fault.column)
                else:
                    self._faults.append((replace(source, tentative=False), fault))

    def _opened(self, sources: list[Source]) -> Iterator[Opened]:
        for source in sources:
            try:
                yield open_source(source, self._settings, self._issues)
            except Unreadable as fault:
                self._faults.append((source, fault))

    def _read(self, opened: Opened) -> Records:
        if not self._is_guessed(opened.source):
            return read_records(opened, self._settings, self._issues, self._register, append=self._append)
        trial = Issues()
        records = read_records(opened, self._settings, trial, self._register, append=self._append)
        table = DECLARED[opened.source.table]
        is_ours = self._has_our_header(opened.source, records)
        if not is_ours and table is OUTAGES:
            _require_causes(records)
        if self._continues(opened.source) or (is_ours and self._may_count(records)):
            self.presumed[records.place] = table.name
        else:
            _refuse_misfit(records, trial)
            if table is OUTAGES:
                trial.set_bad_rows_aside()
            elif table.needs and self._may_count(records):
                self.presumed[records.place] = table.name
            elif table.sure_by:
                self.doubtful.add(records.place)
        self._issues.extend(trial.table)
        self._issues.account += trial.account
        return records

    def _continues(self, source: Source) -> bool:
        """Whether it bears the very name of a table that an append adds to."""
        return source.table in self._stored and has_own_name(source)

    def _has_our_header(self, source: Source, records: Records) -> bool:
        """Our own headers, or those of GADS with no failures table beside them. Tests have no usual headers."""
        table = DECLARED[source.table]
        if table is DIAGNOSTICS:
            return has_own_name(source) and not (records.bad | records.ignored).all()
        own = {name for name, header in records.headers.items() if word_key(header) == word_key(name)}
        is_gads = {"event_type", "cause_code"} <= own and "failures" not in self.supplied
        return is_gads or bool(table.sure_by and table.sure_by <= own)

    def _may_count(self, records: Records) -> bool:
        """Decisions with no log change no failure, and nor does a log with no codes beside a list of them."""
        table = DECLARED[records.table]
        if table is OUTAGES:
            return "failures" not in self.supplied or "cause_code" in records.columns
        return table.needs is None or table.needs in {*self.supplied, *self._stored}

    def _is_guessed(self, source: Source) -> bool:
        return source.guessed and source.table not in self._settings.columns

    def _report(self, source: Source, fault: Unreadable) -> None:
        issues, place = self._issues, source.place
        is_empty = fault.kind == "empty file"
        is_cover = is_empty or (fault.kind == "missing column" and fault.column == "unit_id")
        if source.tentative and is_cover and source.table in self.supplied:
            if is_empty:
                issues.account.append(TableAccount(None, place.file, place.sheet, layout="It is empty."))
            else:
                report_not_read(place, fault.message, fault.remedy, issues)
        elif self._is_guessed(source) and not self._is_ours_though_unread(source, fault):
            where = f"Row {fault.row}: " if fault.row else ""
            report_not_read(place, f"It cannot be read as {source.table}. {where}{fault.message}", fault.remedy, issues)
        else:
            issues.refuse(place, fault)
            self.presumed |= {place: source.table} if self._is_guessed(source) else {}
            if not any((table.file, table.sheet) == (place.file, place.sheet) for table in issues.account):
                issues.account.append(TableAccount(source.table, place.file, place.sheet, layout="It cannot be read."))
            self.unreadable.add(source.table)

    def _is_ours_though_unread(self, source: Source, fault: Unreadable) -> bool:
        """A damaged file is judged by what is left of its header, and with none by its name."""
        table = DECLARED[source.table]
        if not table.sure_by or (table.needs and table.needs not in {*self.supplied, *self.unreadable, *self._stored}):
            return False
        if fault.kind not in _DAMAGE:
            return self._continues(source) and not source.tentative and fault.kind != "empty file"
        rows = [re.split(r"[,;\t|]", line) for line in source.file.first_lines()]
        is_only_record = table is OUTAGES and "failures" not in {*self.supplied, *self._stored}
        if has_own_name(source) and (not rows or is_only_record or table.name in self._stored):
            return True
        headers = Headers(fields_in(table.name), {}, "", table.name)
        keys = [[*headers.names_of(f), *headers.likely_names(f)] for f in map(table.field, table.key[:2])]
        return any(all(headed(row, names) for names in keys) for row in rows)


def _require_causes(log: Records) -> None:
    given = {"ended", "event_type", "cause_code", "description"} & log.columns.keys()
    if "cause_code" not in given and ("description" not in given or len(given) < 2):
        raise Unreadable(
            "missing column",
            "It has no cause code, nor a description with an end or an event type.",
            "If it is an outage log, name its columns under [columns.outages] in the settings.",
        )


def _refuse_misfit(records: Records, trial: Issues) -> None:
    errors = trial.of("error")
    if len(errors) or (len(trial.of("bad row")) and 2 * records.bad.sum() > len(records.bad)):
        first = (errors if len(errors) else trial.of("bad row")).slice(0, 1).to_pylist()[0]
        message = f"Column '{first['column_name']}' holds '{first['value']}'. {first['message']}"
        raise Unreadable(first["kind"], message, first["remedy"], first["row_number"])
