"""The smallest set of groups that explains a fleet's deviations.

Each group is tested exactly against the failures expected of it given the other chosen groups. Its `doubt` is
that tail times the number of chances that a group like it had: a weighted Bonferroni p-value. Groups enter
greedily, swap with any overlapping group that does better, and the weakest leave until the k-th has a doubt of
at most k α/2, as in Benjamini and Hochberg's rule. No size of effect is assumed.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.stats.dispersion import fit_dispersion, wide_tails
from pipeline.stats.multiplicative import Layout, Model

#: The group number of the whole fleet, which is the layout's first dimension.
WHOLE = 0
MOST_LEADS = 5

#: A normal fleet has about one group with a doubt this low, the exact tails being cautious.
_LEAD_DOUBT = 2.0
#: Half of α is left for the other kind of mistake: naming the wrong one of two overlapping groups.
_ALPHA_SHARE = 0.5
#: A rival that comes within this of a finding's log-likelihood cannot be told from it.
_RIVAL_MARGIN = 2.0
_MOST_RIVAL_LEADS = 2
#: Groups that gain less log-likelihood than this are far from any threshold, and get no exact test.
_WORTH_TESTING = 1.5
_ROUNDS = 12


@dataclass(frozen=True)
class Finding:
    group: int
    is_cause: bool
    #: Given the other causes.
    expected: float
    observed: int
    p: float
    doubt: float
    #: Other groups that fit the same failures about as well.
    rivals: tuple[int, ...] = ()
    #: For a lead that is such a group, the cause that it could replace.
    rival_of: int | None = None

    @property
    def worse(self) -> bool:
        return self.observed > self.expected


@dataclass(frozen=True)
class Attribution:
    """`model` holds the causes. `cause_doubt` is the most doubt that a cause may have in this fleet."""

    findings: tuple[Finding, ...]
    model: Model
    cause_doubt: float
    #: The variance among units that the tests allow for.
    unit_variance: float


def attribute(
    layout: Layout,
    expected: FloatArray,
    observed: IntArray,
    units: IntArray,
    shares: Sequence[float],
    alpha: float,
    *,
    free_level: bool = False,
) -> Attribution:
    """`shares` divide the false alarms among the dimensions, and `units` gives each row's unit.

    With `free_level` the fleet's own level is always fitted, and is no finding. Where units vary among
    themselves, the search is repeated with tails that allow for it.
    """
    search = _Search(layout, expected, observed, shares, alpha, free_level)
    size = int(units.max(initial=0)) + 1
    unit_observed = sum_by(units, observed, size)
    search.run()
    for _ in range(3):
        spread = fit_dispersion(sum_by(units, search.model.mean, size), unit_observed)
        if spread.p > alpha or spread.variance <= search.unit_variance * 1.1:
            break
        search.allow_for(spread.variance, sum_by(units, expected, size)[units])
        search.run()
    return Attribution(search.findings(), search.model, search.threshold(), search.unit_variance)


def _gain(expected: FloatArray, observed: FloatArray) -> FloatArray:
    """The log-likelihood that a group's own multiplier adds."""
    return np.asarray(special.kl_div(observed, np.maximum(expected, 1e-300)))


class _Search:
    def __init__(
        self,
        layout: Layout,
        expected: FloatArray,
        observed: IntArray,
        shares: Sequence[float],
        alpha: float,
        free_level: bool,
    ) -> None:
        self._layout, self._alpha, self._expected = layout, alpha, expected
        self._observed, self._typical = layout.totals(observed), layout.totals(expected)
        # A group that is the whole fleet under another name is no candidate.
        self._eligible = (self._typical > 0) & (self._typical < self._typical[WHOLE] * (1 - 1e-9))
        self._eligible[WHOLE] = self._typical[WHOLE] > 0 and not free_level
        self._log_chances = self._count_chances(shares)
        self._variance = np.zeros(len(self._typical))
        self.unit_variance = 0.0
        self.model = Model(layout, expected, self._observed)
        if free_level and self._observed[WHOLE] and self._typical[WHOLE]:
            self.model.include(WHOLE)

    def _count_chances(self, shares: Sequence[float]) -> FloatArray:
        """Every group can be too high. Only one that expects several failures can be too low (Tarone, 1990)."""
        chances = np.ones(len(self._typical))
        level = max(self._observed[WHOLE] / max(self._typical[WHOLE], 1e-300), 1)
        blocks = [slice(a, b) for a, b in zip(self._layout.starts, self._layout.starts[1:], strict=False)]
        live = [share * self._eligible[block].any() for share, block in zip(shares, blocks, strict=True)]
        for block, share in zip(blocks, live, strict=True):
            if share:
                high = self._eligible[block].sum()
                low = (self._typical[block] * level > np.log(high / self._alpha)).sum()
                chances[block] = (high + low) * sum(live) / share
        return np.log(chances)

    def allow_for(self, unit_variance: float, unit_expected: FloatArray) -> None:
        """A group's true ratio then has the variance v Σ Eᵤ² / E², over its units."""
        self.unit_variance = unit_variance
        squares = self._layout.totals(self._expected * unit_expected)
        self._variance = unit_variance * np.minimum(squares / np.maximum(self._typical, 1e-100) ** 2, 1)

    def _log_tails(self, groups: IntArray, expected: FloatArray) -> FloatArray:
        observed = self._observed[groups]
        tail = wide_tails(expected, observed, self._variance[groups]).smaller
        # Past the range of a float, the gain still ranks the groups.
        return np.where(
            tail > 1e-290, np.log(np.maximum(tail, 1e-300)), -668 - np.log1p(_gain(expected, observed))
        )

    def _log_doubts(self, groups: IntArray, expected: FloatArray) -> FloatArray:
        return self._log_tails(groups, expected) + self._log_chances[groups]

    def _log_doubt(self, group: int) -> float:
        return float(self._log_doubts(np.array([group]), np.array([self.model.expected_without(group)]))[0])

    def _chosen(self) -> list[int]:
        return [group for group in self.model.multipliers if self._eligible[group]]

    def threshold(self, more: int = 0) -> float:
        count = sum(group != WHOLE for group in self._chosen()) + more
        return min(self._alpha * _ALPHA_SHARE * max(count, 1), _LEAD_DOUBT / 2)

    def _log_bar(self, group: int) -> float:
        """Causes that were missed lift the fleet's total, so those that were found earn it no easier test."""
        return float(np.log(self._alpha * _ALPHA_SHARE if group == WHOLE else self.threshold()))

    def run(self) -> None:
        seen = []
        for _ in range(_ROUNDS):
            self._add_while(self.threshold(more=3))
            self.model.refit()
            self._swap()
            self._prune()
            if (chosen := set(self._chosen())) in seen or not chosen:
                break
            seen.append(chosen)

    def _add_while(
        self, most_doubt: float, most: float = np.inf, barred: Sequence[int] = ()
    ) -> list[Finding]:
        """Takes the least doubtful group again and again, rechecking each since earlier ones may explain it."""
        expected = self._layout.totals(self.model.mean)
        open_to = self._eligible & (_gain(expected, self._observed) > _WORTH_TESTING)
        open_to[[*self.model.multipliers, *barred]] = False
        groups = np.flatnonzero(open_to)
        doubts, limit = self._log_doubts(groups, expected[groups]), np.log(most_doubt)
        queue = sorted(zip(doubts[doubts <= limit].tolist(), groups[doubts <= limit].tolist(), strict=True))
        added: list[Finding] = []
        while queue and len(added) < most:
            earlier, group = heapq.heappop(queue)
            doubt = self._log_doubt(group)
            if earlier + 1e-6 < doubt <= limit:
                heapq.heappush(queue, (doubt, group))
            elif doubt <= limit:
                added.append(self._finding(group, self.model.expected_without(group), is_cause=False))
                self.model.include(group)
        return added

    def _overlapping(self, group: int, totals: FloatArray) -> tuple[IntArray, FloatArray]:
        """The groups not chosen that would deviate the same way in this one's absence, and their expected then."""
        rows, multiplier = self._layout.members(group), self.model.multipliers[group]
        groups, inside = self._layout.overlaps(rows, self.model.mean[rows])
        expected = np.maximum(totals[groups] + inside * (1 / multiplier - 1), 0)
        observed = self._observed[groups]
        keep = self._eligible[groups] & ((observed > expected) == (multiplier > 1))
        keep &= (_gain(expected, observed) > _WORTH_TESTING) & ~np.isin(groups, list(self.model.multipliers))
        # One that is as deviant with the group as without it is no substitute.
        keep &= _gain(totals[groups], observed) < _gain(expected, observed) / 2
        return groups[keep], expected[keep]

    def _swap(self) -> None:
        totals = self._layout.totals(self.model.mean)
        for group in self._chosen():
            groups, expected = self._overlapping(group, totals)
            doubts = self._log_doubts(groups, expected)
            if len(groups) and doubts.min() < self._log_doubt(group) - 1e-3:
                self.model.exclude(group)
                self.model.include(int(groups[doubts.argmin()]))
                self.model.refit()
                totals = self._layout.totals(self.model.mean)

    def _prune(self) -> None:
        while chosen := self._chosen():
            expected = np.array([self.model.expected_without(group) for group in chosen])
            doubts = self._log_doubts(np.array(chosen), expected)
            doubts -= [self._log_bar(group) for group in chosen]
            order = np.argsort(-doubts)
            if doubts[order[0]] <= 0:
                break
            # Refitting is the slow part, so a long list sheds several at a time.
            for group in (chosen[position] for position in order[: 1 + len(chosen) // 10]):
                if self._log_doubt(group) > self._log_bar(group):
                    self.model.exclude(group)
            self.model.refit()

    def _finding(self, group: int, expected: float, *, is_cause: bool) -> Finding:
        log_tail = float(self._log_tails(np.array([group]), np.array([expected]))[0])
        doubt = np.exp(log_tail + self._log_chances[group])
        return Finding(
            group, is_cause, expected, int(self._observed[group]), float(np.exp(log_tail)), float(doubt)
        )

    def _with_rivals(self, finding: Finding, totals: FloatArray) -> tuple[Finding, list[Finding]]:
        groups, expected = self._overlapping(finding.group, totals)
        gains = _gain(expected, self._observed[groups])
        own = _gain(np.array(self.model.expected_without(finding.group)), np.array(finding.observed))
        close = [at for at in np.argsort(-gains, kind="stable") if gains[at] >= own - _RIVAL_MARGIN]
        rivals = [
            replace(self._finding(int(groups[at]), expected[at], is_cause=False), rival_of=finding.group)
            for at in (close if finding.group != WHOLE else ())
        ]
        return replace(finding, rivals=tuple(rival.group for rival in rivals)), rivals

    def findings(self) -> tuple[Finding, ...]:
        totals = self._layout.totals(self.model.mean)
        found = [self._finding(g, self.model.expected_without(g), is_cause=True) for g in self._chosen()]
        causes = [
            self._with_rivals(cause, totals) for cause in sorted(found, key=lambda f: (f.doubt, f.group))
        ]
        rivals = {rival.group: rival for _, its in causes for rival in its if rival.doubt <= _LEAD_DOUBT}
        stand_ins = sorted(rivals.values(), key=lambda rival: rival.doubt)[:_MOST_RIVAL_LEADS]
        leads = self._add_while(_LEAD_DOUBT, MOST_LEADS - len(stand_ins), list(rivals))
        if leads:
            totals = self._layout.totals(self.model.mean)
            leads = [self._with_rivals(lead, totals)[0] for lead in leads]
        for lead in leads:
            self.model.exclude(lead.group)
        return (*(cause for cause, _ in causes), *leads, *stand_ins)
