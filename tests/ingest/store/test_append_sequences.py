"""Any sequence of loads, appends, bad corrections and removals ends as a full load of the accepted rows would.

The accepted rows are kept in plain dicts, by table and key. Which corrections are bad is known from how they are made.
"""

import random
import shutil

import pytest

from tests.fleets import published, write_fleet
from tests.ingest.store.test_append import history_of, load

YEARS = range(2020, 2026)


def unit_row(rng, unit):
    cells = {"cooling": "air", "area_m2": rng.randint(50, 500), "rating_mw": rng.randint(10, 99)}
    return {"unit_id": unit, "commissioned": "2020-01-01", "retired": None, "failure_cost": rng.randint(1, 9), **cells}


def any_row(rng, unit):
    """A table, and the key and other cells of a good row for it. Keys are few, so that they often meet."""
    year = rng.choice(YEARS[1:])
    day, figure = {"unit_id": unit, "date": f"{year}-03-01"}, rng.randint(3000, 5000)
    # Outages share their start. Each is a derating or a breakdown, in one of its revisions.
    kind, code = rng.choice([("U1", "4520"), ("U1", "4520"), ("D1", "1040"), ("D1", "4520")])
    notice = {
        "unit_id": unit,
        "started": f"{rng.choice(YEARS[1:3])}-09-01 08:00",
        "event_type": kind,
        "cause_code": code,
    }
    notice |= {"event_id": f"{kind[0]}{code[0]}", "revision": rng.randint(0, 2)}
    ended = f"{notice['started'][:4]}-09-{rng.choice([2, 10, 20]):02} 08:00"
    outage = ("outages", notice, {"ended": ended, "status": rng.choice(["active", "active", "cancelled"])})
    return rng.choice(
        [
            ("hours", {"unit_id": unit, "year": year}, {"hours": figure, "starts": rng.randint(0, 50)}),
            ("failures", day, {"cause": rng.choice(["insulation", "test"])}),
            ("rewinds", day, {"contractor": rng.choice(["Acme", "Zenith"])}),
            ("moves", day, {"plant": rng.choice(["North", "South"])}),
            ("plans", {"unit_id": unit, "year": year + 6}, {"hours": figure}),
            *[outage] * 5,
            ("diagnostics", day | {"test": "pi", "phase": rng.choice("AB")}, {"value": figure / 1000}),
            ("decisions", {"unit_id": unit, "date": f"{year}-09-01"}, {"cause": rng.choice(["test", "ignore"])}),
        ]
    )


class Model:
    def __init__(self, rng):
        self.rng, self.rows = rng, {}
        for unit in "ABCDEF":
            self.add_unit(unit)
            for _ in range(10):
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

    def counted(self):
        """The breakdowns whose latest revision stands, and lasted over two days."""
        rows = [row for entry, row in self.rows.items() if entry[0] == "outages" and row["event_type"] == "U1"]
        latest = {(row["unit_id"], row["started"][:10]): row for row in sorted(rows, key=lambda row: row["revision"])}
        decided = {(row["unit_id"], row["date"]) for entry, row in self.rows.items() if entry[0] == "decisions"}
        return {
            key for key, row in latest.items() if row["status"] == "active" and "-09-02" not in row["ended"]
        } - decided

    def whole(self):
        return [(entry[0], row) for entry, row in self.rows.items()]


def counted(out):
    found = published(out, "SELECT unit_id, date::VARCHAR AS day FROM outage_episodes WHERE status = 'counted'")
    return {(row["unit_id"], row["day"]) for row in found}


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
    for table in ("outages", "diagnostics"):
        assert len(ended[table]) == sum(entry[0] == table for entry in model.rows)
    assert counted(out) == model.counted()
    assert len(ended["hours"]) == sum(entry[0] == "hours" for entry in model.rows)
