"""What the log alone says of an episode: a clear failure, a doubtful one, or none."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from pipeline.outages.episodes import Episode
from pipeline.settings.sections import Outages

NO_SIGN = "Nothing points to the stator winding."
PART_LOAD = "The unit ran at part load."

#: What an episode's code and length add to the points of its text, to put the review in order.
_CODE_POINTS = {"winding": 6, "doubtful": 3, None: 0}
_LONG_POINTS = 4
_SHORT_POINTS = -4
_ELSEWHERE_POINTS = -6


@dataclass(frozen=True)
class Verdict:
    status: Literal["counted", "review", "decided", "other"]
    why: str
    day: date | None = None
    cause: str | None = None
    #: Whether the failures table has it already.
    listed: bool = False
    priority: int | None = None
    suggested: str | None = None


def judge(episode: Episode, options: Outages) -> Verdict:
    if not episode.suspect:
        about_stator = episode.grade or episode.reading.sign
        if about_stator and any(row.partial for row in episode.rows):
            return Verdict("other", PART_LOAD)
        return Verdict("other", "It is not a forced outage." if about_stator else NO_SIGN)
    if not in_service(episode):
        return Verdict("other", "It falls outside the unit's life.")
    if doubts := _doubts(episode, options):
        return to_review(episode, options, " ".join(doubts))
    length = f"{'has lasted' if episode.ongoing else 'lasted'} {_length(episode.hours or 0)}"
    return Verdict("counted", f"A forced outage with a winding code, which {length}.", episode.day, "insulation")


def to_review(episode: Episode, options: Outages, why: str) -> Verdict:
    elsewhere = next((row.reading.elsewhere for row in episode.rows if row.reading.elsewhere), None)
    priority = _CODE_POINTS[episode.grade] + episode.reading.points
    if elsewhere:
        priority += _ELSEWHERE_POINTS
    if _long_enough(episode, options):
        priority += _LONG_POINTS
    elif episode.ended and not _ends_with_year(episode):
        priority += _SHORT_POINTS
    return Verdict("review", why, episode.day, priority=priority, suggested=elsewhere.suggests if elsewhere else None)


def in_service(episode: Episode) -> bool:
    return (episode.commissioned or date.min) <= episode.day <= (episode.retired or date.max)


def _hours_out(episode: Episode) -> float:
    return (episode.hours or 0) - episode.hours_back


def _long_enough(episode: Episode, options: Outages) -> bool:
    return _hours_out(episode) >= options.shortest_hours


def _ends_with_year(episode: Episode) -> bool:
    """A log cuts an outage there, and goes on with it in the next year's rows."""
    return episode.ended is not None and f"{episode.ended:%m-%d %H:%M}" in ("12-31 23:59", "01-01 00:00")


def _doubts(episode: Episode, options: Outages) -> list[str]:
    doubts = []
    forced = [row for row in episode.rows if row.kind == "forced"]
    if episode.grade is None:
        doubts.append(f"Only its text suggests the winding: it tells of {episode.reading.sign}.")
    elif not any(row.grade == "winding" for row in forced or episode.breakdowns):
        doubts.append(f"Its code, {episode.breakdowns[0].cause_code}, is a general one.")
    coded = [row for row in episode.breakdowns if row.grade == episode.grade] or episode.breakdowns
    if all(row.doubt for row in coded):
        doubts += dict.fromkeys(row.doubt for row in coded if row.doubt)
    if episode.rival_ends and episode.rival_ends[0] - episode.breakdowns[0].started < timedelta(
        hours=options.shortest_hours
    ):
        doubts.append("Its rows give different ends, and by one of them it was too short for a winding repair.")
    if elsewhere := [row.reading.elsewhere.says for row in episode.rows if row.reading.elsewhere]:
        doubts.append(f"Its text points to {elsewhere[0]}.")
    if not _long_enough(episode, options):
        if episode.ongoing:
            doubts.append(f"It had lasted only {_length(_hours_out(episode))} when the records end.")
        elif _ends_with_year(episode):
            doubts.append(f"It had lasted only {_length(_hours_out(episode))} at the year's end, and may go on.")
        elif episode.ended:
            doubts.append(f"The unit was out for {_length(_hours_out(episode))}, too short for a winding repair.")
        else:
            doubts.append("The log does not say how long it lasted.")
    if not forced:
        doubts.append("The log does not say whether it was forced.")
    elif episode.rows[0].kind == "planned":
        doubts.append("It began as a planned outage, so the fault may have been found by a test.")
    return doubts


def _length(hours: float) -> str:
    if hours >= 72:
        return f"{hours / 24:,.0f} days"
    rounded = int(hours * 10 + 1e-6) / 10
    return f"{rounded:g} hour{'s' * (rounded != 1)}"
