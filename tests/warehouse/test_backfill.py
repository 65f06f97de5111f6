import pytest

import pipeline
from pipeline import loading
from tests.fleets import failing, joined, published, results_of, steady_units, write_fleet

YEARS = range(2009, 2021)


@pytest.fixture
def source(tmp_path):
    """A bad plant, with a rewind, a move, a new unit and outages in the years that are reported."""
    fleet = joined(
        *(
            failing(steady_units(4, plant, YEARS, plant=plant, area_m2=400.0), count, YEARS)
            for plant, count in {"North": 2, "South": 1, "East": 2, "West": 30}.items()
        ),
        steady_units(1, "New", [2020], plant="North", commissioned="2020-01-01"),
    )
    outages = [
        {"unit_id": "East2", "started": f"{year}-12-01", "ended": f"{year + 1}-01-20", "cause_code": code}
        for year, code in ((2018, 4520), (2019, 4535))
    ]
    events = {
        "rewinds": [{"unit_id": "North1", "date": "2019-06-01"}],
        "moves": [{"unit_id": "West2", "date": "2020-03-01", "plant": "South"}],
        "outages": outages,
    }
    return write_fleet(tmp_path / "in", fleet | events)


def test_a_backfill_reads_the_input_once_and_equals_separate_runs(source, tmp_path, cli, monkeypatch):
    apart, together = tmp_path / "apart", tmp_path / "together"
    headlines = [pipeline.run(source, apart, year=year).headline for year in (2018, 2019, 2020)]
    loads, load_fleet = [], loading.load_fleet
    monkeypatch.setattr(loading, "load_fleet", lambda *given, **named: loads.append(1) or load_fleet(*given, **named))
    status, printed, _ = cli("backfill", source, "--from", 2018, "--out", together, "--engine", "direct")
    assert (status, len(loads)) == (0, 1)
    assert printed.splitlines()[:2] == [f"2018: {headlines[0]}", f"2019: {headlines[1]}"]
    assert results_of(together) == results_of(apart)
    for log in ("SELECT * EXCLUDE (run_at) FROM runs", "FROM data_issues", "FROM input_columns", "FROM spells"):
        assert published(together, f"{log} ORDER BY ALL") == published(apart, f"{log} ORDER BY ALL")
    files = [sorted(path.relative_to(out) for path in out.rglob("*")) for out in (together, apart)]
    assert files[0] == files[1]


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (["--from", 2021], "after the last year, 2020"),
        (["--from", 2008], "no hours for 2008"),
        (["--from", 2018, "--to", 2021], "no hours for 2021"),
    ],
)
def test_a_year_out_of_range_stops_it_before_any_is_written(source, tmp_path, cli, years, words):
    status, _, errors = cli("backfill", source, *years, "--out", tmp_path / "out", "--engine", "direct")
    assert (status, words in errors) == (2, True)
    assert not (tmp_path / "out").exists()
