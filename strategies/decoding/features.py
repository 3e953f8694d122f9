"""A model's features, where each part between `^` counts too: to a matcher it is an edge."""

from __future__ import annotations

from ...terms.instructions import detectors_of, display_rank, effective
from ...terms.structure import all_errors, unroll
from ...terms.text.reader import generated_term
from ...terms.text.syntax import Program, walk
from ..dem import features as of_models
from ..dem.words import is_error
from ..shapes import Features

FEATURES = of_models.FEATURES | {
    "undecomposed": "three or more detectors with no ^ between them",
    "duplicates": "two errors, or parts of errors, on the same target set",
    "unsorted-targets": "targets out of their usual order, with no ^ between them",
    "undetectable": "an error, or a part of one, with observables and no detector",
    "same-detectors": "two errors, or parts of errors, that differ only in their observables",
}
# Nearly every decoder mishandles a negative weight, and no real model has one.
OPT_IN = of_models.OPT_IN | {"above-half", "near-one", "certain"}
# There is no answer without the first, and hardly long odds without the second.
NEUTRAL = frozenset({"observables", "tiny-probability"})
# The first brings the second with it: no ordinary error repeats a target but across a `^`.
_COMES_WITH = {"undecomposed": "hyperedge", "repeated-target": "separator"}
# No margin needs a probability below this, so one that stays is a cause.
_LEAST_FOR_A_MARGIN = 1e-7


def features_of(program: Program) -> Features:
    found = of_models.features_of(program)
    if found.isdisjoint(("separator", "hyperedge")):
        return found
    term = generated_term(program)
    errors = all_errors(term) if "huge-count" in found else unroll(term).errors
    written = [part for error in errors for part in error.parts]
    parts = [part for part in map(effective, written) if part]
    edges = set(map(detectors_of, parts))
    tests = {
        "undecomposed": any(len(edge) > 2 for edge in edges),
        "undetectable": () in edges,
        "same-detectors": len(edges) < len(set(parts)),
        "duplicates": len(set(parts)) < len(parts),
        "unsorted-targets": any(list(part) != sorted(part, key=display_rank) for part in written),
    }
    return (found - {"unsorted-targets"}).union(name for name, holds in tests.items() if holds)


def sizes_of(program: Program) -> dict[str, int]:
    """How rare an error has to be depends on its rivals, so that tells no two bugs apart."""
    return of_models.sizes_of(program) | {"tiny-probability": 0}


def blame(program: Program, has: Features, output: Program) -> tuple[Features, Features]:
    """A fault that needs no more than an observable explains every other, which has one too."""
    if "hyperedge" in has:  # its `^` may have gone on the way
        has |= features_of(program) & {"undecomposed"}
    is_tiny = any(is_error(s) and 0 < s.args[0] < _LEAST_FOR_A_MARGIN for s in walk(program))
    needs = has - (NEUTRAL - {"tiny-probability"} if is_tiny else NEUTRAL)
    plain = frozenset({"observables"})
    return needs.difference(map(_COMES_WITH.get, needs)) or plain, plain
