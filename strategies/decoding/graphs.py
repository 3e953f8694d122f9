"""Small Tanner graphs with their probabilities and observables, before they are spelled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection
from itertools import combinations
from typing import NamedTuple

from ..dice import Dice
from ..values import BOUNDARIES, near_boundary

_LIKELY = (0.1, 0.1, 0.2, 0.05, 0.25, 0.3, 0.02)
_USUAL = (0.001, 0.001, 0.002, 0.003, 0.0005, 0.0001)


class Edge(NamedTuple):
    detectors: tuple[int, ...]
    observables: tuple[int, ...] = ()


class Error(NamedTuple):
    p: float
    parts: tuple[Edge, ...]


class Palette:
    """The probabilities and observables of one model, given the features that it may have."""

    def __init__(self, dice: Dice, on: Collection[str]) -> None:
        self.on, self._dice = on, dice
        self._deepest = dice.pick((7, 9, 10, 10, 12)) if "tiny-probability" in on else 4
        self._observables = dice.pick(([0], [0], [0, 1], [0, 1, 2], dice.sample(range(8), 3)))
        if "large-observable" in on:
            high = near_boundary(dice, (8, 32, 64, *BOUNDARIES[:9]))
            self._observables = [high, *dice.sample([0, high - 1, high % 8, dice.below(high)], 2)]

    def likely(self) -> float:
        return self._written(self._dice.pick(_LIKELY))

    def rare(self) -> float:
        exponent = self._dice.between(max(self._deepest - 3, 4), self._deepest)
        return self._written(float(f"1e-{exponent}"))

    def rarest(self) -> float:
        return float(f"1e-{self._deepest}")

    def usual(self) -> float:
        return self._written(self._dice.pick(_USUAL))

    def of_any_size(self) -> float:
        return self._written(float(f"{10 ** -(0.5 + self._dice.fraction() * self._span):.1g}"))

    def close_to_others(self) -> float:
        return self._written(self._dice.between(1, 45) / 100)

    def far_below(self, p: float) -> float:
        lower = p * 10.0 ** -self._dice.between(3, 7)
        return float(f"{max(lower, 10.0**-self._deepest):.1g}")

    def observables(self, share: float = 0.5) -> tuple[int, ...]:
        dice = self._dice
        count = dice.pick((1, 2, 3)) if "several-observables" in self.on else 1
        chosen = dice.sample(self._observables, count) if dice.chance(share) else ()
        return tuple(sorted(set(chosen)))

    @property
    def _span(self) -> float:
        return self._deepest - 0.5

    def _written(self, p: float) -> float:
        is_long = "long-probability" in self.on and self._dice.chance(0.7)
        return p * (1 + self._dice.fraction() / 10) if is_long else p


def tree(dice: Dice, palette: Palette, size: int) -> list[Error]:
    """With a boundary at each leaf, so that every shot has a rival explanation."""
    edges, placed = [], 1
    while placed < size:
        new = dice.pick((1, 2, 2, 3, size)) if "undecomposed" in palette.on else 1
        new = min(new, size - placed)
        edges.append((dice.pick((placed - 1, dice.below(placed))), *range(placed, placed + new)))
        placed += new
    degrees = Counter(at for edge in edges for at in edge)
    edges += [(at,) for at in range(size) if degrees[at] < 2 or dice.chance(0.2)]
    chances = dice.pick(_CONTESTS)(dice, palette, len(edges))
    return _with_observables(dice, palette, edges, chances)


def _all_alike(dice: Dice, palette: Palette, count: int) -> list[float]:
    """Each error is the best explanation of its own shot."""
    return [palette.usual() for _ in range(count)]


def _one_rare(dice: Dice, palette: Palette, count: int) -> list[float]:
    """Its shot is better explained by several others, but only if probabilities are heeded."""
    return dice.shuffled([palette.rare(), *(palette.likely() for _ in range(count - 1))])


def _of_all_sizes(dice: Dice, palette: Palette, count: int) -> list[float]:
    """Weights that are in the right order, but do not add up, lose some of these."""
    return [palette.of_any_size() for _ in range(count)]


_CONTESTS: tuple[Callable[[Dice, Palette, int], list[float]], ...] = (
    *(_all_alike, _one_rare, _one_rare, _of_all_sizes, _of_all_sizes),
)


def tangle(dice: Dice, palette: Palette, size: int, chance: Callable[[], float]) -> list[Error]:
    """Connected, with a boundary, and with cycles: where a heuristic and the truth part ways."""
    edges: list[tuple[int, ...]] = [(dice.below(at), at) for at in range(1, size)]
    others: list[tuple[int, ...]] = [*combinations(range(size), 2)]
    if "undecomposed" in palette.on:
        others += dice.sample([*combinations(range(size), 3)], len(others))
    edges += dice.sample([edge for edge in others if edge not in edges], dice.between(1, size - 1))
    edges += [(at,) for at in dice.sample(range(size), dice.between(1, 3))]
    return _with_observables(dice, palette, edges, [chance() for _ in edges])


def _with_observables(
    dice: Dice, palette: Palette, edges: list[tuple[int, ...]], chances: list[float]
) -> list[Error]:
    sure = dice.below(len(edges))
    return [
        Error(p, (Edge(edge, palette.observables(1 if at == sure else 0.35)),))
        for at, (edge, p) in enumerate(zip(edges, chances, strict=True))
    ]
