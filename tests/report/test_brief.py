"""The brief for the board, read from its file."""

import re
from html import unescape

import pytest

import pipeline
from tests.fleets import failing, published, steady_units, write_fleet

JARGON = (
    r"(?i)\b(poisson|weibull|confidence|interval|significan|prior|posterior|baseline|ratio|variance|median|p-value)"
)


def words_of(report):
    html = report.with_name("brief.html").read_text(encoding="utf-8").partition("<main>")[2]
    text = " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())
    assert not re.search(JARGON, text)
    assert not re.search(r"\b(None|nan|inf)\b|[{}]", text)
    return text


def test_the_demos_brief_has_the_stored_risks_and_programme(report, demo):
    text = words_of(report)
    units = published(demo, "FROM unit_risk WHERE years = 5 ORDER BY probability DESC LIMIT 5")
    shown = re.findall(r"(\w+ \w+ \d+) (?:untested|tests [a-z ]+) ([\d.]+) % likely", text)
    assert [(name, float(chance)) for name, chance in shown] == [
        (unit["unit_id"], pytest.approx(100 * unit["probability"], abs=0.5)) for unit in units
    ]
    (plan,) = published(demo, "SELECT count(*) AS rewinds, sum(cost) / 1e6 AS millions FROM programme")
    assert f"has {plan['rewinds']} rewinds, costing EUR {plan['millions']:.3g} million" in text
    assert "Simulated data" in text


def test_a_fleet_with_no_failures_and_no_costs_is_told_what_cannot_be_said(tmp_path):
    text = words_of(pipeline.run(write_fleet(tmp_path / "in", steady_units(3)), tmp_path).report)
    for words in (
        "No failure records were supplied",
        "no programme could be chosen",
        "1970s mica tape",
        "no earlier advice",
    ):
        assert words in text


def test_a_text_that_the_language_lacks_is_a_warning(tmp_path):
    source = write_fleet(tmp_path / "in", failing(steady_units(3), 1), "report.language = 'de'")
    (source / "de.po").write_text('msgid "As of {day}"\nmsgstr "Stand: {day}"', encoding="utf-8")
    assert "Stand: 31. Dezember 2020" in words_of(pipeline.run(source, tmp_path).report)
    assert published(tmp_path, "SELECT severity FROM data_issues WHERE kind LIKE 'brief%'") == [{"severity": "warning"}]
