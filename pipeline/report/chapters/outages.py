"""What the report's section on the outage log shows."""

from typing import Any

from pipeline.report.results import Results

#: The order of the review: the likeliest winding failure first.
LIKELIEST_FIRST = "priority DESC, hours DESC NULLS LAST, unit_id, started"
#: The episodes that a sheet of the review workbook holds.
MOST_TO_REVIEW = 2000
#: The characters of a description that the page shows.
_EXCERPT = 200


def episodes_where(results: Results, condition: str) -> str:
    """A query for the episodes up to the end of the report year."""
    excerpt = f"if(length(description) > {_EXCERPT}, left(description, {_EXCERPT}) || '…', description)"
    return f"""SELECT *, hours / 24 AS days, {excerpt} AS excerpt
        FROM outage_episodes WHERE year(date) <= {results.year} AND {condition}"""


def outage_section(results: Results, add_chart: object = None) -> dict[str, Any] | None:
    """None where there is no log."""
    summary = results.row("outage_summary")
    if summary is None:
        return None
    settled = results.listing(episodes_where(results, "status IN ('counted', 'decided')"), "date DESC, unit_id")
    for row in settled:
        row["state"] = "still out" if row["ongoing"] else None if row["ended"] else "no end given"
    forecast = f"SELECT *, capacity_mwh / 1000 AS capacity_gwh FROM outage_forecast WHERE report_year = {results.year}"
    begun = f"FROM outage_episodes WHERE year(started) <= {results.year}"
    return {
        "summary": summary,
        "span": results.listing(f"SELECT min(year(started)) AS first, max(year(started)) AS last {begun}", "1").first,
        "stakes": results.rows("outage_stakes"),
        "review": results.listing(episodes_where(results, "status = 'review'"), LIKELIEST_FIRST),
        "most_to_review": MOST_TO_REVIEW,
        "settled": settled,
        "durations": results.row("outage_durations"),
        "years": results.listing(f"{forecast} AND dimension = 'fleet' AND year IS NOT NULL", "year"),
        "total": results.listing(f"{forecast} AND dimension = 'fleet' AND year IS NULL", "name").first,
        "plants": results.listing(f"{forecast} AND dimension = 'plant' AND year IS NULL", "days DESC, name"),
    }
