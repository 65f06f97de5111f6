import pytest

import pipeline
from tests.fleets import write_files

PIVOT = "PIVOT (SELECT unit_id, year, hours FROM hours) ON year USING sum(hours)"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("queries")
    files = {"units": "unit_id,type\nA,ТГВ-200", "hours": "unit_id,year,hours\nA,2020,10\nA,2021,20"}
    pipeline.run(write_files(folder / "in", **files), folder)
    return folder


@pytest.mark.parametrize(
    "query", [PIVOT, f"/* часы */ {PIVOT.lower()}; -- wide", f"WITH wide AS ({PIVOT}) FROM wide", f"FROM ({PIVOT})"]
)
def test_a_pivot_is_a_query(out, query):
    assert pipeline.query(query, out).to_dict("records") == [{"unit_id": "A", "2020": 10, "2021": 20}]


@pytest.mark.parametrize(
    "query",
    [
        f"CREATE TABLE wide AS {PIVOT}",
        f"CREATE TEMP TABLE wide AS {PIVOT}",
        f"COPY ({PIVOT}) TO 'wide.csv'",
        f"{PIVOT}; DELETE FROM hours",
        f"WITH wide AS ({PIVOT}) DELETE FROM hours WHERE unit_id IN (SELECT unit_id FROM wide)",
    ],
)
def test_a_pivot_lets_nothing_write(out, query, monkeypatch):
    monkeypatch.chdir(out)
    before = (out / "warehouse.duckdb").read_bytes()
    with pytest.raises(pipeline.InputError, match="read-only"):
        pipeline.query(query, out)
    assert (out / "warehouse.duckdb").read_bytes() == before
    assert not (out / "wide.csv").exists()
