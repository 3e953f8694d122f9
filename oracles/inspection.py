"""What a model's structure is, and which methods are complete for it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain

from ..terms.grammar import Term
from ..terms.structure import Scope, all_errors, scopes, target_counts
from . import exact
from .periodic.overlay import overlay
from .periodic.runs import Run, loops_of, run_at
from .periodic.tally import Tally
from .scoped import hybrid, separation
from .verdict import Budget, OverBudget

_STEPS = 1_000_000


@dataclass(frozen=True)
class Inspection:
    scopes: list[Scope]
    detectors: int
    observables: int
    # None where the loops are too irregular to tell.
    detector_separated: bool | None
    observable_separated: bool
    coherence_classes: list[list[Scope]]
    # For each method: whether it decides against a model of the same shape, and why.
    completeness: dict[str, tuple[bool, str]]


def inspect(term: Term) -> Inspection:
    group = scopes(term)
    detectors, observables = target_counts(term)
    apart = is_detector_separated(group)
    observable_separated = separation.is_separated(term, observables=True)
    below_half = all(2 * error.p < 1 for error in all_errors(term))
    links = chain(separation.observable_links(group), separation.detector_links(group))
    spanning = [group[i] for c in separation.classes(len(group), links) if len(c) > 1 for i in c]
    to_unroll = sum(scope.iterations * len(scope.body.errors) for scope in spanning)
    unrolled = sum(scope.iterations * len(scope.body.errors) for scope in group)
    width = detectors + observables
    if unrolled <= exact.MAX_ERRORS:
        width = len(
            {
                t + at * (t >= 0)
                for s in group
                for t in separation.named_targets(s)
                for at in s.offsets()
            }
        )
    if not below_half:
        normal_form = False, "some p is 1/2 or more"
    elif spanning:
        normal_form = False, "scopes share targets, so differing normal forms prove nothing"
    else:
        normal_form = True, "against a model with the same skeleton and allocation of targets"
    completeness = {
        "normal-form": normal_form,
        "hybrid": (2 * to_unroll <= hybrid.MAX_UNROLLED_ERRORS, f"unrolls {to_unroll:,} errors"),
        "periodic": (True, "whatever the counts, within its budget for irregular strides"),
        "exact": (exact.fits(width, 2 * unrolled), f"{width:,} targets, {unrolled:,} errors"),
        "sampling": (False, "can show a difference, never an equivalence"),
    }
    classes = separation.coherence_classes(term)
    return Inspection(
        group, detectors, observables, apart, observable_separated, classes, completeness
    )


def is_detector_separated(group: list[Scope]) -> bool | None:
    """Overlay every scope's detectors, each marked with its scope's number and the square of it."""
    runs: list[Run] = []
    for index, scope in enumerate(group):
        marks = Tally(terms=1, flips=index), Tally(terms=index * index)
        named = separation.named_targets(scope) if scope.iterations else ()
        runs += [run_at((t,), loops_of(scope)[0], *marks) for t in named if t >= 0]
    try:
        cells = overlay(runs, Budget(_STEPS + 40 * len(runs)))
    except OverBudget:
        return None
    # The marks at a detector have no variance exactly when they all come from one scope.
    return all(cell.a.terms * cell.b.terms == cell.a.flips**2 for cell in cells)
