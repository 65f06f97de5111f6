"""Tests as engineers keep them. Each expected figure is converted by hand."""

import pytest

from tests.fleets import write_files
from tests.ingest.reading import CLEAN, FATAL, rows_in, said, write_workbook

OZONE = '[diagnostics.tests.ozone_ppm]\nworse = "higher"\nfactors = { ppb = 0.001 }\n'
SCORES = '[diagnostics.tests.inspection]\nworse = "lower"\nwatch = 7\nalarm = 3\n'


def readings(folder):
    tables, issues = rows_in(folder)
    rows = tables.get("diagnostics", [])
    return sorted(((r["test"], r["value"], r["phase"], r["bound"]) for r in rows), key=str), issues


def read(tmp_path, text, settings=""):
    return readings(write_files(tmp_path, **CLEAN, diagnostics=text, settings=settings))


def wide(header, cells):
    return f"unit_id,date,{header}\nA,2021-03-04,{cells}\n"


def expected(*rows):
    return sorted(((*row, None, None)[:4] for row in rows), key=str)


@pytest.mark.parametrize(
    ("header", "cell", "reading"),
    [
        ("qm_mv", "2500", ("qm_mv", 2500)),
        ("Qm+ Phase A (mV)", "120", ("qm_mv", 120, "A +")),
        ("Qm- B [mV]", "-95", ("qm_mv", 95, "B -")),
        ("PD_V_C1_neg_mV", "40", ("qm_mv", 40, "V C1 -")),
        ("Partial discharge - W", "0.25 V", ("qm_mv", 250, "W")),
        ("P.I.", "1.1", ("pi", 1.1)),
        ("Polarisation Index (IR10/IR1) Y", "3.25", ("pi", 3.25, "Y")),
        ("IR 1 min @ 40°C (GΩ)", "2.5", ("ir_mohm", 2500)),
        ("Insulation resistance (MOhm)", '">10,000"', ("ir_mohm", 10_000, None, "above")),
        ("IR (MΩ)", ">100 GΩ", ("ir_mohm", 100_000, None, "above")),
        ("IR (MΩ)", "5000+", ("ir_mohm", 5000, None, "above")),
        ("IR (MΩ)", "<1", ("ir_mohm", 1, None, "below")),
        ("Megger 5 kV", "OL", ("ir_mohm", None, "5 KV", "above")),
        ("ir_gohm", "INF", ("ir_mohm", None, None, "above")),
        ('"R60, МОм"', "850", ("ir_mohm", 850)),
        ("Tan δ (‰)", "12", ("tan_delta_pct", 1.2)),
        ("tan delta @0.2Un (x10-3)", "15", ("tan_delta_pct", 1.5)),
        ("Dissipation factor (fraction)", "0.025", ("tan_delta_pct", 2.5)),
        ("Tan delta", "1.8 %", ("tan_delta_pct", 1.8)),
        ("Tan delta tip-up (%)", "4.5", ("tip_up_pct", 4.5)),
        ("Δ tan δ (%)", "-0.1", ("tip_up_pct", -0.1)),
        ("Visual inspection", "Poor - loose wedges", ("inspection", 2)),
        ("Condition", "FAIR", ("inspection", 1)),
        ("Ozone (ppb)", "250", ("ozone_ppm", 0.25)),
        ("Ozone (ppm)", "0.3", ("ozone_ppm", 0.3)),
    ],
)
def test_a_column_per_test(tmp_path, header, cell, reading):
    found, issues = read(tmp_path, wide(header, cell), OZONE)
    assert found == expected(reading)
    assert not said(issues, *FATAL, "warning")


FORMS = {
    "long, with Unit as the unit of measure": "Generator,Test date,Parameter,Result,Unit,Phase\n"
    "A,2021-03-04,Qm,120,mV,A\nA,2021-03-04,Qm,130,mV,Phase B\nA,2021-03-04,IR,2.5,GΩ,\nA,2021-03-04,PI,N/A,,\n",
    "long, with a column per phase": "Unit,Date,Test,A,B\nA,2021-03-04,Qm (mV),120,130\n"
    "\nA,2021-03-04,PI,not tested,-\n",
    "phases under their test": "Unit,Date,Qm (mV),,IR (GΩ)\n,,A,B,\nA,2021-03-04,120,130,2.5\n",
    "tests above the header": ",,Qm (mV),,\nUnit,Date,A,B,IR (GΩ)\nA,2021-03-04,120,130,2.5\n",
    "a row of units": "Unit,Date,Qm A,Qm B,IR\n-,-,mV,mV,GΩ\nA,2021-03-04,120,130,2.5\n",
    "a row per phase": "Unit;Date;Phase;Qm (mV);IR (GΩ);Temp (°C)\nA;24.03.2021;a;120;;21\nA;24.03.2021;b;130;;21\n"
    "A;24.03.2021;;;2,5;21\n",
    "the rotor among them": "unit_id,date,component,test,value,phase\nA,2021-03-04,Stator,qm_mv,120,A\n"
    "A,2021-03-04,Stator,qm_mv,130,B\nA,2021-03-04,Stator,ir_mohm,2500,\nA,2021-03-04,Rotor,ir_mohm,4,\n",
}
SAME = expected(("qm_mv", 120, "A"), ("qm_mv", 130, "B"), ("ir_mohm", 2500))


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_readings(tmp_path, form):
    found, issues = read(tmp_path, FORMS[form])
    assert found == [row for row in SAME if "IR" in FORMS[form].upper() or row[0] == "qm_mv"]
    assert not said(issues, *FATAL, "warning")


def test_a_sheet_for_each_test(tmp_path):
    sheets = {"PD (mV)": "Unit,Date,A,B\nA,2021-03-04,120,130", "Readings": "Unit,Date,IR (GΩ)\nA,2021-03-04,2.5"}
    write_workbook(write_files(tmp_path, **CLEAN) / "Test results.xlsx", **sheets)
    assert readings(tmp_path)[0] == SAME


@pytest.mark.parametrize(
    ("header", "cell", "severity", "setting"),
    [
        ("Rotor IR (MΩ)", "4", "warning", "[diagnostics.tests.NAME]"),
        ("IR 10 min (MΩ)", "4000", "warning", "[values.test]"),
        ("Inspection (rotor)", "poor", "warning", "[diagnostics.tests.NAME]"),
        ("Winding resistance (mΩ)", "4.1", "warning", "[diagnostics.tests.NAME]"),
        ("IR test", "Pass", "warning", "`unused` under [input]"),
        ("PD (pC)", "9000", "warning", "`factors` under [diagnostics.tests.qm_mv]"),
        ("IR", "2.5", "bad row", "`unit` under [diagnostics.tests.ir_mohm]"),
        ("Tan delta", "0.012", "bad row", "`unit` under [diagnostics.tests.tan_delta_pct]"),
        ("Inspection", "4", "bad row", "[diagnostics.tests.inspection]"),
        ("Inspection", "Good (but severe cracking)", "bad row", "grades"),
        ("Inspection", "B", "bad row", "grades"),
        ("Qm (mV)", "high", "bad row", "grades"),
        ("Qm (mV)", "12 pC", "bad row", "factors"),
    ],
)
def test_what_is_not_known_is_not_guessed(tmp_path, header, cell, severity, setting):
    found, issues = read(tmp_path, wide(f"PI,{header}", f"2.5,{cell}"))
    assert found == expected(("pi", 2.5))
    assert setting in said(issues, severity)


@pytest.mark.parametrize(
    ("header", "cell", "settings", "reading"),
    [
        ("IR", "2.5", '[diagnostics.tests.ir_mohm]\nunit = "GΩ"', ("ir_mohm", 2500)),
        ("Inspection", "4", '[diagnostics.tests.inspection.grades]\n4 = "poor"', ("inspection", 2)),
        ("Inspection (0-10)", "4", SCORES, ("inspection_score", 4)),
        ("Inspection", "good", SCORES, ("inspection", 0)),
        ("PD (pC)", "9000", '[diagnostics.tests.pd_pc]\nworse = "higher"', ("pd_pc", 9000)),
        ("Vibration (mm/s)", "3", '[diagnostics.tests.vibration]\nworse = "higher"', ("vibration", 3)),
        ("smart_5", "8", '[diagnostics.tests.smart_5]\nworse = "higher"', ("smart_5", 8)),
        ("Wedges", "good", '[diagnostics.tests.wedges]\nworse = "lower"', ("wedges", 2)),
        ("Kpol", "2", '[columns.diagnostics]\npi = "Kpol"', ("pi", 2)),
        ("Kpol", "2", '[values.test]\nKpol = "pi"', ("pi", 2)),
    ],
)
def test_the_named_setting_settles_it(tmp_path, header, cell, settings, reading):
    found, issues = read(tmp_path, wide(header, cell), settings)
    assert found == expected(reading)
    assert not said(issues, *FATAL, "warning")


def test_an_unknown_test_in_a_list_is_named_with_its_first_row(tmp_path):
    found, issues = read(tmp_path, "unit_id,date,test,value\nA,2021-03-04,pi,2\nA,2021-03-04,NQN,5\nB,2021-03-04,NQN,6")
    assert found == expected(("pi", 2))
    assert "row 3, test, NQN: This is not a known test. 2 readings are not used" in said(issues, "warning")


@pytest.mark.parametrize(("header", "cell", "value"), [("IR", "850", 850), ("Tan δ (%)", "0.012", 0.012)])
def test_a_unit_that_may_be_another_brings_a_warning(tmp_path, header, cell, value):
    found, issues = read(tmp_path, wide(header, cell))
    assert found[0][1] == value
    assert "unit of measure assumed" in said(issues, "warning")


def test_a_discharge_with_three_decimals_may_be_thousands(tmp_path):
    assert "may separate thousands" in said(read(tmp_path, wide("Qm (mV)", "1.250"))[1], "warning")


def test_beside_another_id_unit_may_be_a_number_within_the_plant(tmp_path):
    found, issues = read(tmp_path, "Generator,Unit,Date,PI\nA,2,2021-03-04,2.5")
    assert found == expected(("pi", 2.5))
    assert not said(issues, *FATAL, "warning")
