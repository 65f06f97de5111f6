"""What `check` shows of how the input was read, and the starter that `init` writes."""

import json

import openpyxl

import pipeline
from pipeline.ingest.tables import SUPPLIED, TABLES
from tests.fleets import write_files

UNITS = "Fleet register\nUnit,Cooling,Area (100 m2),[red]Colour\nA,air,2.5,blue\nB,air,3,green"
HOURS = "unit_id,2019,2020,2021,2022\nA,10,20,30,40\nB,10,20,30,40"


def lines_of(out):
    return [" ".join(line.split()) for line in out.splitlines()]


def test_each_table_and_column_is_shown(cli, tmp_path):
    status, out, _ = cli("check", write_files(tmp_path, units=UNITS, hours=HOURS, lunch="a,b\n1,2"))
    lines = lines_of(out)
    assert status == 0
    assert "units: units.csv, header in row 2, 2 rows" in lines
    assert "Area (100 m2) area_m2 100 m2 2.5 → 250" in lines
    assert any(line.startswith("[red]Colour not used blue") for line in lines)
    assert "2019 … 2022 hours h 10 4 columns: 2019 to 2022" in lines
    assert any(line.startswith("Not read: lunch.csv.") for line in lines)


def test_json_gives_the_same(answer, tmp_path):
    found = answer("check", write_files(tmp_path, units=UNITS, hours=HOURS))
    assert (found["ok"], found["rows"]["hours"], found["last_year"]) == (True, 8, 2022)
    units = found["tables"][0]
    assert (units["table"], units["file"], units["sheet"], units["header_row"]) == ("units", "units.csv", None, 2)
    assert [column["taken_as"] for column in units["columns"]] == ["unit_id", "cooling", "area_m2", None]


def test_with_errors_the_account_and_the_problems_are_still_given(cli, tmp_path):
    hours = "unit_id,year,hours\n" + "".join(f"A,{year},many\n" for year in range(1900, 2020))
    source = write_files(tmp_path, units=UNITS, hours=hours)
    status, out, errors = cli("check", source)
    assert (status, "hours: hours.csv" in out, "not a number" in errors) == (2, True, True)
    for options, listed in (([], 100), (["--all"], 120)):
        status, out, _ = cli("check", source, "--json", *options)
        found = json.loads(out)
        bad = [problem["row_number"] for problem in found["problems"] if problem["kind"] == "not a number"]
        assert (status, found["ok"], len(found["tables"]), bad) == (2, False, 2, list(range(2, listed + 2)))
        assert {"severity": "bad row", "kind": "not a number", "count": 120} in found["problem_counts"]


def test_json_is_printed_even_if_nothing_can_be_read(cli, tmp_path):
    status, out, _ = cli("check", tmp_path / "absent", "--json")
    assert (status, json.loads(out)["tables"]) == (2, [])
    assert "no such folder" in json.loads(out)["error"]


def test_an_append_is_tried_on_the_stored_history(cli, answer, tmp_path):
    out = tmp_path / "out"
    pipeline.run(write_files(tmp_path / "in", units=UNITS, hours=HOURS), out)
    before = (out / "warehouse.duckdb").read_bytes()
    new = write_files(tmp_path / "new", hours="unit_id,year,hours\nA,2023,50\nB,2023,50")
    assert cli("check", new)[0] == 2
    found = answer("check --append --out", out, new)
    assert (found["rows"]["hours"], found["last_year"]) == (10, 2023)
    assert (out / "warehouse.duckdb").read_bytes() == before


def test_the_starter_has_every_column_and_is_quiet_once_filled(cli, tmp_path):
    cli("init", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    headers = {sheet.title: [cell.value for cell in sheet[1]] for sheet in book}
    assert headers == {table: [field.name for field in TABLES[table]] for table in SUPPLIED}
    assert "ignore" in book["decisions"].data_validations.dataValidation[0].formula1
    for table, cells in (
        ("units", {"unit_id": "A", "cooling": "air", "area_m2": 200, "commissioned": 2020}),
        ("hours", {"unit_id": "A", "year": 2020, "hours": 5000}),
        ("failures", {"unit_id": "A", "date": "2020-05-01"}),
    ):
        book[table].append([cells.get(name) for name in headers[table]])
    book.save(tmp_path / "fleet.xlsx")
    assert pipeline.check(tmp_path).remarks == ""
    assert len(cli("check", tmp_path)[1].splitlines()) < 30
