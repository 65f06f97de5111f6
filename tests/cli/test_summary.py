"""What a run prints."""

import os
import subprocess
import sys

import pytest
from rich.cells import cell_len

import pipeline
from pipeline import progress
from pipeline.cli import printing, summary
from tests.fleets import ROOT, failing, joined, published, steady_units, write_fleet

NAMES = ["[bold]x[/red]", "水力発電所" * 30, *(f"Plant {number}" for number in range(8))]


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """Ten bad plants, with awkward names, among forty good ones."""
    out = tmp_path_factory.mktemp("troubled")
    bad = [failing(steady_units(3, f"B{at}-", plant=name, area_m2=900), 60 - at) for at, name in enumerate(NAMES)]
    good = [failing(steady_units(3, f"G{at}-", plant=f"Good {at}", area_m2=900), 3) for at in range(40)]
    return pipeline.run(write_fleet(out / "in", joined(*bad, *good)), out)


@pytest.mark.parametrize("width", [40, 60, 80, 160])
def test_the_summary_fits_the_window(troubled, capsys, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    summary.show(troubled)
    *lines, _brief, warehouse, report = capsys.readouterr().out.splitlines()
    assert len(lines) + 3 < 30
    assert max(map(cell_len, lines)) <= width
    assert (warehouse, report) == (f"Warehouse: {troubled.warehouse}", f"Report: {troubled.report}")
    words = " ".join(" ".join(lines).split())
    assert "10 causes need attention" in words
    assert "[bold]x[/red]" in words
    assert "more findings" in words


def test_the_table_has_the_warehouses_figures(troubled, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    summary.show(troubled)
    line = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("Plant [bold]"))
    cause = published(troubled.warehouse.parent, f"FROM findings WHERE name = '{NAMES[0]}'")[0]
    assert line.split()[2:] == ["60", f"{cause['expected']:.1f}", f"{cause['ratio']:.1f}", "worse"]


def test_the_demo_shows_every_cause_and_the_first_actions(demo, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    report = demo / "reports" / "2025" / "index.html"
    summary.show(pipeline.Result(2025, "Headline.", (), "", demo / "warehouse.duckdb", report, report))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 30
    (worst,) = published(demo, "FROM unit_risk WHERE years = 5 ORDER BY probability DESC LIMIT 1")
    assert any(f"five years: {worst['unit_id']} (" in line for line in lines)
    for cause in published(demo, "FROM findings WHERE status = 'cause'"):
        line = next(line for line in lines if cause["name"] in line and "alarm" not in line)
        assert f" {cause['observed']} " in line
        assert (f"since {cause['since_year']}" in line) == bool(cause["since_year"])
    first = next(number for number, line in enumerate(lines) if line.startswith("Actions")) + 1
    for line, action in zip(lines[first:], published(demo, "FROM actions WHERE rank <= 3 ORDER BY rank"), strict=False):
        assert action["name"] in line
        assert f"{action['failures_missing']:.0f} unrecorded?" in line if action["action"] == "audit" else "EUR" in line


def test_verbose_gives_every_sentence_whole(troubled, capsys):
    summary.show(troubled, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == f"2020: {troubled.headline}"
    assert [line[2:] for line in lines if line.startswith("- ")] == list(troubled.findings)
    assert len(troubled.findings) >= 10


def test_a_log_names_every_stage_only_when_verbose(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "_SLOW_SECONDS", 600)
    run = "run", write_fleet(tmp_path / "in", steady_units(2)), "--out", tmp_path, "--engine", "direct"
    assert "Writing the report" not in cli(*run)[2]
    assert "Writing the report\n" in cli(*run, "--verbose")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_on_a_terminal_is_erased():
    ours, theirs = os.openpty()
    code = "from pipeline.progress import step\nwith step('Reading [it]'): pass"
    subprocess.run(
        [sys.executable, "-c", code], stderr=theirs, cwd=ROOT, env=os.environ | {"TERM": "xterm"}, check=True
    )
    shown = os.read(ours, 10_000).decode()
    os.close(ours)
    os.close(theirs)
    assert "Reading [it]" in shown
    assert shown.endswith("\x1b[2K")


def test_help_does_not_load_the_terminal_library():
    code = "import sys\nfrom pipeline.cli.main import build_parser\nbuild_parser()\nsys.exit('rich' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_wide_letters_keep_a_querys_columns_in_line(capsys):
    printing.print_table(["name", "n"], [["水力", 1], ["abcd", 22]])
    assert capsys.readouterr().out.splitlines() == ["name   n", "----  --", "水力   1", "abcd  22"]
