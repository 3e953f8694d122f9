"""The paper's grammar, with a shift on repeat blocks so that Stim's models fit the same type.

Detector indices are absolute; inside a block they are those of its first iteration.
"""

from __future__ import annotations

from dataclasses import dataclass

from .instructions import Coordinates, Declaration, Empty, Error
from .text.writer import write_term


@dataclass(frozen=True, slots=True)
class Repeat:
    """`count` iterations of `body`, each `shift` detectors past the one before."""

    count: int
    body: Term
    shift: int = 0
    coordinate_shift: Coordinates = ()
    tag: str = ""


Item = Error | Declaration | Empty | Repeat


@dataclass(frozen=True, slots=True)
class Term:
    """A sequence of instructions and blocks. `+` is the paper's `;`."""

    items: tuple[Item, ...] = ()

    def __add__(self, other: Term) -> Term:
        return Term(self.items + other.items)

    def __str__(self) -> str:
        return write_term(self)

    @property
    def errors(self) -> list[Error]:
        return [item for item in self.items if isinstance(item, Error)]

    @property
    def blocks(self) -> list[Repeat]:
        return [item for item in self.items if isinstance(item, Repeat)]

    @property
    def instructions(self) -> list[Error | Declaration]:
        return [item for item in self.items if isinstance(item, Error | Declaration)]

    @property
    def declarations(self) -> list[Declaration]:
        return [item for item in self.items if isinstance(item, Declaration)]
