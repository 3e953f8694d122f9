"""What all mutations of a term share: choosing a place in it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from hypothesis import strategies as st

from ...terms.grammar import Item, Repeat, Term
from ...terms.instructions import Error, Probability
from ...terms.structure import Scope, all_errors, scopes, spliced, with_scope
from ..edits.edit import Edit

T = TypeVar("T")
ItemT = TypeVar("ItemT", bound=Item)

# The new term; with the names of the steps taken, where the edit's own name does not tell them.
Outcome = Term | tuple[Term, tuple[str, ...]] | None
Mutation = Edit[[st.DrawFn, Term], Outcome]


def pick(draw: st.DrawFn, options: Sequence[T]) -> T:
    return options[draw(st.integers(0, len(options) - 1))]


@dataclass(frozen=True)
class Site(Generic[ItemT]):
    term: Term
    scope: Scope
    at: int
    item: ItemT

    def replaced(self, *items: Item) -> Term:
        return with_scope(self.term, self.scope.path, spliced(self.scope.body, self.at, *items))


def _site(
    draw: st.DrawFn, term: Term, kind: type[ItemT], where: Callable[[ItemT], object]
) -> Site[ItemT] | None:
    found = [
        (scope, at, item)
        for scope in scopes(term)
        for at, item in enumerate(scope.body.items)
        if isinstance(item, kind) and where(item)
    ]
    return Site(term, *pick(draw, found)) if found else None


def error_site(
    draw: st.DrawFn, term: Term, where: Callable[[Error], object] = bool
) -> Site[Error] | None:
    return _site(draw, term, Error, where)


def block_site(
    draw: st.DrawFn, term: Term, where: Callable[[Repeat], object] = bool
) -> Site[Repeat] | None:
    return _site(draw, term, Repeat, where)


def inserted(draw: st.DrawFn, term: Term, make: Callable[[int], Item]) -> tuple[Term, Scope, int]:
    """Insert an item anywhere. `make` gets a detector that can be written in that scope."""
    scope = pick(draw, scopes(term))
    at = draw(st.integers(0, len(scope.body.items)))
    body = spliced(scope.body, at, make(nearby_detector(scope.body)), width=0)
    return with_scope(term, scope.path, body), scope, at


def nearby_detector(term: Term) -> int:
    return min((t for error in all_errors(term) for t in error.targets if t >= 0), default=0)


def number(term: Term, text: str) -> Probability:
    """A constant of the same kind as the term's probabilities, so that rationals stay exact."""
    floats = any(isinstance(error.p, float) for error in all_errors(term))
    return float(text) if floats else Fraction(text)
