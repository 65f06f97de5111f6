"""Cumulative expected against observed failures, and the year in which each cause became detectable."""

import numpy as np

from pipeline.analysis.causes.adjusted import Adjusted, adjusted
from pipeline.baseline.record import Record
from pipeline.running.context import Run
from pipeline.stats.arrays import IntArray
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.poisson import poisson_tails
from pipeline.warehouse.database import Columns, run_sql


def trace_findings(run: Run) -> None:
    if not run.has_failures:
        return
    run_sql(run.db, "transform/cumulative_fleet")
    known = adjusted(run, run.year)
    found = known.found
    if not found.result.findings or known.record is None:
        return
    series = _series(known, known.record)
    apart = [(f, its) for f, its in zip(found.result.findings, series, strict=True) if f.group != WHOLE]
    keys = [found.key(finding.group) for finding, its in apart for _ in its["year"]]
    if apart:
        columns = {name: np.concatenate([its[name] for _, its in apart]) for name in series[0]}
        run.write("cumulative", dimension=[key[0] for key in keys], name=[key[1] for key in keys], **columns)
    since = [_detectable_since(known, cause, its) for cause, its in zip(found.firm, series, strict=False)]
    run.db.execute(
        "UPDATE findings SET first_detectable = (?::INTEGER[])[step] WHERE report_year = ?", [since, run.year]
    )


def _series(known: Adjusted, record: Record) -> list[Columns]:
    """For each finding and year: its failures so far, and those expected of it given the other causes."""
    found, years = known.found, record.years
    starts = np.searchsorted(record.pieces.spell, np.arange(record.spells + 1))
    failed = np.bincount(known.failed, minlength=starts[-1])
    factor, series = np.full(len(found.factors), np.nan), []
    for finding in found.result.findings:
        rows, factors = known.given_others(finding)
        pieces = _ranges(starts, np.unique(found.rows.spell[rows]))
        factor[rows] = factors
        pieces = pieces[~np.isnan(factor[known.row[pieces]])]
        year = record.pieces.year[pieces] - years[0]
        expected = np.bincount(year, known.baseline[pieces] * factor[known.row[pieces]])
        seen = np.unique(year)
        observed = np.bincount(year, failed[pieces]).cumsum()
        series.append({"year": years[seen], "expected": expected.cumsum()[seen], "observed": observed[seen]})
        factor[rows] = np.nan
    return series


def _ranges(starts: IntArray, spells: IntArray) -> IntArray:
    """The positions of all these spells' pieces."""
    counts = starts[spells + 1] - starts[spells]
    return np.asarray(np.repeat(starts[spells] - (counts.cumsum() - counts), counts) + np.arange(counts.sum()))


def _detectable_since(known: Adjusted, cause: Finding, series: Columns) -> int:
    tails = poisson_tails(series["expected"] * known.worth, series["observed"] * known.worth)
    tail = tails.p_high if cause.worse else tails.p_low
    weak = np.flatnonzero(tail[:-1] * (cause.doubt / max(cause.p, 1e-300)) > known.found.result.cause_doubt)
    return int(series["year"][weak[-1] + 1 if len(weak) else 0])
