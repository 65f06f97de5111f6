"""Warns where the log contradicts itself, the hours or the failures, and where its words cannot be read."""

from pipeline.ingest.issues import Issues, Place
from pipeline.outages.episodes import Episode
from pipeline.outages.judging import Verdict
from pipeline.outages.text import TextRules
from pipeline.warehouse.database import Connection, sql_text

_SAMPLE = 200


def check_log(db: Connection, verdicts: dict[Episode, Verdict], rules: TextRules, issues: Issues) -> None:
    for query in ("doubts", "failures_while_out"):
        issues.extend(db.sql(sql_text(f"outages/{query}")).to_arrow_table())
    for episode, verdict in verdicts.items():
        if verdict.status != "other" and episode.registered and (ends := episode.rival_ends):
            row = episode.breakdowns[0]
            message = f"Rows with this start end as early as {ends[0]} and as late as {ends[-1]}. The latest is taken."
            remedy = "Name the column that shows which row is newer as revision or reported under [columns.outages]."
            issues.add("warning", "outage with several ends", row.place, message, remedy, row=row.number)
    _check_language(db, rules, issues)


def _check_language(db: Connection, rules: TextRules, issues: Issues) -> None:
    """By the texts of rows with the stator's codes, or with none of those, by any."""
    coded = "cause_code IN (SELECT cause_code FROM outage_codes WHERE grade IS NOT NULL)"
    for chosen in (coded, "true"):
        rows = db.execute(
            f"""SELECT description, source_file, source_sheet, source_row FROM outages
            WHERE description IS NOT NULL AND {chosen} LIMIT {_SAMPLE}"""
        ).fetchall()
        if rows:
            break
    if rows and not rules.understands({text for text, *_ in rows}):
        text, file, sheet, number = next((row for row in rows if not rules.understands([row[0]])), rows[0])
        issues.add(
            "warning",
            "descriptions not understood",
            Place(file, sheet),
            "The descriptions seem to be in a language with no text rules, so a bushing or an outside cause that has "
            "a winding code counts as a failure.",
            "Look over the counted episodes in review.xlsx, or add your words in rules_file under [outages].",
            row=number,
            value=text[:200],
        )
