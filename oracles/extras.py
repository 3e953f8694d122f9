"""What a model says besides its distribution: decompositions, coordinates and counts."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from demfuzz.oracles.periodic.compare import compare_terms
from demfuzz.oracles.verdict import Aspect, OverBudget, Result, Tolerance
from demfuzz.terms.grammar import (
    Declaration,
    Error,
    Repeat,
    Targets,
    Term,
    effective,
    shifted,
    target_names,
)
from demfuzz.terms.model import Model
from demfuzz.terms.structure import (
    declaration_count,
    map_errors,
    scopes,
    target_counts,
    unrolled_declarations,
)
from demfuzz.terms.text.reader import MAX_OBSERVABLE

_UNROLLED_DECLARATIONS = 100_000
Place = tuple[float, ...]


def compare_counts(a: Model, b: Model, tolerance: Tolerance) -> Result:
    counts = target_counts(a.term), target_counts(b.term)
    for kind, in_a, in_b in zip(("detectors", "observables"), *counts, strict=True):
        if in_a != in_b:
            return _different("counts", f"the number of {kind} differs: {in_a} against {in_b}")
    return _same("counts")


def compare_decomposition(a: Model, b: Model, tolerance: Tolerance) -> Result:
    """Give each way of splitting a set an observable of its own, and compare as usual."""
    patterns: dict[tuple[Targets, ...], int] = {}

    def labelled(error: Error) -> Error:
        whole = effective(error.targets)
        parts = [part for part in map(effective, error.parts) if part]
        if len(parts) < 2:
            return error
        # The parts may cancel, so the lowest detector of any is what places the pattern.
        start = min([t for part in parts for t in part if t >= 0], default=None)
        pattern = tuple(sorted(shifted(part, -(start or 0)) for part in parts))
        label = patterns.setdefault(pattern, ~(MAX_OBSERVABLE + 1 + len(patterns)))
        return Error(error.p, (*{*whole, *([] if start is None else [start])}, label))

    terms = map_errors(a.term, labelled), map_errors(b.term, labelled)
    result = compare_terms(*terms, tolerance, witness=False)
    if result.verdict != "different":
        return replace(result, aspect="decomposition")
    targets = [t for t in result.differences[0].indices if ~t <= MAX_OBSERVABLE]
    names = " ".join(target_names(targets))
    return _different("decomposition", f"the decomposition (^) of {names} differs")


def compare_coordinates(a: Model, b: Model, tolerance: Tolerance) -> Result:
    if _declared(a.outline) == _declared(b.outline):
        return _same("coordinates")
    written = sum(len(s.body.declarations) for model in (a, b) for s in scopes(model.outline))
    limit = _UNROLLED_DECLARATIONS + 2 * written
    try:
        in_a, in_b = coordinates_of(a, limit), coordinates_of(b, limit)
    except OverBudget:
        reason = f"more than {limit:,} detectors are declared, in loops that differ"
        return Result("undecided", "coordinates", reason, aspect="coordinates")
    for detector in sorted(in_a.keys() | in_b.keys()):
        here, there = in_a.get(detector, ()), in_b.get(detector, ())
        if len(here) != len(there) or not all(
            math.isclose(x, y, rel_tol=1e-9, abs_tol=1e-9) for x, y in zip(here, there, strict=True)
        ):
            places = " against ".join(place_text(p) if p else "none" for p in (here, there))
            return _different("coordinates", f"the coordinates of D{detector} differ: {places}")
    return _same("coordinates")


def _declared(term: Term) -> object:
    return [
        (item.count, item.shift, item.coordinate_shift, _declared(item.body))
        if isinstance(item, Repeat)
        else item
        for item in term.items
        if isinstance(item, Repeat | Declaration)
    ]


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


def _same(aspect: Aspect) -> Result:
    return Result("equivalent", aspect, f"the {aspect} agree", aspect=aspect)


def _different(aspect: Aspect, reason: str) -> Result:
    return Result("different", aspect, reason, aspect=aspect)
