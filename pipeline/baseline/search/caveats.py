"""Groups that the record cannot tell from a baseline term, or from being large."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.baseline.search.rounds import Round
from pipeline.stats.attribution import MOST_LEADS, Finding
from pipeline.stats.doubt import gain

#: What stands in place of a term where the doubt is about the group's size itself.
UNKNOWN_SIZE = "unknown size"

#: A finding gets a caveat where one term leaves its expected count uncertain by this, in the logarithm.
_WORTH_SAYING = 0.3
#: That uncertainty must also be this share of the finding's own size.
_TELLING_SHARE = 0.2
_WORTH_TESTING = 4.0


@dataclass(frozen=True)
class Caveat:
    term: str
    population: str = "all"


def with_caveats(last: Round, findings: Sequence[Finding]) -> tuple[list[Finding], dict[int, Caveat]]:
    """The findings, with a lead for each group that only such a doubt keeps from being a cause; and their caveats."""
    families, excused = last.doubts.families, _excused(last)
    causes = [finding for finding in findings if finding.is_cause]
    named = {families[finding.group] for finding in excused}
    leads = [finding for finding in findings if not finding.is_cause and families[finding.group] not in named]
    kept = [*causes, *[*excused, *leads][:MOST_LEADS]]
    return kept, {finding.group: caveat for finding in kept if (caveat := _caveat(last, finding))}


def _caveat(last: Round, finding: Finding) -> Caveat | None:
    group, size = finding.group, abs(np.log((finding.observed + 0.5) / (finding.expected + 0.5)))
    doubts = {Caveat(*term): variance for term, variance in last.leverage.doubt_by_term(last.baseline, group).items()}
    doubts[Caveat(UNKNOWN_SIZE)] = last.size_variance[group]
    for block, lone in last.lone.items():
        if lone == group:
            return Caveat(block.term, block.population)
    worst = max(doubts, key=lambda caveat: doubts[caveat])
    return worst if doubts[worst] >= max(_WORTH_SAYING, _TELLING_SHARE * size) ** 2 else None


def _excused(last: Round) -> list[Finding]:
    """Searches on with the baseline taken as exact, and leaves the model as it was."""
    doubts, model = last.doubts, last.model
    deviant = gain(last.rows.layout.totals(model.mean), doubts.observed) > _WORTH_TESTING
    uncertain = doubts.eligible & deviant & (doubts.log_variance >= _WORTH_SAYING**2)
    if not uncertain.any():
        return []
    found = last.search.would_enter(doubts.taken_as_exact(uncertain), MOST_LEADS)
    return [replace(lead, p=_p(last, lead)) for lead in found if _caveat(last, lead)]


def _p(last: Round, lead: Finding) -> float:
    """The lead keeps its low doubt, since either reading forecasts more failures. Its tail allows for the baseline."""
    counts = np.array([[lead.expected], [lead.observed]])
    return float(last.doubts.tails(np.array([lead.group]), counts[0], counts[1])[0])
