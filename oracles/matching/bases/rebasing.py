"""The changes of basis that are worth trying, among which is every one that works.

A result, like an error, is a vector: the detectors and observables that it flips. A change of
basis is a linear map that takes one side's vectors to the other's, and leaves observables alone.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.gf2 import Span, bits_of
from .declarations import Parities
from .invariants import Coordinates, Features
from .linear_maps import Coloured, linear_maps


class Rebasing(NamedTuple):
    sides: Sequence[Parities]
    coordinates: Coordinates
    budget: Budget

    def candidates(
        self, kinds: Sequence[Mapping[int, Hashable]], features: Sequence[Features]
    ) -> Iterator[Parities]:
        """The first side's declarations in the second side's results.

        Each result stands for one of its own kind. One of the kind None needs no partner, and
        then only one of the maps that agree on all else is given.
        """
        columns = [self._columns(side) for side in self.sides]
        if len(features[0].random) != len(features[1].random):
            return
        a, b = (self._vectors(columns[at], kinds[at], features[at]) for at in (0, 1))
        for pairs in linear_maps(a, b, self.budget):
            exact = [(a[i].vectors[0], b[j].vectors[0]) for i, j in pairs]
            rough = [(a[i].vectors[1], b[j].vectors[1]) for i, j in pairs]
            groups = [
                (self.coordinates.observables,) * 2,
                ([x for x, _ in exact], [y for _, y in exact]),
                [side.random.basis for side in features],
                ([x for x, _ in rough], [y for _, y in rough]),
                [list(side.values()) for side in columns],
            ]
            yield self._declared(columns[1], self._map(groups))

    def _columns(self, side: Parities) -> dict[int, int]:
        """What each result flips."""
        columns: dict[int, int] = defaultdict(int)
        parities = [*enumerate(side.detectors), *((~k, m) for k, m in side.observables.items())]
        for target, members in parities:
            bit = self.coordinates.vector([target], self.budget)
            self.budget.spend(len(members))
            for result in members:
                columns[result] |= bit
        return dict(sorted(columns.items()))

    def _vectors(
        self, columns: dict[int, int], kinds: Mapping[int, Hashable], features: Features
    ) -> list[Coloured]:
        """In two spaces: as they are, and apart from what is random, which hides the rest."""
        exact: list[tuple[Hashable, int]] = [
            (("observable", bit), bit) for bit in self.coordinates.observables
        ]
        alike = Counter((kinds[r], column) for r, column in columns.items() if kinds[r] is not None)
        exact += [(("result", kind, n), column) for (kind, column), n in alike.items()]
        return [
            *(Coloured(colour, (v, features.random.reduced(v)[0])) for colour, v in exact),
            *(Coloured(colour, (0, v)) for colour, v in features.vectors),
        ]

    def _map(self, groups: Iterable[Sequence[Sequence[int]]]) -> Span:
        """From the second side's space: the nth new vector of a group goes to the first's nth."""
        first, second, found = Span(self.budget), Span(self.budget), Span(self.budget)
        for here, there in groups:
            new_here = [vector for vector in here if first.add(vector) is None]
            new_there = [vector for vector in there if second.add(vector) is None]
            for image, vector in zip_longest(new_here, new_there, fillvalue=0):
                found.add(vector, image)
        return found

    def _declared(self, columns: dict[int, int], images: Span) -> Parities:
        members: dict[int, set[int]] = defaultdict(set)
        for result, column in columns.items():
            for bit in bits_of(images.reduced(column)[1]):
                members[self.coordinates.target(bit)].add(result)
        detectors = [frozenset(members[k]) for k in range(len(self.sides[0].detectors))]
        return Parities(detectors, {~t: own for t, own in members.items() if t < 0})
