"""The column `remove`, whose rows delete earlier ones under --append."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from pipeline.ingest.cells.reading import Reader, without_point_zero
from pipeline.ingest.formats.grid import mask
from pipeline.ingest.layout.headers import Headers, headed
from pipeline.ingest.tables import REMOVE
from pipeline.names import known_values, word_key
from pipeline.stats.arrays import BoolArray


def read_removals(reader: Reader, headers: Headers, given: Sequence[int] | None, append: bool) -> BoolArray | None:
    """Which rows say yes. None where there is no such column, or it does not act."""
    named = headed(reader.grid.header, headers.names_of(REMOVE)) if REMOVE in headers.fields else []
    positions = given or [at for at in named if not reader.is_meant_unused(at)]
    if not positions:
        return None
    column = reader.column(REMOVE, positions[0])
    answers = [
        known_values(REMOVE.name).get(word_key(text)) for text in without_point_zero(column.cells.texts).to_pylist()
    ]
    if not append:
        says_yes = np.array([answer == "yes" for answer in answers], dtype=bool)
        message = "remove acts only under --append, so this row is loaded like any other."
        column.report("warning", says_yes, "row not removed", message, "Delete the row, or give --append.")
        reader.pass_over(positions[0], "it acts only under --append")
        return None
    answered = np.array([answer is not None for answer in answers], dtype=bool)
    others = column.cells.rows(~answered & ~column.blank).sum()
    # Other words, with no yes or more often than an answer, show a column of the user's own.
    if not given and others and ("yes" not in answers or others > column.cells.rows(answered).sum()):
        reader.pass_over(positions[0], "it holds more than yes and no", "To remove a row, write yes, and nothing else.")
        return None
    return mask(pc.equal(reader.read(REMOVE, positions[:1]), "yes"))
