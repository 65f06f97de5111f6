"""Turns parsed TOML into dataclasses, checking each value against its annotation.

Not pydantic: it adds 0.3 s to every command, and words one wrong value as a fault for each form it might take.
"""

import re
import reprlib
import sys
from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields, is_dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pipeline.errors import InputError, suggestion

T = TypeVar("T")

_WORDS = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false"}
_MEGABYTES = {"M": 1, "G": 1e3, "T": 1e6}
#: DuckDB counts bytes in 64 bits.
_MOST_MEGABYTES = 1e13
#: The largest number of each kind that the warehouse can hold.
_LARGEST = {int: 2**63 - 1, float: sys.float_info.max}


@dataclass(frozen=True)
class Rule:
    """A condition on a value, and the words for the values that meet it."""

    holds: Callable[[Any], object]
    wanted: str


def between(low: float, high: float) -> Rule:
    return Rule(lambda value: low <= value <= high, f"from {low:g} to {high:g}")


def _is_memory_size(text: str) -> bool:
    size = re.fullmatch(r"([0-9]+\.?[0-9]*) ?([MGT])i?B", text, re.IGNORECASE | re.ASCII)
    return size is not None and 1 <= float(size[1]) * _MEGABYTES[size[2].upper()] <= _MOST_MEGABYTES


MEMORY_SIZE = Rule(_is_memory_size, 'a size such as "2GB" or "500MB"')


def build(kind: type[T], table: dict[str, Any], file: object) -> T:
    """The dataclass `kind` filled from `table`. The error lists every fault in `file`."""
    faults: list[str] = []
    result: T = _convert(kind, table, "", faults)
    if faults:
        raise InputError("\n".join(f"{file}: {fault}" for fault in faults))
    return result


def _is_of_kind(value: Any, kind: Any) -> bool:
    """Which of a setting's several forms the user has written."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _is_of_kind(value, arguments[0])
    if origin is Literal:
        return any(type(value) is type(choice) for choice in arguments)
    return type(value) is (list if origin is tuple else kind)


def _convert(kind: Any, value: Any, key: str, faults: list[str]) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        choices = [choice for choice in arguments if choice is not NoneType]
        alike = [choice for choice in choices if _is_of_kind(value, choice)]
        return _convert((alike or choices)[0], value, key, faults)
    if origin is Annotated:
        known = len(faults)
        result = _convert(arguments[0], value, key, faults)
        if len(faults) > known or arguments[1].holds(result):
            return result
        wanted = arguments[1].wanted
    elif origin is Literal:
        if value in arguments:
            return value
        wanted = " or ".join(f'"{choice}"' for choice in arguments)
    elif origin is tuple:
        if isinstance(value, list):
            return tuple(_convert(arguments[0], item, key, faults) for item in value)
        wanted = "a list in square brackets"
    elif origin is dict or is_dataclass(kind):
        if isinstance(value, dict):
            return _convert_table(kind, value, f"{key}." if key else "", faults)
        wanted = f"a section, [{key}]"
    elif kind in _LARGEST and type(value) in (int, kind):
        if abs(value) <= _LARGEST[kind]:
            return kind(value)
        wanted = f"{_WORDS[kind]} of an ordinary size"
    elif type(value) is kind:
        return value
    else:
        wanted = _WORDS[kind]
    faults.append(f"{key} is {_shown(value)}. It must be {wanted}.")
    return None


def _shown(value: object) -> str:
    """Cut short, however long or deeply nested the value is."""
    brief = reprlib.Repr()
    brief.maxstring = brief.maxother = 80
    try:
        return brief.repr(value)
    except ValueError:
        return "a number of thousands of digits"


def _convert_table(kind: Any, table: dict[str, Any], prefix: str, faults: list[str]) -> Any:
    if get_origin(kind) is dict:
        return {name: _convert(get_args(kind)[1], item, prefix + name, faults) for name, item in table.items()}
    hints = get_type_hints(kind, include_extras=True)
    known = {field.name: field for field in fields(kind) if field.metadata.get("setting", True)}
    values = {}
    for name, item in table.items():
        if name in known:
            values[name] = _convert(hints[name], item, prefix + name, faults)
        else:
            faults.append(f"unknown setting '{prefix}{name}'. {suggestion(name, known)}")
    needed = [name for name, field in known.items() if field.default is MISSING and field.default_factory is MISSING]
    absent = [name for name in needed if name not in table]
    faults.extend(f"{prefix}{name} is missing. Add it." for name in absent)
    return None if absent else kind(**values)
