"""Giving the detectors of one side the indices that the other side has for them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..terms.grammar import Item, Term
from ..terms.structure import scopes, unroll, unrolled_declarations

# Lines and targets that loops may add. A d = 25, 25-round surface code has 1.6 million.
MAX_UNROLLED = 2_500_000


@dataclass(frozen=True)
class Renumbering:
    # From the index in `b` to that in `a`.
    index: dict[int, int]
    # Why the pairing is partly a guess, if it is.
    doubt: str | None = None
    # For the detectors that `index` lacks. By default they stay as they are.
    others: Callable[[int], int] | None = None
    # The detectors of `a` whose partner is no guess. None if that is all of them.
    sure: frozenset[int] | None = None

    @property
    def is_identity(self) -> bool:
        return self.others is None and all(old == new for old, new in self.index.items())

    def moved(self, target: int) -> int:
        if target in self.index:
            return self.index[target]
        return target if target < 0 or self.others is None else self.others(target)

    def applied(self, term: Term) -> Term:
        """The term unrolled, so check its `growth` first."""
        items: list[Item] = [
            *(replace(e, targets=tuple(map(self.moved, e.targets))) for e in unroll(term).errors),
            *(replace(d, target=self.moved(d.target)) for d in unrolled_declarations(term)),
        ]
        return Term(tuple(items))


def growth(term: Term) -> int:
    """How many lines and targets unrolling adds."""
    return sum(
        max(scope.iterations - 1, 0)
        * (1 + sum(1 + len(i.targets) for i in scope.body.instructions))
        for scope in scopes(term)
    )
