"""The paper's hybrid procedure, made safe for models whose scopes share detectors too.

Classes are drawn over the scopes of both models at once, and by shared detectors as well as shared
observables. No target is then in two classes, so the models agree exactly when each class does.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from ....terms.gf2 import Span, ones, vector_of
from ....terms.grammar import Term
from ....terms.groups import classes
from ....terms.instructions import Error, Probability, shifted
from ....terms.limits import MAX_HYBRID_ERRORS
from ....terms.structure import Scope, all_errors, scopes
from ...verdict import Result, Tolerance
from .normal_form import compare_scopes, is_large, reaches_half
from .normaliser import normalise
from .separation import detector_links, observable_links

METHOD = "hybrid"
_MAX_ELIMINATION_STEPS = 5_000_000
_MAX_BITS = 1 << 32


def compare(a: Term, b: Term, tolerance: Tolerance, budget: int = MAX_HYBRID_ERRORS) -> Result:
    left, right = _live_scopes(a), _live_scopes(b)
    both = left + right
    # Fusing through a p near 1 rounds in absolute terms, which a relative tolerance cannot cover.
    flips = not tolerance.exact and any(2 * e.p > 1 for e in chain(all_errors(a), all_errors(b)))
    undecided = None
    for members in classes(len(both), chain(observable_links(both), detector_links(both))):
        in_a = [both[index] for index in members if index < len(left)]
        in_b = [both[index] for index in members if index >= len(left)]
        result = _compare_class(in_a, in_b, tolerance, budget)
        if result.verdict == "different" and flips:
            loose = replace(tolerance, atol=min(tolerance.atol + max(tolerance.rtol, 1e-12), 0.5))
            if _compare_class(in_a, in_b, loose, budget).verdict != "different":
                result = Result("undecided", METHOD, "rounding near p = 1 may explain the gap")
        if result.verdict == "different":
            return replace(result, method=METHOD)
        if result.verdict == "undecided":
            undecided = replace(result, method=METHOD)
    if undecided is not None:
        return undecided
    return Result("equivalent", METHOD, "the models agree on every coherence class")


def _live_scopes(term: Term) -> list[Scope]:
    return [scope for scope in scopes(normalise(term)) if scope.iterations and scope.body.errors]


def _loops(scope: Scope) -> list[tuple[int, int]]:
    return [(block.count, block.shift) for block in scope.around]


def _compare_class(a: list[Scope], b: list[Scope], tolerance: Tolerance, budget: int) -> Result:
    if len(a) == len(b) and list(map(_loops, a)) == list(map(_loops, b)):
        result = compare_scopes(list(zip(a, b, strict=True)), tolerance)
        if result.verdict != "undecided":
            return result
    size = sum(scope.iterations * len(scope.body.errors) for scope in a + b)
    if size > budget:
        reason = f"a class that spans scopes unrolls to {size:,} errors; the budget is {budget:,}"
        return Result("undecided", METHOD, reason)
    flat_a, flat_b = _flattened(a), _flattened(b)
    result = compare_scopes([(flat_a, flat_b)], tolerance)
    if result.verdict == "undecided" and reaches_half([flat_a, flat_b], tolerance):
        return _compare_with_halves(flat_a.body, flat_b.body, tolerance)
    return result


def _flattened(group: list[Scope]) -> Scope:
    errors = [
        Error(error.p, shifted(error.targets, offset))
        for scope in group
        for offset in scope.offsets()
        for error in scope.body.errors
    ]
    return Scope.top(normalise(Term(tuple(errors))))


def _compare_with_halves(a: Term, b: Term, tolerance: Tolerance) -> Result:
    """Reduce flat terms to the paper's language, p < 1/2, in which normal forms decide."""
    halves = sum(2 * error.p == 1 for error in a.errors + b.errors)
    if halves * len(a.items + b.items) > _MAX_ELIMINATION_STEPS:
        return Result("undecided", METHOD, "too many sets with p = 1/2 to eliminate")
    order = sorted({target for error in a.errors + b.errors for target in error.targets})
    if len(order) * len(a.items + b.items) > _MAX_BITS:
        return Result("undecided", METHOD, "too many targets to eliminate the sets with p = 1/2")
    place = {target: at for at, target in enumerate(order)}
    in_a, in_b = (
        [(e.p, vector_of(place[t] for t in e.targets)) for e in term.errors] for term in (a, b)
    )
    span_a, span_b = (Span(None, (v for p, v in own if 2 * p == 1)) for own in (in_a, in_b))
    (rest_a, flip_a), (rest_b, flip_b) = (
        _below_half(own, span, order) for own, span in ((in_a, span_a), (in_b, span_b))
    )
    same_halves = len(span_a) == len(span_b) and all(vector in span_b for vector in span_a.basis)
    if same_halves and flip_a ^ flip_b in span_a:
        pair = Scope.top(rest_a), Scope.top(rest_b)
        return replace(compare_scopes([pair], tolerance), differences=(), total_differences=0)
    if any(is_large(error.p, tolerance) for error in rest_a.errors + rest_b.errors):
        return Result("undecided", METHOD, "a p too near 1/2 to tell what it hides")
    return Result("different", METHOD, "the certain flips, or what p = 1/2 hides, differ")


def _below_half(
    errors: list[tuple[Probability, int]], halves: Span, order: list[int]
) -> tuple[Term, int]:
    """The errors modulo the halves with their certain flips taken out, and the XOR of those."""
    rest, flip = [], 0
    for p, vector in errors:
        flip ^= vector if 2 * p > 1 else 0
        targets = tuple([order[at] for at in ones(halves.reduced(vector)[0])])
        rest.append(Error(min(p, 1 - p), targets))
    return normalise(Term(tuple(rest))), flip
