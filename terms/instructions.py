"""A model's single instructions, and the targets, probabilities and coordinates that they hold."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise, zip_longest

Probability = float | Fraction
# Detector k is k and observable k is ~k, so that one sorted tuple of ints holds a target set.
Targets = tuple[int, ...]
# Exact, so that adding a coordinate shift and taking it off again loses nothing.
Coordinates = tuple[int | Fraction, ...]

# Stim's limits on a number as written. Indices may pass them once shifts are added.
MAX_INDEX = (1 << 60) - 1
MAX_OBSERVABLE = (1 << 32) - 1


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


def moved(coordinates: Coordinates, shift: Coordinates, times: int = 1) -> Coordinates:
    """Add a coordinate shift, on as many axes as either has."""
    pairs = zip_longest(coordinates, shift, fillvalue=0)
    return tuple([a + times * b if b else a for a, b in pairs])


def placed(coordinates: Coordinates, origin: Coordinates, times: int = 1) -> Coordinates:
    """Add a coordinate shift to a declaration's coordinates, which gain no axis by it."""
    return moved(coordinates, origin[: len(coordinates)], times) if origin else coordinates
