"""Lets the failures table and the engineer's decisions overrule the log, and counts one breakdown once."""

from dataclasses import dataclass
from datetime import date, timedelta

from pipeline.ingest.issues import Issues, Place, Severity
from pipeline.outages.episodes import Episode
from pipeline.outages.judging import Verdict, in_service, judge, to_review
from pipeline.outages.new_rows import RowKey, set_aside_new
from pipeline.settings.sections import Outages
from pipeline.warehouse.database import Connection

_DAY = timedelta(days=1)
#: A listed failure this near to an episode may be the same one, dated differently.
_NEAR = timedelta(days=7)


@dataclass(frozen=True)
class Entry:
    """A row of failures or of decisions."""

    unit_id: str
    day: date
    cause: str
    place: Place
    number: int
    #: Whether the day stands for a whole month or year.
    rough: bool

    def __str__(self) -> str:
        return f"{self.place}, row {self.number}"

    @property
    def key(self) -> RowKey:
        return RowKey(self.unit_id, self.day, self.place.file, self.place.sheet, self.number)

    def stands_for(self, day: date) -> bool:
        """A bare month is kept as its 15th."""
        return self.rough and day.year == self.day.year and (self.day.day != 15 or day.month == self.day.month)


def entries(db: Connection, table: str) -> dict[str, list[Entry]]:
    """By unit."""
    rough = "rough_date IS NOT NULL" if table == "failures" else "false"
    query = f"""SELECT unit_id, date, cause, source_file, source_sheet, source_row, {rough}
        FROM {table} WHERE cause IS NOT NULL ORDER BY ALL"""
    found: dict[str, list[Entry]] = {}
    for unit, day, cause, file, sheet, number, is_rough in db.execute(query).fetchall():
        found.setdefault(unit, []).append(Entry(unit, day, cause, Place(file, sheet), number, is_rough))
    return found


@dataclass(frozen=True)
class Matcher:
    db: Connection
    options: Outages
    issues: Issues
    #: That of a row which cannot be used.
    bad_row: Severity

    def settle(self, episodes: list[Episode], failures: list[Entry], decisions: list[Entry]) -> dict[Episode, Verdict]:
        """The verdict on each episode of one unit."""
        verdicts = {episode: judge(episode, self.options) for episode in episodes}
        unmatched = self._apply_failures(verdicts, failures)
        for episode, verdict in verdicts.items():
            near = [entry for entry in unmatched if episode.day - _NEAR <= entry.day <= episode.until.date() + _NEAR]
            if near and verdict.status == "counted" and not verdict.listed:
                why = f"It may be the failure of {near[0].day} in {near[0]}. If so, decide ignore."
                verdicts[episode] = to_review(episode, self.options, why)
        self._apply_decisions(verdicts, decisions)
        self._drop_echoes(verdicts)
        return verdicts

    def _apply_failures(self, verdicts: dict[Episode, Verdict], failures: list[Entry]) -> list[Entry]:
        """Gives the failures that are no episode."""
        unmatched = []
        for entry in sorted(failures, key=lambda entry: entry.rough):
            # An outage with another cause's code is not this failure's, whatever its day.
            free = [
                episode
                for episode, verdict in verdicts.items()
                if not verdict.listed and (episode.suspect or (episode.breakdowns and not episode.rows[0].cause_code))
            ]
            if episode := _episode_of(entry, free, verdicts):
                why = f"It is the failure in {entry}, whose cause is {entry.cause}."
                if entry.cause == "insulation":
                    verdicts[episode] = Verdict("counted", why, entry.day, entry.cause, listed=True)
                else:
                    verdicts[episode] = Verdict("decided", why, entry.day, entry.cause, listed=True)
            else:
                unmatched.append(entry)
        return unmatched

    def _apply_decisions(self, verdicts: dict[Episode, Verdict], decisions: list[Entry]) -> None:
        made: dict[Episode, list[Entry]] = {}
        for entry in decisions:
            if episode := _episode_of(entry, list(verdicts), verdicts):
                made.setdefault(episode, []).append(entry)
            else:
                message = f"No outage of unit {entry.unit_id} matches this day, so the decision is not used."
                remedy = "Give the episode's first day. A failure that is not in the log belongs in the failures table."
                self._report("warning", "decision without an episode", entry, message, remedy)
        for episode, its_decisions in made.items():
            decision, verdict = self._agreed(its_decisions), verdicts[episode]
            if decision is None:
                continue
            if verdict.listed:
                if verdict.cause != decision.cause:
                    message = f"The failures table settles this outage. {verdict.why}"
                    self._report("warning", "decision not used", decision, message, "Change that row, or remove it.")
            elif in_service(episode) or decision.cause == "ignore":
                verdicts[episode] = Verdict("decided", f"Decided in {decision}.", episode.day, decision.cause)

    def _agreed(self, decisions: list[Entry]) -> Entry | None:
        """The decision on one episode. New ones that conflict are errors, and leave an earlier run's standing."""
        if len({entry.cause for entry in decisions}) == 1:
            return decisions[0]
        keys = [entry.key for entry in decisions] if self.bad_row == "bad row" else []
        new = set_aside_new(self.db, "decisions", keys)
        entry = next((entry for entry in decisions if entry.key in new), decisions[0])
        rival = next(other for other in decisions if other.cause != entry.cause)
        message = f"This decision is {entry.cause}, and {rival} has {rival.cause} for the same outage."
        severity: Severity = "bad row" if new else "warning"
        self._report(severity, "conflicting decisions", entry, message, "Keep one, and remove the other.")
        earlier = [entry for entry in decisions if entry.key not in new]
        return earlier[0] if len({entry.cause for entry in earlier}) == 1 else None

    def _drop_echoes(self, verdicts: dict[Episode, Verdict]) -> None:
        """A trip logged under another code is not a second failure beside the stator's own episode."""
        join = timedelta(hours=self.options.join_hours)
        live = [episode for episode, verdict in verdicts.items() if verdict.status != "other"]
        live.sort(key=lambda episode: (verdicts[episode].status == "review", episode.grade is None, episode.started))
        for position, episode in enumerate(live):
            if verdicts[episode].status == "review" and episode.grade is None:
                for main in live[:position]:
                    meet = episode.started <= main.until + join and main.started <= episode.until + join
                    if meet and verdicts[main].status != "other":
                        verdicts[episode] = Verdict("other", f"It is part of the outage of {main.day}.")
                        break

    def _report(self, severity: Severity, kind: str, entry: Entry, message: str, remedy: str) -> None:
        self.issues.add(
            severity, kind, entry.place, message, remedy, row=entry.number, column="date", value=str(entry.day)
        )


def _episode_of(entry: Entry, episodes: list[Episode], verdicts: dict[Episode, Verdict]) -> Episode | None:
    """Any day of a suspect episode names it, as does the day before or after. Another is named by its first day."""

    def is_named(episode: Episode) -> bool:
        if episode.suspect:
            inside = episode.started.date() - _DAY <= entry.day <= episode.until.date() + _DAY
            return inside or entry.stands_for(episode.day)
        return episode.started.date() == entry.day

    def preference(episode: Episode) -> tuple[object, ...]:
        distance = abs(episode.day - entry.day)
        return (
            not episode.suspect,
            entry.rough and verdicts[episode].status != "counted",
            max(distance, _DAY),
            episode.grade is None,
            distance,
            not episode.breakdowns,
            -(episode.hours or 0),
        )

    return min(filter(is_named, episodes), key=preference, default=None)
