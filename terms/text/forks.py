"""Circuits and models from a fork of Stim, which has classes of its own under the same names."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from ..errors import InputError
from .syntax import Program, Statement, parse, render

_NOUNS: dict[str, tuple[Literal["circuit", "model"], str]] = {
    "Circuit": ("circuit", "num_measurements"),
    "DetectorErrorModel": ("model", "num_errors"),
}


class ForkText(NamedTuple):
    noun: Literal["circuit", "model"]
    text: str


def fork_text(thing: object) -> ForkText | None:
    """The text of what has the name and the looks of a Stim circuit or model; else None."""
    for base in type(thing).__mro__:
        noun, telltale = _NOUNS.get(base.__name__, (None, ""))
        if noun and hasattr(base, telltale) and hasattr(base, "flattened"):
            text = str(thing)
            return ForkText(noun, _in_full(thing, text) if noun == "circuit" else text)
    return None


def _in_full(circuit: object, text: str) -> str:
    """A circuit prints six digits of each number. Its instructions usually give the rest."""
    try:
        return render(_with_arguments(parse(text), circuit))
    except (InputError, AttributeError, TypeError, ValueError):
        return text


def _with_arguments(program: Program, circuit: Any) -> Program:
    exact: list[Statement] = []
    for statement, item in zip(program, circuit, strict=True):
        if statement.body is None:
            exact.append(statement._replace(args=tuple(map(float, item.gate_args_copy()))))
        else:
            body = _with_arguments(statement.body, item.body_copy())
            exact.append(statement._replace(body=body))
    return tuple(exact)
