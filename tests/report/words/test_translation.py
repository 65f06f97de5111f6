"""Languages of the brief. Expected forms are those of the Unicode CLDR."""

from datetime import date

import pytest

from pipeline.errors import InputError
from pipeline.report.brief import language_of
from pipeline.report.words.translation import BLANK, LANGUAGES, Translation
from pipeline.settings import load_settings
from tests.report import catalogue


def language(folder, choice, **files):
    for name, text in files.items():
        (folder / f"{name}.po").write_bytes(text if isinstance(text, bytes) else text.encode())
    (folder / "statorwatch.toml").write_text(f"report.language = '{choice}'", encoding="utf-8")
    return language_of(load_settings(folder / "statorwatch.toml"))


def spaced(text):
    return " ".join(text.split())


@pytest.mark.parametrize("path", [BLANK, *LANGUAGES.glob("*.po")], ids=lambda path: path.name)
def test_a_shipped_catalogue_has_every_sentence(path):
    held = [entry for entry in catalogue.read(path) if entry.id]
    wanted = {entry.id for entry in catalogue.extracted() if entry.id}
    assert {entry.id for entry in held} == wanted, "Run: python -m tests.report.catalogue"
    assert path == BLANK or all(entry.string and all(entry.string) and not entry.fuzzy for entry in held)


def test_russian_plurals_numbers_dates_and_money():
    russian = Translation(LANGUAGES / "ru.po")
    assert [russian.failures(count) for count in (21, 22, 11, 4.25)] == [
        "21 пробой",
        "22 пробоя",
        "11 пробоев",
        "4,3 пробоя",
    ]
    assert spaced(russian.day(date(2025, 12, 31))) == "31 декабря 2025 г."
    assert spaced(russian.money(4_237_000, "EUR")) == "4,2 млн €"
    assert [spaced(russian.percent(share)) for share in (0.0234, 0.00001, 0.234)] == ["2,3 %", "<0,1 %", "23 %"]
    assert spaced(russian.say("The budget is {sum} a year.", sum=russian.whole(12345))) == "Бюджет — 12 345 в год."


@pytest.mark.parametrize("choice", ["de", "de.po"])
def test_one_file_adds_a_language(tmp_path, choice):
    filled = BLANK.read_text(encoding="utf-8").replace(
        '"{n} rewinds"\nmsgstr[0] ""\nmsgstr[1] ""',
        '"{n} rewinds"\nmsgstr[0] "eine Wicklung"\nmsgstr[1] "{n} Wicklungen"',
    )
    german = language(tmp_path, choice, de="\ufeff" + filled)
    assert [german.count("{n} rewind", "{n} rewinds", n) for n in (1, 1200)] == ["eine Wicklung", "1.200 Wicklungen"]
    assert (german.say("Year"), german.untranslated) == ("Year", {"Year"})


@pytest.mark.parametrize(
    ("choice", "files", "words"),
    [
        ("fr", {}, "Choose one of en, ru, or copy .*brief.pot"),
        ("de", {"de": 'msgid "As of {day}"\nmsgstr "Stand {Tag}"'}, "de.po, line 1: .*{day}"),
        ("de", {"de": 'msgid "As of {day}"\nmsgstr "Stand"'}, "de.po, line 1: .*{day}"),
        ("de", {"de": "Jahr = Year"}, "cannot be read"),
        ("de", {"de": 'msgid "Why"\nmsgstr "Wofür"'.encode("latin-1")}, "UTF-8"),
        ("mine", {"mine": 'msgid "Year"\nmsgstr "Jahr"'}, "names no known language"),
    ],
)
def test_a_missing_or_faulty_file_is_refused_with_its_remedy(tmp_path, choice, files, words):
    with pytest.raises(InputError, match=words):
        language(tmp_path, choice, **files)
