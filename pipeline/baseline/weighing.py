"""How far each term is drawn towards the typical curve: gradually, by the evidence, and never all the way.

A block of coefficients is either next to nothing, or about its usual value, or far out. Which, is not decided: the
three are averaged by their chances given the record. A fleet in which many terms depart makes the next one likelier.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.baseline.regression import Block, Fit
from pipeline.stats.arrays import FloatArray

#: The widths of the three, as multiples of the block's usual one, and their centres, as multiples of its usual mean.
_WIDTHS = np.array([0.03, 1.0, 3.0])
_CENTRES = np.array([0.0, 1.0, 1.0])
#: The share of departures that are far out.
_FAR_CHANCE = 0.12
#: Blocks can stand in for each other, so each is weighed again given the rest. Half steps keep that from swinging.
_SWEEPS = 14


@dataclass(frozen=True)
class Weighed:
    """A normal prior for each coefficient, in place of the mixture."""

    centres: FloatArray
    #: With these widths the fit has the mixture's posterior mean, and with those its doubt.
    widths: FloatArray
    doubt_widths: FloatArray
    #: The logarithm of how well each kind of fleet fits the terms.
    support: FloatArray


def weigh(
    wide: Fit, blocks: Sequence[Block], kinds: FloatArray, departs: FloatArray, barred: Collection[Block] = ()
) -> Weighed:
    """`kinds` are the chances of each kind of fleet, and `departs` the chance in each that a block departs.

    The likelihood is taken as normal about the `wide` fit. A `barred` block is held at next to nothing.
    """
    centres, widths = wide.centres + np.zeros(len(wide.widths)), wide.widths.copy()
    doubt_widths = widths.copy()
    if not blocks:
        return Weighed(centres, widths, doubt_widths, 0 * kinds)
    columns = np.concatenate([block.columns for block in blocks])
    owner = np.repeat(np.arange(len(blocks)), [len(block.columns) for block in blocks])
    option_centres = np.outer([block.usual_mean for block in blocks], _CENTRES)
    option_variances = np.outer([block.usual_width for block in blocks], _WIDTHS) ** 2
    prior = np.column_stack([1 - departs, departs * (1 - _FAR_CHANCE), departs * _FAR_CHANCE])
    for _ in range(_SWEEPS):
        precision, pull = (values[columns, None] for values in _given_the_rest(wide, blocks, centres, widths))
        evidence = np.zeros(option_centres.shape)
        np.add.at(evidence, owner, _log_evidence(precision, pull, option_centres[owner], option_variances[owner]))
        chances, support = _chances(evidence, kinds, prior)
        chances[[block in barred for block in blocks]] = 1, 0, 0

        # Each option leaves the estimate this share of the way from the record's own value to the option's centre.
        drawn_in = 1 / (1 + option_variances * (np.bincount(owner, precision[:, 0]) / np.bincount(owner))[:, None])
        weights = chances * drawn_in / (chances * drawn_in).sum(axis=1, keepdims=True)
        centre = (weights * option_centres).sum(axis=1)
        squares = option_variances + (option_centres - centre[:, None]) ** 2
        centres[columns] = (centres[columns] + centre[owner]) / 2
        widths[columns] = np.sqrt(widths[columns] * np.sqrt((weights * squares).sum(axis=1))[owner])
        doubt_widths[columns] = np.sqrt((chances * squares).sum(axis=1))[owner]
    return Weighed(centres, widths, doubt_widths, support)


def _given_the_rest(
    wide: Fit, blocks: Sequence[Block], centres: FloatArray, widths: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """What the record says of each block, with the others under these priors (Tipping and Faul, 2003).

    That is a precision, and the precision times the estimate, along each of the block's own directions.
    """
    residual = wide.score + wide.information @ (wide.coefficients - centres)
    left = np.linalg.solve(
        np.eye(len(widths)) + wide.information * widths**2, np.column_stack([wide.information, residual])
    )
    precision, pull = left.diagonal().copy(), left[:, -1]
    for its in (slice(b.columns.start, b.columns.stop) for b in blocks if len(b.columns) > 1):
        precision[its], directions = np.linalg.eigh(left[its, its])
        pull[its] = pull[its] @ directions
    own_prior_out = 1 / np.maximum(1 - widths**2 * precision, 1e-12)
    return np.maximum(precision, 0) * own_prior_out, (pull + precision * centres) * own_prior_out


def _log_evidence(precision: FloatArray, pull: FloatArray, centre: FloatArray, variance: FloatArray) -> FloatArray:
    """The log marginal likelihood of a normal prior, over that of a coefficient of 0."""
    at_centre = pull * centre - precision * centre**2 / 2
    room = 1 + precision * variance
    return np.asarray(at_centre + ((pull - precision * centre) ** 2 * variance / room - np.log(room)) / 2)


def _chances(evidence: FloatArray, kinds: FloatArray, prior: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each block's chance of each option, averaged over the kinds of fleet, and the support for each kind."""
    joint = prior[:, None, :] * special.softmax(evidence, axis=1)
    by_block = joint.sum(axis=2)
    support = np.log(by_block).sum(axis=1)
    kinds = special.softmax(np.log(np.maximum(kinds, 1e-300)) + support)
    return np.tensordot(kinds, joint / by_block[..., None], axes=1), support - support.max()
