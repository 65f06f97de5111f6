"""A fault before the commit point changes nothing, and one after it is told truly. Windows' refusals are imitated."""

import errno
import os
import shutil
import sys
from pathlib import Path

import duckdb
import pytest

import pipeline
from pipeline.warehouse import opening, publishing
from tests.fleets import published, steady_units, write_fleet

FILES = ("warehouse.duckdb", "reports/index.html", "reports/2025/index.html", "reports/2025/tables.xlsx")
OLD, NEW = dict.fromkeys(FILES, "old"), dict.fromkeys(FILES, "new")
SHARING_VIOLATION = 32


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def contents(out):
    return {name: (out / name).read_text(encoding="utf-8") for name in FILES}


@pytest.fixture
def out(tmp_path):
    """A folder in which a run is about to publish."""
    fill(tmp_path, OLD)
    fill(tmp_path / publishing.WORK, NEW)
    return tmp_path


@pytest.fixture
def refuse(monkeypatch):
    """Makes a method of Path fail at or under a path. A test that runs as root cannot rely on chmod."""

    def patch(method, barred, winerror=None, times=None):
        real, refusals = getattr(Path, method), []

        def refusing(path, *arguments, **options):
            target = arguments[0] if method == "replace" else path
            if target.is_relative_to(barred) and len(refusals) != times:
                refusals.append(PermissionError(errno.EACCES, "Permission denied", str(target)))
                refusals[-1].winerror = winerror
                raise refusals[-1]
            return real(path, *arguments, **options)

        monkeypatch.setattr(Path, method, refusing)

    monkeypatch.setattr(publishing.time, "sleep", lambda seconds: None)
    return patch


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("touch", "reports/2025"),
        ("touch", "reports"),
        ("open", "reports/2025/tables.xlsx"),
        ("open", "warehouse.duckdb"),
        ("replace", "warehouse.duckdb"),
        ("replace", publishing.READY),
    ],
)
def test_what_cannot_be_replaced_is_named_and_nothing_changes(out, refuse, monkeypatch, method, name):
    refuse(method, out / name, SHARING_VIOLATION)
    with pytest.raises(pipeline.StatorwatchError, match=r"Nothing was changed\. Close any program") as refusal:
        publishing.publish(out)
    monkeypatch.undo()
    assert f"Cannot replace {out / name}:" in str(refusal.value)
    publishing.recover(out)
    assert contents(out) == OLD
    assert {path.name for path in out.iterdir()} == {"reports", "warehouse.duckdb"}


def test_a_file_in_the_place_of_a_years_folder_is_found_in_time(out):
    shutil.rmtree(out / "reports" / "2025")
    fill(out, {"reports/2025": "mine"})
    with pytest.raises(pipeline.StatorwatchError, match=r"a folder must have that name\. Nothing was changed"):
        publishing.publish(out)
    assert (out / "warehouse.duckdb").read_text(encoding="utf-8") == "old"


def test_a_fault_after_the_commit_point_is_told_truly_and_mended_by_the_next_run(out, refuse, monkeypatch):
    fill(out / publishing.WORK, {"backups/kept.duckdb": "old"})
    refuse("replace", out / "reports" / "2025" / "tables.xlsx")
    with pytest.raises(pipeline.StatorwatchError, match=r"tables\.xlsx.*has the results of this run"):
        publishing.publish(out)
    assert contents(out)["warehouse.duckdb"] == "new"
    assert (out / "backups" / "kept.duckdb").is_file()
    with pytest.raises(pipeline.StatorwatchError, match="has the results of the run before this one"):
        publishing.recover(out)
    monkeypatch.undo()
    publishing.recover(out)
    assert contents(out) == NEW


def test_a_virus_scanners_brief_hold_is_waited_out(out, refuse):
    refuse("replace", out, SHARING_VIOLATION, times=3)
    publishing.publish(out)
    assert contents(out) == NEW


def test_windows_words_for_a_file_in_use_are_understood_in_any_language(out, monkeypatch):
    def attach(*arguments, **options):
        raise duckdb.IOException("Cannot open file: Процесс не может получить доступ.\n\nFile is already open in x.exe")

    monkeypatch.setattr(opening, "attach", attach)
    with pytest.raises(pipeline.StatorwatchError, match="open for writing in another program"):
        pipeline.query("SELECT 1", out)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists a process's open files like this")
def test_a_run_holds_nothing_open_that_it_moves_or_deletes(tmp_path, monkeypatch):
    """Windows refuses both, and never renames onto a folder."""
    out, held, moves = tmp_path / "out", [], []
    replace, rmtree = Path.replace, shutil.rmtree

    def note_open_files(*paths):
        links = [Path(os.path.realpath(link)) for link in Path("/proc/self/fd").iterdir()]
        held.extend(link for link in links for path in paths if link.is_relative_to(Path(path).resolve()))

    def replacing(source, target):
        note_open_files(source, target)
        moves.append(target.is_dir())
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replacing)
    monkeypatch.setattr(shutil, "rmtree", lambda path, **options: note_open_files(path) or rmtree(path, **options))
    pipeline.run(write_fleet(tmp_path / "in", steady_units(3)), out)
    (out / "warehouse.duckdb").chmod(0o600)
    source = write_fleet(tmp_path / "in", steady_units(2))
    pipeline.check(source, append=True, out=out)
    with pytest.raises(pipeline.InputError):
        pipeline.run(source, out, year=1990)
    pipeline.run(source, out)
    assert (held, set(moves)) == ([], {False})
    assert [path.stat().st_mode & 0o777 for path in out.rglob("*.duckdb")] == [0o600, 0o600]


def test_a_rerun_puts_its_rows_in_the_place_of_the_old_ones(demo, tmp_path):
    out = shutil.copytree(demo, tmp_path / "out")
    pipeline.run(out / "demo-input", out)
    assert published(out, "FROM changes") == []
    assert (out / "warehouse.duckdb").stat().st_size <= 1.15 * (demo / "warehouse.duckdb").stat().st_size
