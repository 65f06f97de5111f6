from collections import defaultdict
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from pipeline.analysis.risk.forecast import forecast_failures
from pipeline.warehouse.database import records, scalar
from tests.fleets import AIR, analysed, failing, joined, published, results_of, steady_units, write_fleet


def lived(cooling, start, end):
    """Σ pᵢ between two ages, an interval at a time."""
    total = 0
    for i in range(int(start // 10_000), int(end // 10_000) + 1):
        rate = 0.007 if cooling == "hydrogen" else AIR[i] if i < 34 else AIR[-1] + 0.006 * (i - 33)
        total += rate * (min(end, (i + 1) * 10_000) - max(start, i * 10_000)) / 10_000
    return total


def day_by_day(unit, hours, failures, rewinds, moves):
    """The rules of the inputs page, followed one day at a time: expected and observed by year, plant and winding."""
    first, last = (
        max(unit["commissioned"], date(min(hours), 1, 1)),
        min(unit["retired"] or date.max, date(max(hours), 12, 31)),
    )
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    in_year = {year: sum(day.year == year for day in days) for year in hours}
    age, winding, plant, area = unit["hours_before"], 1, unit["plant"], unit["area_m2"]
    sums = defaultdict(lambda: [0, 0])
    for day in days:
        watched = day >= (unit["observed_from"] or day)
        if watched and day in failures:
            sums[day.year, plant, winding][1] += 1
        if day in rewinds:
            age, winding, area = 0, winding + 1, rewinds[day] or area
        plant = moves.get(day, plant)
        run = hours[day.year] / in_year[day.year]
        if watched:
            sums[day.year, plant, winding][0] += area / 100 * lived(unit["cooling"], age, age + run)
        age += run
    return {key: (pytest.approx(expected, abs=1e-9), observed) for key, (expected, observed) in sums.items()}


@st.composite
def history(draw):
    start = draw(st.dates(date(2003, 1, 1), date(2005, 12, 31)))
    end = draw(st.none() | st.dates(date(2009, 1, 1), date(2011, 12, 31)))
    days = st.dates(start + timedelta(1), end or date(2011, 12, 31)) | st.sampled_from(
        [date(2007, 1, 1), date(2008, 12, 31)]
    )
    unit = {
        "plant": "A",
        "cooling": draw(st.sampled_from(["air", "hydrogen"])),
        "area_m2": draw(st.integers(50, 1200)),
        "commissioned": start,
        "retired": end,
        "hours_before": draw(st.sampled_from([0, 3730, 95_000, 335_000])),
        "observed_from": draw(st.none() | days),
    }
    hours = {year: draw(st.integers(0, 8700)) for year in range(start.year, (end.year if end else 2011) + 1)}
    rewinds = draw(st.dictionaries(days, st.none() | st.integers(50, 900), max_size=2))
    return (
        unit,
        hours,
        draw(st.sets(days, max_size=4)),
        rewinds,
        draw(st.dictionaries(days, st.sampled_from("ABC"), max_size=2)),
    )


@settings(max_examples=15)
@given(st.lists(history(), min_size=4, max_size=6))
def test_exposure_agrees_with_a_day_by_day_reference(histories):
    fleet = {name: [] for name in ("units", "hours", "failures", "rewinds", "moves")}
    for number, (unit, hours, failures, rewinds, moves) in enumerate(histories):
        rows = {
            "units": [unit],
            "hours": [{"year": year, "hours": figure} for year, figure in hours.items()],
            "failures": [{"date": day} for day in failures],
            "rewinds": [{"date": day, "area_m2": area} for day, area in rewinds.items()],
            "moves": [{"date": day, "plant": plant} for day, plant in moves.items()],
        }
        for name, its in rows.items():
            fleet[name] += [{"unit_id": number, **row} for row in its]
    with analysed(fleet) as run:
        for number, its in enumerate(histories):
            query = "SELECT year, plant, winding, sum(expected), sum(observed) "
            query += f"FROM exposure WHERE unit_id = '{number}' GROUP BY ALL"
            assert {row[:3]: row[3:] for row in run.db.execute(query).fetchall()} == day_by_day(*its)


def total(fleet, **options):
    with analysed(fleet, **options) as run:
        return scalar(run.db, "SELECT sum(expected) FROM exposure")


def test_section_26_of_the_instruction():
    assert total(steady_units(1, years=range(2001, 2005), hours=7530, hours_before=3730)) == pytest.approx(0.025481)


def test_example_8_as_fleet_files(tmp_path):
    # Σp is 0.016 after 20,000 hours. Another 0.002 takes 2/9 of the third interval.
    older = {"years": range(2001, 2005), "hours": (20_000 + 20_000 / 9) / 4}
    younger = {"years": range(2001, 2005), "hours": 5000}
    groups = [(3, 1151, older), (1, 238, older), (13, 1151, younger), (3, 238, younger)]
    fleet = joined(
        *(steady_units(n, f"G{at}-", area_m2=area, kind="hydro", **age) for at, (n, area, age) in enumerate(groups))
    )
    result = pipeline.run(write_fleet(tmp_path / "in", failing(fleet, 4, range(2001, 2005))), tmp_path)
    assert published(
        tmp_path, "SELECT expected, observed, verdict FROM screening WHERE dimension = 'fleet' AND period = 'life'"
    ) == [{"expected": pytest.approx(3.1727, abs=5e-5), "observed": 4, "verdict": "normal"}]
    assert published(tmp_path, "FROM curve_fits") == []
    assert "too few data to fit a curve" in result.report.read_text(encoding="utf-8")


def test_the_iaea_files_as_published(shared, tmp_path):
    result = pipeline.run(shared / "iaea-pris", tmp_path)
    query = "SELECT (SELECT count(*) FROM units) AS units, sum(hours) AS hours, sum(expected) AS expected FROM exposure"
    assert published(tmp_path, query) == [
        {"units": 663, "hours": pytest.approx(103_310_898), "expected": pytest.approx(216.953, abs=5e-4)}
    ]
    assert published(tmp_path, "FROM screening") == []
    assert "No failure records were supplied" in result.report.read_text(encoding="utf-8")


def test_splitting_a_year_or_a_group_changes_no_total():
    whole = steady_units(2, hours=6000, plant="A")
    months = [row | {"month": month, "hours": 500} for row in whole["hours"] for month in range(1, 13)]
    moves = [{"unit_id": "U1", "date": f"{year}-03-09", "plant": f"P{year}"} for year in range(2002, 2020)]
    partial = [{"unit_id": "U2", "date": "2010-05-05", "scope": "partial"}]
    for change in ({}, {"hours": months}, {"moves": moves}, {"rewinds": partial}):
        assert total(whole | change) == pytest.approx(2 * sum(AIR[:12]))


@pytest.mark.parametrize(("missing", "hours"), [("estimate", 15_000), ("zero", 9000)])
def test_blank_and_absent_years(missing, hours):
    fleet = steady_units(1, years=[2001, 2002, 2004, 2005], hours=3000)
    fleet["hours"][1]["hours"] = None
    with analysed(fleet, settings=f"hours.missing = '{missing}'") as run:
        assert scalar(run.db, "SELECT max(age_to) FROM exposure") == pytest.approx(hours)
        assert "2002, 2003" in scalar(run.db, "SELECT message FROM data_issues WHERE kind = 'missing hours'")


def test_years_before_the_record_age_the_winding_and_their_failures_are_not_counted():
    fleet = steady_units(1, years=[2011, 2012], commissioned=2001) | {"failures": [{"unit_id": "U1", "date": 2005}]}
    with analysed(fleet) as run:
        assert records(run.db, "SELECT expected, observed, unwatched_failures FROM fleet_summary") == [
            {"expected": pytest.approx(AIR[5]), "observed": 0, "unwatched_failures": 1}
        ]
        kinds = {row["kind"] for row in records(run.db, "FROM data_issues")}
    assert kinds == {"hours before the record", "failure outside observation"}


def test_nothing_after_the_report_year_affects_it(tmp_path):
    known = failing(steady_units(8, years=range(2001, 2016), plant="A", type="T", area_m2=900), 30, range(2001, 2016))
    known["hours"][3]["hours"] = None
    later = {
        "hours": steady_units(8, years=range(2016, 2021), hours=8000)["hours"],
        "failures": [{"unit_id": "U1", "date": "2016-01-01", "bars_replaced": 40}],
        "rewinds": [{"unit_id": "U2", "date": "2016-01-01", "contractor": "C"}],
        "moves": [{"unit_id": "U3", "date": "2017-06-01", "plant": "B"}],
    }
    pipeline.run(write_fleet(tmp_path / "known", known), tmp_path / "a")
    known["units"][4]["retired"] = "2020-12-31"
    pipeline.run(write_fleet(tmp_path / "all", joined(known, later)), tmp_path / "b", year=2015)
    assert results_of(tmp_path / "a") == results_of(tmp_path / "b")


def test_a_record_of_one_day_sets_no_pace_beyond_a_years_hours():
    fleet = steady_units(1, years=[2020], hours=500, commissioned="2020-12-31")
    with analysed(fleet, forecast_failures) as run:
        assert scalar(run.db, "SELECT max(hours) FROM forecast") == 9000


def test_a_unit_with_no_date_and_no_earlier_hours_is_warned_of_with_the_unused_columns():
    fleet = joined(steady_units(1, "Dated", commissioned=2001), steady_units(1, "Undated", Era=1970))
    with analysed(fleet) as run:
        (issue,) = records(run.db, "FROM data_issues WHERE kind = 'aged from zero'")
    assert (issue["severity"], issue["value"], issue["row_number"]) == ("warning", "Undated1", 3)
    assert "taken as new in 2001" in issue["message"]
    assert issue["remedy"].endswith(": 'Era'.")
