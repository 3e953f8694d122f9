"""The source of a builder's choices: seeded, and several times faster than Hypothesis's draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Dice:
    def __init__(self, seed: int | str) -> None:
        self._random = Random(seed).random

    def below(self, n: int) -> int:
        return int(self._random() * n)

    def chance(self, p: float) -> bool:
        return self._random() < p

    def many(self, build: Callable[[Dice], T], least: int, most: int) -> list[T]:
        return [build(self) for _ in range(self.between(least, most))]

    def between(self, low: int, high: int) -> int:
        return low + self.below(high - low + 1)

    def pick(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def sample(self, options: Sequence[T], size: int) -> list[T]:
        left = list(options)
        return [left.pop(self.below(len(left))) for _ in range(min(size, len(left)))]

    def fraction(self) -> float:
        """A number in (0, 1) with all its digits."""
        return (self.below(1 << 50) + 1) / ((1 << 50) + 3)
