"""Slices of a real model, small enough for the slower oracles and with its loops kept."""

from __future__ import annotations

from hypothesis import strategies as st

from ...terms.grammar import Item, Repeat, Term
from ...terms.instructions import Error, shifted
from ...terms.structure import scopes

_MAX_COUNT = 4
_MAX_BLOCKS = 2


def without_declarations(term: Term) -> Term:
    items: list[Item] = []
    for item in term.items:
        if isinstance(item, Repeat):
            items.append(Repeat(item.count, without_declarations(item.body), item.shift))
        elif isinstance(item, Error):
            items.append(item)
    return Term(tuple(items))


def slices(term: Term) -> st.SearchStrategy[Term]:
    """A stretch of neighbouring errors from each scope, in loops of a few turns."""
    errors = {scope.path: scope.body.errors for scope in scopes(term)}
    blocks = {scope.path: scope.body.blocks[:_MAX_BLOCKS] for scope in scopes(term)}

    def sliced(path: tuple[int, ...], where: float, size: int, offset: int) -> tuple[Term, int]:
        start = int(where * max(len(errors[path]) - size, 0))
        stretch = errors[path][start : start + size]
        # Sampling takes time for every index below the highest, so start from the offset.
        low = min((t for error in stretch for t in error.targets if t >= 0), default=0)
        items: list[Item] = [
            Error(error.p, shifted(error.targets, offset - low), error.cuts) for error in stretch
        ]
        for index, block in enumerate(blocks[path]):
            body, end = sliced((*path, index), where, size, offset)
            count, shift = min(block.count, _MAX_COUNT) or 1, max(block.shift, end - offset)
            items.append(Repeat(count, body, shift))
            offset += count * shift
        return Term(tuple(items)), offset

    places = st.tuples(st.integers(0, 1000), st.sampled_from((1, 2, 4, 8, 16, 48)))
    return places.map(lambda place: sliced((), place[0] / 1000, place[1], 0)[0])
