"""The paper's rules R1 to R5, as single steps that can be listed and applied one at a time.

Terms are taken modulo permutation within a scope, so R1 joins any two instructions of one. R4
swaps neighbours, an instruction and a block included. R5 is any step whose scope is a body.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from .grammar import Repeat, Term
from .instructions import Empty, Error, xor_fold
from .structure import ScopePath, scopes, spliced, with_scope


@dataclass(frozen=True, slots=True)
class Step:
    """One place where one rule applies. `at` holds item positions; for R3, then the target."""

    rule: str
    before: Term
    path: ScopePath
    body: Term
    at: tuple[int, ...]

    @property
    def rules(self) -> tuple[str, ...]:
        return (self.rule, "R5") if self.path else (self.rule,)

    @property
    def after(self) -> Term:
        return with_scope(self.before, self.path, _rewritten(self.rule, self.body, self.at))


def directed_steps(term: Term) -> list[Step]:
    return [
        Step(rule, term, scope.path, scope.body, at)
        for scope in scopes(term)
        for rule, at in _redexes(scope.body)
    ]


def swaps(term: Term) -> list[Step]:
    """The R4 steps. Two blocks never swap, since the skeleton is ordered."""
    return [
        Step("R4", term, scope.path, scope.body, (at,))
        for scope in scopes(term)
        for at, pair in enumerate(pairwise(scope.body.items))
        if not all(isinstance(item, Repeat) for item in pair)
    ]


def rewrite_fully(term: Term, choose: Callable[[Sequence[Step]], Step]) -> Term:
    """Apply one chosen step at a time until none is left: the reference for Algorithm 1."""
    while steps := directed_steps(term):
        term = choose(steps).after
    return term


def _redexes(body: Term) -> Iterator[tuple[str, tuple[int, ...]]]:
    alike: dict[tuple[int, ...], list[int]] = {}
    for at, item in enumerate(body.items):
        if isinstance(item, Empty):
            if at + 1 < len(body.items):
                yield "R2c", (at,)
            if at > 0:
                yield "R2d", (at,)
        elif isinstance(item, Error):
            alike.setdefault(tuple(sorted(item.targets)), []).append(at)
            if item.p == 0:
                yield "R2a", (at,)
            if not item.targets:
                yield "R2b", (at,)
            for target in sorted(set(item.targets)):
                if item.targets.count(target) > 1:
                    yield ("R3a" if target < 0 else "R3b"), (at, target)
    for places in alike.values():
        for pair in combinations(places, 2):
            yield "R1", pair


def _rewritten(rule: str, body: Term, at: tuple[int, ...]) -> Term:
    item = body.items[at[0]]
    if rule == "R4":
        return spliced(body, at[0], body.items[at[0] + 1], item, width=2)
    if rule in ("R2a", "R2b"):
        return spliced(body, at[0], Empty())
    if rule in ("R2c", "R2d"):
        return spliced(body, at[0])
    assert isinstance(item, Error)
    if rule == "R1":
        other = body.items[at[1]]
        assert isinstance(other, Error)
        return spliced(spliced(body, at[1]), at[0], Error(xor_fold(item.p, other.p), item.targets))
    remaining = list(item.targets)
    remaining.remove(at[1])
    remaining.remove(at[1])
    return spliced(body, at[0], Error(item.p, tuple(remaining)))
