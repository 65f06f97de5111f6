import pipeline
from tests.fleets import failing, joined, published, steady_units, write_fleet
from tests.outages.logs import log

CAUSES = "SELECT dimension, name, direction FROM findings WHERE status = 'cause'"


def test_the_stakes_are_what_deciding_them_all_would_bring(tmp_path):
    # By the typical curve, each plant of ten units expects two or three failures.
    plants = [failing(steady_units(10, f"P{number}-", plant=f"Plant {number}"), 2) for number in range(8)]
    days = [(f"P3-{number % 10 + 1}", f"{2001 + number}-08") for number in range(20)]
    rows = [row for unit, month in days for row in log(unit, f"{month}-01 | {month}-20 | U1 | 4535")]
    fleet = joined(*plants) | {"outages": rows}
    report = pipeline.run(write_fleet(tmp_path / "open", fleet), tmp_path / "out").report.read_text(encoding="utf-8")
    assert published(tmp_path / "out", CAUSES) == []
    stakes = published(tmp_path / "out", "SELECT dimension, name, direction FROM outage_stakes WHERE change = 'new'")
    assert "20 outages await a decision" in report
    assert "Counting them all would change the causes" in report

    decisions = [{"unit_id": unit, "date": f"{month}-01", "cause": "insulation"} for unit, month in days]
    pipeline.run(write_fleet(tmp_path / "decided", fleet | {"decisions": decisions}), tmp_path / "out")
    assert published(tmp_path / "out", CAUSES) == stakes
    assert stakes == [{"dimension": "plant", "name": "Plant 3", "direction": "worse"}]


def test_the_demo_has_a_few_episodes_to_review(demo):
    assert published(demo, "SELECT review, causes_change FROM outage_summary") == [
        {"review": 6, "causes_change": False}
    ]
    assert published(demo, "FROM failures WHERE from_outage") == []
