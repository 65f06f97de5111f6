"""Diagnostic tests and cures, through the checks, an append and a removal."""

import pytest

from pipeline.ingest.fleet import load_fleet
from pipeline.settings import load_settings
from tests.fleets import ingested, write_files
from tests.ingest.reading import CLEAN, FATAL, said

FIRST = "Unit,Date,Qm A (mV),Qm B (mV),PI\nA,2020-03-04,100,110,2.5\nB,2020-03-04,200,210,3.5\n"
B = ["B qm_mv A 200.0", "B qm_mv B 210.0", "B pi 3.5"]


def appended(tmp_path, first, later):
    db, _ = ingested(write_files(tmp_path / "first", **CLEAN, **first))
    fresh = db.cursor()
    return fresh, load_fleet(
        fresh, write_files(tmp_path / "later", **later), load_settings(), append=True
    ).issues.table.to_pylist()


def rows(db, table, columns):
    return sorted(row for (row,) in db.execute(f"SELECT concat_ws(' ', {columns}) FROM {table}").fetchall())


@pytest.mark.parametrize(
    ("later", "left"),
    [
        (FIRST, ["A qm_mv A 100.0", "A qm_mv B 110.0", "A pi 2.5"]),
        ("unit_id,date,test,value,phase\nA,2020-03-04,qm_mv,150,a", ["A qm_mv A 150.0", "A qm_mv B 110.0", "A pi 2.5"]),
        ("unit_id,date,remove\nA,2020-03-04,yes", []),
        ("Unit,Date,PI,Qm A (mV),remove\nA,2020-03-04,,,yes", []),
        ("Unit,Date,PI,Qm A (mV),remove\nA,2020-03-04,,100,yes", ["A qm_mv B 110.0", "A pi 2.5"]),
        ("unit_id,date,test,remove\nA,2020-03-04,Qm,yes", ["A pi 2.5"]),
        ("unit_id,date,test,value,phase,remove\nA,2020-03-04,qm_mv,,B,yes", ["A qm_mv A 100.0", "A pi 2.5"]),
        ("unit_id,date,test,value,remove\nA,2020-03-04,,,yes\nA,2020-03-05,pi,2,", ["A pi 2.0"]),
    ],
)
def test_an_append_replaces_or_removes_just_the_readings_that_it_names(tmp_path, later, left):
    db, issues = appended(tmp_path, {"diagnostics": FIRST}, {"diagnostics": later})
    assert not said(issues, *FATAL, "warning")
    assert rows(db, "diagnostics", "unit_id, test, phase, value") == sorted(left + B)


def test_a_repeated_reading_counts_once_and_a_second_one_is_kept(tmp_path):
    text = "unit_id,date,test,value\nA,1980-01-01,pi,2\nA,1980-01-01,pi,2\nA,1980-01-01,pi,3"
    db, issues = ingested(write_files(tmp_path, **CLEAN, diagnostics=text))
    assert rows(db, "diagnostics", "value") == ["2.0", "3.0"]
    assert "duplicate row" in said(issues, "note")
    assert not said(issues, *FATAL, "warning")


def test_a_cure_takes_the_fleets_own_spelling(tmp_path):
    cures = "dimension,name,date\nStation,FELL,2020-05-01\nplant,Fell,2020-05-01\nunit,A,2021\ncooling,H2,2021-02-03"
    db, issues = ingested(write_files(tmp_path, **CLEAN, cures=cures))
    assert not said(issues, *FATAL)
    found = rows(db, "cures", "dimension, name, date")
    assert found == ["cooling hydrogen 2021-02-03", "plant Fell 2020-05-01", "unit A 2021-07-01"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("plant,Fel", "row 2, name, Fel: The fleet has no plant of this name. Did you mean 'Fell'?"),
        ("plnt,Fell", "row 2, dimension, plnt: Units are not grouped by this. Did you mean 'plant'?"),
        ("contractor,Acme", "The fleet has no contractor of this name."),
    ],
)
def test_a_cure_of_a_group_that_the_fleet_lacks_is_an_error(tmp_path, row, words):
    _, issues = ingested(write_files(tmp_path, **CLEAN, cures=f"dimension,name,date\n{row},2020-05-01"))
    assert words in said(issues, "bad row")


def test_a_cure_is_moved_by_a_removal_and_a_new_row(tmp_path):
    first = {"cures": "dimension,name,date\nplant,Fell,2020-05-01\nplant,Holm,2020-05-01"}
    later = {"cures": "dimension,name,date,remove\nstation,fell,2020-05-01,yes\nplant,Fell,2020-06-01,"}
    db, issues = appended(tmp_path, first, later)
    assert not said(issues, *FATAL, "warning")
    assert rows(db, "cures", "name, date") == ["Fell 2020-06-01", "Holm 2020-05-01"]
    assert rows(db, "changes", "change, unit_id") == ["added Fell", "removed Fell"]
