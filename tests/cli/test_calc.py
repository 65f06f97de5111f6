"""The instruction's worked examples, through the calculators."""

import subprocess
import sys

import pytest
from scipy import stats


def test_section_26(answer):
    assert answer("calc expected --area-m2 100 --cooling air --from-hours 3730 --to-hours 33850")[
        "expected"
    ] == pytest.approx(0.025481)


@pytest.mark.parametrize(("alpha", "units"), [(0.05, 94), (0.005, 166)])
def test_example_1(answer, alpha, units):
    # The instruction prints 165 for the second, having rounded 165.6 down.
    assert answer(f"calc trial --area-m2 200 --cooling air --hours 20000 --alpha {alpha}")["units"] == units


def test_a_trial_that_allows_failures_at_a_given_power(answer):
    trial = answer("calc trial --area-m2 200 --cooling air --hours 20000 --ratio 0.25 --power 0.8")
    works = [
        (units, allowed)
        for units in range(1, 400)
        for allowed in range(5)
        if stats.poisson.cdf(allowed, 0.032 * units) <= 0.05 and stats.poisson.cdf(allowed, 0.008 * units) >= 0.8
    ]
    assert (trial["units"], trial["allowed_failures"]) == works[0]


@pytest.mark.parametrize(
    ("expected", "observed", "p_high"),
    [
        (0.064, 2, 0.00196),
        (0.058, 3, 3.11e-5),
        (0.31976, 7, 5.13e-8),
        (0.5979, 5, 0.000388),
        (1.4081, 3, 0.168),
        (0.2999, 3, 0.0036),
    ],
)
def test_examples_2_3_5_and_6(answer, expected, observed, p_high):
    assert answer(f"calc test --expected {expected} --observed {observed}")["p_high"] == pytest.approx(p_high, rel=3e-3)


@pytest.mark.parametrize("ends", ["3.2 4.1", "3.2..4.1", "4.1:3.2"])
def test_example_4(answer, ends):
    result = answer(f"calc test --expected {ends} --observed 10")
    assert [end["p_high"] for end in result["range"]] == pytest.approx([0.00176, 0.00954], rel=3e-3)
    assert (result["p_high"], result["verdict"]) == (pytest.approx(0.00954, rel=1e-3), "worse")


@pytest.mark.parametrize(
    ("expected", "observed", "verdict"),
    [
        (13.6015, 14, "normal"),
        (3.1727, 4, "normal"),
        (47.4195, 19, "better"),
        (0.8944, 16, "worse"),
        (1.448, 2, "normal"),
        ("1 60", 20, "normal"),
    ],
)
def test_examples_7_8_10_and_12(answer, expected, observed, verdict):
    assert answer(f"calc test --expected {expected} --observed {observed}")["verdict"] == verdict


def test_example_11(answer, shared):
    rows = {row["name"]: row for row in answer("calc screen", shared / "groups" / "hydro_plants.csv")}
    flagged = {name: row["verdict"] for name, row in rows.items() if row["verdict"] in ("worse", "better")}
    assert flagged == {
        "Plant 16": "worse",
        "Plant 5": "worse",
        "Plant 13": "worse",
        "Plant 3": "better",
        "Plant 10": "better",
    }
    assert [rows[f"Plant {n}"]["q"] for n in (5, 13, 3, 10)] == pytest.approx(
        [0.0175, 0.0265, 0.0028, 0.0293], abs=5e-5
    )


def test_screen_reads_a_messy_file_and_places_its_faults(answer, cli, tmp_path):
    path = tmp_path / "groups.csv"
    path.write_bytes("Отчёт\r\nНазвание;Ожидаемое;Факт\r\nА;0,064;2\r\nБ;0;0\r\nИтого;0,064;2".encode("cp1251"))
    assert [(row["name"], row["ratio"], row["verdict"]) for row in answer("calc screen", path)] == [
        ("А", 31.25, "worse"),
        ("Б", None, "normal"),
    ]
    path.write_text("name,expected,observed\nA,1,2.5\na,1,1", encoding="utf-8")
    status, _, errors = cli("calc", "screen", path)
    assert status == 2
    assert "row 2, column 'observed'" in errors
    assert "row 3, column 'name'" in errors


@pytest.mark.parametrize(
    "words",
    [
        "expected --area-m2 -1 --cooling air --to-hours 5",
        "expected --area-m2 nan --cooling air --to-hours 5",
        "expected --area-m2 1 --cooling water --to-hours 5",
        "expected --area-m2 1 --cooling air --from-hours 9 --to-hours 5",
        "test --expected 0 --observed 1",
        "test --expected 1 --observed 1.5",
        "test --expected 1 2 3 --observed 1",
        "test --expected 1 --observed 1 --alpha 5",
        "trial --area-m2 1 --cooling air --hours 0",
        "trial --area-m2 1 --cooling air --hours 9 --power 0.8",
        "screen no-such-file.csv",
    ],
)
def test_nonsense_is_refused(cli, words):
    status, out, errors = cli("calc", *words.split())
    assert (status, out) == (2, "")
    assert errors


@pytest.mark.parametrize(
    ("words", "slow"),
    [("--help", "numpy"), ("calc test --expected 1 --observed 2", "pandas duckdb pyarrow scipy.stats prefect")],
)
def test_quick_commands_import_nothing_slow(words, slow):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "pipeline", *words.split()], capture_output=True, encoding="utf-8"
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pipeline.cli.main" in imported
    assert imported.isdisjoint(slow.split())
