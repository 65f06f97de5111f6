"""What reaches the terminal, on POSIX and as Windows would have it."""

import errno
import io
import json
import sys
import unicodedata

import pytest

from pipeline.cli.main import main
from pipeline.terminal import guarded_streams, harmless
from tests.fleets import failing, steady_units, write_fleet

CONTROLS = [chr(code) for code in range(0x100) if unicodedata.category(chr(code)) == "Cc"]


def controls_in(text):
    return set(text) & {*CONTROLS, "\u202e"} - {"\n", "\t"}


def test_every_control_character_is_spelt_out_and_names_are_not():
    assert controls_in(harmless("".join(CONTROLS))) == set()
    assert harmless("A\x9b2J\u202eB") == "A\\u009b2J\\u202eB"
    names = "Åsen\tТВФ-120\u00a0м² 大亚湾 نیروگاه\u200cها\r\n"
    assert harmless(names) == names


def test_a_name_in_a_finding(tmp_path, cli):
    source = write_fleet(tmp_path / "in", failing(steady_units(4, plant="North\x9b2J\x9d0;x\x9c"), 40))
    status, out, errors = cli("run", source, "--out", tmp_path / "out", "--engine", "direct")
    assert status == 0, errors
    assert controls_in(out + errors) == set()


def test_a_name_in_an_error(tmp_path, cli):
    status, _, errors = cli("check", write_fleet(tmp_path, steady_units(2), '"a\\u001b[2J\\u009b\\r" = 1'))
    assert status == 2
    assert "a\\u001b[2J\\u009b\\u000d" in errors


def test_json_keeps_the_character_without_showing_it(capsys):
    with guarded_streams():
        print(json.dumps("a\x9b\u202eb", ensure_ascii=False))
    out = capsys.readouterr().out
    assert controls_in(out) == set()
    assert json.loads(out) == "a\x9b\u202eb"


class Console(io.BytesIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("target", "written"), [(io.BytesIO, "Å Ж".encode()), (Console, b"\x8f \\u0416")])
def test_a_windows_code_page_stops_no_name(monkeypatch, target, written):
    stream = io.TextIOWrapper(target(), encoding="cp850")
    monkeypatch.setattr(sys, "stdout", stream)
    with guarded_streams():
        print("Å Ж", end="", flush=True)
    assert stream.buffer.getvalue() == written


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    with guarded_streams(), pytest.raises(BrokenPipeError):
        print("row")


def test_a_program_with_no_console(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    source = write_fleet(tmp_path / "in", steady_units(2))
    assert main(["run", str(source), "--out", str(tmp_path / "out"), "--engine", "direct"]) == 0
    assert (tmp_path / "out" / "warehouse.duckdb").is_file()
