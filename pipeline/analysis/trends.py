"""Cumulative expected against observed failures, and the year in which each cause became detectable."""

import numpy as np

from pipeline.analysis.attribution import Causes, causes
from pipeline.context import Run
from pipeline.stats.arrays import FloatArray
from pipeline.stats.attribution import Finding
from pipeline.stats.multiplicative import WHOLE
from pipeline.stats.poisson import poisson_tails
from pipeline.warehouse.database import arrays, insert, run_sql, sql_text


def trace_findings(run: Run) -> None:
    if not run.has_failures:
        return
    run_sql(run.db, "transform/cumulative_fleet")
    found = causes(run, run.year)
    findings, model = found.result.findings, found.result.model
    if not findings:
        return
    rows = [found.members(finding) for finding in findings]
    given = model.factors()
    factors = []
    for finding, spells in zip(findings, rows, strict=True):
        factor = given[spells] / model.multipliers.get(finding.group, 1.0)
        if finding.rival_of is not None:
            factor[np.isin(spells, found.layout.members(finding.rival_of))] /= model.multipliers[finding.rival_of]
        factors.append(factor)
    run.db.execute("CREATE OR REPLACE TEMP TABLE finding_spells (finding INTEGER, spell_id INTEGER, factor DOUBLE)")
    numbers = np.repeat(np.arange(len(rows)), [len(spells) for spells in rows])
    insert(
        run.db,
        "finding_spells",
        {"finding": numbers, "spell_id": np.concatenate(rows), "factor": np.concatenate(factors)},
    )
    series = arrays(run.db, sql_text("transform/cumulative_findings"))
    number = series.pop("finding")
    keys = np.array([found.key(finding.group) for finding in findings], dtype=object)[number]
    apart = np.array([finding.group != WHOLE for finding in findings])[number]
    run.write("cumulative", dimension=keys[apart, 0], name=keys[apart, 1], **{n: c[apart] for n, c in series.items()})
    since = [
        _detectable_since(found, cause, {name: column[number == position] for name, column in series.items()})
        for position, cause in enumerate(found.firm)
    ]
    run.db.execute(
        "UPDATE findings SET first_detectable = (?::INTEGER[])[step] WHERE report_year = ?", [since, run.year]
    )


def _detectable_since(found: Causes, cause: Finding, series: dict[str, FloatArray]) -> int:
    tails = poisson_tails(series["expected"], series["observed"])
    tail = tails.p_high if cause.worse else tails.p_low
    weak = np.flatnonzero(tail[:-1] * (cause.doubt / max(cause.p, 1e-300)) > found.result.cause_doubt)
    return int(series["year"][weak[-1] + 1 if len(weak) else 0])
