"""What a release offers to programs: its names and their arguments, its options, its settings and its columns.

To take a release's snapshot, run this file with that release's checkout on PYTHONPATH:

    python -P tests/released/surface.py tests/released/COMMIT.json.xz
"""

import argparse
import ast
import dataclasses
import inspect
import json
import lzma
import sys
from importlib import import_module
from pathlib import Path

import pipeline
from pipeline.cli.main import build_parser
from pipeline.settings import load_settings
from pipeline.warehouse import schema
from pipeline.warehouse.database import connect


def _defined(body):
    """The public names that these statements define. An imported name belongs to the module that it came from."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            found = [node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            found = [part.id for target in targets for part in ast.walk(target) if isinstance(part, ast.Name)]
        else:
            found = []
        yield from (name for name in found if not name.startswith("_"))


def arguments(thing):
    """Each argument's name, kind and whether it must be given. None for what is no function or class of ours."""
    if not (inspect.isroutine(inspect.unwrap(thing)) or inspect.isclass(thing)):
        return None
    if (getattr(thing, "__module__", None) or "").partition(".")[0] not in ("pipeline", "flows"):
        return None
    try:
        return [[p.name, p.kind.name, p.default is p.empty] for p in inspect.signature(thing).parameters.values()]
    except ValueError:
        return None


def names():
    """By module. A class's member is listed as Class.member."""
    root, found = Path(pipeline.__file__).parents[1], {}
    for path in sorted([*root.glob("pipeline/**/*.py"), *root.glob("flows/*.py")]):
        if path.stem == "__main__":
            continue
        module = import_module(".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"))
        body = ast.parse(path.read_text(encoding="utf-8")).body
        own = {name: arguments(getattr(module, name)) for name in [*_defined(body), *getattr(module, "__all__", [])]}
        for node in (node for node in body if isinstance(node, ast.ClassDef) and node.name in own):
            for member in _defined(node.body):
                own[f"{node.name}.{member}"] = arguments(getattr(getattr(module, node.name), member, None))
        found[module.__name__] = own
    return found


def options(parser=None, command="statorwatch"):
    """Each command, each of its options, and each of an option's choices."""
    yield command
    for action in (parser or build_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, child in action.choices.items():
                yield from options(child, f"{command} {name}")
            continue
        for flag in action.option_strings or [action.dest.upper()]:
            yield f"{command} {flag}"
            yield from (f"{command} {flag} {choice}" for choice in action.choices or ())


def settings(section=None, prefix=""):
    section = section or load_settings()
    for field in dataclasses.fields(section):
        value = getattr(section, field.name)
        yield prefix + field.name
        if dataclasses.is_dataclass(value):
            yield from settings(value, f"{prefix}{field.name}.")


def columns():
    with connect() as db:
        schema.create(db)
        listed = db.execute("SELECT table_name, column_name, data_type FROM information_schema.columns").fetchall()
    return [f"{table}.{column} {kind}" for table, column, kind in listed]


if __name__ == "__main__":
    snapshot = {"names": names(), "options": [*options()], "settings": [*settings()], "columns": columns()}
    Path(sys.argv[1]).write_bytes(lzma.compress(json.dumps(snapshot).encode()))
