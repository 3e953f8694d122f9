"""Inside the sandbox: the strings and numbers that a running function uses.

They are read from the live function and not from its text, so that `2 ** 10`, a table built on
import, a default, a closure's cell and an attribute of `self` all count.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum
from itertools import islice
from types import CodeType, FrameType, ModuleType
from typing import Any

# A tuple is a row of strings that the source has side by side, as a rule of a peephole pass is.
Constant = str | int | float | tuple[str, ...]

_MAX_CONSTANTS = 400
_MAX_ITEMS = 200
_MAX_TEXT = 120
_MAX_DEPTH = 4
_LONGEST_ROW = 8
_SCALARS = (str, int, float)
_NOT_ITS_OWN = ("builtins", "math", "sys", "os", "re", "numpy", "stim")


def constants_of(frame: FrameType, *, is_target: bool) -> tuple[Constant, ...]:
    """For a frame that has just begun. None of the user's code is run."""
    code = frame.f_code
    names = list(_names_in(code))
    # Most arguments are made from the input, but the target's own come from a `partial`.
    whole = {"self", "cls", *code.co_freevars}
    given = [
        value
        for name, value in frame.f_locals.items()
        if is_target or name in whole or type(value) in _SCALARS
    ]
    used = [frame.f_globals[name] for name in names if name in frame.f_globals]
    found = (c for value in (code, *given, *used) for c in _within(value, names, _MAX_DEPTH))
    return tuple(dict.fromkeys(islice(found, _MAX_CONSTANTS)))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names_in(inner) if isinstance(inner, CodeType) else ()


def _within(value: Any, names: list[str], depth: int) -> Iterator[Constant]:
    sort = type(value)
    if sort in _SCALARS:
        yield from [value] if sort is not str or 0 < len(value) <= _MAX_TEXT else ()
    elif sort is re.Pattern:
        yield from _within(value.pattern, names, 0)
    elif depth:
        parts = _parts(value, names)
        is_row = sort in (tuple, list) and 1 < len(parts) <= _LONGEST_ROW
        if is_row and all(type(part) is str for part in parts):
            yield tuple(parts)
        for part in parts:
            yield from _within(part, names, depth - 1)


def _parts(value: Any, names: list[str]) -> list[Any]:
    sort = type(value)
    if sort is CodeType:
        return [c for c in value.co_consts if not _is_prose(c)]
    if sort is range:
        return [value.start, value.stop]
    if issubclass(sort, dict):
        return [part for item in islice(dict.items(value), _MAX_ITEMS) for part in item]
    if sort is list or issubclass(sort, tuple):
        return list(value[:_MAX_ITEMS])
    if sort in (set, frozenset):  # in an order that is the same in every process
        plain = (v for v in value if type(v) in (*_SCALARS, tuple))
        return sorted(plain, key=repr)[:_MAX_ITEMS] if len(value) <= 10 * _MAX_ITEMS else []
    if issubclass(sort, Enum):
        return [value._value_]
    if sort is ModuleType and value.__name__ in _NOT_ITS_OWN:
        return []
    return _attributes(value, names)


def _attributes(owner: object, names: list[str]) -> list[Any]:
    from inspect import getattr_static

    found = (getattr_static(owner, name, None) for name in names if not name.startswith("__"))
    return [value for value in found if value is not None and not callable(value)]


def _is_prose(constant: object) -> bool:
    """A docstring or a message, which no input is compared with."""
    return isinstance(constant, str) and len(re.findall(r"\b[a-z]{2,} ", constant)) > 2
