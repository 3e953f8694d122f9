"""What is known of the fewest faults that flip an observable unseen."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...terms.instructions import Targets

# For each set of detectors that one fault flips: its observables, a bit for each.
Faults = dict[Targets, int]


class Bounds(NamedTuple):
    """No fewer than `lower` will do, and `example` does. Infinity stands for no number at all."""

    lower: float
    example: tuple[Targets, ...] = ()

    @property
    def upper(self) -> float:
        return len(self.example) or math.inf

    @property
    def is_exact(self) -> bool:
        return self.lower >= self.upper


NEVER = Bounds(math.inf)


def least(parts: Iterable[Bounds]) -> Bounds:
    """The bounds on a model that fails when any of its parts does."""
    parts = [NEVER, *parts]
    return Bounds(min(part.lower for part in parts), min(parts, key=lambda b: b.upper).example)
