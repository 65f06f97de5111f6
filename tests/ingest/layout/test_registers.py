"""Registers with the headers of public ones. The rows are made up."""

from datetime import date

import pytest

import pipeline
from pipeline.names import name_key
from tests.fleets import ingested, write_files
from tests.ingest.reading import CLEAN, FATAL, rows_in, said, with_column, write_changed, write_workbook

EIA = (
    "Utility ID,Utility Name,Plant Code,Plant Name,State,County,Generator ID,Technology,Prime Mover,Unit Code,"
    "Ownership,Duct Burners,Nameplate Capacity (MW),Nameplate Power Factor,Summer Capacity (MW),Winter Capacity (MW),"
    "Minimum Load (MW),Uprate or Derate Completed During Year,Status,Operating Month,Operating Year,{},"
    "Sector Name,Sector,Energy Source 1"
)
NOTE = '"NOTE: Some facilities have no entry here."'


def test_eia_860_as_published(tmp_path):
    write_workbook(
        tmp_path / "3_1_Generator_Y2023.xlsx",
        **{
            "Operable": "2023 Form EIA-860 Data - Schedule 3\n"
            + EIA.format("Planned Retirement Month,Planned Retirement Year")
            + "\n9,Elm,2,Fell Dam,AL,Fell,1,Hydroelectric,HY,,S,X,53.9,0.9,53,53,20,N,OP,7,1878, , ,IOU,1,WAT"
            + "\n9,Elm,3,Holm,AL,Holm,1,Coal,ST,,S,X,153.1,0.85,80,80,55,N,OP,88,1954,6,2031,IOU,1,BIT"
            + f"\n9,Elm,3,Holm,AL,Holm,A1CT,Gas,CT,G521,S,Y,170,0.85,180,190,90,N,OP,5,2000, , ,IOU,1,NG\n{NOTE}",
            "Proposed": "Schedule 3\nPlant Code,Generator ID,Current Year\n3,A2,2027",
            "Retired and Canceled": "Schedule 3\n"
            + EIA.format("Retirement Month,Retirement Year")
            + f"\n9,Elm,3,Holm,AL,Holm,3,Coal,ST,,S,X,272,0.85,249,249,130,N,RE,7,1959,8,2021,IOU,1,BIT\n{NOTE}",
        },
    )
    hours = "Plant Code,Generator ID,2020,2021\n2,1,4000,4000\n3,1,5000,5000\n3,A1CT,3000,3000\n3,3,2000,100"
    db, issues = ingested(write_files(tmp_path, hours=hours, settings="defaults.cooling = 'hydrogen'"))
    assert said(issues, *FATAL) == ""
    assert db.execute(
        "SELECT unit_id, plant, kind, rating_mw, commissioned, retired FROM units ORDER BY 1"
    ).fetchall() == [
        ("2/1", "Fell Dam", "hydro", 53.9, date(1878, 7, 1), None),
        ("3/1", "Holm", "turbo", 153.1, date(1954, 1, 1), None),
        ("3/3", "Holm", "turbo", 272, date(1959, 7, 1), date(2021, 8, 31)),
        ("3/A1CT", "Holm", "turbo", 170, date(2000, 5, 1), None),
    ]
    warned = {issue["column_name"] or issue["sheet"] for issue in issues if issue["severity"] == "warning"}
    assert warned == {"Planned Retirement Year", "Proposed"}


@pytest.mark.parametrize(
    ("header", "cell", "ours", "value"),
    [
        ("Nameplate Capacity (MW)", "200", "rating_mw", 200),
        ("capacity_mw", "200", "rating_mw", 200),
        ("Rating (kVA)", "235000", "rating_mva", 235),
        ("Rated MVA", "235", "rating_mva", 235),
        ("Nameplate MVA", "235", "rating_mva", 235),
        ("Rating", "235 MVA", "rating_mva", 235),
        ("MW rating", "200", "rating_mw", 200),
        ("MVA Rating", "235", "rating_mva", 235),
        ("Generator Nameplate Capacity (MW)", "200", "rating_mw", 200),
        ('"Мощность, МВт"', "200", "rating_mw", 200),
        ("Failure cost (k€)", "1500", "failure_cost", 1_500_000),
        ("Rewind cost", '"$2,500,000"', "rewind_cost", 2_500_000),
        ("commissioning_year", "1984", "commissioned", date(1984, 1, 1)),
        ("Initial Year of Operation", "1984", "commissioned", date(1984, 1, 1)),
        ("Generator Operating Date", "1984-05-06", "commissioned", date(1984, 5, 6)),
    ],
)
def test_a_registers_column(tmp_path, header, cell, ours, value):
    tables, issues = rows_in(write_files(tmp_path, units=f"unit_id,{header}\nA,{cell}"))
    assert (tables["units"][0].get(ours), said(issues, *FATAL, "warning")) == (value, "")


def test_a_rating_without_its_unit_is_not_guessed(tmp_path):
    tables, issues = rows_in(write_files(tmp_path, units="unit_id,Capacity\nA,200"))
    assert tables["units"][0].keys().isdisjoint({"rating_mw", "rating_mva"})
    assert "(MW) or (MVA)" in said(issues, "warning")


@pytest.mark.parametrize(("text", "day"), [("30-Jun-35", date(2035, 6, 30)), ("30.06.65", date(2065, 6, 30))])
def test_a_retirement_in_two_digits_may_be_planned(tmp_path, text, day):
    tables, issues = rows_in(write_changed(tmp_path, units=CLEAN["units"].replace("1988,", f"1988,{text}")))
    assert tables["units"][0]["retired"] == day
    assert text in said(issues, "warning")


@pytest.mark.parametrize(
    "names", [("Vale I-II", "Vale III"), ("Vale I I", "Vale II"), ("GT 1-2", "GT 12"), ("ГЭС I–V", "ГЭС IV")]
)
def test_numerals_with_a_gap_are_not_one_numeral(names):
    assert name_key(names[0]) != name_key(names[1])


@pytest.mark.parametrize("sheet", ["Operable", "Retired"])
def test_a_column_that_settings_name_need_be_on_only_one_sheet(tmp_path, sheet):
    sheets = {"Operable": "unit_id\nA", "Retired": "unit_id\nB"}
    sheets[sheet] = sheets[sheet].replace("\n", ",Last day\n") + ",2021-12-31"
    write_workbook(tmp_path / "units.xlsx", **sheets)
    tables, issues = rows_in(write_files(tmp_path, settings="columns.units.retired = 'Last day'"))
    assert {row.get("retired") for row in tables["units"]} == {None, date(2021, 12, 31)}
    assert said(issues, *FATAL) == ""
    _, issues = rows_in(write_files(tmp_path, settings="columns.units.retired = 'Final day'"))
    assert "Final day" in said(issues, *FATAL)


def test_a_unit_aged_from_zero_brings_a_warning_that_lists_the_unused_columns(tmp_path):
    units = with_column("units", "hours_before,Vintage,Colour", ",old,red", "0,new,blue")
    checked = pipeline.check(write_changed(tmp_path, units=units.replace("1988", "").replace("1994", "")))
    (warning,) = [issue for issue in checked.problems.to_pylist() if issue["kind"] == "aged from zero"]
    assert (warning["severity"], warning["value"], warning["row_number"]) == ("warning", "A", 2)
    assert "'Vintage', 'Colour'" in warning["remedy"]
