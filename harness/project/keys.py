"""A project file's keys and values. Each option of `fuzz` is a key, spelled as its flag is."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...terms.errors import InputError
from ...terms.options import Option, declared_options, flag_name
from ..arguments import Between, Drawn, Values
from ..options import FuzzOptions

_OPTIONS = {name: (default, declared) for name, default, declared in declared_options(FuzzOptions)}
_NUMBERS = {int: "a whole number", float: "a number", bool: "true or false"}
_NOT_OF_A_TABLE = ("out", "baseline", "time", "seed")
_LAST = ("examples", "workers", "inputs")
_WORD = re.compile(r"(?!True|False|None)[A-Za-z_]\w*")
# Every key, as it is best written, with the field that it sets.
KEYS = {"target": "target"} | {flag_name(name): name for name in _OPTIONS}


def spelled(keys: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The same values under their right keys. Python's spelling of a key will do too."""
    known = list(known)
    found: dict[str, Any] = {}
    for written, value in keys.items():
        key = flag_name(written)
        key = "args" if key == "arg" else key
        if key not in known:
            nearest = difflib.get_close_matches(key.lower().lstrip("-"), known, 1, cutoff=0)
            raise InputError(f"unknown key {written!r}; the nearest is {nearest[0]!r}")
        if key in found:
            raise InputError(f"{key} is given twice, in two spellings")
        found[key] = value
    return found


def option_values(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `FuzzOptions` that these keys set."""
    return {KEYS[key]: _value(key, value) for key, value in keys.items()}


def keys_of(options: FuzzOptions) -> dict[str, Any]:
    """The keys of a table that would set these options, but for the target and the whole run's."""
    values = {name: getattr(options, name) for name in _OPTIONS if name not in _NOT_OF_A_TABLE}
    return {
        flag_name(name): _written(value)
        for name, value in sorted(values.items(), key=lambda item: item[0] in _LAST)
        if value != _OPTIONS[name][0] and value not in ((), {})
    }


def _written(value: object) -> object:
    if isinstance(value, Mapping):
        return {name: _written_arg(values) for name, values in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_written, value))
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return getattr(value, "__qualname__", None) or str(value)


def _written_arg(values: Values) -> object:
    if isinstance(values, Between):
        return f"{values.low!r}..{values.high!r}"
    if isinstance(values, Drawn):
        return repr(values.strategy)
    if isinstance(choices := values.values, range):
        return f"{choices[0]}..{choices[-1]}"
    is_number = len(choices) == 1 and isinstance(choices[0], int | float)
    words = (c if isinstance(c, str) and _WORD.fullmatch(c) else repr(c) for c in choices)
    return choices[0] if is_number else ",".join(words)


def is_path(name: str) -> bool:
    return name in _OPTIONS and _OPTIONS[name][1].metavar in ("PATH", "DIR")


def is_function(name: str) -> bool:
    return name == "target" or (name in _OPTIONS and _OPTIONS[name][1].metavar == "TARGET")


def _value(key: str, value: Any) -> object:
    if key == "args":
        return _args(value)
    default, declared = _OPTIONS.get(KEYS[key], (None, None))
    # A command may be a list of words, and inputs a list of texts.
    may_be_many = isinstance(default, tuple) or key in ("cmd", "inputs")
    word = _word(default, declared)
    for item in value if may_be_many and isinstance(value, list) else [value]:
        if type(item) is not word and (word, type(item)) != (float, int):
            wanted = _NUMBERS.get(word, "a text in quotes") + ", or a list of them" * may_be_many
            raise InputError(f"{key} should be {wanted}, not {_shown(item)}")
    return value


def _word(default: object, declared: Option | None) -> type:
    if isinstance(default, bool):
        return bool
    return declared.word if declared and declared.word in _NUMBERS else str


def _args(value: Any) -> list[str]:
    """As on the command line, so that `"1..8"` is a range and `"x,z"` a choice."""
    if isinstance(value, dict):
        return [f"{name}={v if isinstance(v, str) else repr(v)}" for name, v in value.items()]
    entries = value if isinstance(value, list) else [value]
    if not all(isinstance(entry, str) for entry in entries):
        raise InputError(f'args should be a table, such as {{ rounds = "1..6" }}, not {value!r}')
    return entries


def _shown(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else repr(value)
