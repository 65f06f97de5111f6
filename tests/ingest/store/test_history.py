import pytest

import pipeline
from tests.fleets import failing, ingested, published, results_of, steady_units, write_files, write_fleet


@pytest.fixture
def fleet():
    return failing(steady_units(6, type="ТГВ-200", area_m2=None, plant="North"), 15)


def until(fleet, year):
    return {
        "units": fleet["units"],
        "hours": [row for row in fleet["hours"] if row["year"] <= year],
        "failures": [row for row in fleet["failures"] if int(row["date"][:4]) <= year],
    }


def test_append_equals_a_full_reload_and_records_corrections(tmp_path, fleet):
    old, out = until(fleet, 2018), tmp_path / "appended"
    pipeline.run(write_fleet(tmp_path / "old", old), out)
    earlier = results_of(out, 2018)
    new = {name: [row for row in fleet[name] if row not in old[name]] for name in ("hours", "failures")}
    fleet["hours"][0]["hours"] = 4000.0
    fleet["units"][1]["retired"] = "2020-12-31"
    new |= {"hours": [*new["hours"], fleet["hours"][0]], "units": [{"unit_id": "U2", "retired": "2020-12-31"}]}
    pipeline.run(write_fleet(tmp_path / "whole", fleet), tmp_path / "reloaded")
    for _ in range(2):
        pipeline.run(write_fleet(tmp_path / "new", new), out, append=True)
        # These look back on the earlier report, which a reload lacks.
        follow_ups = dict.fromkeys(("follow_up", "forecast_scores", "risk_moves"))
        assert results_of(out, 2020) | follow_ups == results_of(tmp_path / "reloaded") | follow_ups
        assert [tuple(row.values()) for row in published(out, "FROM changes ORDER BY ALL")] == [
            (2, "hours", "U1", "2001", "changed", "hours", "5000.0", "4000.0"),
            (2, "units", "U2", None, "changed", "retired", None, "2020-12-31"),
        ]
    assert results_of(out, 2018) | {"exposure": None} == earlier | {"exposure": None}
    index = (out / "reports" / "index.html").read_text(encoding="utf-8")
    assert "2018/index.html" in index
    assert (out / "reports" / "2018" / "tables.xlsx").is_file()


def test_a_reload_that_drops_history_warns_and_keeps_a_backup(tmp_path, fleet):
    pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path)
    before = (tmp_path / "warehouse.duckdb").read_bytes()
    fleet["hours"] = [row for row in fleet["hours"] if (row["unit_id"], row["year"]) != ("U3", 2010)]
    result = pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path)
    (backup,) = (tmp_path / "backups").iterdir()
    assert "unit U3, 2010" in result.warnings
    assert backup.name in result.warnings
    assert backup.read_bytes() == before
    assert published(tmp_path, "SELECT change, old_value FROM changes") == [
        {"change": "removed", "old_value": '{"hours":"5000.0"}'}
    ]


def test_one_appended_meter_reading_continues_from_the_last(tmp_path):
    first = write_files(
        tmp_path / "a", units="unit_id,type\nA,ТГВ-200", hours="unit_id,date,total_hours\nA,2018,1000\nA,2019,6000"
    )
    pipeline.run(first, tmp_path)
    pipeline.run(write_files(tmp_path / "b", hours="unit_id,date,total_hours\nA,2020,13000"), tmp_path, append=True)
    ages = published(tmp_path, "SELECT year, age_from, age_to FROM exposure ORDER BY year")
    assert [tuple(row.values()) for row in ages] == [(2019, 1000, 6000), (2020, 6000, 13000)]


def test_a_failure_recoded_as_ignored_is_removed_and_a_late_one_added(tmp_path, fleet):
    pipeline.run(write_fleet(tmp_path / "in", fleet), tmp_path)
    rows = f"unit_id,date,cause\nU1,{fleet['failures'][0]['date']},void\nU2,2005-05-05,test"
    pipeline.run(
        write_files(tmp_path / "new", failures=rows, settings="values.cause.void = 'ignore'"), tmp_path, append=True
    )
    assert published(tmp_path, "SELECT list(change ORDER BY unit_id) AS c FROM changes") == [
        {"c": ["removed", "added"]}
    ]
    assert published(tmp_path, "SELECT observed, test_failures FROM fleet_summary") == [
        {"observed": 14, "test_failures": 1}
    ]


def test_what_the_ages_show_reaches_check_and_standard_error(tmp_path, fleet, cli):
    fleet["failures"].append({"unit_id": "U1", "date": "1999-05-01"})
    source = write_fleet(tmp_path / "in", fleet)
    words = "Unit U1 was not under observation on 1999-05-01"
    assert words in "".join(cli("check", source)[1:])
    assert words in cli("run", source, "--out", tmp_path, "--engine", "direct")[2]


def test_rows_that_differ_only_in_a_column_that_may_not_be_ours_count_once(tmp_path):
    units, hours = "unit_id,type\nA,ТГВ-200", "unit_id,year,hours,starts\nA,2020,10,1\nA,2020,10,2"
    db, problems = ingested(write_files(tmp_path, units=units, hours=hours))
    assert [problem["kind"] for problem in problems if problem["severity"] != "note"] == ["duplicate row"]
    assert db.execute("SELECT hours, starts FROM hours").fetchall() == [(10, 1)]


def test_unreadable_hours_are_not_held_against_each_unit(tmp_path):
    _, problems = ingested(write_files(tmp_path, units="unit_id,type\nA,ТГВ-200", hours="unit_id,year\nA,2020"))
    assert [problem["kind"] for problem in problems] == ["missing column"]
