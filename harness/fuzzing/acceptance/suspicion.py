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
# How much likelier a trait is to be the cause, if the refusal names it and no accepted input
# has had it.
_NAMED_WEIGHT = 30


class Prior(NamedTuple):
    chance: float
    # As if so many inputs had shown it.
    examples: float


class _Refusal(NamedTuple):
    # In order, so that sums repeat to the last digit.
    traits: list[str]
    named: set[str]


class Suspicion:
    def __init__(self, prior_of: Callable[[str], Prior]) -> None:
        self._prior_of = prior_of
        self._chances: dict[str, float] = {}
        self._seen: Counter[str] = Counter()
        self._accepted: set[str] = set()
        self._settled: dict[str, float] = defaultdict(float)
        self._recent: list[_Refusal] = []

    def accept(self, traits: Collection[str]) -> None:
        self._seen.update(traits)
        self._accepted.update(traits)

    def decline(self, traits: Collection[str], named: Collection[str]) -> None:
        self._seen.update(traits)
        self._recent.append(_Refusal(sorted(traits), set(named).intersection(traits)))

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

    def _share_out(self, refusals: list[_Refusal], blame: dict[str, float]) -> None:
        for traits, named in refusals:
            chances = {trait: self._chances[trait] for trait in traits}
            for trait in named - self._accepted:
                odds = _NAMED_WEIGHT * chances[trait]
                chances[trait] = odds / (odds + 1 - chances[trait])
            refused = 1 - prod([1 - chance for chance in chances.values()])
            for trait, chance in chances.items():
                blame[trait] += chance / refused
