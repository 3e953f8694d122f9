"""Algorithm 1."""

from dataclasses import replace

from ...terms.grammar import Item, Term
from ...terms.instructions import Error, effective, xor_fold
from ...terms.instructions import display_rank as rank


def normalise(term: Term) -> Term:
    """Each scope's errors reduced, sorted and fused; then its declarations; then its blocks."""
    reduced = [(sorted(map(rank, effective(error.targets))), error.p) for error in term.errors]
    # Largest p first: certain flips then cancel before they can round away a small error.
    reduced.sort(key=lambda pair: (pair[0], -pair[1]))
    fused: list[Error] = []
    for ranks, p in reduced:
        targets = tuple([-index if is_observable else index for is_observable, index in ranks])
        if fused and fused[-1].targets == targets:
            p = min(xor_fold(fused.pop().p, p), 1.0)
        fused.append(Error(p, targets))
    items: list[Item] = [error for error in fused if error.p and error.targets]
    items += term.declarations
    for block in term.blocks:
        items.append(replace(block, body=normalise(block.body)))
    return Term(tuple(items))
