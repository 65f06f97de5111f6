"""The causes and leads, and what has changed among them since the year before."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pipeline.analysis.ageing.statements import caveat_statement, norm_statement
from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.causes.attribution import Causes, causes, causes_last_year
from pipeline.analysis.causes.explanations import explain_flags
from pipeline.analysis.causes.labels import label_columns
from pipeline.analysis.fleet.history import per_run
from pipeline.baseline.record import add_up_pieces
from pipeline.running.context import Run
from pipeline.stats.attribution import Finding


@dataclass(frozen=True)
class FormerCauses:
    """Each cause's dimension, name and direction. `identities` also has the groups that cannot be told from them."""

    firm: list[tuple[str, str, str]]
    identities: set[tuple[str, str, str]]


@per_run
def former_causes(run: Run, year: int) -> FormerCauses:
    """The causes of the year before. Only their names are kept, since a search holds much memory."""
    before = causes_last_year(run)
    run.forget(year - 1)
    return FormerCauses([_identity(before, cause) for cause in before.firm], _identities(before))


def find_causes(run: Run) -> None:
    if not run.has_failures:
        return
    now, before = causes(run, run.year), former_causes(run, run.year)
    explains = explain_flags(run, now)
    findings = now.result.findings
    known = adjusted(run, run.year)
    expected, observed = np.array([known.counts(finding) for finding in findings], dtype=float).reshape(-1, 2).T
    low, high = known.limits(expected, observed)
    typical = add_up_pieces(known.row, known.typical, len(now.rows.spell))
    norms = _minority_norms(now)
    windows = [now.window(finding.group) for finding in findings]
    earlier, current = before.identities, _identities(now)
    watched = [now.members(finding)[now.past.watched[now.members(finding)]] for finding in findings]
    run.write(
        "findings",
        step=np.arange(len(findings)) + 1,
        status=["cause" if finding.is_cause else "lead" for finding in findings],
        dimension=[now.key(finding.group)[0] for finding in findings],
        name=[now.key(finding.group)[1] for finding in findings],
        direction=[_direction(finding) for finding in findings],
        units=[len(np.unique(now.past.groups["unit"].codes[spells])) for spells in watched],
        expected=expected,
        observed=observed,
        ratio=observed / expected,
        ratio_low=low,
        ratio_high=high,
        p=[finding.p for finding in findings],
        expected_typical=[typical[now.rows_of(finding)].sum() for finding in findings],
        **label_columns("alternatives", [tuple(map(now.key, _alternatives(finding))) for finding in findings]),
        stands_in=[finding.rival_of is not None for finding in findings],
        explains=[explains[finding.group] for finding in findings],
        under_reporting=[now.looks_too_good(finding) for finding in findings],
        change=[("continuing" if _identity(now, f) in earlier else "new") if f.is_cause else None for f in findings],
        since_year=[window.first if window and not window.by_build else None for window in windows],
        built_from=[window.first if window and window.by_build else None for window in windows],
        built_to=[window.last if window and window.by_build else None for window in windows],
        caveat=[_caveat(now, finding, norms) for finding in findings],
    )
    for identity in before.firm:
        if identity not in current:
            run.write("cleared_findings", dimension=identity[0], name=identity[1], direction=identity[2])
    if now.result.unit_variance:
        run.note(
            "causes", "Units vary among themselves more than chance allows, so causes are tested with wider limits."
        )


def _caveat(found: Causes, finding: Finding, norms: dict[str, str]) -> str | None:
    if finding.group in found.caveats:
        return caveat_statement(found.caveats[finding.group], finding.is_cause)
    return norms.get(found.key(finding.group)[0])


def _minority_norms(found: Causes) -> dict[str, str]:
    """Says what the causes are measured against, for each dimension in which they make up most of the fleet."""
    named: dict[str, list[int]] = defaultdict(list)
    for cause in (cause for cause in found.firm if found.basis.is_learnt and not found.window(cause.group)):
        named[found.key(cause.group)[0]].append(found.code(cause.group))
    norms = {}
    for dimension, codes in named.items():
        grouping = found.past.groups[dimension]
        left = grouping.total(found.past.expected)
        left[codes] = 0
        if 0 < left.sum() < found.past.expected[grouping.codes >= 0].sum() / 2:
            norms[dimension] = norm_statement(dimension, grouping.names[left > 0].tolist())
    return norms


def _direction(finding: Finding) -> str:
    return "worse" if finding.worse else "better"


def _alternatives(finding: Finding) -> tuple[int, ...]:
    return finding.rivals if finding.rival_of is None else (finding.rival_of,)


def _identity(found: Causes, finding: Finding) -> tuple[str, str, str]:
    return *found.key(finding.group), _direction(finding)


def _identities(found: Causes) -> set[tuple[str, str, str]]:
    """A cause that has only changed places with a group that cannot be told from it is not new."""
    return {(*found.key(group), _direction(cause)) for cause in found.firm for group in (cause.group, *cause.rivals)}
