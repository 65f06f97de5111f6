"""Says which causes and baseline terms account for each flagged group that is not itself a cause."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from pipeline.analysis.causes.adjusted import adjusted
from pipeline.analysis.causes.attribution import Causes
from pipeline.analysis.causes.labels import Named, as_text
from pipeline.analysis.fleet.history import per_run
from pipeline.analysis.fleet.periods import Period, periods, screened
from pipeline.running.context import Run
from pipeline.stats.arrays import BoolArray, FloatArray, IntArray, TextArray
from pipeline.stats.poisson import poisson_tails

#: The causes must account for this much of a group's excess or shortfall, and each named one for this much of that.
_ACCOUNTED = 0.3
_NAMED = 0.2
_MOST_NAMED = 5


@dataclass(frozen=True)
class Explanations:
    found: Causes
    #: For each group that is accounted for: its causes by their groups, and its baseline terms by name.
    reasons: dict[int, list[int | str]]
    #: The groups that are flagged worse or better.
    firm: frozenset[int]

    def named(self, dimension: str) -> list[Named]:
        """What accounts for each group of the dimension. A baseline term has the dimension `baseline`."""
        block = self.found.rows.block(dimension)
        named: list[Named] = [()] * len(block)
        for group, reasons in self.reasons.items():
            if group in block:
                keys = (("baseline", why) if isinstance(why, str) else self.found.key(why) for why in reasons)
                named[group - block.start] = tuple(keys)
        return named

    def labels(self, dimension: str) -> TextArray:
        return np.array([as_text(groups) for groups in self.named(dimension)], dtype=object)


def explain_flags(run: Run, found: Causes) -> Counter[int]:
    """Counts for each cause the firmly flagged groups that it explains."""
    life = explanations(run, "life")
    reasons = (why for group in life.firm & life.reasons.keys() for why in life.reasons[group])
    return Counter(why for why in reasons if not isinstance(why, str))


@per_run
def explanations(run: Run, name: str) -> Explanations:
    """For the period of this name."""
    known = adjusted(run, run.year)
    found = known.found
    period = next(period for period in periods(found.past) if period.name == name)
    verdicts = np.concatenate([screened(run, (dimension, name)).verdict for dimension in found.dimensions])
    firm = (verdicts == "worse") | (verdicts == "better")
    mean = known.periods[name].baseline * found.factors
    reference = _totals(found, period.typical * period.scale)
    change = _accounted_change(run, found, period, reference, mean, firm) * (verdicts != "normal")
    for finding in (finding for finding in found.result.findings if finding.rival_of is None):
        own = found.names.get(finding.group, finding.group) if finding.is_cause else finding.group
        change[found.rows.whole(own)] = 0

    shares: dict[int, list[tuple[float, int | str]]] = defaultdict(list)

    def credit(why: int | str, groups: IntArray, added: FloatArray) -> None:
        helps = added * change[groups] > 0
        for group, share in zip(groups[helps].tolist(), (added[helps] / change[groups[helps]]).tolist(), strict=True):
            shares[group].append((share, why))

    for cause in found.firm:
        rows = found.layout.members(cause.group)
        groups, added = found.layout.overlaps(rows, mean[rows] * (1 - 1 / found.result.model.multipliers[cause.group]))
        credit(cause.group, groups[groups < len(change)], added[groups < len(change)])
    before, explained = reference, np.flatnonzero(change)
    for term, failures in known.periods[name].steps.items():
        after = _totals(found, failures)
        credit(term, explained, (after - before)[explained])
        before = after
    return Explanations(
        found, {g: _largest(its) for g, its in shares.items()}, frozenset(np.flatnonzero(firm).tolist())
    )


def _totals(found: Causes, by_spell: FloatArray) -> FloatArray:
    """For every undated group."""
    return np.concatenate([found.past.groups[dimension].total(by_spell) for dimension in found.dimensions])


def _accounted_change(
    run: Run, found: Causes, period: Period, reference: FloatArray, mean: FloatArray, firm: BoolArray
) -> FloatArray:
    """How far the baseline and the causes move each group's expected count, where that accounts for its record."""
    alpha = run.settings.screening.alpha
    fitted, count = _totals(found, found.per_spell(mean)), _totals(found, period.observed)
    worth = adjusted(run, run.year).worth
    tails = poisson_tails(fitted * worth, count * worth)
    left_over = np.where(count > reference, tails.p_high, tails.p_low)
    accounted = (fitted - reference) * (count - reference) >= _ACCOUNTED * (count - reference) ** 2
    # Among many firmly flagged groups, a few will keep a small excess by chance.
    return np.where(accounted & (left_over > np.where(firm, alpha / 10, alpha)), fitted - reference, 0)


def _largest(shares: list[tuple[float, int | str]]) -> list[int | str]:
    ranked = sorted(shares, key=lambda pair: -pair[0])[:_MOST_NAMED]
    return [why for share, why in ranked if share >= _NAMED * ranked[0][0]]
