import tomllib
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest

from pipeline.errors import InputError
from pipeline.outages.codes import kind_of
from pipeline.outages.text import load_text_rules
from pipeline.settings import load_settings
from pipeline.settings.sections import Outages

WORDINGS = tomllib.loads(Path(__file__).with_name("wordings.toml").read_text(encoding="utf-8"))
RULES = load_text_rules()


def test_wordings_of_a_winding_fault():
    assert [text for text in WORDINGS["winding"] if not RULES.read(text).sign] == []
    assert [text for text in WORDINGS["not_winding"] if RULES.read(text).sign] == []


def test_wordings_that_point_elsewhere():
    assert [text for text in WORDINGS["elsewhere"] if not RULES.read(text).elsewhere] == []
    assert [text for text in WORDINGS["not_elsewhere"] if RULES.read(text).elsewhere] == []


def test_the_quick_pattern_loses_no_telling_text():
    texts = [form(text) for text in WORDINGS["winding"] for form in (str, str.upper, lambda t: t.replace(" ", "_"))]
    query = "SELECT text FROM unnest(?) AS t(text) WHERE NOT regexp_matches(text, ?, 'i')"
    assert duckdb.connect().execute(query, [texts, RULES.cue]).fetchall() == []


def test_cutting_serial_numbers_changes_no_reading():
    texts = [f"{text}, WO 5550123" for texts in WORDINGS.values() for text in texts] + ["Tripped by 6400G", "87G"]
    cut = RULES.without_serial_numbers(pa.array(texts)).to_pylist()
    assert cut[-2:] == ["Tripped by 640G", "87G"]
    assert list(map(RULES.read, cut)) == list(map(RULES.read, texts))


@pytest.mark.parametrize(
    ("text", "rewind"),
    [
        ("Generator stator rewind", True),
        ("Major overhaul and rewind", True),
        ("Stator and rotor rewind", True),
        ("Rotor and stator rewind", True),
        ("Перемотка статора", True),
        ("Generator rotor rewind", False),
        ("Rewind of the feed pump motor", False),
        ("Pump motor stator rewind", False),
        ("Inspection, no rewind needed", False),
    ],
)
def test_only_the_stators_rewind_is_one(text, rewind):
    assert RULES.read(text).rewind == rewind


def test_event_types():
    kinds = {
        "forced": ["U1", "u3", "U-2", "SF", "FORCED", "Unplanned outage", "Аварийный ремонт", "Внеплановый"],
        "planned": ["PO", "ME", "Planned maintenance", "Капитальный ремонт"],
        "other": ["D1", "RS", "NC", "Forced derating", "Unplanned (Forced) Derating - Immediate"],
        "unknown": ["Z9", None],
    }
    for kind, types in kinds.items():
        assert [kind_of(event_type, Outages()) for event_type in types] == [kind] * len(types)


def own_rules(folder, text):
    (folder / "ours.toml").write_text(text, encoding="utf-8")
    (folder / "statorwatch.toml").write_text('[outages]\nrules_file = "ours.toml"')
    return load_text_rules(load_settings(folder / "statorwatch.toml"))


def test_a_site_adds_words_and_rules(tmp_path):
    rules = own_rules(
        tmp_path,
        """
        [words]
        stator = ["statorwikkeling*"]
        earth_fault = ["aardfout"]
        form = ["form 17"]
        [[winding]]
        says = "our form for a breakdown"
        words = ["form"]
        """,
    )
    texts = ("Aardfout in de statorwikkeling", "See form 17", "Stator earth fault")
    assert [bool(rules.read(text).sign) for text in texts] == [True, True, True]
    assert [bool(RULES.read(text).sign) for text in texts] == [False, False, True]


def test_a_rule_that_names_no_list_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"ours\.toml.*'statr'.*Did you mean 'stator'"):
        own_rules(tmp_path, '[[winding]]\nsays = "x"\nwords = ["statr"]')
