"""Where a fresh test is most likely to change a decision."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.analysis.ranking.prospects import FAILURES, MONEY, Prospects, Shares
from pipeline.stats.arrays import FloatArray, TextArray

#: A first test moves the logarithm of a winding's rate by about this much, and a repeat by this share of it at least.
_FIRST_TEST_SD, _REPEAT_SHARE = 0.7, 0.4
#: Without costs, the decision is whether a unit is among this share that is most at risk.
_MOST_AT_RISK = 0.1


@dataclass(frozen=True)
class Stakes:
    """By column of the prospects."""

    #: What knowing the result is expected to gain, in money or else in failures.
    worth: FloatArray
    #: "pays" or "may pay" for a rewind now, or without costs "risk".
    decision: TextArray


def stakes(ahead: Prospects, known: FloatArray) -> Stakes:
    """A rewind now gains a·m − b, where m multiplies the present winding's rate, and a test tells m.

    With m lognormal about a mean of 1, the gain from deciding after the test is that of an option on a at the price b.
    """
    if priced := bool(ahead.costs.priced.all()):
        units = np.arange(ahead.size)
        sound = ahead.never_planned(units, Shares(np.zeros(ahead.size), np.ones(ahead.size))).totals
        at_stake = ahead.kept_total[MONEY] - sound[MONEY]
        price = at_stake - (ahead.gain_now(ahead.uncured)[MONEY] - ahead.costs.rewind)
    else:
        at_stake = ahead.kept_total[FAILURES]
        price = np.full(ahead.size, np.quantile(at_stake, 1 - _MOST_AT_RISK))
    at_stake, price = np.maximum(at_stake, 1e-12), np.maximum(price, 1e-12)
    spread = _FIRST_TEST_SD * (1 - (1 - _REPEAT_SHARE) * known)
    low, high = np.minimum(at_stake, price), np.maximum(at_stake, price)
    distance = np.log(low / high) / spread
    worth = low * special.ndtr(distance + spread / 2) - high * special.ndtr(distance - spread / 2)
    decision = np.where(at_stake > price, "pays", "may pay") if priced else np.full(ahead.size, "risk")
    # A winding that is about to go needs no test.
    return Stakes(np.where(ahead.planned_line == 0, -1, np.maximum(worth, 0)), decision.astype(object))
