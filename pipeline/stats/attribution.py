"""The smallest set of groups that explains a fleet's deviations.

Each group is tested against the failures expected of it given the other chosen groups. Groups enter greedily, swap
with any overlapping group that does better, and the weakest leave until each of the k left has a doubt of at most
k α/2, as in Benjamini and Hochberg's rule. No size of effect is assumed.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.stats.arrays import FloatArray, IntArray, sum_by
from pipeline.stats.dispersion import fit_dispersion
from pipeline.stats.doubt import Doubts, gain
from pipeline.stats.multiplicative import WHOLE, Layout, Model

MOST_LEADS = 5

#: A normal fleet has about one group with a doubt this low, the exact tails being cautious.
LEAD_DOUBT = 2.0
#: A rival that comes within this of a finding's log-likelihood cannot be told from it.
_RIVAL_MARGIN = 2.0
_MOST_RIVAL_LEADS = 2
#: Groups that gain less log-likelihood than this are far from any threshold, and get no exact test.
_WORTH_TESTING = 1.5
_ROUNDS = 12
_LEAST_PER_FAILURE = 1e-4


@dataclass(frozen=True)
class Finding:
    group: int
    is_cause: bool
    #: Given the other causes. For the whole fleet, both counts are of the rows outside them.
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
    #: The logarithm of the number of chances that each group had.
    log_chances: FloatArray = field(default_factory=lambda: np.zeros(0))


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

    With `free_level` the fleet's own level is always fitted, and is no finding.
    """
    expected = floor_expected(expected, observed)
    doubts = Doubts(layout, expected, observed, shares, alpha)
    model = Model(layout, expected, doubts.observed)
    if free_level and doubts.eligible[WHOLE] and observed.any():
        doubts.eligible[WHOLE] = False
        model.include(WHOLE)
    search = settle(model, doubts, expected, observed, units, alpha)
    return Attribution(search.findings(), model, search.threshold(), doubts.unit_variance, doubts.log_chances)


def floor_expected(expected: FloatArray, observed: IntArray) -> FloatArray:
    """No multiplier can fit a failure where none at all is expected, as in a year of no hours."""
    return np.asarray(np.maximum(expected, _LEAST_PER_FAILURE * observed))


def settle(
    model: Model, doubts: Doubts, expected: FloatArray, observed: IntArray, units: IntArray, alpha: float
) -> "Search":
    """Brings the causes into `model`. Where units vary among themselves, it searches again with tails to match."""
    size = int(units.max(initial=0)) + 1
    search, unit_observed = Search(model, doubts, expected, observed, alpha), sum_by(units, observed, size)
    search.run()
    for _ in range(3):
        spread = fit_dispersion(sum_by(units, model.mean, size), unit_observed)
        if spread.p > alpha or spread.variance <= doubts.unit_variance * 1.1:
            break
        doubts.allow_for(spread.variance, sum_by(units, expected, size)[units])
        search.run()
    return search


class Search:
    def __init__(self, model: Model, doubts: Doubts, expected: FloatArray, observed: IntArray, alpha: float) -> None:
        self._model, self._layout, self._doubts = model, model.layout, doubts
        self._expected, self._observed, self._alpha = expected, observed, alpha

    def _chosen(self) -> list[int]:
        return [group for group in self._model.multipliers if self._doubts.eligible[group]]

    def threshold(self, more: int = 0) -> float:
        count = sum(group != WHOLE for group in self._chosen()) + more
        easing = min(max(count, 1), self._doubts.most_easing)
        return min(self._alpha * self._doubts.alpha_share * easing, LEAD_DOUBT / 2)

    def _log_bar(self, group: int, threshold: float) -> float:
        """Causes that were missed lift the fleet's total, so those that were found earn it no easier test."""
        return float(np.log(self._alpha * self._doubts.alpha_share if group == WHOLE else threshold))

    def _counts(self, group: int) -> tuple[float, float]:
        """The chosen groups fit their own rows at any level, so only the other rows say what the fleet's is."""
        if group != WHOLE:
            expected = self._model.expected_without(group)
            if group not in self._model.multipliers:
                expected = self._doubts.entering(np.array([group]), np.array([expected]))[0]
            return expected, self._doubts.observed[group]
        rest = self._model.uncovered()
        return float(self._expected[rest].sum()), float(self._observed[rest].sum())

    def _log_doubts(self, groups: Sequence[int]) -> FloatArray:
        return self._doubts.logs(np.array(groups), *np.array([self._counts(group) for group in groups]).T)

    def run(self) -> None:
        seen = []
        for _ in range(_ROUNDS):
            self._add_while(self.threshold(more=3))
            self._model.refit()
            self._swap()
            self._prune()
            if (chosen := set(self._chosen())) in seen or not chosen:
                break
            seen.append(chosen)

    def recheck(self) -> None:
        """After the tests were widened, which brings in no group where none was chosen."""
        if self._chosen():
            self.run()

    def _add_while(self, most_doubt: float, most: float = np.inf, barred: Sequence[int] = ()) -> list[Finding]:
        """Takes the least doubtful group again and again, rechecking each since earlier ones may explain it."""
        model, families = self._model, self._doubts.families
        expected = self._doubts.entering(np.arange(len(families)), self._layout.totals(model.mean))
        open_to = self._doubts.eligible & (gain(expected, self._doubts.observed) > _WORTH_TESTING)
        taken = set(families[[*model.multipliers, *barred]].tolist())
        open_to[np.isin(families, [WHOLE, *taken])] = False
        groups = np.flatnonzero(open_to)
        doubts, limit = self._doubts.logs(groups, expected[groups]), np.log(most_doubt)
        queue = sorted(zip(doubts[doubts <= limit].tolist(), groups[doubts <= limit].tolist(), strict=True))
        added: list[Finding] = []
        tried_whole_after = -1
        while len(added) < most:
            # One bad group can hide that the rest of the fleet is good, so the fleet is tried after each of the first.
            if tried_whole_after < len(added) < 10 and self._doubts.eligible[WHOLE] and WHOLE not in model.multipliers:
                tried_whole_after = len(added)
                heapq.heappush(queue, (-np.inf, WHOLE))
            if not queue:
                break
            earlier, group = heapq.heappop(queue)
            doubt = np.inf if families[group] in taken else self._log_doubts([group])[0]
            if earlier + 1e-6 < doubt <= limit:
                heapq.heappush(queue, (doubt, group))
            elif doubt <= limit:
                added.append(self._finding(group, *self._counts(group), is_cause=False))
                model.include(group)
                taken.add(families[group])
                if group == WHOLE:
                    model.refit()
        return added

    def _overlapping(self, group: int, totals: FloatArray) -> tuple[IntArray, FloatArray]:
        """The groups not chosen that would deviate the same way in this one's absence, and their expected then."""
        rows, multiplier = self._layout.members(group), self._model.multipliers[group]
        groups, inside = self._layout.overlaps(rows, self._model.mean[rows])
        expected, observed = (
            np.maximum(totals[groups] + inside * (1 / multiplier - 1), 0),
            self._doubts.observed[groups],
        )
        keep = self._doubts.eligible[groups] & ((observed > expected) == (multiplier > 1))
        # One that is as deviant with the group as without it is no substitute.
        keep &= gain(expected, observed) > np.maximum(_WORTH_TESTING, 2 * gain(totals[groups], observed))
        families = self._doubts.families
        others = set(families[[other for other in self._model.multipliers if other != group]].tolist())
        keep[keep] = [family not in others for family in families[groups[keep]].tolist()]
        keep &= groups != group
        return groups[keep], expected[keep]

    def _swap(self) -> None:
        totals = self._layout.totals(self._model.mean)
        for group in self._chosen():
            groups, expected = self._overlapping(group, totals)
            own = self._model.expected_without(group)
            doubts = self._doubts.rivalry(np.append(groups, group), np.append(expected, own))
            if doubts.min() < doubts[-1] - 1e-3:
                self._model.exclude(group)
                self._model.include(int(groups[doubts.argmin()]))
                self._model.refit()
                totals = self._layout.totals(self._model.mean)

    def _prune(self) -> None:
        while chosen := self._chosen():
            threshold = self.threshold()
            excess = self._log_doubts(chosen) - [self._log_bar(group, threshold) for group in chosen]
            if excess.max() <= 0:
                break
            # Refitting is the slow part, so a long list sheds several at a time.
            for group in (chosen[position] for position in np.argsort(-excess)[: 1 + len(chosen) // 10]):
                if self._log_doubts([group])[0] > self._log_bar(group, threshold):
                    self._model.exclude(group)
            self._model.refit()

    def _finding(self, group: int, expected: float, observed: float, *, is_cause: bool) -> Finding:
        log_doubt = self._doubts.logs(np.array([group]), np.array([expected]), np.array([observed]))[0]
        p = np.exp(log_doubt - self._doubts.log_chances[group])
        return Finding(group, is_cause, float(expected), int(observed), float(p), float(np.exp(log_doubt)))

    def _with_rivals(self, finding: Finding, totals: FloatArray) -> tuple[Finding, list[Finding]]:
        if finding.group == WHOLE:
            return finding, []
        groups, expected = self._overlapping(finding.group, totals)
        observed, families = self._doubts.observed[groups], self._doubts.families
        gains, own = gain(expected, observed), gain(*np.array([self._counts(finding.group)]).T)[0]
        rivals = [
            replace(self._finding(int(groups[at]), expected[at], observed[at], is_cause=False), rival_of=finding.group)
            for at in np.argsort(-gains, kind="stable")
            if gains[at] >= own - _RIVAL_MARGIN and families[groups[at]] != families[finding.group]
        ]
        return replace(finding, rivals=tuple(rival.group for rival in rivals)), rivals

    def would_enter(self, doubts: Doubts, most: int) -> list[Finding]:
        """The further groups that would be causes by other `doubts`. The model is left as it was."""
        other = Search(self._model, doubts, self._expected, self._observed, self._alpha)
        found = other._add_while(self.threshold(more=1), most)
        self._take_out(found)
        return found

    def _take_out(self, findings: Sequence[Finding]) -> None:
        for finding in findings:
            self._model.exclude(finding.group)
        self._model.refit()

    def findings(self) -> tuple[Finding, ...]:
        totals = self._layout.totals(self._model.mean)
        found = [self._finding(group, *self._counts(group), is_cause=True) for group in self._chosen()]
        causes = [self._with_rivals(cause, totals) for cause in sorted(found, key=lambda f: (f.doubt, f.group))]
        families = self._doubts.families
        rivals = {int(families[r.group]): r for _, its in causes for r in its if r.doubt <= LEAD_DOUBT}
        stand_ins = sorted(rivals.values(), key=lambda rival: rival.doubt)[:_MOST_RIVAL_LEADS]
        leads = self._add_while(LEAD_DOUBT, MOST_LEADS - len(stand_ins), list(rivals))
        if leads:
            totals = self._layout.totals(self._model.mean)
            leads = [self._with_rivals(lead, totals)[0] for lead in leads]
            self._take_out(leads)
        return (*(cause for cause, _ in causes), *leads, *stand_ins)
