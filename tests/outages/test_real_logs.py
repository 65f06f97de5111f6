import csv

import pyarrow.parquet as pq

from pipeline.warehouse.database import records
from tests.fleets import analysed


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def episodes(path, units, columns):
    """The episodes of a real log, beside a made-up register, and whether the run takes failures to be on record."""
    fleet = {
        "units": [{"unit_id": unit, "cooling": "air", "area_m2": 100} for unit in sorted(set(units))],
        "hours": [{"unit_id": unit, "year": 2024, "hours": 5000} for unit in sorted(set(units))],
    }
    with analysed(fleet, settings=f"[files]\noutages = '{path}'\n[columns.outages]\n{columns}") as run:
        return records(run.db, "FROM outage_episodes"), run.has_failures


def test_caiso_rows_join_into_445_episodes(shared):
    path = shared / "outages" / "caiso_2024q1.csv"
    columns = """
        unit_id = "RESOURCE ID"
        started = "CURTAILMENT START DATE TIME"
        ended = "CURTAILMENT END DATE TIME"
        cause_code = "NATURE OF WORK"
    """
    found, has_failures = episodes(path, [row["RESOURCE ID"] for row in rows_of(path)], columns)
    assert (len(found), sum(row["rows"] for row in found)) == (445, 1836)
    assert {row["status"] for row in found} == {"other"}
    assert not has_failures


def test_entsoe_loads_with_its_zoned_times(shared):
    path = shared / "outages" / "entsoe_france.parquet"
    log = pq.read_table(path)
    found, has_failures = episodes(path, log["unit_name"].to_pylist(), 'unit_id = "unit_name"\nevent_type = "status"')
    assert sum(row["rows"] for row in found) == 13_083
    assert min(row["started"] for row in found) == min(log["outage_start"].to_pylist()).replace(tzinfo=None)
    assert not has_failures


def test_the_nrc_winding_faults_come_up_for_review(shared):
    """The labels are model-labelled."""
    path = shared / "nrc" / "generator_events.csv"
    reports = rows_of(path)
    columns = 'unit_id = "unit"\nstarted = "event_date"\ndescription = ["title", "abstract"]'
    found, _ = episodes(path, [row["unit"] for row in reports], columns)
    review = {(row["unit_id"], str(row["date"])) for row in found if row["status"] == "review"}
    faults = {(row["ler_unit"], row["date"]) for row in rows_of(shared / "nrc" / "labels.csv")}
    assert len(faults & review) == 6
    assert len(review) <= 40
    assert "counted" not in {row["status"] for row in found}
