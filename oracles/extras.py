"""What a model says besides its distribution: decompositions, coordinates and counts."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from demfuzz.oracles.periodic.compare import compare_terms
from demfuzz.oracles.verdict import Aspect, OverBudget, Result, Tolerance
from demfuzz.terms.grammar import Error, Item, Targets, Term, effective, shifted, target_names
from demfuzz.terms.model import Model
from demfuzz.terms.structure import (
    all_errors,
    declaration_count,
    map_errors,
    scopes,
    skeleton,
    target_counts,
    unroll,
    unrolled_declarations,
    unrolled_size,
)
from demfuzz.terms.text.reader import MAX_OBSERVABLE

MAX_UNROLLED = 2_000_000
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
        if len(parts) < 2 or not whole:
            return error
        start = min([t for part in parts for t in part if t >= 0], default=0)
        anchor = min([t for t in whole if t >= 0], default=start)
        pattern = (
            (start - anchor,),
            *sorted(shifted(part, -start) for part in parts),
        )
        label = patterns.setdefault(pattern, ~(MAX_OBSERVABLE + 1 + len(patterns)))
        return Error(error.p, (*whole, label))

    terms = map_errors(a.term, labelled), map_errors(b.term, labelled)
    result = compare_terms(*terms, tolerance, witness=False)
    if result.verdict != "different":
        return replace(result, aspect="decomposition")
    targets = [t for t in result.differences[0].indices if ~t <= MAX_OBSERVABLE]
    names = " ".join(target_names(targets))
    return _different("decomposition", f"the decomposition (^) of {names} differs")


def compare_coordinates(a: Model, b: Model, tolerance: Tolerance) -> Result:
    try:
        in_a, in_b = coordinates_of(a), coordinates_of(b)
    except OverBudget:
        if _declared(a.outline) == _declared(b.outline):
            return _same("coordinates")
        reason = f"more than {MAX_UNROLLED:,} detectors are declared, in loops that differ"
        return Result("undecided", "coordinates", reason, aspect="coordinates")
    for detector in sorted(in_a.keys() | in_b.keys()):
        here, there = in_a.get(detector, ()), in_b.get(detector, ())
        if len(here) != len(there) or not all(
            math.isclose(x, y, rel_tol=max(tolerance.rtol, 1e-9), abs_tol=1e-9)
            for x, y in zip(here, there, strict=True)
        ):
            places = " against ".join(place_text(p) if p else "none" for p in (here, there))
            return _different("coordinates", f"the coordinates of D{detector} differ: {places}")
    return _same("coordinates")


def _declared(term: Term) -> object:
    return skeleton(term), [
        (scope.body.declarations, [block.coordinate_shift for block in scope.around])
        for scope in scopes(term)
    ]


def place_text(place: Place) -> str:
    return "(" + ", ".join(f"{x:.12g}" for x in place) + ")"


def as_place(coordinates: tuple[int | Fraction, ...]) -> Place:
    return tuple([float(max(min(x, 1e308), -1e308)) for x in coordinates])


def coordinates_of(model: Model, limit: int = MAX_UNROLLED) -> dict[int, Place]:
    """Each detector that has coordinates. As in Stim, its first declaration counts."""
    if declaration_count(model.outline) > limit:
        raise OverBudget
    places: dict[int, Place] = {}
    for declaration in unrolled_declarations(model.outline):
        places.setdefault(declaration.target, as_place(declaration.coordinates))
    return {detector: place for detector, place in places.items() if place}


def detectors_by_place(model: Model, limit: int = MAX_UNROLLED) -> dict[Place, list[int]]:
    found = defaultdict(list)
    for detector, place in sorted(coordinates_of(model, limit).items()):
        found[tuple([round(x, 9) for x in place])].append(detector)
    return found


def pairing(b: Model, like: Model) -> dict[int, int]:
    """For each detector of `b`, the other model's detector at the same place."""
    theirs = detectors_by_place(like)
    return {
        old: new
        for place, group in detectors_by_place(b).items()
        for old, new in zip(group, theirs.get(place, ()), strict=False)
    }


def renumbered(b: Model, like: Model) -> tuple[Model, str | None]:
    """`b` with the other model's index for each place, and a doubt if the pairing is a guess."""
    if max(unrolled_size(b.term), unrolled_size(like.term)) > MAX_UNROLLED:
        raise OverBudget
    theirs, ours = detectors_by_place(like), detectors_by_place(b)
    doubt = None
    for model, places in ((like, theirs), (b, ours)):
        placed = {detector for group in places.values() for detector in group}
        used = {t for error in all_errors(unroll(model.term)) for t in error.targets if t >= 0}
        if shared := next((group for group in places.values() if len(group) > 1), None):
            doubt = f"{model.name}: D{shared[0]} and D{shared[1]} have the same coordinates"
        elif used - placed:
            doubt = f"{model.name}: D{min(used - placed)} has no coordinates"
    index = pairing(b, like)
    taken = {d for places in (theirs, ours) for group in places.values() for d in group}
    spare = max(target_counts(like.term)[0], target_counts(b.term)[0])

    def moved(target: int) -> int:
        return index.get(target, target + spare if target in taken else target)

    items: list[Item] = [
        *(replace(e, targets=tuple(map(moved, e.targets))) for e in unroll(b.term).errors),
        *(replace(d, target=moved(d.target)) for d in unrolled_declarations(b.term)),
    ]
    return Model(Term(tuple(items)), b.name), doubt


def _same(aspect: Aspect) -> Result:
    return Result("equivalent", aspect, f"the {aspect} agree", aspect=aspect)


def _different(aspect: Aspect, reason: str) -> Result:
    return Result("different", aspect, reason, aspect=aspect)
