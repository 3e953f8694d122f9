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
    for base in type(thing).__mro__:
        noun, telltale = _NOUNS.get(base.__name__, (None, ""))
        if noun and hasattr(base, telltale) and hasattr(base, "flattened"):
            text = in_full(thing, "gate_args_copy") if noun == "circuit" else dem_text(thing)
            return ForkText(noun, text)
    return None
