"""The manual's examples run, and nothing is missing from it."""

import argparse
import re
import shlex
import shutil
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

import pipeline
from pipeline import life
from pipeline.cli.main import build_parser
from pipeline.ingest.layout.mappings import check_mappings
from pipeline.ingest.tables import SUPPLIED, fields_in
from pipeline.settings import load_settings
from tests import tables_page
from tests.fleets import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCK = re.compile(r"^```(sh|sql|python|toml|csv) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if BLOCK.search(text)])
def test_the_examples_run_in_order(page, demo, cli, tmp_path, monkeypatch):
    if page != "README.md":
        shutil.copytree(demo, tmp_path / "statorwatch-out")
    monkeypatch.chdir(tmp_path)
    for language, name, text in BLOCK.findall(PAGES[page]):
        if language == "sh":
            for line in text.splitlines():
                status, out, errors = cli(*shlex.split(line)[1:])
                assert (status, bool(out)) == (0, True), f"{line}\n{errors}"
        elif language == "sql":
            assert len(pipeline.query(text)) or "FROM changes" in text, text
        elif language == "python":
            exec(text, {})
        else:
            Path(name or "example.toml").write_text(text, encoding="utf-8")
            if language == "toml":
                check_mappings(load_settings(Path("example.toml")))


def parsers(parser, words=()):
    yield words, parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, child in action.choices.items():
                yield from parsers(child, (*words, name))


def test_every_command_and_option_has_help_and_is_in_the_manual():
    manual = PAGES["docs/commands.md"] + PAGES["docs/life-data.md"]
    for words, parser in parsers(build_parser()):
        assert f"`{' '.join(words)}" in manual
        assert parser.format_help()
        for action in parser._actions:
            assert action.help or isinstance(action, argparse._SubParsersAction), action
            assert not action.option_strings or re.search(rf"{action.option_strings[-1]}(?![\w-])", manual), action


def test_every_setting_is_in_the_manual_and_the_defaults_file():
    settings, defaults = load_settings(), (ROOT / "config" / "defaults.toml").read_text(encoding="utf-8")
    for section in (field.name for field in fields(settings) if field.name != "path"):
        if is_dataclass(getattr(settings, section)):
            text = PAGES["docs/settings.md"].split(f"## {section}\n")[1].split("\n## ")[0]
            keys = [field.name for field in fields(getattr(settings, section))]
            assert re.findall(r"^\| `(\w+)`", text, re.MULTILINE) == keys
            assert all(f"{key} = " in defaults for key in keys)
        else:
            assert f"[{section}" in PAGES["docs/settings.md"]


def test_every_column_and_public_name_is_in_the_manual():
    assert PAGES["docs/tables.md"] == tables_page.render(), "Run: python -m tests.tables_page"
    for table in SUPPLIED:
        line = re.search(rf"^\| {table} \|.*", PAGES["docs/inputs.md"], re.MULTILINE)[0]
        assert {field.name for field in fields_in(table)} <= set(re.findall(r"\w+", line))
    for module, page in ((pipeline, "docs/commands.md"), (life, "docs/life-data.md")):
        assert [name for name in module.__all__ if f"`{name}" not in PAGES[page]] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target
        assert path.is_file(), target
        assert not anchor or f"## {anchor.replace('-', ' ')}\n" in path.read_text(encoding="utf-8").lower(), anchor
