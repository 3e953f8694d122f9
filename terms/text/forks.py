"""Circuits and models from a fork of Stim, which has classes of its own under the same names."""

from __future__ import annotations

from typing import Literal, NamedTuple

from .precision import dem_text, in_full
from .stim_classes import noun_of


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
