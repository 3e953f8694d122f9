"""Circuits and models from a fork of Stim, which has classes of its own under the same names."""

from __future__ import annotations

from typing import Literal, NamedTuple

from .precision import dem_text, in_full

_NOUNS: dict[str, tuple[Literal["circuit", "model"], str]] = {
    "Circuit": ("circuit", "num_measurements"),
    "DetectorErrorModel": ("model", "num_errors"),
}


class ForkText(NamedTuple):
    noun: Literal["circuit", "model"]
    text: str


def fork_text(thing: object) -> ForkText | None:
    """The text of what has the name and the looks of a Stim circuit or model; else None."""
    if (noun := noun_of(type(thing))) is None:
        return None
    return ForkText(
        noun, in_full(thing, "gate_args_copy") if noun == "circuit" else dem_text(thing)
    )


def noun_of(cls: type) -> Literal["circuit", "model"] | None:
    """What the instances of a class are, if it is Stim's or a fork's."""
    for base in cls.__mro__:
        noun, telltale = _NOUNS.get(base.__name__, (None, ""))
        if noun and hasattr(base, telltale) and hasattr(base, "flattened"):
            return noun
    return None
