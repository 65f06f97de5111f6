"""`init --from` on unedited exports: accepting the few lines that it marks gives the fleet that was exported."""

import csv
import re
import shutil
import tomllib

import pyarrow.parquet
import pytest

import pipeline
from pipeline.drafting.draft import draft_settings
from pipeline.ingest.fleet import load_fleet
from pipeline.ingest.issues import FATAL
from pipeline.ingest.layout.mappings import check_mappings
from pipeline.outages.settling import settle_outages
from pipeline.settings import load_settings
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect
from tests.drafting import exports
from tests.drafting.exports import write_csv
from tests.fleets import write_files

UNITS = "unit_id,cooling,area_m2\nA1,air,100\nA2,air,100\nB1,air,100"
HOURS = "unit_id,year,hours\nA1,2020,5000\nA2,2020,5000\nB1,2020,5000"


def settled(source, path):
    """Saves the draft with its SETTLE lines accepted as they stand, and gives their number."""
    text, count = re.subn(r"(?m)^# (.* = .*  # SETTLE)", r"\1", draft_settings(source).text)
    path.write_text(text, encoding="utf-8")
    return count


def loaded(source, path):
    db, settings = connect(), load_settings(path)
    schema.create(db)
    issues = load_fleet(db, source, settings).issues
    settle_outages(db, settings, issues)
    assert issues.describe(*FATAL) == ""
    return lambda query: db.execute(query).fetchall()


def drafted(folder, **files):
    return tomllib.loads(draft_settings(write_files(folder, **files)).text)


@pytest.mark.parametrize("export", exports.ALL)
def test_a_few_edits_give_the_exported_fleet(export, tmp_path):
    source = tmp_path / "in"
    source.mkdir()
    export(source)
    assert settled(source, tmp_path / "draft.toml") <= 5
    everything = re.sub(r'(?m)^# (\S+ = |".*" = )', r"\1", (tmp_path / "draft.toml").read_text(encoding="utf-8"))
    (tmp_path / "all.toml").write_text(everything, encoding="utf-8")
    check_mappings(load_settings(tmp_path / "all.toml"))
    if export is exports.yearly_files:
        # Nothing in its files shows the order, so this is the user's to correct.
        text = (tmp_path / "draft.toml").read_text(encoding="utf-8")
        (tmp_path / "draft.toml").write_text(text.replace('= "day-first"', '= "month-first"'), encoding="utf-8")
    ask = loaded(source, tmp_path / "draft.toml")
    assert ask("SELECT count(*) FROM units") == [(6,)]
    assert ask("SELECT sum(hours) FROM hours")[0][0] == pytest.approx(exports.TOTAL_HOURS)
    failed = ask("SELECT year(date), month(date) FROM failures WHERE cause = 'insulation' ORDER BY 1")
    assert failed == [(2020, 3), (2021, 11)]
    if export is not exports.yearly_files:
        plants = ask("SELECT plant FROM failures JOIN units USING (unit_id) WHERE cause = 'insulation' ORDER BY date")
        assert plants == [("Vale",), ("Moor",)]
    if export in (exports.maintenance_system, exports.german, exports.planners_workbook, exports.one_sheet):
        assert ask("SELECT cooling, area_m2 FROM units ORDER BY ALL") == sorted(unit[5:7] for unit in exports.UNITS)


def test_the_command_leads_to_a_report(cli, tmp_path):
    source = tmp_path / "my exports"
    exports.maintenance_system(source)
    status, out, _ = cli("init", tmp_path / "work", "--from", source)
    settings = tmp_path / "work" / "statorwatch.toml"
    assert (status, list((tmp_path / "work").iterdir())) == (0, [settings])
    assert '[values.cause] Groundwall = "insulation"' in out
    assert f'statorwatch check "{source}" --config' in out
    assert cli("init", tmp_path / "work", "--from", source)[0] == 2
    assert "value 'Groundwall'" in cli("check", source, "--config", settings)[2]
    settings.write_text(settings.read_text(encoding="utf-8").replace("# Groundwall", "Groundwall"), encoding="utf-8")
    assert pipeline.run(source, tmp_path / "out", config=settings).report.is_file()


@pytest.mark.parametrize("files", [{}, {"empty": ""}, {"broken": b"PK\x03\x04 nothing"}])
def test_input_with_no_table_is_refused(cli, tmp_path, files):
    status, _, errors = cli("init", tmp_path / "work", "--from", write_files(tmp_path / "in", **files))
    assert (status, (tmp_path / "work").exists()) == (2, False)
    assert "no table" in errors


def test_nothing_is_held_against_the_insulation_on_a_guess(tmp_path):
    events = "Machine,Day,Category\nA1,2020-03-01,Stator ground\nB1,2020-04-01,Not a test"
    draft = drafted(tmp_path / "a", units=UNITS, hours=HOURS, jobs=events)
    assert "failures" not in draft["files"]
    draft = drafted(tmp_path / "b", units=UNITS, hours=HOURS, failures=events.replace("Category", "Cause"))
    assert draft["values"]["cause"] == {}


def test_ratings_are_not_overruled_by_a_default_area(tmp_path):
    units = "unit_id,kind,RATED_MVA\nA1,hydro,100\nA2,hydro,100\nB1,hydro,250"
    assert "[defaults]" not in draft_settings(write_files(tmp_path, units=units, hours=HOURS)).text


def test_words_that_are_run_together_are_clues(tmp_path):
    units = "ASSETNUM,SITEID\nA1,Vale\nA2,Vale\nB1,Moor"
    failures = "ASSETNUM,REPORTDATE,FAILURECODE\nA1,2020-03-14,FOD\nB1,2020-06-22,FOD"
    draft = drafted(tmp_path, units=units, hours=HOURS, failures=failures)
    assert (draft["columns"]["units"]["plant"], draft["columns"]["failures"]["cause"]) == ("SITEID", "FAILURECODE")
    assert draft["values"]["cause"] == {"FOD": "external"}


def test_a_known_header_over_other_cells_is_switched_off(tmp_path):
    units = "Unit,Cooling,Area\nA1,Once through,North\nA2,Tower,North\nB1,Tower,South"
    assert drafted(tmp_path, units=units, hours=HOURS)["columns"]["units"] == {
        "unit_id": "Unit",
        "cooling": False,
        "area_m2": False,
    }


def test_an_id_that_is_only_near_is_doubtful(tmp_path):
    units = "unit_id\nNorthfield 1\nNorthfield 2\nSouthgate 1"
    hours = "unit_id,year,hours\nNORTHFIELD-01,2020,1\nNorthfield 2,2020,1\nSouthgte 1,2020,1"
    text = draft_settings(write_files(tmp_path, units=units, hours=hours)).text
    assert tomllib.loads(text)["values"]["unit_id"] == {"NORTHFIELD-01": "Northfield 1"}
    assert '# "Southgte 1" = "Southgate 1"  # SETTLE' in text


def test_outage_codes_are_suggested_from_their_descriptions(tmp_path):
    log = "Unit,Start,End,Outage type,Code,Remarks\n" + "".join(
        f"A1,2020-0{month}-01,2020-0{month}-20,Z,{code},{text}\n"
        for month, (code, text) in enumerate(
            [("G7", "Stator winding fault"), ("G8", "Stator cooling leak"), ("G9", "Stator check"), ("B1", "Tube")], 1
        )
    )
    text = draft_settings(write_files(tmp_path, units=UNITS, hours=HOURS, log=log)).text
    assert '# winding_codes = ["G7"]  # SETTLE' in text
    assert '# doubtful_codes = ["G9"]' in text
    assert '[values.event_type]\n# Z = "forced"' in text


def test_any_header_or_value_makes_valid_settings(tmp_path):
    odd = 'Unit "id" \\ [a]\n# = b'
    write_csv(tmp_path / "reg [1].csv", [[odd, "Cooling", "Maker"], ["A1", 'air = "x"', "M"], ["A2", "H\\2", "M"]])
    write_csv(tmp_path / "hours.csv", [["unit_id", "year", "hours"], ["A1", 2020, 10], ["A2", 2020, 10]])
    settled(tmp_path, tmp_path / "draft.toml")
    assert loaded(tmp_path, tmp_path / "draft.toml")("SELECT unit_id FROM units ORDER BY 1") == [("A1",), ("A2",)]


def test_the_iaea_files_as_published(shared, tmp_path):
    assert settled(shared / "iaea-pris", tmp_path / "draft.toml") == 1
    draft, by_hand = (load_settings(path) for path in (tmp_path / "draft.toml", shared / "iaea-pris/statorwatch.toml"))
    assert draft.files == by_hand.files
    assert all(draft.columns[table].items() >= by_hand.columns[table].items() for table in ("units", "hours"))
    assert draft.defaults.cooling == "hydrogen"
    assert loaded(shared / "iaea-pris", tmp_path / "draft.toml")("SELECT sum(hours) FROM hours") == [(103_310_898,)]


@pytest.mark.parametrize(
    ("file", "key", "started", "ended"),
    [
        ("caiso_2024q1.csv", "RESOURCE ID", "CURTAILMENT START DATE TIME", "CURTAILMENT END DATE TIME"),
        ("entsoe_france.parquet", "unit_eic", "outage_start", "outage_end"),
    ],
)
def test_public_outage_logs_join_a_register(shared, tmp_path, file, key, started, ended):
    path = shutil.copy(shared / "outages" / file, tmp_path)
    if file.endswith(".csv"):
        ids = {row[key] for row in csv.DictReader((tmp_path / file).read_text(encoding="utf-8").splitlines())}
    else:
        ids = set(pyarrow.parquet.read_table(path)[key].drop_null().to_pylist())
    write_csv(tmp_path / "units.csv", [["unit_id", "cooling", "area_m2"], *([unit, "air", 100] for unit in ids)])
    write_csv(tmp_path / "hours.csv", [["unit_id", "year", "hours"], *([unit, 2024, 100] for unit in ids)])
    draft = tomllib.loads(draft_settings(tmp_path).text)
    assert draft["files"]["outages"] == file
    assert draft["columns"]["outages"].items() >= {"unit_id": key, "started": started, "ended": ended}.items()
