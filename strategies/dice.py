"""The source of a builder's choices: seeded, and quicker than `random.Random`'s own methods."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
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
        return low + int(self._random() * (high - low + 1))

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]

    def sample(self, options: Sequence[T], size: int) -> list[T]:
        left, random = list(options), self._random
        return [left.pop(int(random() * len(left))) for _ in range(min(size, len(left)))]

    def shuffled(self, options: Iterable[T]) -> list[T]:
        return sorted(options, key=lambda _: self._random())

    def weighted(self, options: Sequence[T], weights: Sequence[float]) -> T:
        totals = list(accumulate(weights))
        return options[bisect(totals, self._random() * totals[-1], 0, len(totals) - 1)]

    def some(self, options: Iterable[T], share: float) -> list[T]:
        random = self._random
        return [option for option in options if random() < share]

    def fraction(self) -> float:
        """A number in (0, 1) with all its digits."""
        return (self.below(1 << 50) + 1) / ((1 << 50) + 3)

    def swarm(self, features: Iterable[str]) -> set[str]:
        """The features for one example: mostly few, so that no one of them hides the others."""
        share = self.pick((0.1, 0.2, 0.2, 0.3, 0.3, 0.5, 0.8))
        return set(self.some(features, share))
