"""Telling Stim's classes, and a fork's, by their names and looks. It must run on Python 3.9."""

from __future__ import annotations

from typing import Literal

_NOUNS: dict[str, tuple[Literal["circuit", "model"], str]] = {
    "Circuit": ("circuit", "num_measurements"),
    "DetectorErrorModel": ("model", "num_errors"),
}


def noun_of(cls: type) -> Literal["circuit", "model"] | None:
    """What the instances of a class are, if it is Stim's or a fork's."""
    for base in cls.__mro__:
        noun, telltale = _NOUNS.get(base.__name__, (None, ""))
        is_like_one = hasattr(base, "flattened") or hasattr(base, "approx_equals")
        if noun and hasattr(base, telltale) and is_like_one:
            return noun
    return None


def stims_own(noun: str) -> type:
    import stim

    own: type = stim.Circuit if noun == "circuit" else stim.DetectorErrorModel
    return own
