"""A warehouse of the first release opens whole, and goes on as if this release had always kept it."""

import duckdb
import pytest

import pipeline
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect, records
from tests.fleets import published, results_of, write_fleet
from tests.ingest.store.test_append import history_of, load
from tests.warehouse.format_1 import SETTINGS, fleet, unpack

LAYOUT = """SELECT table_name, t.comment, list((column_name, data_type, is_nullable, column_default, c.comment)
    ORDER BY column_index) AS columns
FROM duckdb_columns() AS c JOIN duckdb_tables() AS t USING (database_name, table_name)
WHERE c.comment NOT LIKE 'A further column%' GROUP BY ALL ORDER BY table_name"""


def new_year():
    rows = [{"unit_id": unit["unit_id"], "year": 2021, "hours": 4000.0, "starts": 9} for unit in fleet()["units"]]
    return {"hours": rows, "failures": [{"unit_id": "East1", "date": "2021-05-05"}]}


@pytest.fixture
def old(tmp_path):
    return unpack(tmp_path / "old")


@pytest.fixture(scope="module")
def appended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("appended")
    return pipeline.run(write_fleet(folder / "in", new_year(), SETTINGS), unpack(folder / "out"), append=True)


def test_reading_it_changes_nothing(old, tmp_path, cli):
    before = (old / "warehouse.duckdb").read_bytes()
    query = "SELECT name, observed FROM findings WHERE status = 'cause' AND report_year = 2019 AND dimension = 'plant'"
    assert cli("sql", query, "--out", old, "--format", "csv")[1].split() == ["name,observed", "West,55"]
    # The other plants' 18 failures fall in 2009 to 2019.
    assert "18 failures" in pipeline.calibrate(old)
    assert pipeline.check(write_fleet(tmp_path / "in", new_year()), append=True, out=old).rows["hours"] == 24 * 13
    assert (old / "warehouse.duckdb").read_bytes() == before
    assert published(old, "FROM warehouse_format") == [{"version": 1}]


def test_it_gets_the_tables_columns_and_comments_of_a_new_one(appended):
    with connect() as db:
        schema.create(db)
        assert published(appended.warehouse.parent, LAYOUT) == records(db, LAYOUT)
        view = "SELECT column_name, data_type, comment FROM duckdb_columns() WHERE table_name = 'exposure'"
        assert published(appended.warehouse.parent, view) == records(db, view)
    assert published(appended.warehouse.parent, "FROM warehouse_format") == [{"version": 3}]


def assert_kept(old, out, before):
    for table in published(old, "SELECT table_name FROM duckdb_columns() WHERE column_name = 'report_year'"):
        name = table["table_name"]
        columns = ", ".join(f'"{row["column_name"]}"' for row in published(old, f"DESCRIBE {name}"))
        query = f"SELECT {columns} FROM {name} WHERE report_year < {before} ORDER BY ALL"
        assert published(out, query) == published(old, query)


def without_follow_up(results):
    """A warehouse with no earlier report has none."""
    following = ("follow_up", "programme_changes", "risk_moves", "forecast_scores")
    return {name: rows for name, rows in results.items() if name not in following}


def test_its_causes_and_best_rewinds_are_followed_up_as_its_advice(appended, old):
    out = appended.warehouse.parent
    best = published(old, "SELECT unit_id FROM rewind_plan WHERE report_year = 2019 AND rank <= 10 ORDER BY rank")
    advice = [(row["action"], row["name"]) for row in published(out, "FROM follow_up ORDER BY rank")]
    assert advice == [("cure", "West"), *(("rewind", row["unit_id"]) for row in best)]
    assert [(row["from_year"], row["observed"]) for row in published(out, "FROM forecast_scores")] == [
        (2018, 1),
        (2019, 1),
    ]


def test_its_report_years_stay(appended, old):
    out = appended.warehouse.parent
    assert_kept(old, out, before=2021)
    index = (out / "reports" / "index.html").read_text(encoding="utf-8")
    assert all(f"{year}/index.html" in index for year in (2018, 2019, 2021))


def test_an_append_equals_a_full_load_but_for_text_that_is_no_plain_figure(appended, tmp_path):
    whole = fleet()
    for name, rows in new_year().items():
        whole[name] += rows
    for unit in whole["units"]:
        del unit["rewind_cost"]
    out = appended.warehouse.parent
    pipeline.run(write_fleet(tmp_path / "in", whole, SETTINGS), tmp_path)
    assert history_of(out) == history_of(tmp_path)
    assert without_follow_up(results_of(out, 2021)) == without_follow_up(results_of(tmp_path))
    assert published(out, "FROM changes") == []


def test_the_users_namesakes_are_kept_and_reported(appended):
    out = appended.warehouse.parent
    columns = 'rating_mw, "rating_mva (input)", "failure_cost (input)", "rewind_cost (input)", rewind_cost, region'
    (unit,) = published(out, f"SELECT DISTINCT {columns} FROM all_units")
    assert list(unit.values()) == [200, "235", "high", "1.200", None, "A"]
    assert published(out, "FROM outages_own, actions_own") == [{"note": "mine", "x": 7}]
    assert len(published(out, "FROM yearly")) == 13
    assert len(published(out, """FROM failures WHERE "from_outage (input)" = 'no'""")) == 78
    for name in ("outages_own", "Actions_own", "failure_cost (input)", "rewind_cost (input)", "from_outage (input)"):
        assert f"now called '{name}'" in appended.warnings
    assert "starts" not in appended.warnings


def test_the_same_input_again_changes_no_history(old, tmp_path):
    source = fleet()
    with duckdb.connect(old / "warehouse.duckdb") as db:
        db.execute("UPDATE units SET rewind_cost = '1200'")
    for unit in source["units"]:
        unit["rewind_cost"] = 1200
    load(write_fleet(tmp_path / "in", source, SETTINGS), old)
    assert published(old, "FROM changes") == []
    assert not (old / "backups").exists()


@pytest.mark.parametrize(
    ("change", "settings"),
    [
        ("UPDATE hours SET source_row = 2, starts = '250'", ""),
        ("UPDATE hours SET starts = '20090101' WHERE year = 2009", ""),
        ("SELECT 1", "columns.hours.starts = false"),
    ],
)
def test_figures_that_may_mean_something_else_are_not_taken_as_ours(old, tmp_path, change, settings):
    with duckdb.connect(old / "warehouse.duckdb") as db:
        db.execute(change)
    load(write_fleet(tmp_path / "in", new_year(), settings), old, append=True)
    assert len(published(old, "FROM data_issues WHERE message LIKE '%starts of hours%starts (input)%'")) == 1
    assert published(old, "FROM hours WHERE year < 2021 AND starts IS NOT NULL") == []


def test_the_users_indexes_survive(old, tmp_path):
    with duckdb.connect(old / "warehouse.duckdb") as db:
        db.execute("CREATE UNIQUE INDEX a ON units (unit_id); CREATE INDEX b ON hours (unit_id, year)")
        db.execute("CREATE INDEX c ON outages (note)")
    load(write_fleet(tmp_path / "in", new_year()), old, append=True)
    indexes = published(old, "SELECT table_name, is_unique FROM duckdb_indexes() ORDER BY index_name")
    assert [tuple(row.values()) for row in indexes] == [("units", True), ("hours", False), ("outages_own", False)]


def test_an_index_on_a_column_that_must_make_way_is_named_and_nothing_changes(old, tmp_path):
    with duckdb.connect(old / "warehouse.duckdb") as db:
        db.execute("CREATE INDEX mine ON units (rating_mw)")
    before = (old / "warehouse.duckdb").read_bytes()
    with pytest.raises(pipeline.InputError, match=r"(?si)left untouched.*rating_mw.*Drop any index"):
        load(write_fleet(tmp_path / "in", new_year()), old, append=True)
    assert (old / "warehouse.duckdb").read_bytes() == before
