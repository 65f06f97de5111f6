"""No run removes or shrinks stored history unless that is asked for, and every run that does can be undone."""

import shutil

import pytest

import pipeline
from pipeline.ingest.outcome import RefusedInput
from pipeline.ingest.tables import TABLES
from pipeline.running.context import Request, Run
from pipeline.running.loading import load_input, warnings_of
from pipeline.settings import find_settings, load_settings
from pipeline.warehouse.opening import open_read_only
from pipeline.warehouse.workspace import open_workspace
from tests.fleets import published, write_files

UNITS = "unit_id,cooling,area_m2,commissioned\n"
HOURS = "unit_id,year,hours\n"
MONTHS = "unit_id,year,month,hours\n"
READINGS = "unit_id,date,total_hours\n"
LOG = "unit_id,started,ended,event_type,cause_code\n"
#: A and B have yearly hours, M monthly ones, and R a meter. N has not run yet, and has no area.
TINY = {
    "units": UNITS + "".join(f"{unit},air,100,2020-01-01\n" for unit in "ABMR") + "N,air,,2026-01-01",
    "hours": "unit_id,year,hours,starts\n" + "".join(f"{u},{y},5000,7\n" for u in "AB" for y in range(2020, 2026)),
    "hours_months": MONTHS + "".join(f"M,2025,{month},700\n" for month in range(1, 13)),
    "hours_meter": READINGS + "R,2023-12-31,1000\nR,2024-12-31,6000\nR,2025-12-31,7000",
    "failures": "unit_id,date,bars_replaced\nA,2022-03-01,1\nB,2023-04-01,1\nB,2023-04-01,2",
    "rewinds": "unit_id,date,contractor\nB,2024-05-01,Acme",
    "moves": "unit_id,date,plant\nM,2025-06-01,North",
    "plans": "unit_id,year,hours\nA,2026,100",
    "outages": LOG + "A,2024-02-01 10:00,2024-03-01 10:00,U1,4520\nR,2024-08-01 10:00,2024-09-01 10:00,U1,4520",
    "decisions": "unit_id,date,cause\nA,2024-02-01,insulation",
}


def load(source, out, **options):
    """The first stage alone, published. Gives its warnings."""
    settings = load_settings(find_settings(source))
    with open_workspace(out, "1GB") as workspace:
        run = Run(Request(source, out, **options), settings, (), workspace)
        load_input(run)
        warnings = warnings_of(run)
        workspace.publish()
    return warnings


def history_of(out):
    with open_read_only(out / "warehouse.duckdb") as db:
        return {
            table: db.execute(f"SELECT {', '.join(f.name for f in fields)} FROM {table} ORDER BY ALL").fetchall()
            for table, fields in TABLES.items()
        }


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny")
    load(write_files(folder / "in", **TINY), folder / "out")
    return folder / "out"


@pytest.fixture
def out(tiny, tmp_path):
    return shutil.copytree(tiny, tmp_path / "out")


@pytest.fixture
def append(out, tmp_path):
    def call(skip=False, **files):
        shutil.rmtree(tmp_path / "new", ignore_errors=True)
        return load(write_files(tmp_path / "new", **files), out, append=True, skip_bad_rows=skip)

    return call


BAD_CORRECTIONS = {
    "retired before commissioning": {"units": "unit_id,retired\nA,2015"},
    "has a failure on 2022-03-01": {"units": "unit_id,commissioned\nA,2024"},
    "has a rewind on 2024-05-01": {"units": "unit_id,retired\nB,2023"},
    "has a move on 2025-06-01": {"units": "unit_id,retired\nM,2025-05-01"},
    "has no area_m2": {"units": "unit_id,area_m2\nA,"},
    "conflicting duplicates": {"hours": HOURS + "A,2025,1\nA,2025,2"},
    "5,000 hours stored for 2025, which 400 for part": {"hours": MONTHS + "A,2025,12,400"},
    "which 4,400 for part": {"hours": MONTHS + "".join(f"A,2025,{month},400\n" for month in range(1, 12))},
    "8,400 hours stored for 2025, which 400": {"hours": "unit_id,date,hours\nM,2025-12-31,400"},
    "which this blank would replace": {"hours": HOURS + "A,2025,"},
    "add up to": {"hours": MONTHS + "M,2025,1,2000"},
    "is also in": {"hours": HOURS + "R,2025,3000"},
    "does not fit what an earlier run loaded. Unit A, 2025": {
        "hours": READINGS + "A,2024-12-31,20000\nA,2025-12-31,21000"
    },
    "cannot have gone back": {"hours": READINGS + "R,2024-12-31,10"},
    "does not fit what an earlier run loaded. Unit R's meter": {"hours": READINGS + "R,2024-12-31,8000"},
    "does not fit what an earlier run loaded. Unit N has no area": {"hours": HOURS + "N,2026,10"},
    "2 failures stored for this day": {"failures": "unit_id,date\nB,2023-04-01"},
    "not commissioned until": {"failures": "unit_id,date,remove\nA,2022-03-01,yes\nA,2012-03-01,"},
    "removal held back": {"rewinds": "unit_id,date,remove\nB,2024-05-01,yes\nB,2024-13-45,"},
    "another decision": {"decisions": "unit_id,date,cause\nA,2024-02-01,test\nA,2024-02-01,ignore"},
    "also has the decision insulation, dated 2024-02-01": {"decisions": "unit_id,date,cause\nA,2024-02-10,ignore"},
    "stored with a later end": {"outages": LOG + "A,2024-02-01 10:00,2023-03-01 10:00,U1,4520"},
    "has a failure in the outage log on 2024-08-01": {"units": "unit_id,commissioned\nR,2024-10-01"},
}


@pytest.mark.parametrize("words", BAD_CORRECTIONS)
def test_a_correction_that_is_set_aside_leaves_the_earlier_rows(tiny, out, append, words):
    warnings = append(skip=True, **BAD_CORRECTIONS[words])
    assert words in warnings
    assert "Set aside" in warnings
    assert history_of(out) == history_of(tiny)
    assert published(out, "FROM changes") == []
    assert not (out / "backups").exists()


def test_the_new_row_is_blamed_and_the_good_ones_beside_it_are_taken(out, append):
    files = {"units": "unit_id,retired\nB,2030\nA,2021", "failures": "unit_id,date\nA,2025-01-05"}
    with pytest.raises(
        pipeline.InputError, match=r"(?s)units\.csv, row 3, column 'retired', value '2021-12-31'.*has 1 error"
    ):
        append(**files)
    append(skip=True, **files)
    assert published(out, "SELECT unit_id FROM units WHERE retired IS NOT NULL") == [{"unit_id": "B"}]
    assert len(published(out, "FROM failures WHERE unit_id = 'A' AND from_outage IS NULL")) == 2


def test_a_stored_row_that_new_settings_condemn_stops_the_run(tmp_path):
    files = {"units": "unit_id,area_m2\nA,99", "hours": HOURS + "A,2020,10", "settings": "defaults.cooling = 'air'"}
    load(write_files(tmp_path / "in", **files), tmp_path)
    new = write_files(tmp_path / "new", hours=HOURS + "A,2021,10", settings="")
    with pytest.raises(pipeline.InputError, match=r"An earlier run loaded this row\. Unit A has no cooling"):
        load(new, tmp_path, append=True, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ("".join(f"A,2025,{month},400,\n" for month in range(1, 13)), 4800),
        ("A,2025,,,yes\nA,2025,12,400,", 400),
    ],
)
def test_months_replace_a_year_if_all_are_there_or_it_is_removed(out, append, rows, total):
    append(hours="unit_id,year,month,hours,remove\n" + rows)
    assert published(out, "SELECT sum(hours) AS h FROM hours WHERE unit_id = 'A' AND year = 2025") == [{"h": total}]


@pytest.mark.parametrize(
    ("table", "file", "key", "rows"),
    [
        ("hours", "hours", "year,remove\nA,2021", 1),
        ("hours", "hours", "year,month,remove\nM,2025,3", 1),
        ("hours", "hours", "year,remove\nM,2025", 12),
        ("meter_readings", "hours", "date,remove\nR,2024-12-31", 1),
        ("failures", "failures", "date,remove\nB,2023-04-01", 2),
        ("rewinds", "rewinds", "date,remove\nB,2024-05-01", 1),
        ("moves", "moves", "date,remove\nM,2025-06-01", 1),
        ("plans", "plans", "year,remove\nA,2026", 1),
        ("outages", "outages", "started,remove\nA,2024-02-01 10:00", 1),
        ("decisions", "decisions", "date,remove\nA,2024-02-01", 1),
        ("decisions", "decisions", "date,cause,remove\nA,2024-02-01,", 1),
    ],
)
def test_remove_deletes_the_rows_with_its_key_and_can_be_undone(tiny, out, append, table, file, key, rows):
    before = history_of(tiny)[table]
    append(**{file: f"unit_id,{key},yes"})
    after = history_of(out)[table]
    assert (len(before) - len(after), set(after) < set(before)) == (rows, True)
    assert len(published(out, f"FROM changes WHERE table_name = '{table}' AND change = 'removed'")) == rows
    if table != "plans":
        (backup,) = (out / "backups").iterdir()
        assert backup.read_bytes() == (tiny / "warehouse.duckdb").read_bytes()


def test_a_removed_unit_takes_its_rows_and_removing_it_again_changes_nothing(tiny, out, append):
    assert "1 of decisions, 1 of failures, 6 of hours, 1 of outages, 1 of plans" in append(
        units="unit_id,remove\nA,yes"
    )
    assert "nothing to remove" in append(units="unit_id,remove\nA,yes")
    assert history_of(out) == {name: [r for r in rows if r[0] != "A"] for name, rows in history_of(tiny).items()}
    assert len(list((out / "backups").iterdir())) == 1


def test_an_event_is_re_dated_together_with_its_unit(out, append):
    append(units="unit_id,commissioned\nA,2023", failures="unit_id,date,remove\nA,2022-03-01,yes\nA,2023-03-01,")
    dates = published(out, "SELECT date::VARCHAR AS day FROM failures WHERE unit_id = 'A' AND from_outage IS NULL")
    assert dates == [{"day": "2023-03-01"}]


def test_columns_that_a_file_lacks_keep_their_values_and_a_blank_is_reported(out, append):
    warnings = append(
        hours=HOURS + "A,2025,2000",
        units="unit_id,commissioned\nA,",
        units_ratings="unit_id,rating_mw\nB,50",
    )
    assert published(out, "SELECT starts FROM hours WHERE hours = 2000") == [{"starts": 7}]
    assert published(out, "SELECT unit_id FROM units WHERE commissioned IS NULL") == [{"unit_id": "A"}]
    assert "commissioned is now blank in 1 row of units" in warnings
    assert "had 5,000 hours for 2025" in warnings
    assert next((out / "backups").iterdir()).name in warnings


def test_a_bare_year_is_matched_by_its_settled_day_and_marks_no_stored_row(out, append):
    for _ in range(2):
        append(units="unit_id,retired\nA,2025-03-01", failures="unit_id,date\nA,2025")
    query = "SELECT date::VARCHAR, rough_date FROM failures WHERE unit_id = 'A' AND from_outage IS NULL ORDER BY 1"
    assert [tuple(row.values()) for row in published(out, query)] == [("2022-03-01", None), ("2025-03-01", True)]


@pytest.mark.parametrize(
    ("stored", "new", "days", "words"),
    [
        ("2021,,3", "2021-03-09,", ["2021-03-09 3"], "taken as one"),
        ("2021-03,,3", "2021-03-09,\nA,2021-03-20,", ["2021-03-09 3", "2021-03-20"], "taken as one"),
        ("2021-03-09,,3", "2021,", ["2021-03-09 3"], "taken as one"),
        ("2021,,3", "2021,\nA,2021-03-09,", ["2021-03-09", "2021-07-01 3"], None),
        ("2021,test,3", "2021-03-09,", ["2021-03-09", "2021-07-01 3"], "a row for 2021-07-01 with remove = yes"),
        ("2021-03,,3", "2021-04-09,", ["2021-03-15 3", "2021-04-09"], None),
    ],
)
def test_a_failure_that_comes_again_with_or_without_its_day_is_one(out, append, stored, new, days, words):
    append(failures=f"unit_id,date,cause,bars_replaced\nA,{stored}")
    warnings = append(failures=f"unit_id,date,cause\nA,{new}")
    query = "SELECT concat_ws(' ', date, bars_replaced) AS day FROM failures WHERE year(date) = 2021 ORDER BY 1"
    assert [row["day"] for row in published(out, query)] == days
    assert words in warnings if words else "without its day" not in warnings


def test_a_failure_that_is_given_its_day_by_a_removal_is_not_warned_of(append):
    append(failures="unit_id,date\nA,2021")
    assert "may be the same" not in append(failures="unit_id,date,remove\nA,2021,yes\nA,2021-03-09,")


def counted_outages(out):
    return [row["unit_id"] for row in published(out, "FROM failures WHERE from_outage ORDER BY unit_id")]


def test_an_outages_end_can_be_appended_alone(out, append):
    append(outages="unit_id,started,ended,description\nR,2024-08-01 10:00,2024-08-11 10:00,Repaired")
    assert published(out, "SELECT hours FROM outage_episodes WHERE unit_id = 'R'") == [{"hours": 240}]
    assert counted_outages(out) == ["A", "R"]


def test_outages_that_start_together_are_told_apart_by_their_codes(out, append):
    derating = "R,2024-08-01 10:00,2024-08-0{} 10:00,D1,1000\n"
    append(outages=LOG + derating.format(2) + "R,2024-08-01 10:00,2024-09-01 10:00,U1,4520")
    append(outages=LOG + derating.format(3))
    ends = published(out, "SELECT cause_code, ended::DATE::VARCHAR AS day FROM outages WHERE unit_id = 'R' ORDER BY 1")
    assert [tuple(row.values()) for row in ends] == [("1000", "2024-08-03"), ("4520", "2024-09-01")]


def test_a_failure_that_the_log_no_longer_gives_is_reported_unless_it_was_decided(out, append):
    warnings = append(
        outages=LOG + "R,2024-08-01 10:00,2024-09-01 10:00,U1,1000", decisions="unit_id,date,cause\nA,2024-02-01,ignore"
    )
    assert "failure no longer counted (1)\n  outages.csv, row 2: The last run counted unit R's" in warnings
    assert counted_outages(out) == []


def test_a_decision_can_be_changed_under_another_of_the_outages_days(out, append):
    append(decisions="unit_id,date,cause,remove\nA,2024-02-01,,yes\nA,2024-02-10,test,")
    assert published(out, "SELECT cause FROM failures WHERE from_outage AND unit_id = 'A'") == [{"cause": "test"}]


def test_an_outage_that_was_set_aside_does_not_stop_the_next_append(out, append):
    assert "unknown unit" in append(skip=True, outages=LOG + "Z,2024-02-01 10:00,2024-03-01 10:00,U1,4520")
    append(hours=HOURS + "A,2026,10")
    assert len(published(out, "FROM hours WHERE year = 2026")) == 1


def test_a_cause_or_scope_that_a_file_only_implies_is_reported(append):
    failure, rewind = "unit_id,date{}\nA,2022-03-01{}", "unit_id,date{}\nB,2024-05-01{}"
    given = append(failures=failure.format(",cause", ",external"), rewinds=rewind.format(",scope", ",partial"))
    assert "replaced" not in given
    implied = append(failures=failure.format("", ""), rewinds=rewind.format("", ""))
    assert "it now counts as insulation" in implied
    assert "it is now full" in implied


def test_one_dated_month_does_not_replace_another(append):
    append(hours="unit_id,date,hours\nA,2026-01-31,400")
    with pytest.raises(pipeline.InputError, match="400 hours stored for 2026, which 380"):
        append(hours="unit_id,date,hours\nA,2026-02-28,380")


def test_an_estimate_is_no_part_of_history_and_hides_no_blank(out, append):
    assert "area_m2 is now blank in 1 row" in append(units="unit_id,area_m2,rating_mw\nA,,200\nB,100,200")
    append(units="unit_id,cooling,area_m2,rating_mw\nC,air,300,250", hours=HOURS + "C,2026,10")
    assert published(out, "FROM changes WHERE run_id = 3") == []
    assert len(list((out / "backups").iterdir())) == 1


def test_adding_to_history_needs_no_backup(out, append):
    append(hours=READINGS + "R,2026-06-30,9000")
    append(hours=READINGS + "R,2026-12-31,12000", units="unit_id,retired\nA,2025")
    assert not (out / "backups").exists()


def test_appending_to_nothing_warns(tmp_path):
    assert "no earlier history to append to" in load(write_files(tmp_path / "in", **TINY), tmp_path, append=True)


def test_a_refused_reload_says_nothing_of_dropped_history(out, tmp_path):
    source = write_files(tmp_path / "in", units=TINY["units"], hours=HOURS + "A,2025,-1\nB,2025,1")
    with pytest.raises(pipeline.InputError, match="nothing was written") as refusal:
        load(source, out)
    assert "history" not in str(refusal.value)
    assert "backup" not in str(refusal.value)
    assert not (out / "backups").exists()


def test_check_tries_an_append_and_writes_nothing(out, tmp_path):
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    good = write_files(tmp_path / "good", hours=HOURS + "A,2026,10", rewinds="unit_id,date,remove\nB,2024-05-01,yes")
    checked = pipeline.check(good, append=True, out=out)
    assert [checked.last_year, *(checked.rows[name] for name in ("units", "hours", "rewinds"))] == [2026, 5, 27, 0]
    assert (
        "This input removes 1 row of rewinds that an earlier run loaded, such as unit B, 2024-05-01" in checked.remarks
    )
    with pytest.raises(RefusedInput, match="part of a year") as refusal:
        pipeline.check(write_files(tmp_path / "bad", hours=MONTHS + "A,2025,1,10"), append=True, out=out)
    assert "bad row" in refusal.value.checked.problems["severity"].to_pylist()
    assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before
    assert (
        "nothing to append to"
        in pipeline.check(write_files(tmp_path / "all", **TINY), append=True, out=out / "x").remarks
    )
    assert not (out / "x").exists()


def test_an_outage_that_starts_with_another_neither_replaces_nor_removes_it(out, append):
    derating = "R,2024-08-01 10:00,2024-08-03 10:00,D1,1040"
    append(outages=LOG + derating)
    assert len(published(out, "FROM outages WHERE unit_id = 'R'")) == 2
    append(outages=LOG.replace("\n", ",remove\n") + derating + ",yes")
    assert published(out, "SELECT cause_code FROM outages WHERE unit_id = 'R'") == [{"cause_code": "4520"}]


def test_an_append_with_no_settings_takes_the_stored_ones_and_needs_none_of_their_files(tmp_path):
    settings = """files = { units = "register.csv", hours = "running.csv" }
        columns.hours.hours = "On line"
        outages = { winding_codes = ["W"], rules_file = "rules.toml" }"""
    log = LOG + "A,2024-02-01,2024-03-01,U1,W"
    first = write_files(
        tmp_path / "first",
        register=UNITS + "A,air,100,2020",
        running="unit_id,year,On line\nA,2024,10",
        outages=log,
        settings=settings,
    )
    (first / "rules.toml").write_text("", encoding="utf-8")
    load(first, out := tmp_path / "out")
    warnings = load(write_files(tmp_path / "second", hours=HOURS + "A,2025,20"), out, append=True)
    assert "those of the last run are used: [files], [columns], [outages]" in warnings
    third = write_files(tmp_path / "third", running="unit_id,year,On line\nA,2026,30", settings=settings)
    shutil.copy(first / "rules.toml", third)
    assert "last run" not in load(third, out, append=True)
    assert published(out, "SELECT sum(hours) AS hours FROM hours") == [{"hours": 60}]
    assert counted_outages(out) == ["A"]
