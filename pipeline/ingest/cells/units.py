"""What the reader does for the units table alone."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.likely import Positions
from pipeline.ingest.cells.reading import Reader
from pipeline.ingest.formats.grid import mask
from pipeline.ingest.issues import Severity
from pipeline.ingest.tables import UNITS

_LONGEST_PLAN_YEARS = 70


def report_blank_groups(reader: Reader, found: Positions) -> None:
    """Every unit has a plant, while its type or maker may well be unknown."""
    for field in UNITS.fields:
        if field.kind == "name" and len(found.get(field.name, ())) == 1:
            column = reader.column(field, found[field.name][0])
            if not column.blank.all():
                message = f"This cell is blank, so the unit is in no group by {field.name}."
                severity: Severity = "warning" if field.name == "plant" else "note"
                column.report(severity, column.blank, f"blank {field.name}", message, "Fill it in, if it is known.")


def settle_centuries(reader: Reader, found: Positions, columns: Mapping[str, pa.Array]) -> dict[str, pa.Array]:
    """A retirement in two digits that would come before commissioning is a planned one, a century later."""
    if "commissioned" not in columns or "retired" not in found:
        return {}
    column = reader.column(UNITS.field("retired"), found["retired"][0])
    early = mask(pc.less(columns["retired"], columns["commissioned"])) & ~column.cells.rows(
        column.cells.matching(r"\d{4}")
    )
    if not early.any():
        return {}
    days = columns["retired"].to_pylist()
    for row in np.flatnonzero(early).tolist():
        if days[row].year + 100 <= date.today().year + _LONGEST_PLAN_YEARS:
            days[row] = days[row].replace(year=days[row].year + 100)
            reader.issues.add(
                "warning",
                "date assumed",
                reader.grid.place,
                f"This is taken as {days[row]}, since a century earlier is before commissioning.",
                "To be sure, write dates as 2020-03-31.",
                row=int(reader.grid.rows[row]),
                column=column.header,
                value=column.cells.at(row),
            )
    return {"retired": pa.array(days, pa.date32())}
