"""A model with other numbers for its detectors. Loops stay folded where the numbers allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from ....terms.budget import Budget
from ....terms.grammar import Item, Repeat, Term
from ....terms.instructions import Coordinates, Declaration, Error, moved, placed, shifted
from ....terms.limits import MAX_RENUMBERING_UNROLLED
from ....terms.model import Model
from ....terms.structure import growth, scopes, unroll, unrolled_declarations
from ....terms.text.writer import is_writable, write_term
from ...renumbering import Renumbering
from .runs import Loops, extent

if TYPE_CHECKING:
    from ....terms.text.table import Table


class Renumbered(Model):
    """Each form is made from the source's when it is asked for, which may be over budget."""

    def __init__(self, source: Model, renumbering: Renumbering) -> None:
        super().__init__(Term(), source.name)
        self.source, self._renumbering = source, renumbering

    @property
    def is_large(self) -> bool:
        return self.source.is_large

    @cached_property
    def term(self) -> Term:
        return self._applied(self.source.term)

    @cached_property
    def outline(self) -> Term:
        return self._applied(self.source.outline) if self.is_large else self.term

    @cached_property
    def text(self) -> str:
        if not is_writable(term := self.term):
            Budget(MAX_RENUMBERING_UNROLLED).spend(growth(term))
            term = unroll(term) + Term(tuple(unrolled_declarations(term)))
        return write_term(term) + "\n"

    def table(self, max_growth: int) -> Table | None:
        from .columns import renumbered

        if max_growth not in self._tables:
            table = self.source.table(max_growth)
            self._tables[max_growth] = table and renumbered(table, self._renumbering.steps)
        return self._tables[max_growth]

    def _applied(self, term: Term) -> Term:
        written = sum(len(scope.body.items) for scope in scopes(term))
        return Term(tuple(self._items(term, 0, (), Budget(MAX_RENUMBERING_UNROLLED + written))))

    def _items(
        self, term: Term, offset: int, origin: Coordinates, budget: Budget
    ) -> Iterator[Item]:
        """One iteration of a scope, which lies so far from its first."""
        move = self._renumbering.moved
        budget.spend(len(term.items))
        for item in term.items:
            if isinstance(item, Error):
                targets = tuple(map(move, shifted(item.targets, offset)))
                yield Error(item.p, targets, item.cuts, item.tag, item.line)
            elif isinstance(item, Declaration):
                (target,) = shifted(item.targets, offset)
                yield Declaration(move(target), placed(item.coordinates, origin))
            elif isinstance(item, Repeat):
                spans = {
                    (t + offset, t + offset + scope.reach)
                    for scope in scopes(item.body)
                    for instruction in scope.body.instructions
                    for t in instruction.targets
                    if t >= 0
                }
                for k, count in self._renumbering.iterations(spans, item.shift, item.count):
                    start = offset + k * item.shift, moved(origin, item.coordinate_shift, k)
                    body = Term(tuple(self._items(item.body, *start, budget)))
                    yield from body.items if count == 1 else [replace(item, count=count, body=body)]


def placements(
    detectors: Sequence[int], offset: int, loops: Loops, renumbering: Renumbering
) -> Iterator[tuple[int, Loops]]:
    """Parts of a run of these detectors, in each of which each moves by one amount."""
    if not loops:
        yield offset, ()
        return
    (stride, count), inner = loops[0], loops[1:]
    spans = [(d + offset, d + offset + extent(inner)) for d in detectors]
    for k, times in renumbering.iterations(spans, stride, count):
        if times > 1:
            yield offset + k * stride, ((stride, times), *inner)
        else:
            yield from placements(detectors, offset + k * stride, inner, renumbering)
