"""Turns the loaded outage log into episodes and counted failures."""

from itertools import groupby

from pipeline.ingest.issues import Issues, Place, Severity
from pipeline.outages.consistency import check_log
from pipeline.outages.episodes import Episode, join_episodes
from pipeline.outages.judging import NO_SIGN, Verdict
from pipeline.outages.matching import Matcher, entries
from pipeline.outages.problems import Problems, excuse_unread_rows
from pipeline.outages.text import load_text_rules
from pipeline.settings import Settings
from pipeline.settings.sections import Outages
from pipeline.warehouse.database import Connection, insert, run_sql, scalar


def forget_derived_failures(db: Connection) -> None:
    """Failures from the log are worked out afresh in each run, so they are no part of the loaded history."""
    db.execute("DELETE FROM failures WHERE from_outage; DELETE FROM outage_episodes")


def settle_outages(db: Connection, settings: Settings, issues: Issues, *, optional: bool = False) -> bool:
    """Runs after the fleet is loaded, and before its errors are refused. True if the log is a record of failures.

    The bad rows of an `optional` log are only warnings.
    """
    bad_row: Severity = "warning" if optional else "bad row"
    rules = load_text_rules(settings)
    excuse_unread_rows(db, settings, rules, issues, all_rows=optional)
    log = db.execute("SELECT source_file, source_sheet FROM outages LIMIT 1").fetchall()
    if not scalar(db, "SELECT count(*) FROM units"):
        return False
    episodes = join_episodes(db, settings.outages, rules) if log else []
    verdicts = _verdicts(db, episodes, Matcher(db, settings.outages, issues, bad_row))
    if not log:
        return False
    has_list = bool(scalar(db, "SELECT count(*) FROM failures"))
    _store(db, {episode: verdict for episode, verdict in verdicts.items() if episode.registered})
    problems = Problems(db, settings, issues, bad_row, Place(*log[0]))
    problems.of_episodes(verdicts)
    check_log(db, verdicts, rules, issues)
    is_record = _is_record(db, settings.outages)
    if not has_list and is_record:
        problems.of_coverage()
    elif not has_list:
        problems.of_no_codes()
    db.execute("DROP TABLE temp.notices; DROP TABLE temp.outage_rows; DROP TABLE temp.episodes")
    return is_record


def _verdicts(db: Connection, episodes: list[Episode], matcher: Matcher) -> dict[Episode, Verdict]:
    by_unit = {unit: list(its) for unit, its in groupby(episodes, key=lambda episode: episode.unit_id)}
    failures, decisions = entries(db, "failures") if episodes else {}, entries(db, "decisions")
    verdicts: dict[Episode, Verdict] = {}
    for unit in sorted(by_unit.keys() | decisions.keys()):
        verdicts |= matcher.settle(by_unit.get(unit, []), failures.get(unit, []), decisions.get(unit, []))
    return verdicts


def _is_record(db: Connection, options: Outages) -> bool:
    """Whether a lack of failures in this log means anything. It does not if its codes are unknown to us."""
    if scalar(db, "SELECT count(*) FROM outage_episodes WHERE status = 'decided'"):
        return True
    codes, stator_codes, gads_codes = db.execute(
        r"""SELECT count(*), count(grade), count(*) FILTER (regexp_full_match(cause_code, '\d{4}([ :(].*|-\D{3}.*)?'))
        FROM outage_codes"""
    ).fetchall()[0]
    mapped = options.winding_codes != Outages().winding_codes
    has_episodes = scalar(db, "SELECT count(*) FROM outage_episodes")
    return bool(has_episodes and codes and (stator_codes or mapped or gads_codes > codes / 2))


def _store(db: Connection, verdicts: dict[Episode, Verdict]) -> None:
    episodes = list(verdicts)
    insert(
        db,
        "outage_episodes",
        {
            name: [getattr(episode, name) for episode in episodes]
            for name in ("unit_id", "started", "ended", "hours", "ongoing", "source_rows")
        }
        | {
            name: [getattr(verdict, name) for verdict in verdicts.values()]
            for name in ("status", "why", "cause", "priority", "suggested")
        }
        | {
            "date": [verdict.day for verdict in verdicts.values()],
            "days_lost": [e.days_lost if verdict.cause == "insulation" else None for e, verdict in verdicts.items()],
            "rows": [len(episode.rows) for episode in episodes],
            "cause_code": [episode.listed("cause_code") for episode in episodes],
            "event_type": [episode.listed("event_type") for episode in episodes],
            "description": [episode.listed("description", " | ") for episode in episodes],
        },
    )
    run_sql(db, "outages/other_episodes", why=NO_SIGN)
    new = [e for e, verdict in verdicts.items() if verdict.cause not in (None, "ignore") and not verdict.listed]
    first_rows = [(episode.breakdowns or episode.rows)[0] for episode in new]
    insert(
        db,
        "failures",
        {
            "unit_id": [episode.unit_id for episode in new],
            "date": [episode.day for episode in new],
            "cause": [verdicts[episode].cause for episode in new],
            "source_file": [row.place.file for row in first_rows],
            "source_sheet": [row.place.sheet for row in first_rows],
            "source_row": [row.number for row in first_rows],
            "from_outage": True,
        },
    )
