"""Sharing out the blame for declined inputs among what they had.

The model is a noisy OR: each trait of an input makes the pass decline it with some chance of its
own, whatever else the input has. The chances are fitted by expectation maximisation.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from math import prod
from typing import NamedTuple

# Older refusals keep the blame that they last gave, so that a fit takes a bounded time.
_REMEMBERED = 192
_STEPS_PER_FIT = 4
# How much likelier a trait is to be the cause, if the refusal names it.
_NAMED_WEIGHT = 30


class Prior(NamedTuple):
    chance: float
    # As if so many inputs had shown it.
    examples: float


class Suspicion:
    def __init__(self, prior_of: Callable[[str], Prior]) -> None:
        self._prior_of = prior_of
        self._chances: dict[str, float] = {}
        self._seen: Counter[str] = Counter()
        self._accepted: set[str] = set()
        self._settled: dict[str, float] = defaultdict(float)
        # The traits of each recent refusal, in order so that sums repeat, and their weights.
        self._recent: list[tuple[list[str], list[int]]] = []

    def accept(self, traits: Collection[str]) -> None:
        self._seen.update(traits)
        self._accepted.update(traits)

    def decline(self, traits: Collection[str], named: Collection[str]) -> None:
        self._seen.update(traits)
        in_order = sorted(traits)
        self._recent.append((in_order, [_NAMED_WEIGHT if t in named else 1 for t in in_order]))

    def chance(self, trait: str) -> float:
        """That the trait makes the pass decline an input, as of the last fit."""
        return self._chances.get(trait, self._prior_of(trait).chance)

    def seen(self, trait: str) -> int:
        return self._seen[trait]

    def was_accepted(self, trait: str) -> bool:
        return trait in self._accepted

    def fit(self) -> None:
        priors = {trait: self._prior_of(trait) for trait in self._seen}
        self._chances = {trait: self.chance(trait) for trait in priors}
        for _ in range(_STEPS_PER_FIT):
            blame = self._settled.copy()
            self._share_out(self._recent, blame)
            self._chances = {
                trait: (blame[trait] + chance * examples) / (self._seen[trait] + examples)
                for trait, (chance, examples) in priors.items()
            }
        self._share_out(self._recent[:-_REMEMBERED], self._settled)
        del self._recent[:-_REMEMBERED]

    def _share_out(
        self, refusals: list[tuple[list[str], list[int]]], blame: dict[str, float]
    ) -> None:
        chances = self._chances
        for traits, weights in refusals:
            tilted = [
                chances[t] * w / (1 + chances[t] * (w - 1))
                for t, w in zip(traits, weights, strict=True)
            ]
            refused = 1 - prod([1 - chance for chance in tilted])
            for trait, chance in zip(traits, tilted, strict=True):
                blame[trait] += chance / refused
