"""Files that bear a table's name: the user's own still run, and a damaged one of ours stops the run."""

import pytest

from tests.fleets import ingested, write_files
from tests.ingest.reading import CLEAN, CONTENT, FATAL, content_of, said

LOG = "unit_id,started,ended,event_type,cause_code,description\n"
LOG += "A,2020-04-21,2020-05-21,U1,4520,{}\nB,2020-06-01,2020-06-02,U1,1000,tube\n"
DECISIONS = "unit_id,date,cause,note\nA,2020-04-21,ignore,{}\nB,2020-06-01,ignore,seen\n"
TESTS = "Unit,Date,PI,Note\nA,2020-04-21,2.5,{}\nB,2020-06-01,3,dry\n"
CURES = "dimension,name,date,note\nplant,Fell,2020-04-21,{}\nplant,Holm,2020-06-01,dried\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("diagnostics", "host,level,message\nsrv1,INFO,started"),
        ("diagnostics", "unit_id,date,test,value\nA,2020-03-17,oil sample,cloudy"),
        ("diagnostics", "unit_id,date,inspection\nA,2020-03-17,annual"),
        ("diagnostics", 'host,message\nsrv1,"open\nsrv2,x\nsrv3,y'),
        ("tests", "unit_id,date,pi\nA,2020-03-17,2\nB,2020-03-17,3\nPump 7,2020-03-17,2"),
        ("inspections", "unit_id,date,inspector\nA,2020-03-17,Lee"),
        ("cures", "resin,hours,temperature\nepoxy,12,160"),
        ("cures", "name,date\nbatch 7,2020-03-17"),
        ("remedies", "category,name,date\nsafety,handrail,2020-03-17"),
        ("decisions", "unit_id,date,cause\nA,2020-03-17,board approved rewind"),
        ("decisions", "unit,date,decision\nA,2020-03-17,test\nB,2020-03-17,ignore\nC,2020-03-17,defer"),
        ("outages", "unit_id,started,ended\nA,01/02/2020,03/04/2020"),
        ("outages", "unit_id,started,note\nA,spring,boiler"),
    ],
)
def test_a_file_of_the_users_own_brings_only_a_warning(tmp_path, name, text):
    db, issues = ingested(write_files(tmp_path, **CLEAN, **{name: text}))
    assert not said(issues, *FATAL)
    assert f"{name}.csv" in said(issues, "warning")
    assert content_of(db) == CONTENT


@pytest.mark.parametrize("damage", ['"open', "nul\0", "x" * 40_000], ids=["quote", "nul", "long"])
@pytest.mark.parametrize(
    ("table", "name", "text"),
    [
        ("outages", "outages", LOG),
        ("outages", "events", LOG.replace("unit_id,started", "Unit,Event Start")),
        ("decisions", "decisions", DECISIONS),
        ("diagnostics", "diagnostics", TESTS),
        ("cures", "cures", CURES),
    ],
    ids=range(5),
)
def test_a_damaged_file_stops_the_run_and_names_the_way_out(tmp_path, table, name, text, damage):
    log = {"outages": LOG.format("fault")} if table == "decisions" else {}
    folder = write_files(tmp_path, **CLEAN, **log, **{name: text.format(damage)})
    assert f"set {table} = false under [files]" in said(ingested(folder)[1], "error")
    _, issues = ingested(write_files(folder, settings=f"[files]\n{table} = false"))
    assert not said(issues, *FATAL)
    assert name not in said(issues, "warning")


def test_a_log_that_a_crash_has_filled_with_zeros_stops_the_run(tmp_path):
    assert "outages.csv" in said(ingested(write_files(tmp_path, **CLEAN, outages=b"\0" * 500))[1], "error")


def test_beside_a_log_a_decision_that_is_not_one_of_ours_is_an_error(tmp_path):
    folder = write_files(
        tmp_path, **CLEAN, outages=LOG.format("x"), decisions="unit_id,date,cause\nA,2020-04-21,approved"
    )
    assert "set decisions = false under [files]" in said(ingested(folder)[1], "bad row")


@pytest.mark.parametrize(
    ("cells", "stops"), [(("no", "rotor", "no"), False), (("x", "bars", "rotor"), False), (("yes", "yse", "no"), True)]
)
def test_a_column_called_remove_may_be_the_users_own(tmp_path, cells, stops):
    header, *rows = CLEAN["failures"].splitlines()
    failures = "\n".join([f"{header},remove", *map(",".join, zip(rows, cells, strict=True))])
    db, issues = ingested(write_files(tmp_path, **CLEAN | {"failures": failures}), append=True)
    assert ("remove = false" in said(issues, *FATAL)) == stops
    assert stops or content_of(db) == CONTENT
