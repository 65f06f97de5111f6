"""The page of each plant, type, maker and contractor, which its manager can read without the rest of the report."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from pipeline.report.results import Results, Row
from pipeline.report.words.action_words import with_words
from pipeline.report.words.finding_words import Statement, against, state
from pipeline.report.words.formats import amount, listed, rounded, whole
from pipeline.report.words.names import named_in, plural, term_name
from pipeline.report.words.risk_words import borne_out
from pipeline.report.words.wording import unpriced_rewinds
from pipeline.warehouse.database import insert, records, sql_text
from pipeline.warehouse.dimensions import group_name_sql

Key = tuple[str, str]

#: How many groups of a dimension get their words written out. The others' pages show their row of the table.
_MOST_PAGES = {"plant": 1000, "type": 1000, "manufacturer": 200, "contractor": 200}
_MOST_OTHER_PAGES = 100
_MOST_REWINDS = 3


@dataclass(frozen=True)
class Step:
    """One bar on the way from the typical count to the observed one."""

    label: str
    figure: str
    #: total, allowance, expected or observed.
    kind: str
    #: Where the bar starts and ends, in per cent of the longest.
    start: float
    end: float


@dataclass(frozen=True)
class GroupPage:
    group: Row
    #: Its causes and leads. Without any, `verdict` and `advice` speak for it.
    findings: list[Statement]
    verdict: str
    advice: str
    actions: list[Row]
    unpriced: str
    steps: list[Step]
    #: The whole forecast period.
    forecast: Row | None
    #: What the tests say of its finding, and how a cure has gone.
    evidence: str = ""
    cured: bool = False


def list_groups(results: Results, sections: list[dict[str, Any]]) -> None:
    """Makes the table `listed_groups`, so that a large fleet's other groups are never fetched."""
    rows = [row for section in sections for row in section["rows"]]
    results.db.execute("CREATE OR REPLACE TEMP TABLE listed_groups (dimension VARCHAR, name VARCHAR)")
    insert(results.db, "listed_groups", {key: [row[key] for row in rows] for key in ("dimension", "name")})


def group_pages(results: Results, sections: list[dict[str, Any]]) -> list[GroupPage]:
    allowances = _by_group(_listed(results, "allowances", "true", "step"))
    forecasts = _by_group(_listed(results, "forecast_totals", "year IS NULL", "name"))
    own_actions = _by_group(results.actions)
    cures = _by_group(results.rows("cure_evidence", most=None))
    pages = []
    for section in sections:
        dimension = section["dimension"]
        rewinds = _rewinds(results, dimension)
        for group in section["rows"][: _MOST_PAGES.get(dimension, _MOST_OTHER_PAGES)]:
            key = dimension, group["name"]
            findings = results.findings_of(*key) if group["finding"] else []
            verdict, advice = _verdict(group, findings)
            actions = own_actions[key] + rewinds[key]
            pages.append(
                GroupPage(
                    group,
                    [state(finding) for finding in findings if not finding["stands_in"]],
                    verdict,
                    advice,
                    [with_words(action, results) for action in actions],
                    unpriced_rewinds(actions),
                    _steps(group, allowances[key]),
                    next(iter(forecasts[key]), None),
                    " ".join(
                        [borne_out(results, *key), *(f"It has had a cure. {cure['why']}" for cure in cures[key])]
                    ).strip(),
                    key in results.cured,
                )
            )
    return pages


def chart_series(results: Results) -> list[list[Any]]:
    """For the page's scripts: each listed group's dimension, name, past years and coming years."""
    return [list(row) for row in results.db.execute(sql_text("report/group_series")).fetchall()]


def _listed(results: Results, table: str, where: str, order: str) -> list[Row]:
    return results.rows(f"{table} SEMI JOIN listed_groups USING (dimension, name)", where, order, most=None)


def _by_group(rows: list[Row], name: str = "name", dimension: str | None = None) -> dict[Key, list[Row]]:
    grouped: dict[Key, list[Row]] = defaultdict(list)
    for row in rows:
        grouped[dimension or row["dimension"], row[name]].append(row)
    return grouped


def _rewinds(results: Results, dimension: str) -> dict[Key, list[Row]]:
    """The best rewinds among the units that are in each group now."""
    if not results.actions:
        return defaultdict(list)
    rows = records(
        results.db,
        f"""SELECT a.*, {group_name_sql(results.db, dimension)} AS member_of
        FROM actions AS a
        JOIN spells AS s ON s.unit_id = a.name AND s.working
        JOIN units AS u USING (unit_id)
        WHERE a.report_year = {results.year} AND a.action = 'rewind' AND a.rank <= {len(results.actions)}
        QUALIFY row_number() OVER (PARTITION BY member_of ORDER BY a.rank) <= {_MOST_REWINDS}
        ORDER BY a.rank""",
    )
    return _by_group(rows, "member_of", dimension)


def _verdict(group: Row, findings: list[Row]) -> tuple[str, str]:
    """What the record of a group that is no cause or lead shows, and what to do about it."""
    if group["observed"] is None:
        return "No failure records were supplied, so it is not judged.", ""
    if group["ratio"] is None:
        return "No failure could be expected of it yet, so it is not judged.", ""
    record = f"It had {against(group['observed'], group['expected'])}"
    if findings and findings[0]["stands_in"]:
        rivals = listed(named_in(findings[0], "alternatives"))
        return f"{record}. The data cannot tell it from {rivals}, which is a cause.", "Check the two together."
    if group["verdict"] != "normal":
        among = plural(group["dimension"])
        advice = "Look again next year." if group["working_units"] else "It has no working unit now."
        return f"{record}. That is unusual, but among many {among} it may be chance.", advice
    normal = f"{record}, which is within chance."
    if group["typical_verdict"] in ("worse", "better") and group["explained_by"]:
        reasons = listed(named_in(group, "explained_by"))
        normal += f" It looks {group['typical_verdict']} only until allowance is made for {reasons}."
    if group["recent_verdict"] not in (None, "normal"):
        return (
            normal,
            "Its whole record shows no fault to cure, but its recent years are unusual. Look again next year.",
        )
    return normal, "Its record shows no fault to cure."


def _steps(group: Row, allowances: list[Row]) -> list[Step]:
    """Every count is rounded as the expected one is, so that the steps add up to it."""
    if not allowances or group["ratio"] is None:
        return []
    decimals = len(amount(group["expected"]).partition(".")[2])
    counts = [rounded(row["expected"], decimals) for row in allowances]
    longest = max(*counts, group["observed"]) or 1

    def step(label: str, figure: str, kind: str, one_end: float, other_end: float) -> Step:
        start, end = sorted(round(100 * count / longest, 1) for count in (one_end, other_end))
        return Step(label, figure, kind, start, end)

    steps = [step("By the typical curve", f"{counts[0]:,.{decimals}f}", "total", 0, counts[0])]
    for row, (before, after) in zip(allowances[1:], pairwise(counts), strict=True):
        if after != before:
            change = f"{after - before:+,.{decimals}f}".replace("-", "−")
            steps.append(step(f"for {term_name(row['allowance'])}", change, "allowance", before, after))
    return [
        *steps,
        step("Expected", amount(group["expected"]), "expected", 0, counts[-1]),
        step("Observed", whole(group["observed"]), "observed", 0, group["observed"]),
    ]
