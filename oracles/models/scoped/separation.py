"""Which scopes share targets: the separation tests, and coherence classes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ....terms.grammar import Term
from ....terms.groups import classes
from ....terms.structure import Scope, ScopePath, scopes

Link = tuple[int, int]


def named_targets(scope: Scope) -> set[int]:
    return {target for error in scope.body.errors for target in error.targets}


def allocation(term: Term, *, observables: bool) -> dict[int, set[ScopePath]]:
    """The scopes in which each observable, or each detector, is written."""
    places: dict[int, set[ScopePath]] = defaultdict(set)
    for scope in scopes(term):
        for target in named_targets(scope):
            if (target < 0) == observables:
                places[target].add(scope.path)
    return dict(places)


def is_separated(term: Term, *, observables: bool) -> bool:
    """The paper's test. For detectors it is exact only where no block shifts."""
    return all(len(paths) == 1 for paths in allocation(term, observables=observables).values())


def observable_links(group: Sequence[Scope]) -> Iterator[Link]:
    first_seen: dict[int, int] = {}
    for index, scope in enumerate(group):
        for target in named_targets(scope):
            if target < 0:
                yield first_seen.setdefault(target, index), index


def detector_links(group: Sequence[Scope]) -> Iterator[Link]:
    """Link scopes whose detectors' ranges meet. Interleaved ranges count too, which is safe."""
    ranges = sorted(
        (target, target + scope.reach, index)
        for index, scope in enumerate(group)
        for target in named_targets(scope)
        if target >= 0
    )
    reached, owner = -1, 0
    for low, high, index in ranges:
        if low <= reached:
            yield owner, index
        if high > reached:
            reached, owner = high, index


def coherence_classes(term: Term) -> list[list[Scope]]:
    """The paper's observable-coherence classes."""
    group = scopes(term)
    return [[group[i] for i in indices] for indices in classes(len(group), observable_links(group))]
