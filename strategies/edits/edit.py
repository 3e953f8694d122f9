"""A named change to an input, and what it is known to keep."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, ParamSpec, TypeVar

from ...terms.text.syntax import Program
from ..dice import Dice

Given = ParamSpec("Given")
Made = TypeVar("Made")


class Preserves(IntEnum):
    """Each promises all that those before it do, so a series of edits keeps their minimum."""

    # The edit may still happen to have no effect.
    NOTHING = 0
    # The meaning, but for the last bit of a probability.
    MEANING_BUT_ROUNDING = 1
    # The distribution of the detectors and observables, and their signs.
    MEANING = 2
    # The meaning of each loop's body on its own, which is the paper's equivalence.
    EACH_SCOPE = 3


@dataclass(frozen=True)
class Edit(Generic[Given, Made]):
    name: str
    preserves: Preserves
    # Takes the input and what chooses the place. Gives None where the edit does not fit.
    apply: Callable[Given, Made | None]

    def __call__(self, *args: Given.args, **kwargs: Given.kwargs) -> Made | None:
        return self.apply(*args, **kwargs)


ProgramEdit = Edit[[Dice, Program], Program]
