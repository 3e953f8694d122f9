"""Where a model's detectors are."""

from __future__ import annotations

from fractions import Fraction

from ..terms.model import Model
from ..terms.structure import declaration_count, unrolled_declarations
from .verdict import OverBudget

Place = tuple[float, ...]


def place_text(place: Place) -> str:
    return "(" + ", ".join(f"{x:.12g}" for x in place) + ")"


def as_place(coordinates: tuple[int | Fraction, ...]) -> Place:
    return tuple([float(max(min(x, 1e308), -1e308)) for x in coordinates])


def coordinates_of(model: Model, limit: int) -> dict[int, Place]:
    """Each detector that has coordinates. As in Stim, its first declaration counts."""
    if declaration_count(model.outline) > limit:
        raise OverBudget
    places: dict[int, Place] = {}
    for declaration in unrolled_declarations(model.outline):
        places.setdefault(declaration.target, as_place(declaration.coordinates))
    return {detector: place for detector, place in places.items() if place}
