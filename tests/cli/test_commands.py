import json
import os

import pytest

import pipeline
from tests.fleets import command, failing, published, results_of, steady_units, write_fleet


def test_sql_in_each_format(cli, demo):
    query = "SELECT count(*) AS n, '=1+1' AS t, -2 AS k, 'nan'::DOUBLE AS x FROM units"
    assert json.loads(cli("sql", query, "--out", demo, "--format", "json")[1]) == [
        {"n": 600, "t": "=1+1", "k": -2, "x": None}
    ]
    assert cli("sql", query, "--out", demo, "--format", "csv")[1] == "n,t,k,x\n600,'=1+1,-2,nan\n"
    assert cli("sql", query, "--out", demo)[1].splitlines()[2].split()[:2] == ["600", "=1+1"]
    assert pipeline.query(query, demo)["n"].tolist() == [600]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM units",
        "COPY units TO '{}/x.csv'",
        "FROM '{}/demo-input/units.csv'",
        "SELECT 1; SELECT 2",
        "SELEKT",
        "",
    ],
)
def test_sql_does_nothing_but_read_the_warehouse(cli, demo, query):
    assert cli("sql", query.format(demo.as_posix()), "--out", demo)[:2] == (2, "")
    assert not (demo / "x.csv").exists()


def test_the_demo_is_labelled_and_repeatable_in_a_plain_locale(tmp_path, demo):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = command("demo", cwd=tmp_path, env=plain)
    assert done.returncode == 0, done.stderr
    assert "simulated" in done.stdout
    assert done.stdout.strip().endswith("index.html")
    assert results_of(tmp_path / "statorwatch-out") == results_of(demo)


def test_backfill_and_the_demos_refusal_to_replace_a_real_fleet(cli, tmp_path):
    source = write_fleet(tmp_path / "in", failing(steady_units(3), 2))
    assert cli("backfill", source, "--from", 2018, "--out", tmp_path, "--engine", "direct")[0] == 0
    assert published(tmp_path, "SELECT list(report_year ORDER BY report_year) AS y FROM fleet_summary") == [
        {"y": [2018, 2019, 2020]}
    ]
    status, _, errors = cli("demo", "--out", tmp_path)
    assert status == 2
    assert "real fleet" in errors


@pytest.mark.parametrize(
    ("arguments", "words"), [(["--year", 2021], "no hours for 2021"), (["--config", "absent.toml"], "cannot be read")]
)
def test_a_run_that_cannot_be_made(cli, tmp_path, arguments, words):
    status, _, errors = cli(
        "run",
        write_fleet(tmp_path / "in", steady_units(1)),
        "--out",
        tmp_path / "out",
        "--engine",
        "direct",
        *arguments,
    )
    assert status == 2
    assert words in errors
