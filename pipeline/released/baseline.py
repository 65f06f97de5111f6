"""Parts of the baseline's fit that only released programs call."""

from collections.abc import Collection, Sequence

import numpy as np

from pipeline.baseline.regression import Block, Fit
from pipeline.baseline.weighing import weigh
from pipeline.stats.arrays import FloatArray


def choose_widths(wide: Fit, blocks: Sequence[Block], barred: Collection[Block] = ()) -> FloatArray:
    """The width of each block's prior, given the evidence, or 0 if it is barred. Other widths stay."""
    widths = weigh(wide, blocks, np.ones(1), np.array([0.2]), barred).widths
    for block in barred:
        widths[block.columns] = 0
    return widths
