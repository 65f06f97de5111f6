"""Any sequence of loads, appends, bad corrections and removals ends as a full load of the accepted rows would.

The accepted rows are kept in plain dicts, by table and key. Which corrections are bad is known from how they are made.
"""

import random
import shutil

import pytest

from tests.fleets import write_fleet
from tests.ingest.store.test_append import history_of, load

YEARS = range(2020, 2026)


def unit_row(rng, unit):
    cells = {"cooling": "air", "area_m2": rng.randint(50, 500), "rating_mw": rng.randint(10, 99)}
    return {"unit_id": unit, "commissioned": "2020-01-01", "retired": None, "failure_cost": rng.randint(1, 9), **cells}


def any_row(rng, unit):
    """A table, and the key and other cells of a good row for it. Keys are few, so that they often meet."""
    year = rng.choice(YEARS[1:])
    day, figure = {"unit_id": unit, "date": f"{year}-03-01"}, rng.randint(3000, 5000)
    outage = {"ended": f"{year}-10-{rng.randint(10, 28)} 08:00", "event_type": "U1", "cause_code": "4520"}
    return rng.choice(
        [
            ("hours", {"unit_id": unit, "year": year}, {"hours": figure, "starts": rng.randint(0, 50)}),
            ("failures", day, {"cause": rng.choice(["insulation", "test"])}),
            ("rewinds", day, {"contractor": rng.choice(["Acme", "Zenith"])}),
            ("moves", day, {"plant": rng.choice(["North", "South"])}),
            ("plans", {"unit_id": unit, "year": year + 6}, {"hours": figure}),
            ("outages", {"unit_id": unit, "started": f"{year}-09-01 08:00"}, outage),
            ("decisions", {"unit_id": unit, "date": f"{year}-09-01"}, {"cause": rng.choice(["test", "ignore"])}),
        ]
    )


class Model:
    def __init__(self, rng):
        self.rng, self.rows = rng, {}
        for unit in "ABCDEF":
            self.add_unit(unit)
            for _ in range(6):
                self.put(*any_row(rng, unit))

    def add_unit(self, unit):
        first_hours = self.put("hours", {"unit_id": unit, "year": 2020}, {"hours": 4000, "starts": 1})
        return self.put("units", {"unit_id": unit}, unit_row(self.rng, unit)) + first_hours

    def put(self, table, key, cells):
        self.rows[table, *key.items()] = key | cells
        return [(table, key | cells)]

    def remove(self, entry):
        del self.rows[entry]
        return [(entry[0], dict(entry[1:]) | {"remove": "yes"})]

    def entries(self, unit, *tables):
        return [entry for entry, row in self.rows.items() if row["unit_id"] == unit and entry[0] in (tables or entry)]

    def change(self, unit):
        """The rows of one change to a unit. Only a good change reaches the model."""
        rng, stored = self.rng, self.entries(unit)
        if not stored:
            return self.add_unit(unit)
        events = self.entries(unit, "failures", "rewinds", "moves")
        choice = rng.choice(["put", "put", "unit", "remove", "remove", "remove unit", "bad", "bad", "bad", "bad"])
        if choice == "unit":
            return self.put("units", {"unit_id": unit}, unit_row(rng, unit))
        if choice == "remove" and stored[2:]:
            return self.remove(rng.choice(stored[2:]))
        if choice == "remove unit" and unit != "A":
            return [row for entry in stored for row in self.remove(entry) if entry[0] == "units"]
        if choice != "bad":
            return self.put(*any_row(rng, unit))
        year = {"unit_id": unit, "year": 2020}
        bad = [
            [("units", unit_row(rng, unit) | {"retired": "2015-01-01"})],
            [("units", unit_row(rng, unit) | {"cooling": None})],
            [("hours", year | {"hours": -5})],
            [("hours", year | {"hours": None})],
            [("hours", year | {"month": 5, "hours": 400})],
            [("hours", year | {"hours": 1}), ("hours", year | {"hours": 2})],
        ]
        if events:
            table, *key = event = rng.choice(events)
            bad += [
                [("units", unit_row(rng, unit) | {"commissioned": "2025-12-01"})],
                [("units", unit_row(rng, unit) | {"retired": "2020-12-01"})],
                [(table, dict(key) | {"remove": "yes"}), (table, self.rows[event] | {"date": "2001-01-01"})],
            ] * 2
        return rng.choice(bad)

    def whole(self):
        return [(entry[0], row) for entry, row in self.rows.items()]


def written(folder, rows):
    shutil.rmtree(folder, ignore_errors=True)
    tables = {table: [row for name, row in rows if name == table] for table, _ in rows}
    return write_fleet(folder, tables)


@pytest.mark.parametrize("seed", range(4))
def test_any_sequence_ends_as_a_full_load_of_the_accepted_rows(tmp_path, seed):
    rng, out, source = random.Random(seed), tmp_path / "out", tmp_path / "in"
    model = Model(rng)
    load(written(source, model.whole()), out)
    for _ in range(5):
        before, stored = dict(model.rows), (out / "warehouse.duckdb").read_bytes()
        rows = [row for unit in "ABCDEF" for row in model.change(unit)]
        if rng.random() < 0.2:
            load(written(source, model.whole()), out)
        else:
            load(written(source, rows), out, append=True, skip_bad_rows=True)
        if any(model.rows.get(entry) != row for entry, row in before.items() if entry[0] != "plans"):
            assert max((out / "backups").iterdir()).read_bytes() == stored
    load(written(source, model.whole()), tmp_path / "whole")
    ended = history_of(out)
    assert ended == history_of(tmp_path / "whole")
    assert len(ended["hours"]) == sum(entry[0] == "hours" for entry in model.rows)
