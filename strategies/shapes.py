"""A shape of input: how to build one, tell one, and keep one in shape while it shrinks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..terms.text.syntax import Program
from .dice import Dice

Features = frozenset[str]


class Source(NamedTuple):
    """One way to build inputs of a shape. It may give up, or use a feature that is not allowed."""

    name: str
    build: Callable[[Dice, Features], Program | None]
    # Its part of the default mix. What is slow to judge gets little.
    share: float
    # Features that nearly all of its inputs have, so that it is no use trying without them.
    needs: Features = frozenset()
    large: bool = False


def _always(program: Program) -> bool:
    return True


def _as_it_is(program: Program) -> Program | None:
    return program


class Shape(NamedTuple):
    sources: tuple[Source, ...]
    holds: Callable[[Program], bool] = _always
    # An input of this shape that is as like the given one as may be.
    mended: Callable[[Program], Program | None] = _as_it_is
    # Features that every input of this shape has.
    needs: Features = frozenset()
