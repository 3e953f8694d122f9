"""The text of Stim's objects with every digit, where `str` would lose some."""

from __future__ import annotations

from functools import cache
from typing import Any

from ..errors import InputError
from .syntax import Program, Statement, parse, render

# Sixteen digits, which Stim prints where `long double` is a double, make this 0.3.
_SEVENTEEN_DIGITS = "0.30000000000000004"


def dem_text(model: Any) -> str:
    """The text of a `stim.DetectorErrorModel`, which reads back exactly on every platform."""
    kind: type = type(model)
    return str(model) if _prints_exactly(kind) else in_full(model, "args_copy")


@cache
def _prints_exactly(kind: type) -> bool:
    try:
        return _SEVENTEEN_DIGITS[:-1] in str(kind(f"error({_SEVENTEEN_DIGITS}) D0"))
    except (TypeError, ValueError):  # a subclass or a fork may be built in another way
        return False


def in_full(printed: Any, getter: str) -> str:
    """A model or a circuit as it prints, with the numbers that this method of each line gives."""
    text = str(printed)
    try:
        return render(_with_arguments(parse(text), printed, getter))
    except (InputError, AttributeError, TypeError, ValueError):
        return text


def _with_arguments(program: Program, items: Any, getter: str) -> Program:
    exact: list[Statement] = []
    for statement, item in zip(program, items, strict=True):
        if statement.body is None:
            exact.append(statement._replace(args=tuple(map(float, getattr(item, getter)()))))
        else:
            body = _with_arguments(statement.body, item.body_copy(), getter)
            exact.append(statement._replace(body=body))
    return tuple(exact)
