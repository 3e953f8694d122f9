"""The coordinates of each detector."""

from __future__ import annotations

import math

from ...terms.structure import scopes
from ..places import coordinates_of, declared, place_text
from ..verdict import OverBudget, Result
from .pair import Pair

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
    for detector in sorted(in_a.keys() | in_b.keys()):
        here, there = in_a.get(detector, ()), in_b.get(detector, ())
        if len(here) != len(there) or not all(
            math.isclose(x, y, rel_tol=1e-9, abs_tol=1e-9) for x, y in zip(here, there, strict=True)
        ):
            places = " against ".join(place_text(p) if p else "none" for p in (here, there))
            return Result.on(
                "coordinates", "different", f"the coordinates of D{detector} differ: {places}"
            )
    return _SAME
