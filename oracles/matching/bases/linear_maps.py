"""A complete search for the invertible maps over GF(2) that take some coloured vectors to others.

A vector may be given in several spaces at once. Vectors get colours that any such map must keep.
One with a colour of its own is paired at once, which tells others apart. Only the rest is guessed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ....terms.budget import Budget, OverBudget
from ....terms.gf2 import Span

# Python's stack holds this many guesses, each within the last.
_MAX_DEPTH = 200


class Coloured(NamedTuple):
    colour: Hashable
    vectors: tuple[int, ...]


class _Open(NamedTuple):
    """In each space its vector is `rest`, plus the vectors already paired that `known` lists."""

    colour: int
    rest: tuple[int, ...]
    known: tuple[int, ...]


_Side = dict[int, _Open]
Pairs = list[tuple[int, int]]


def linear_maps(a: Sequence[Coloured], b: Sequence[Coloured], budget: Budget) -> Iterator[Pairs]:
    """Each map once, as the places in `a` and `b` of some vectors that span all the others.

    No side may list the same coloured vector twice. Partners at like places are tried first.
    """
    search = _Search(budget)
    first, second = (
        {
            at: _Open(search.name(("given", v.colour)), v.vectors, (0,) * len(v.vectors))
            for at, v in enumerate(s)
        }
        for s in (a, b)
    )
    return search.maps(first, second, [], 0)


class _Search:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._names: dict[Hashable, int] = {}

    def name(self, description: Hashable) -> int:
        return self._names.setdefault(description, len(self._names))

    def maps(self, a: _Side, b: _Side, paired: Pairs, depth: int) -> Iterator[Pairs]:
        if depth > _MAX_DEPTH:
            raise OverBudget
        while True:
            a, b = self._refined(a), self._refined(b)
            if Counter(v.colour for v in a.values()) != Counter(v.colour for v in b.values()):
                return
            a, b = ({at: v for at, v in side.items() if any(v.rest)} for side in (a, b))
            if not a:
                yield paired
                return
            in_a, in_b = _by_colour(a), _by_colour(b)
            if not (forced := [(in_a[c][0], in_b[c][0]) for c in in_a if len(in_a[c]) == 1]):
                break
            a, b = self._given(a, b, forced, len(paired))
            paired = paired + forced
        colour = min(in_a, key=lambda colour: len(in_a[colour]))
        first = in_a[colour][0]
        for partner in sorted(in_b[colour], key=lambda at: abs(at - first)):
            guess = [(first, partner)]
            yield from self.maps(*self._given(a, b, guess, len(paired)), paired + guess, depth + 1)

    def _refined(self, side: _Side) -> _Side:
        """Vectors with the same rest differ by something known, which a map must keep."""
        self._budget.spend(10 + 8 * len(side))
        alike: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for colour, rests, knowns in side.values():
            for space, (rest, known) in enumerate(zip(rests, knowns, strict=True)):
                alike[space, rest].append((known, colour))
        refined = {}
        for at, vector in side.items():
            seen: list[Hashable] = [vector.colour]
            for space, (rest, known) in enumerate(zip(vector.rest, vector.known, strict=True)):
                others = alike[space, rest] if rest else ()
                self._budget.spend(len(others))
                seen.append(tuple(sorted((known ^ k, c) for k, c in others)) if rest else known)
            refined[at] = vector._replace(colour=self.name(tuple(seen)))
        return refined

    def _given(self, a: _Side, b: _Side, pairs: Pairs, count: int) -> tuple[_Side, _Side]:
        """Each of these gets a colour of its own, and what depends on them becomes known."""
        first, second = (
            self._knowing(side, {pair[k]: n for n, pair in enumerate(pairs, count)})
            for k, side in enumerate((a, b))
        )
        return first, second

    def _knowing(self, side: _Side, numbers: dict[int, int]) -> _Side:
        spans = [Span(self._budget) for _ in next(iter(side.values())).rest]
        for at, number in numbers.items():
            for span, rest, known in zip(spans, side[at].rest, side[at].known, strict=True):
                span.add(rest, known ^ 1 << number)
        found = {}
        for at, (colour, rests, knowns) in side.items():
            rests_left, knowns_now = zip(*map(Span.reduced, spans, rests, knowns), strict=True)
            found[at] = _Open(
                self.name(numbers[at]) if at in numbers else colour, rests_left, knowns_now
            )
        return found


def _by_colour(side: _Side) -> dict[int, list[int]]:
    found = defaultdict(list)
    for at, vector in side.items():
        found[vector.colour].append(at)
    return found
