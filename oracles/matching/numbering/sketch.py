"""What a renumbering must keep of one side: labels on its targets, and numbers on sets of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from ....terms.budget import Budget, heeding
from ....terms.instructions import Targets
from ..grades import Roughly, graded
from .isomorphism import Isomorphism, TwoGraphs


class Sketch(NamedTuple):
    # A set that is not listed has the number 0.
    numbers: Mapping[Targets, Roughly]
    labels: Mapping[int, Hashable]


class Renumberings:
    """Those that turn the second sketch into the first, each as a permutation of indices."""

    def __init__(self, a: Sketch, b: Sketch, budget: Budget) -> None:
        named = [{t for s in side.numbers for t in s}.union(side.labels) for side in (a, b)]
        observables = {t for t in named[0] | named[1] if t < 0}
        size = max(len(targets - observables) for targets in named)
        labels: list[Hashable] = []
        neighbours: list[list[int]] = []
        self._targets: dict[int, int] = {}
        for side, sets, own in zip((a, b), graded(a.numbers, b.numbers), named, strict=True):
            first = len(labels)
            targets = sorted(_padded(own - observables, size) | observables)
            nodes = {target: node for node, target in enumerate(targets, first)}
            self._targets |= enumerate(targets, first)
            labels += [(min(target, 0), side.labels.get(target)) for target in targets]
            neighbours += [[] for _ in targets]
            for members, grade in heeding(sets.items()):
                for member in members:
                    neighbours[nodes[member]].append(len(labels))
                labels.append((grade, len(members), "set"))
                neighbours.append([nodes[member] for member in members])
        self._graphs = TwoGraphs(labels, neighbours, first, budget)

    def one(self) -> dict[int, int] | None:
        found = self._graphs.one()
        return None if found is None else self._permutation(found)

    def every(self, twins: Mapping[int, Hashable]) -> Iterator[dict[int, int]]:
        """Only one of those that differ by exchanging twins of the second side."""
        nodes = {node: twins[t] for node, t in self._targets.items() if t in twins}
        return map(self._permutation, self._graphs.every(nodes))

    def _permutation(self, found: Isomorphism) -> dict[int, int]:
        targets = self._targets
        return as_permutation(
            {targets[b]: targets[a] for a, b in found.items() if targets.get(a, -1) >= 0}
        )


def as_permutation(index: dict[int, int]) -> dict[int, int]:
    """With the detectors whose numbers are taken given those that fall free."""
    taken = set(index.values())
    return index | dict(
        zip(sorted(taken - index.keys()), sorted(index.keys() - taken), strict=True)
    )


def _padded(detectors: set[int], size: int) -> set[int]:
    """A detector that is never named is as good as one that nothing flips."""
    unused: Iterable[int] = (index for index in count() if index not in detectors)
    return detectors.union(
        index for _, index in zip(range(size - len(detectors)), unused, strict=False)
    )
