"""An outage log: its notices' standing, and all its columns of text."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from pipeline.ingest.cells.table import Records, TableReader
from pipeline.ingest.formats.grid import Cells
from pipeline.ingest.layout.headers import headed
from pipeline.ingest.layout.unused import has_word
from pipeline.ingest.tables import OUTAGES
from pipeline.names import known_values, word_key

_SAMPLE = 300
_TYPES = r"forc|plan|schedul|^(u[1-3]|[mpf]o|sf|d[1-4]|rs|a5[34])$|in service|on ?line|авар|план"
_SENTENCE = r"\pL{2}\S* \S+ \S*\pL{2}"
_DAY_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)")


class LogReader(TableReader):
    def read(self) -> Records:
        self._choose_type()
        self._gather_texts()
        self._require(self.table)
        return self._records(self.table)

    def _free(self) -> list[int]:
        placed = {at for positions in self.found.values() for at in positions} | self.reader.taken.keys()
        off = {at for field in self.headers.off for at in headed(self.grid.header, self.headers.names_of(field))}
        named = [at for at, header in enumerate(self.grid.header) if header and at not in placed | off]
        return [at for at in named if not self.reader.is_meant_unused(at)]

    def _sample(self, position: int) -> Cells:
        cells = self.grid.columns[position]
        first = Cells(cells.texts[:_SAMPLE], cells.codes[:0])
        return Cells(first.texts.filter(first.matching(".")), first.codes)

    def _choose_type(self) -> None:
        """Notices may say Production under Event Type, and keep forced and planned under Status."""
        field = OUTAGES.field("event_type")
        if field.name in self.headers.given or field in self.headers.off or field.name in self.settings.values:
            return
        names = [*self.headers.names_of(field), *self.headers.names_of(OUTAGES.field("status"))]
        others = [at for at in headed(self.grid.header, names) if at in self._free()]
        typed = [at for at in (*self.found.get(field.name, ()), *others) if self._sample(at).matching(_TYPES).any()]
        if typed and (typed[0] not in others or not self._standings(typed[0]) & {"cancelled", "superseded"}):
            self.found[field.name] = (typed[0],)

    def _standings(self, position: int) -> set[str | None]:
        return {known_values("status").get(word_key(text)) for text in self._sample(position).texts.to_pylist()}

    def _gather_texts(self) -> None:
        """A name, such as Storm Lake, is no part of a description."""
        if OUTAGES.field("description") in self.headers.off:
            return
        ours = {
            at for f in self.headers.fields if f.tolerant for at in headed(self.grid.header, self.headers.names_of(f))
        }
        for at in (at for at in self._free() if at not in ours):
            header, sample = self.grid.header[at], self._sample(at)
            is_headed = has_word(header, "texts") and sample.matching(r"\pL{3}").any()
            is_prose = 2 * sample.matching(_SENTENCE).sum() > len(sample.texts) and self._differs_within_units(at)
            if (is_headed or is_prose) and not has_word(header, "names"):
                self.found["description"] = (*self.found.get("description", ()), at)

    def _differs_within_units(self, position: int) -> bool:
        """Or may do, where no unit has a second row."""
        units, texts = (self.grid.columns[at].codes[:10_000] for at in (self.found["unit_id"][-1], position))
        pairs = len(np.unique(np.column_stack([units, texts]), axis=0))
        return pairs > len(np.unique(units)) or pairs == len(units)

    def _our_columns(self, table: str, skip: tuple[str, ...] = (), likely: bool = True) -> dict[str, pa.Array]:
        """A notice that only withdraws an event may leave its times blank."""
        withdrawn = np.zeros(len(self.grid.rows), dtype=bool)
        if "event_id" in self.found:
            status = self.found.get("status") or headed(
                self.grid.header, self.headers.names_of(OUTAGES.field("status"))
            )
            for at in status[:1]:
                cells = self.reader.column(OUTAGES.field("status"), at).cells
                standings = [known_values("status").get(word_key(text)) for text in cells.texts.to_pylist()]
                withdrawn |= cells.rows(np.array([standing == "cancelled" for standing in standings], dtype=bool))
            for at in self.found.get("revision", ()):
                withdrawn |= self.grid.columns[at].rows(self.grid.columns[at].matching("^x$"))
            withdrawn &= self.grid.columns[self.found["event_id"][0]].filled()
        self.reader.timeless = withdrawn & ~self.grid.columns[self.found["started"][0]].filled()
        return super()._our_columns(table, skip, likely)

    def _settled(self, columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
        self._doubt_unused(columns)
        place = self.grid.place
        if "reported" not in columns and OUTAGES.field("reported") not in self.headers.off:
            named = _DAY_IN_NAME.findall(f"{place.sheet} {PurePath(place.file).stem}")
            with suppress(ValueError):
                [(year, month, day)] = named
                moment = pa.scalar(datetime(int(year), int(month), int(day)), pa.timestamp("s"))
                return {"reported": pa.repeat(moment, len(self.grid.rows))}
        return {}

    def _doubt_unused(self, columns: dict[str, pa.Array]) -> None:
        """A column that may withdraw a row, replace it, or make it part load."""
        for at in self._free():
            if len(self._sample(at).texts) and (name := self._may_be(at, set(columns))):
                remedy = f"If it is, name it as {name} with {self.headers.setting}."
                if name == "status":
                    remedy += ' Map its values to "active", "cancelled" or "superseded" under [values.status].'
                self.reader.pass_over(at, f"it may be {name}, which decides whether a row counts", remedy)

    def _may_be(self, position: int, present: set[str]) -> str | None:
        header, sample = self.grid.header[position], self._sample(position)
        few, figures = len(sample.texts) <= 12, sample.matching(r"^[\d\s.,%]+$").all()
        if few and (self._standings(position) & {"cancelled", "superseded"} or has_word(header, "withdrawals")):
            return "status"
        counts_up = sample.matching(r"^\d\d?$").all() and self._numbers_repeated_ids(position)
        signs = {
            "status": few and has_word(header, "statuses"),
            "revision": has_word(header, "versions") or (counts_up and not has_word(header, "contributions")),
            "contribution": few and has_word(header, "contributions"),
            "available_mw": figures and has_word(header, "powers") and "unavailable_mw" not in present,
            "event_id": bool(present & {"revision", "status"})
            and has_word(header, "labels")
            and not has_word(header, "names"),
        }
        return next((name for name, shows in signs.items() if shows and name not in present), None)

    def _numbers_repeated_ids(self, position: int) -> bool:
        if "event_id" not in self.found:
            return False
        keys = [
            self.grid.columns[at].codes[:10_000]
            for at in (self.found["unit_id"][-1], *self.found["event_id"], position)
        ]
        return len(np.unique(np.column_stack(keys), axis=0)) > len(np.unique(np.column_stack(keys[:-1]), axis=0))
