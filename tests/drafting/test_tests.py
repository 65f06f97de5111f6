"""What `init --from` makes of diagnostic tests, cures and a register's own words for a kind."""

import tomllib

import pytest

from pipeline.drafting.draft import draft_settings
from tests.fleets import ingested, write_files
from tests.ingest.reading import CLEAN, FATAL, said, with_column, write_workbook

REGISTER = {table: CLEAN[table] for table in ("units", "hours")}
DAYS = [f"{unit},20{year}-03-24" for unit in "ABCD" for year in (19, 20)]
BOOKS = {
    "wide": "Machine,Taken on,Qm A (mV),Qm B (mV),PI,Ozone (ppm),Remarks\n"
    + "\n".join(f"{day},12{at},130,2.{at},0.1,no fault found" for at, day in enumerate(DAYS)),
    "spans": "Machine,Date tested,Qm (mV),,,,PI\n,,U,,V,,\n,,+,-,+,-,\n"
    + "\n".join(f"{day},12{at},130,140,150,2.5" for at, day in enumerate(DAYS)),
    "long": "Machine,Date,What,Figure,Unit\n"
    + "\n".join(f"{day},{test}" for day in DAYS for test in ("PD,120,mV", "Insulation resistance,2.5,GΩ")),
}


@pytest.mark.parametrize("name", ["Book1", "Stator fault finding"])
@pytest.mark.parametrize(("form", "readings"), [("wide", 24), ("long", 16), ("spans", 40)])
def test_a_workbook_of_tests_is_never_offered_as_failures(tmp_path, name, form, readings):
    write_workbook(write_files(tmp_path, **REGISTER) / f"{name}.xlsx", Sheet1=BOOKS[form])
    draft = draft_settings(tmp_path)
    assert tomllib.loads(draft.text)["files"]["diagnostics"] == f"{name}.xlsx"
    assert "failures =" not in draft.text
    assert ("'Ozone (ppm)'" in " ".join(draft.remarks)) == (form == "wide")
    assert "worse =" not in "".join(map(str, draft.lines))
    db, issues = ingested(write_files(tmp_path, settings=draft.text))
    assert not said(issues, *FATAL)
    assert db.execute("SELECT count(*) FROM diagnostics").fetchall() == [(readings,)]


def test_failures_with_a_word_on_their_inspection_stay_failures(tmp_path):
    failures = with_column("failures", "Inspection,Found by", "poor,Inspection")
    draft = draft_settings(
        write_files(tmp_path, **REGISTER, breakdowns=failures, cures="dimension,name,date\nplant,Fell,2020")
    )
    files = tomllib.loads(draft.text)["files"]
    assert (files["failures"], files["cures"]) == ("breakdowns.csv", "cures.csv")
    assert "diagnostics" not in files
    assert "columns.cures" not in draft.text


@pytest.mark.parametrize("header", ["Object Type", "OBJART"])
def test_a_column_of_hydro_and_turbo_is_offered_as_kind(tmp_path, header):
    units = with_column("units", header, "GEN-HYDRO", "GEN-TURBO")
    draft = draft_settings(write_files(tmp_path, units=units, hours=CLEAN["hours"]))
    offered = {(line.section, line.key): line.value for line in draft.lines}
    assert offered["columns.units", "kind"] == header
    assert (offered["values.kind", "GEN-HYDRO"], offered["values.kind", "GEN-TURBO"]) == ("hydro", "turbo")
