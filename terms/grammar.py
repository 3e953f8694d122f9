"""The paper's grammar, with a shift on repeat blocks so that Stim's models fit the same type.

Detector indices are absolute; inside a block they are those of its first iteration.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

Probability = float | Fraction
# Detector k is k and observable k is ~k, so that one sorted tuple of ints holds a target set.
Targets = tuple[int, ...]
# Exact, so that adding a coordinate shift and taking it off again loses nothing.
Coordinates = tuple[int | Fraction, ...]


@dataclass(frozen=True, slots=True)
class Error:
    """`error(p) targets`, where the targets are a multiset and `cuts` are the places of `^`."""

    p: Probability
    targets: Targets
    cuts: tuple[int, ...] = ()
    tag: str = ""
    line: int = field(default=0, compare=False)

    @property
    def parts(self) -> list[Targets]:
        return [self.targets[a:b] for a, b in pairwise((0, *self.cuts, len(self.targets)))]


@dataclass(frozen=True, slots=True)
class Declaration:
    """A `detector` or `logical_observable` line, which names a target and flips nothing."""

    target: int
    coordinates: Coordinates = ()
    tag: str = ""

    @property
    def targets(self) -> Targets:
        return (self.target,)


@dataclass(frozen=True, slots=True)
class Empty:
    """An explicit empty term: what R2a and R2b leave, and R2c and R2d remove."""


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
        from demfuzz.terms.text.writer import write_term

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


def xor_fold(p: Probability, q: Probability) -> Probability:
    """The chance that exactly one of two independent faults fires."""
    return p * (1 - q) + q * (1 - p)


def effective(targets: Iterable[int]) -> Targets:
    """The targets that appear an odd number of times, sorted."""
    odd: set[int] = set()
    for target in targets:
        if target in odd:
            odd.remove(target)
        else:
            odd.add(target)
    return tuple(sorted(odd))


def shifted(targets: Targets, by: int) -> Targets:
    return tuple([t + by if t >= 0 else t for t in targets]) if by else targets


def detectors_of(targets: Iterable[int]) -> Targets:
    return tuple([t for t in targets if t >= 0])


def observables_of(targets: Iterable[int]) -> Targets:
    return tuple([t for t in targets if t < 0])


def target_name(target: int) -> str:
    return f"D{target}" if target >= 0 else f"L{~target}"


def display_rank(target: int) -> tuple[bool, int]:
    """Sort key that puts detectors before observables, as Stim prints them."""
    return target < 0, abs(target)


def target_names(targets: Iterable[int]) -> list[str]:
    return [target_name(t) for t in sorted(targets, key=display_rank)]
