"""The coordinates of each detector."""

from __future__ import annotations

from ...terms.budget import OverBudget
from ...terms.limits import MAX_LISTED_COORDINATES
from ..models.places import Places, declared, place_difference, telling_detectors
from ..pair import Pair
from ..verdict import Result

_SAME = Result.on("coordinates", "equivalent", "the coordinates agree")


def compare(pair: Pair) -> Result:
    try:
        first, second = pair.outlines
        if declared(first.outline) == declared(second.outline):
            return _SAME
        a, b = Places(first), Places(second)
        if a.is_folded or b.is_folded:
            detectors = telling_detectors(a, b).detectors
            found = place_difference(a.of(detectors), b.of(detectors))
        else:
            found = place_difference(a.listed, b.listed)
    except OverBudget:
        reason = (
            f"more than {MAX_LISTED_COORDINATES:,} detectors are declared, in loops that differ"
        )
        return Result.on("coordinates", "undecided", reason)
    if found:
        reason = f"the coordinates of D{found[0]} differ: {found[1]}"
        return Result.on("coordinates", "different", reason)
    return _SAME
