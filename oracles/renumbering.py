"""Pairing two models' detectors by their coordinates."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from ..terms.grammar import Item, Term
from ..terms.model import Model
from ..terms.structure import target_counts, unroll, unrolled_declarations, unrolled_size
from .places import Place, coordinates_of
from .verdict import OverBudget

MAX_UNROLLED = 2_000_000


def detectors_by_place(model: Model, limit: int) -> dict[Place, list[int]]:
    found = defaultdict(list)
    for detector, place in sorted(coordinates_of(model, limit).items()):
        found[tuple([round(x, 9) for x in place])].append(detector)
    return found


class Renumbering:
    """Gives each detector of `b` the index that `a` has for the same place."""

    def __init__(self, a: Model, b: Model) -> None:
        if max(unrolled_size(a.term), unrolled_size(b.term)) > MAX_UNROLLED:
            raise OverBudget
        in_a, in_b = (detectors_by_place(model, MAX_UNROLLED) for model in (a, b))
        self._index = {
            old: new
            for place, group in in_b.items()
            for old, new in zip(group, in_a.get(place, ()), strict=False)
        }
        self._placed = {d for places in (in_a, in_b) for group in places.values() for d in group}
        self._spare = max(target_counts(a.term)[0], target_counts(b.term)[0])
        # Why the pairing is partly a guess, if it is.
        self.doubt = _doubt(a, in_a) or _doubt(b, in_b)

    def moved(self, target: int) -> int:
        return self._index.get(target, target + self._spare if target in self._placed else target)

    def applied(self, term: Term) -> Term:
        items: list[Item] = [
            *(replace(e, targets=tuple(map(self.moved, e.targets))) for e in unroll(term).errors),
            *(replace(d, target=self.moved(d.target)) for d in unrolled_declarations(term)),
        ]
        return Term(tuple(items))


def _doubt(model: Model, places: dict[Place, list[int]]) -> str | None:
    if shared := next((group for group in places.values() if len(group) > 1), None):
        return f"{model.name}: D{shared[0]} and D{shared[1]} have the same coordinates"
    used = {t for error in unroll(model.term).errors for t in error.targets if t >= 0}
    unplaced = used.difference(*places.values())
    return f"{model.name}: D{min(unplaced)} has no coordinates" if unplaced else None
