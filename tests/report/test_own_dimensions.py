"""A user's own column groups the units in the report and in calibration as it does in the screening."""

import json
import re

import pytest

import pipeline
from pipeline.analysis.ageing.calibration import _in_a_cause
from pipeline.warehouse.database import connect
from tests.fleets import write_fleet

SPELLINGS = [("Climate zone", "climatezone"), ("Климат", "климат"), ("winding", "winding")]


@pytest.mark.parametrize(("column", "dimension"), SPELLINGS)
def test_the_report_lists_each_groups_units(tmp_path, column, dimension):
    unit = {"plant": "P", "type": "T", "cooling": "air", "area_m2": 100}
    fleet = {
        "units": [unit | {"unit_id": "1", column: "first"}, unit | {"unit_id": "2", column: "second"}],
        "hours": [{"unit_id": unit_id, "year": 2020, "hours": 8000} for unit_id in "12"],
        "failures": [{"unit_id": "1", "date": "2020-05-05"}],
    }
    result = pipeline.run(write_fleet(tmp_path / "in", fleet, f"screening.dimensions = ['{dimension}']"), tmp_path)
    data = re.search(r'id="page-data">(.*?)</script>', result.report.read_text(encoding="utf-8"), re.DOTALL)[1]
    assert json.loads(data)["members"] == [[dimension, "first", [0]], [dimension, "second", [1]]]


@pytest.mark.parametrize(("column", "dimension"), SPELLINGS)
def test_calibration_finds_the_units_of_a_cause(column, dimension):
    db = connect()
    db.execute(f"""CREATE TABLE units AS FROM (VALUES ('1', 'first'), ('2', 'second')) AS t(unit_id, "{column}")""")
    db.execute(
        "CREATE TABLE findings AS SELECT 2020 AS report_year, 'cause' AS status, ? AS dimension, 'second' AS name",
        [dimension],
    )
    assert db.sql(f"SELECT unit_id FROM units AS u WHERE {_in_a_cause(db, 2020)}").fetchall() == [("2",)]
