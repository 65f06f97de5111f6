import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from pipeline.warehouse import schema
from pipeline.warehouse.database import connect, scalar
from tests.fleets import published


def test_every_table_and_column_has_a_comment(demo):
    assert published(demo, "SELECT table_name FROM duckdb_tables() WHERE comment IS NULL") == []
    assert published(demo, "SELECT column_name FROM duckdb_columns() WHERE NOT internal AND comment IS NULL") == []


def test_the_file_is_in_the_older_storage_format(demo):
    tags = published(demo, "SELECT tags FROM duckdb_databases() WHERE database_name = 'warehouse'")[0]["tags"]
    assert tags["storage_version"].startswith("v1.2.0")


@pytest.mark.skipif(
    "OLD_DUCKDB" not in os.environ, reason="OLD_DUCKDB names no folder with DuckDB 1.4, as it does in CI"
)
def test_duckdb_1_4_reads_every_table(demo):
    code = """import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=True)
tables = db.execute("SHOW TABLES").fetchall()
print(duckdb.__version__[:3], sum(len(db.execute(f"FROM {t}").fetchall()) for (t,) in tables))"""
    done = subprocess.run(
        [sys.executable, "-c", code, demo / "warehouse.duckdb"],
        env=os.environ | {"PYTHONPATH": os.environ["OLD_DUCKDB"]},
        capture_output=True,
    )
    rows = sum(published(demo, f"SELECT count(*) AS n FROM {table.name}")[0]["n"] for table in schema.tables())
    assert done.stdout.split() == [b"1.4", str(rows).encode()], done.stderr


def test_migrations_run_once_in_order_and_a_failed_one_changes_nothing(tmp_path):
    db = connect()
    schema.create(db)
    db.execute("UPDATE warehouse_format SET version = 1")
    (tmp_path / "0002_add.sql").write_text("CREATE TABLE extra AS SELECT 1 AS x", encoding="utf-8")
    (tmp_path / "0003_double.sql").write_text("UPDATE extra SET x = 2 * x", encoding="utf-8")
    for _ in range(2):
        schema.migrate(db, Path("w"), tmp_path)
    (tmp_path / "0004_broken.sql").write_text("UPDATE extra SET x = 0; SELECT error('no')", encoding="utf-8")
    with pytest.raises(duckdb.Error):
        schema.migrate(db, Path("w"), tmp_path)
    db.execute("ROLLBACK")
    assert (scalar(db, "FROM extra"), scalar(db, "FROM warehouse_format")) == (2, 3)


def test_totals_agree_across_tables(demo):
    sums = [
        published(demo, f"SELECT sum(expected) AS e, sum(observed) AS o FROM {rows}")[0]
        for rows in (
            "exposure",
            "spells",
            "calendar_years",
            "fleet_summary",
            "screening WHERE dimension = 'plant' AND period = 'life'",
        )
    ]
    counted = published(demo, "SELECT count(*) AS n FROM failures WHERE cause = 'insulation'")[0]["n"]
    assert sums == [{"e": pytest.approx(sums[0]["e"], rel=1e-9), "o": counted}] * 5
