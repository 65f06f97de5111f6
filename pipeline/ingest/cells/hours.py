"""Hours in each of their layouts."""

import re
from dataclasses import replace
from pathlib import PurePath

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.ingest.cells.table import Records, TableReader
from pipeline.ingest.issues import Unreadable
from pipeline.ingest.layout.further import as_text, covariate_fields
from pipeline.ingest.layout.headers import headed, year_in
from pipeline.ingest.layout.wide import Slot, find_slots, unfold
from pipeline.ingest.tables import Field
from pipeline.names import synonyms


class HoursReader(TableReader):
    def read(self) -> Records:
        """Hours by year, by month, with a column per period, or as meter readings."""
        grid, found = self.grid, self.found
        has_figures = "hours" in found or self._only_removes
        has_year_columns = any(map(year_in, grid.header)) and "year" not in found
        if not has_year_columns:
            has_readings = "total_hours" in found or (self._only_removes and not {"year", "hours"} & found.keys())
            if has_readings and "date" in found and not {"year", "hours"} <= found.keys():
                return self._records("meter_readings", "meter readings")
            if has_figures and (known := {} if "year" in found else self._periods()) is not None:
                return self._records(
                    "hours", "a row per month" if "month" in {*found, *known} else "a row per year", **known
                )
        others = [field for field in self.headers.fields if field.name == "starts"] + covariate_fields(
            "hours", self.settings
        )
        placed = [at for name in ("unit_id", "year", "month") for at in found.get(name, ())]
        if slots := find_slots(self.reader, self.headers, others, placed):
            return self._wide(slots)
        if "total_hours" in found and "hours" not in found:
            raise Unreadable(
                "missing column",
                "Total hours could be a year's total or a meter's reading.",
                'Under [columns.hours] in the settings, name this column as "hours", or name the readings\' "date".',
                grid.header_row,
                grid.header[found["total_hours"][0]],
            )
        self._require("hours")
        return self._records("hours")

    def _periods(self) -> dict[str, pa.Array] | None:
        """Years from a column of months such as 2024-03, or else from a name such as hours_2024.csv."""
        at = self.found.get("month") or self.found.get("date")
        if at and self.grid.columns[at[0]].matching(r"\d{4}|\pL.*\d").any():
            dates = self.reader.read(Field("month", "date", required=True), at)
            monthly = "month" in self.found or pc.count_distinct(pc.month(dates)).as_py() > 1
            self.reader.taken[at[0]] = replace(self.reader.taken[at[0]], taken_as="month" if monthly else "year")
            return {"year": pc.year(dates)} | ({"month": pc.month(dates)} if monthly else {})
        years = self._year_in_name()
        return None if years is None else {"year": years}

    def _year_in_name(self) -> pa.Array | None:
        place = self.grid.place
        named = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", f"{place.sheet} {PurePath(place.file).stem}")
        if len(set(named)) != 1:
            return None
        message = f"There is no year column, so the year is taken from the name: {named[0]}."
        self.reader.issues.add("warning", "year assumed", place, message, "Add a year column.")
        return pa.repeat(int(named[0]), len(self.grid.rows))

    def _wide(self, slots: list[Slot]) -> Records:
        reader = self.reader
        known: dict[str, pa.Array] = {}
        by_year = all(slot.period.month is None for slot in slots)
        self.found = {
            name: at for name, at in self.found.items() if name in ("unit_id", "month" if by_year else "year")
        }
        if "year" not in self.found and not all(slot.period.year for slot in slots):
            if (years := self._year_in_name()) is None:
                self._require("hours")
            known["year"] = years
        shared = self._our_columns("hours", likely=False) | known
        unfolded = unfold(reader, slots, shared["unit_id"], shared.pop("year", None), self.headers.setting)
        for at in headed(self.grid.header, synonyms()["partners"]["hours"]):
            if at not in reader.taken:
                reader.pass_over(at, "it is taken as a total of the others")
        shared |= self._further_columns("hours", {slot.position for slot in slots})
        self._finish("hours", shared, "a column per year" if by_year else "a column per month", wide=True)
        own = {
            name: values if name in ("year", "month", "hours", "starts") else as_text(values)
            for name, values in unfolded.columns.items()
        }
        rows = unfolded.rows
        columns = {name: values.take(rows) for name, values in shared.items()} | own
        removing = None if reader.removing is None else reader.removing[rows]
        return Records(
            "hours",
            self.grid.place,
            columns,
            self._headers_of(),
            unfolded.bad,
            reader.ignored[rows],
            reader.rough[rows],
            removing,
        )
