"""DataFrames as input. Each is written out as Parquet, so that it meets the same checks as a file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa

from pipeline.errors import InputError


def write_frames(frames: Mapping[str, Any], folder: Path) -> None:
    """Messages will call the frame of hours "hours.dataframe", and count its rows from 1."""
    from pyarrow import parquet

    folder.mkdir()
    for name, frame in frames.items():
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w -]{0,100}", name):
            raise InputError(f"The key {name!r} cannot name a table. Use a name such as 'units' or 'hours_2024'.")
        if frame is not None:
            parquet.write_table(_as_table(name, frame), folder / f"{name}.dataframe")


def _as_table(name: str, frame: Any) -> pa.Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        if hasattr(frame, "__arrow_c_stream__") and not isinstance(frame, pd.Series):
            return pa.table(frame)
        raise InputError(f"{name}: this is a {type(frame).__name__}. Give each table as a DataFrame.")
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    headers = [
        " ".join(map(str, header)).strip() if isinstance(header, tuple) else str(header) for header in frame.columns
    ]
    return pa.table([_as_array(column) for _, column in frame.items()], names=headers)


def _as_array(column: Any) -> pa.Array:
    """A column of mixed types, or of a type that Parquet lacks, goes as text."""
    try:
        array = pa.array(column, from_pandas=True)
        if not isinstance(array.type, pa.BaseExtensionType):
            return array
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    return pa.array(
        [None if blank else str(cell) for cell, blank in zip(column, column.isna(), strict=True)], pa.string()
    )
