"""What a model's structure is, and which methods are complete for it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, pairwise

from ...terms.budget import Budget, OverBudget
from ...terms.errors import count_text
from ...terms.grammar import Term
from ...terms.groups import classes
from ...terms.instructions import Error, detectors_of
from ...terms.limits import MAX_HYBRID_ERRORS
from ...terms.model import Model
from ...terms.structure import Scope, all_errors, scopes, target_counts, with_errors
from . import exact
from .periodic.overlay import overlay
from .periodic.runs import Run, loops_of, run_at
from .periodic.tally import Tally
from .scoped import separation

_STEPS = 1_000_000
# Past this many targets, once unrolled, they are not listed to be counted.
_MAX_LISTED_TARGETS = 1_000_000


@dataclass(frozen=True)
class Inspection:
    # Their errors may be merged, so they tell which targets are named and not how often.
    scopes: list[Scope]
    # How many errors are written in each scope.
    errors: list[int]
    detectors: int
    observables: int
    # None where the loops are too irregular to tell.
    detector_separated: bool | None
    observable_separated: bool
    coherence_classes: list[list[Scope]]
    # For each method: whether it decides against a model of the same shape, and why.
    completeness: dict[str, tuple[bool, str]]


def inspect(model: Model) -> Inspection:
    term, errors = _condensed(model)
    group = scopes(term)
    detectors, observables = target_counts(term)
    observable_separated = separation.is_separated(term, observables=True)
    below_half = all(2 * error.p < 1 for error in all_errors(term))
    links = chain(separation.observable_links(group), separation.detector_links(group))
    spanning = [i for c in classes(len(group), links) if len(c) > 1 for i in c]
    run = [scope.iterations * n if n else 0 for scope, n in zip(group, errors, strict=True)]
    to_unroll, unrolled = sum(run[i] for i in spanning), sum(run)
    width = _targets_reached(group) if unrolled <= exact.MAX_ERRORS else None
    width = detectors + observables if width is None else width
    if not below_half:
        normal_form = False, "some p is 1/2 or more"
    elif spanning:
        normal_form = False, "scopes share targets, so differing normal forms prove nothing"
    else:
        normal_form = True, "against a model with the same skeleton and allocation of targets"
    completeness = {
        "normal-form": normal_form,
        "hybrid": (
            2 * to_unroll <= MAX_HYBRID_ERRORS,
            f"unrolls {count_text(to_unroll)} errors",
        ),
        "periodic": (True, "whatever the counts, within its budget for irregular strides"),
        "exact": (
            exact.fits(width, 2 * unrolled),
            f"{count_text(width)} targets, {count_text(unrolled)} errors",
        ),
        "sampling": (False, "can show a difference, never an equivalence"),
    }
    apart = is_detector_separated(group)
    coherent = separation.coherence_classes(term)
    return Inspection(
        group, errors, detectors, observables, apart, observable_separated, coherent, completeness
    )


def _condensed(model: Model) -> tuple[Term, list[int]]:
    """The term, and each scope's number of errors. A large one's are merged into one a scope."""
    if (found := model.scoped_tables()) is None:
        return model.term, [len(scope.body.errors) for scope in scopes(model.term)]
    merged = ((Error(float(t.p.max()), t.named()),) if len(t) else () for t in found.tables)
    return with_errors(found.outline, merged), list(map(len, found.tables))


def _targets_reached(group: list[Scope]) -> int | None:
    named = [(scope, targets) for scope in group if (targets := separation.named_targets(scope))]
    if sum(scope.iterations * len(targets) for scope, targets in named) > _MAX_LISTED_TARGETS:
        return None
    return len({t + at * (t >= 0) for s, targets in named for at in s.offsets() for t in targets})


def is_detector_separated(group: list[Scope]) -> bool | None:
    """Overlay every scope's detectors, each marked with its scope's number and the square of it."""
    named = [
        (scope, detectors)
        for scope in group
        if (detectors := detectors_of(separation.named_targets(scope))) and scope.iterations
    ]
    ranges = sorted((min(detectors), max(detectors) + scope.reach) for scope, detectors in named)
    if all(high < low for (_, high), (low, _) in pairwise(ranges)):
        return True
    written = [target for _, detectors in named for target in detectors]
    if len(set(written)) < len(written):
        return False
    # A step costs more for each loop around it, and for each word of its numbers.
    weight = (
        max(len(scope.around) // 2 + scope.reach.bit_length() // 128 for scope, _ in named) or 1
    )
    if weight * len(written) > _STEPS:
        return None
    runs: list[Run] = []
    for index, (scope, detectors) in enumerate(named):
        loops, marks = loops_of(scope)[0], (Tally(terms=1, flips=index), Tally(terms=index * index))
        runs += [run_at((t,), loops, *marks) for t in detectors]
    try:
        cells = overlay(runs, Budget((_STEPS + 40 * len(runs)) // weight))
    except OverBudget:
        return None
    # The marks at a detector have no variance exactly when they all come from one scope.
    return all(cell.a.terms * cell.b.terms == cell.a.flips**2 for cell in cells)
