"""Where a model's detectors are."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

from ...terms.grammar import Repeat, Term
from ...terms.instructions import Declaration
from ...terms.model import Model
from ...terms.structure import declaration_count, unrolled_declarations
from ..verdict import OverBudget

Place = tuple[float, ...]
_SIX_DIGITS = ", though not in the six digits that str() keeps of a circuit"


def place_text(place: Place) -> str:
    return "(" + ", ".join(f"{x:.12g}" for x in place) + ")"


def place_difference(
    in_a: Mapping[int, Place], in_b: Mapping[int, Place]
) -> tuple[int, str] | None:
    """The first index whose places differ by more than rounding, and both of them in words."""
    for index in sorted(in_a.keys() | in_b.keys()):
        here, there = in_a.get(index, ()), in_b.get(index, ())
        if len(here) != len(there) or not all(map(_is_close, here, there)):
            both = " against ".join(place_text(p) if p else "none" for p in (here, there))
            is_printed = [f"{x:.6g}" for x in here] == [f"{x:.6g}" for x in there]
            return index, both + _SIX_DIGITS * is_printed
    return None


def _is_close(x: float, y: float) -> bool:
    return math.isclose(x, y, rel_tol=1e-9, abs_tol=1e-9)


def as_place(coordinates: tuple[int | Fraction, ...]) -> Place:
    return tuple([float(max(min(x, 1e308), -1e308)) for x in coordinates])


def coordinates_of(model: Model, limit: float) -> dict[int, Place]:
    """Each detector that has coordinates. As in Stim, its first declaration counts."""
    if declaration_count(model.outline) > limit:
        raise OverBudget
    places: dict[int, Place] = {}
    for declaration in unrolled_declarations(model.outline):
        places.setdefault(declaration.target, as_place(declaration.coordinates))
    return {detector: place for detector, place in places.items() if place}


def declared(term: Term) -> object:
    """A value that is equal for terms whose declarations are written alike."""
    return [
        (item.count, item.shift, item.coordinate_shift, declared(item.body))
        if isinstance(item, Repeat)
        else item
        for item in term.items
        if isinstance(item, Repeat | Declaration)
    ]


def detectors_by_place(*models: Model, limit: float) -> list[dict[Place, list[int]]]:
    """Places that differ only as sums of floats do are one, under the same key in each model."""
    places = [coordinates_of(model, limit) for model in models]
    values = sorted({x for found in places for place in found.values() for x in place})
    snapped = dict(zip(values, values, strict=True))
    for lower, upper in pairwise(values):
        are_whole = lower.is_integer() and upper.is_integer()
        if not are_whole and _is_close(snapped[lower], upper):
            snapped[upper] = snapped[lower]
    groups: list[dict[Place, list[int]]] = [defaultdict(list) for _ in models]
    for found, group in zip(places, groups, strict=True):
        for detector, place in sorted(found.items()):
            group[tuple([snapped[x] for x in place])].append(detector)
    return groups
