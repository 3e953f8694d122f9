"""A model as one probability for each target set, for the oracles that must see all of it."""

from __future__ import annotations

from ...terms.budget import OverBudget
from ...terms.grammar import Term
from ...terms.instructions import Targets, effective, shifted, xor_fold
from ...terms.structure import scopes


def unrolled_targets(term: Term) -> int:
    """How many targets all the errors have once loops are unrolled, and one more for each."""
    return sum(s.iterations * sum(1 + len(e.targets) for e in s.body.errors) for s in scopes(term))


def fused_errors(term: Term, max_targets: int) -> dict[Targets, float]:
    """Every target set that can be flipped. Raises OverBudget before it unrolls too much."""
    if unrolled_targets(term) > max_targets:
        raise OverBudget
    fused: dict[Targets, float] = {}
    for scope in scopes(term):
        errors = [(effective(error.targets), float(error.p)) for error in scope.body.errors]
        for offset in scope.offsets() if errors else ():
            for written, p in errors:
                targets = shifted(written, offset)
                fused[targets] = float(xor_fold(fused[targets], p)) if targets in fused else p
    return {targets: p for targets, p in fused.items() if p and targets}
