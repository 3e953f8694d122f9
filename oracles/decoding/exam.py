"""The shots to put to a decoder for one model, and what may be said of its answers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from operator import xor
from random import Random
from typing import NamedTuple, TypeVar

from ...terms.gf2 import Span, all_sums, combined
from ...terms.grammar import Term
from ...terms.structure import target_counts, unrolled_size
from .certainty import OVERWHELMING, clear_answers, regions
from .posterior import Posterior, Support, explanation, in_each_reading, least_odds, likeliest, odds
from .readings import LEAST_PRIOR, Column, faults_of, readings

T = TypeVar("T")

_MOST_INSTRUCTIONS, _MOST_TARGETS = 50_000, 1 << 17
_SINGLE_FAULTS, _MIXTURES = 14, 3
_MOST_RANK = 5
# Up to here, a decoder may be expected to cope even if it tries every set of errors.
_SMALL = 14
# Matchers round their weights to integers, in steps that follow the largest. Closer is a tie.
_TIE, _TIE_PER_WEIGHT = 0.1, 0.005


class Mistake(NamedTuple):
    shot: int
    answer: int
    right: int
    # With every error read whole. Infinite if the answer is impossible.
    odds: float
    # The lightest explanation of the right answer.
    errors: list[Column]


class Exam:
    def __init__(self, term: Term, *, optimal: bool = False, also: int | None = None) -> None:
        """`also` is a shot to ask besides, if the model can give it."""
        self.detectors, self.observables = target_counts(term)
        self._optimal = optimal
        widest = max(self.detectors, self.observables)
        self.is_too_large = unrolled_size(term) > _MOST_INSTRUCTIONS or widest > _MOST_TARGETS
        self._faults = [] if self.is_too_large else faults_of(term)
        self._regions = regions(self._faults)
        # Each can happen. The simplest come first. There are none if there is nothing to decode.
        self.shots = self._chosen(also) if self.observables else []

    @property
    def size(self) -> int:
        return max(len(self._faults), self.detectors)

    @property
    def is_small(self) -> bool:
        return self.size <= _SMALL

    @cached_property
    def decided(self) -> list[int]:
        """The shots for which some answer would be a mistake."""
        return [shot for shot in self.shots if shot in self._clear or shot in self._exact]

    def mistake(self, shot: int, answer: int) -> Mistake | None:
        if each := self._exact.get(shot):
            tolerance = math.exp(_TIE + _TIE_PER_WEIGHT * self._greatest_weight)
            is_wrong = all(_is_beaten(posterior, answer, tolerance) for posterior in each)
        elif self._clear.get(shot, answer) != answer and (each := self._posteriors(shot)):
            is_wrong = least_odds(each, self._clear[shot], answer) >= OVERWHELMING
            is_wrong = is_wrong and not any(
                r.may_mislead(shot & r.detectors) for r in self._regions
            )
        else:
            return None
        if not is_wrong:
            return None
        right = likeliest(each[0])
        errors = explanation(self._readings[0], each[0][right])
        return Mistake(shot, answer, right, odds(each[0], right, answer)[0], errors)

    def preferred(self, shot: int, one: int, other: int) -> int | None:
        """Of two answers, the one that overwhelms the other. Else a decoder may toss a coin."""
        each = self._posteriors(shot)
        pairs = ((one, other), (other, one)) if each else ()
        return next((a for a, b in pairs if least_odds(each, a, b) >= OVERWHELMING), None)

    def _chosen(self, also: int | None) -> list[int]:
        faults, random = self._faults, Random(0)
        certain = reduce(xor, (fault.whole.detectors for fault in faults if fault.p == 1), 0)
        singles = [*dict.fromkeys(f.whole.detectors for f in faults if 0 < f.p < 1)]
        if not any(singles) and not certain:
            return []
        shots = {0, *_spread(singles, _SINGLE_FAULTS)}
        # One fault in each region is as clear as each alone, and has many detection events.
        local = [[s for s in singles if s & r.detectors] for r in _spread(self._regions, 32)]
        for _ in range(_MIXTURES):
            shots.add(reduce(xor, (random.choice(own) for own in local if own), 0))
        if self._optimal and len(basis := Span(None, singles).basis) <= _MOST_RANK:
            shots.update(all_sums(basis))
        else:
            for _ in range(1 << _MOST_RANK if self._optimal else _MIXTURES):
                shots.add(combined(singles, random.getrandbits(len(singles))))
        if also is not None and also ^ certain in Span(None, singles):
            shots.add(also ^ certain)
        return sorted((shot ^ certain for shot in shots), key=lambda s: (s.bit_count(), s))

    @cached_property
    def _clear(self) -> dict[int, int]:
        return clear_answers(self._regions, [s for s in self.shots if s not in self._exact])

    @cached_property
    def _exact(self) -> dict[int, list[Posterior]]:
        return self._tables(self.shots) if self._optimal else {}

    @cached_property
    def _readings(self) -> list[tuple[Column, ...]]:
        return readings(self._faults)

    @cached_property
    def _greatest_weight(self) -> float:
        chances = (min(fault.p, 1 - fault.p) for fault in self._faults)
        return -math.log(max(min((p for p in chances if p), default=1), LEAST_PRIOR))

    def _posteriors(self, shot: int) -> list[Posterior]:
        return self._tables([shot]).get(shot, [])

    def _tables(self, shots: Sequence[int]) -> dict[int, list[Posterior]]:
        """In each reading, for the shots whose odds can be worked out."""
        found = in_each_reading(self._faults, self._readings, shots)
        return {shot: each for shot, each in found.items() if all(map(_is_possible, each))}


def _is_possible(posterior: Posterior) -> bool:
    return any(support.lightest and support.lightest_unmerged for support in posterior.values())


def _is_beaten(posterior: Posterior, answer: int, tolerance: float) -> bool:
    """By every measure, though not always by the same rival."""
    own = posterior.get(answer, Support())
    return all(max(s[at] for s in posterior.values()) > tolerance * own[at] for at in range(3))


def _spread(items: Sequence[T], most: int) -> Sequence[T]:
    """Both ends, where loops go wrong, and some from between."""
    if len(items) <= most:
        return items
    end = most // 3
    between = items[end:-end]
    return [*items[:end], *between[:: len(between) // (most - 2 * end) + 1], *items[-end:]]
