"""A program written against a release keeps working: nothing in that release's snapshot has gone."""

import inspect
import json
import lzma
from importlib import import_module
from pathlib import Path

import pytest

from tests.released import surface

SNAPSHOTS = {
    path.name.partition(".")[0]: json.loads(lzma.decompress(path.read_bytes()))
    for path in sorted(Path(__file__).parent.glob("*.json.xz"))
}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
BY_NAME = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def broken_call(thing, released):
    """Why some call that the released arguments allowed no longer works, or None."""
    named = [(name, kind, needed) for name, kind, needed in released if name not in ("self", "cls")]
    own = [None] * (len(released) - len(named))
    positions = [name for name, kind, _ in released if kind in BY_POSITION]
    try:
        signature = inspect.signature(thing)
        for only_needed in (False, True):
            given = [(name, kind) for name, kind, needed in named if needed or not only_needed]
            unnamed = [name for name, kind in given if kind == "POSITIONAL_ONLY"]
            signature.bind(*own, *unnamed, **{name: None for name, kind in given if kind in BY_NAME})
        extra = [None] * 3 * any(kind == "VAR_POSITIONAL" for _, kind, _ in released)
        bound = signature.bind_partial(*positions, *extra).arguments
    except TypeError as error:
        return str(error)
    moved = [value for name, value in bound.items() if isinstance(value, str) and value not in (name, "self", "cls")]
    return f"{', '.join(moved)} changed position" if moved else None


def has_member(owner, member):
    """A field with no default is no attribute of its class."""
    classes = getattr(owner, "__mro__", ())
    return hasattr(owner, member) or any(member in inspect.get_annotations(parent) for parent in classes)


def missing_names(released):
    for path, names in released.items():
        try:
            module = import_module(path)
        except ImportError as error:
            yield f"{path}: {error}"
            continue
        for name, arguments in names.items():
            class_name, _, member = name.rpartition(".")
            owner = getattr(module, class_name, None) if class_name else module
            if owner is None:
                continue
            if not has_member(owner, member):
                yield f"{path}.{name} is gone"
            elif arguments is not None and (why := broken_call(getattr(owner, member, None), arguments)):
                yield f"{path}.{name}: {why}"


@pytest.mark.parametrize("release", SNAPSHOTS)
def test_every_import_path_name_and_argument(release, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    missing = list(missing_names(SNAPSHOTS[release]["names"]))
    assert not missing, "\n".join(["Serve these from pipeline/released/:", *missing])


@pytest.mark.parametrize("release", SNAPSHOTS)
@pytest.mark.parametrize("kind", ["options", "settings", "columns"])
def test_every_option_setting_and_column(release, kind):
    assert SNAPSHOTS[release][kind]
    assert sorted(set(SNAPSHOTS[release][kind]) - set(getattr(surface, kind)())) == []


@pytest.mark.parametrize(
    ("now", "works"),
    [
        (lambda a, b=1, *, c=2, new=3: None, True),
        (lambda a=0, b=1, c=2: None, True),
        (lambda *given, **named: None, True),
        (lambda a, *, c=2: None, False),
        (lambda a, renamed=1, *, c=2: None, False),
        (lambda b=1, a=0, *, c=2: None, False),
        (lambda a, new=0, b=1, *, c=2: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, new: None, False),
    ],
)
def test_a_changed_signature_is_told_from_a_wider_one(now, works):
    released = [["a", BY_NAME[0], True], ["b", BY_NAME[0], False], ["c", "KEYWORD_ONLY", False]]
    assert (broken_call(now, released) is None) == works


def test_a_lost_module_name_or_member_is_found():
    released = {"pipeline.lost": {}, "pipeline": {"lost": None, "Result.year": None, "Result.lost": None}}
    assert [line.split()[0] for line in missing_names(released)] == [
        "pipeline.lost:",
        "pipeline.lost",
        "pipeline.Result.lost",
    ]
