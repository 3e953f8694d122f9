"""The shape of a term: its skeleton, its scopes, and its unrolling."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from .budget import heeding
from .grammar import Item, Repeat, Term
from .instructions import Coordinates, Declaration, Error, moved, placed, shifted

Skeleton = tuple[tuple[int, int, "Skeleton"], ...]
# Which block to enter at each level, counting blocks only, so that rewriting leaves it valid.
ScopePath = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Scope:
    """The top level or one block's body, with the blocks around it, outermost first."""

    path: ScopePath
    body: Term
    around: tuple[Repeat, ...]
    iterations: int
    # How far the last iteration is shifted from the first.
    reach: int

    @classmethod
    def top(cls, term: Term) -> Scope:
        return cls((), term, (), 1, 0)

    def inside(self, index: int, block: Repeat) -> Scope:
        iterations = self.iterations * block.count
        reach = self.reach + block.shift * max(block.count - 1, 0)
        return Scope((*self.path, index), block.body, (*self.around, block), iterations, reach)

    def offsets(self) -> Iterator[int]:
        """The shift of every iteration, in order."""
        offsets = [0] if self.iterations else []
        for block in self.around:
            offsets = [at + k * block.shift for at in offsets for k in range(block.count)]
        return heeding(offsets)


def skeleton(term: Term) -> Skeleton:
    return tuple([(block.count, block.shift, skeleton(block.body)) for block in term.blocks])


def scopes(term: Term) -> list[Scope]:
    """Every scope, each before those inside it."""
    found, pending = [], [Scope.top(term)]
    while pending:
        scope = pending.pop()
        found.append(scope)
        for index, block in reversed(list(enumerate(scope.body.blocks))):
            pending.append(scope.inside(index, block))
    return found


def all_errors(term: Term) -> Iterator[Error]:
    for scope in scopes(term):
        yield from scope.body.errors


def with_scope(term: Term, path: ScopePath, body: Term) -> Term:
    """The term with the scope at `path` replaced."""
    if not path:
        return body
    places = [at for at, item in enumerate(term.items) if isinstance(item, Repeat)]
    block = term.blocks[path[0]]
    inner = replace(block, body=with_scope(block.body, path[1:], body))
    return spliced(term, places[path[0]], inner)


def spliced(term: Term, at: int, *items: Item, width: int = 1) -> Term:
    """The term with `width` items from position `at` replaced by `items`."""
    return Term(term.items[:at] + items + term.items[at + width :])


def map_errors(term: Term, change: Callable[[Error], Error]) -> Term:
    items: list[Item] = []
    for item in term.items:
        if isinstance(item, Repeat):
            items.append(replace(item, body=map_errors(item.body, change)))
        else:
            items.append(change(item) if isinstance(item, Error) else item)
    return Term(tuple(items))


def without_errors(term: Term) -> Term:
    items = (item for item in term.items if not isinstance(item, Error))
    return Term(
        tuple(
            replace(i, body=without_errors(i.body)) if isinstance(i, Repeat) else i for i in items
        )
    )


def with_errors(term: Term, errors: Iterator[tuple[Error, ...]]) -> Term:
    """The term with the next of `errors` put at the start of each of its `scopes` in turn."""
    own = next(errors)
    items = (
        replace(item, body=with_errors(item.body, errors)) if isinstance(item, Repeat) else item
        for item in term.items
    )
    return Term((*own, *items))


def translated(term: Term, by: int) -> Term:
    """The term with every error moved `by` detectors along."""
    return map_errors(term, lambda error: replace(error, targets=shifted(error.targets, by)))


def unrolled_size(term: Term) -> int:
    """The work of running through every iteration, those of empty blocks included."""
    return sum(scope.iterations * (len(scope.body.items) + 1) for scope in scopes(term))


def unrolled_targets(term: Term) -> int:
    """How many targets all the errors have once loops are unrolled, and one more for each."""
    return sum(s.iterations * sum(1 + len(e.targets) for e in s.body.errors) for s in scopes(term))


def growth(term: Term) -> int:
    """How many lines and targets unrolling adds."""
    return sum(
        max(scope.iterations - 1, 0)
        * (1 + sum(1 + len(i.targets) for i in scope.body.instructions))
        for scope in scopes(term)
    )


def unroll(term: Term) -> Term:
    """The flat term with one error for each iteration of each. Check `unrolled_size` first."""
    return Term(tuple(_unrolled(term, 0)))


def _unrolled(term: Term, offset: int) -> Iterator[Error]:
    for item in term.items:
        if isinstance(item, Error):
            yield Error(item.p, shifted(item.targets, offset), item.cuts, item.tag, item.line)
        elif isinstance(item, Repeat):
            for iteration in range(item.count):
                yield from _unrolled(item.body, offset + iteration * item.shift)


def unrolled_declarations(
    term: Term, offset: int = 0, origin: Coordinates = ()
) -> Iterator[Declaration]:
    """Every declaration of every iteration, in the order that Stim meets them."""
    for item in term.items:
        if isinstance(item, Declaration):
            where = placed(item.coordinates, origin)
            yield Declaration(shifted(item.targets, offset)[0], where)
        elif isinstance(item, Repeat) and declaration_count(item.body):
            for k in range(item.count):
                inner_origin = moved(origin, item.coordinate_shift, k)
                yield from unrolled_declarations(item.body, offset + k * item.shift, inner_origin)


def declaration_count(term: Term) -> int:
    return sum(scope.iterations * len(scope.body.declarations) for scope in scopes(term))


def target_counts(term: Term) -> tuple[int, int]:
    """Stim's `num_detectors` and `num_observables`, without their overflow."""
    detectors = observables = 0
    for scope in scopes(term):
        named = [target for item in scope.body.instructions for target in item.targets]
        if named:
            observables = max(observables, -min(named))  # Stim counts these even under repeat 0
            if max(named) >= 0 and scope.iterations:
                detectors = max(detectors, max(named) + scope.reach + 1)
    return detectors, observables
