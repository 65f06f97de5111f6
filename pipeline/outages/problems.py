"""What the user must know about a log. Rows about other equipment earn a line in all, and never stop a run."""

from dataclasses import dataclass
from datetime import timedelta

from pipeline.ingest.issues import Issues, Place, Severity
from pipeline.outages.codes import grade_of
from pipeline.outages.episodes import Episode
from pipeline.outages.judging import Verdict, in_service
from pipeline.outages.new_rows import RowKey, set_aside_new
from pipeline.outages.text import TextRules
from pipeline.settings import Settings
from pipeline.warehouse.database import Connection, scalar, sql_text

#: A shorter outage is no rewind. One that is dated this near to the outage is taken to be the same.
_REWIND_HOURS = 14 * 24
_REWIND_MARGIN = timedelta(days=185)
#: Years without a row are no accident once this many episodes would be expected in them.
_MISSED_EPISODES = 20
_NAMED_UNITS = 3


@dataclass(frozen=True)
class Problems:
    db: Connection
    settings: Settings
    issues: Issues
    #: That of a row which cannot be used.
    bad_row: Severity
    #: The log's first file.
    log: Place

    def of_episodes(self, verdicts: dict[Episode, Verdict]) -> None:
        self._unknown_units(verdicts)
        known = {episode: verdict for episode, verdict in verdicts.items() if episode.registered}
        self._unknown_types([episode for episode, verdict in known.items() if verdict.status == "review"])
        self._unlisted_rewinds(list(known))
        for episode, verdict in known.items():
            if episode.suspect and episode.grade and not in_service(episode) and verdict.status == "other":
                message = f"Unit {episode.unit_id} was not in service on {episode.day}, so this outage is not counted."
                self._add("warning", "outage outside the unit's life", episode, message, "Check both dates.")

    def of_no_codes(self) -> None:
        self.issues.add(
            "warning",
            "no winding codes",
            self.log,
            "No cause code in this log is known to mean the stator, so it is not taken as a record of failures.",
            "Give its codes as winding_codes under [outages] in the settings, or decide the episodes up for review.",
        )

    def of_coverage(self) -> None:
        """Years with hours and no log would look like years without failures."""
        first, last, episodes, hours_from, hours_to = self.db.execute(sql_text("outages/coverage")).fetchall()[0]
        if first is None or hours_from is None:
            return
        yearly = episodes / (last - first + 1)
        if (first - hours_from) * yearly >= _MISSED_EPISODES and self.settings.failures.recorded_from is None:
            message = f"The log starts in {first} and the hours in {hours_from}, so the years between look faultless."
            remedy = f"Set recorded_from = {first} under [failures] in the settings, or add the earlier log."
            self.issues.add("warning", "log shorter than the hours", self.log, message, remedy)
        if (hours_to - last) * yearly >= _MISSED_EPISODES:
            message = f"The log ends in {last} and the hours in {hours_to}, so the years between look faultless."
            remedy = f"Add the later log, or report on --year {last}."
            self.issues.add("warning", "log shorter than the hours", self.log, message, remedy)

    def _add(self, severity: Severity, kind: str, episode: Episode, message: str, remedy: str, **cell: str) -> None:
        row = (episode.breakdowns or episode.rows)[0]
        column = cell.get("column") and scalar(
            self.db,
            "SELECT header FROM input_headers WHERE file = ? AND sheet IS NOT DISTINCT FROM ? AND field = ?",
            *(row.place.file, row.place.sheet, cell["column"]),
        )
        self.issues.add(
            severity, kind, row.place, message, remedy, row=row.number, column=column, value=cell.get("value")
        )

    def _unknown_units(self, verdicts: dict[Episode, Verdict]) -> None:
        # A unit whose own row is bad, or is left out by the settings, is not unknown.
        strangers = dict(
            self.db.execute(
                """SELECT unit_id, sum(rows) FROM episodes ANTI JOIN absent_units USING (unit_id)
                WHERE NOT registered GROUP BY ALL ORDER BY ALL"""
            ).fetchall()
        )
        if not strangers:
            return
        remedy = 'Correct the id, add the unit, or map it to "ignore" under [values.unit_id] in the settings.'
        doubtful: dict[str, Episode] = {}
        coded: list[Episode] = []
        for episode, verdict in verdicts.items():
            if episode.unit_id in strangers and episode.suspect and verdict.cause != "ignore":
                if episode.grade == "winding":
                    coded.append(episode)
                else:
                    doubtful.setdefault(episode.unit_id, episode)
        self._refuse_for_want_of_unit(coded, remedy)
        if doubtful:
            message = f"Outages that may concern the stator are left out for want of a unit: {_some(list(doubtful))}."
            first = next(iter(doubtful.values()))
            self._add("warning", "doubtful outages of unknown units", first, message, remedy, **_unit_cell(first))
        rows = sum(strangers.values())
        self.issues.add(
            "note" if scalar(self.db, "SELECT bool_or(registered) FROM episodes") else "warning",
            "outages of other units",
            self.log,
            f"Not in the units table, with {rows:,} row{'s' * (rows > 1)} of the log: {_some(list(strangers))}.",
            "If they belong to the fleet, add them, or map their ids under [values.unit_id] in the settings.",
        )

    def _refuse_for_want_of_unit(self, episodes: list[Episode], remedy: str) -> None:
        keys = [key for episode in episodes for key in _keys(episode)] if self.bad_row == "bad row" else []
        new = set_aside_new(self.db, "outages", keys)
        message = "This forced outage has a winding code, and its unit is not in the units table."
        for episode in episodes:
            severity: Severity = "warning" if new.isdisjoint(_keys(episode)) else "bad row"
            self._add(severity, "unknown unit", episode, message, remedy, **_unit_cell(episode))

    def _unknown_types(self, awaiting: list[Episode]) -> None:
        examples: dict[str | None, Episode] = {}
        for episode in awaiting:
            if episode.grade == "winding" and all(row.kind == "unknown" for row in episode.breakdowns):
                examples.setdefault(episode.breakdowns[0].event_type, episode)
        for event_type, episode in examples.items():
            message = "Nothing shows that this outage with a winding code was forced, so it awaits a decision."
            remedy = (
                'Map the type to "forced", "planned" or "other" under [values.event_type] in the settings.'
                if event_type
                else "If rows with no event type are forced, set assume_forced = true under [outages] in the settings."
            )
            cell = {"column": "event_type", "value": event_type} if event_type else {}
            self._add("warning", "unknown event type", episode, message, remedy, **cell)

    def _unlisted_rewinds(self, episodes: list[Episode]) -> None:
        rewinds = dict(self.db.execute("SELECT unit_id, list(date) FROM rewinds GROUP BY unit_id").fetchall())
        for episode in episodes:
            told = any(row.reading.rewind and row.kind != "other" for row in episode.rows)
            if told and not episode.ongoing and (episode.hours or 0) >= _REWIND_HOURS:
                first, last = episode.started.date() - _REWIND_MARGIN, episode.until.date() + _REWIND_MARGIN
                if not any(first <= day <= last for day in rewinds.get(episode.unit_id, ())):
                    message = (
                        f"Unit {episode.unit_id}'s outage from {episode.started:%Y-%m-%d} to {episode.until:%Y-%m-%d} "
                        "speaks of a rewind that is not in the rewinds table, so the winding keeps its age."
                    )
                    remedy = "If the stator was rewound, add the rewind."
                    self._add("warning", "rewind not listed", episode, message, remedy)


def excuse_unread_rows(db: Connection, settings: Settings, rules: TextRules, issues: Issues, *, all_rows: bool) -> None:
    """A row that cannot be read is an error only if it may concern the stator, and with `all_rows` not even then."""
    if not scalar(db, "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'left_out'"):
        return
    query = """SELECT source_file, source_sheet, source_row, cause_code, description
        FROM left_out WHERE table_name = 'outages' AND unread ORDER BY ALL"""
    excused: dict[tuple[Place, bool], list[int]] = {}
    for file, sheet, number, code, text in db.execute(query).fetchall():
        matters = bool(grade_of(code, settings.outages) or rules.read(text).sign)
        if all_rows or not matters:
            excused.setdefault((Place(file, sheet), matters), []).append(number)
    for (place, matters), numbers in excused.items():
        issues.withdraw(place, numbers)
        about = "that may concern the stator" if matters else "with no sign of the stator"
        issues.add(
            "warning",
            "outage rows not read",
            place,
            f"Left out for want of a unit or a readable time: {len(numbers):,} row{'s' * (len(numbers) > 1)} {about}. "
            "This is the first.",
            "Give each a unit, and write times as 2020-03-31 14:05.",
            row=numbers[0],
        )


def _keys(episode: Episode) -> list[RowKey]:
    return [RowKey(episode.unit_id, row.started, row.place.file, row.place.sheet, row.number) for row in episode.rows]


def _unit_cell(episode: Episode) -> dict[str, str]:
    return {"column": "unit_id", "value": episode.unit_id}


def _some(units: list[str]) -> str:
    more = f" and {len(units) - _NAMED_UNITS:,} more" if len(units) > _NAMED_UNITS else ""
    return ", ".join(f"'{unit}'" for unit in units[:_NAMED_UNITS]) + more
