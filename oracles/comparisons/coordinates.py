"""The coordinates of each detector."""

from __future__ import annotations

from ...terms.structure import scopes
from ..models.places import coordinates_of, declared, place_difference
from ..pair import Pair
from ..verdict import OverBudget, Result

_UNROLLED_DECLARATIONS = 100_000
_SAME = Result.on("coordinates", "equivalent", "the coordinates agree")


def compare(pair: Pair) -> Result:
    a, b = pair.models
    if declared(a.outline) == declared(b.outline):
        return _SAME
    written = sum(len(s.body.declarations) for model in (a, b) for s in scopes(model.outline))
    limit = _UNROLLED_DECLARATIONS + 2 * written
    try:
        in_a, in_b = coordinates_of(a, limit), coordinates_of(b, limit)
    except OverBudget:
        reason = f"more than {limit:,} detectors are declared, in loops that differ"
        return Result.on("coordinates", "undecided", reason)
    if found := place_difference(in_a, in_b):
        reason = f"the coordinates of D{found[0]} differ: {found[1]}"
        return Result.on("coordinates", "different", reason)
    return _SAME
