"""Algorithm 1."""

from dataclasses import replace

from ....terms.budget import heeding
from ....terms.grammar import Item, Repeat, Term
from ....terms.instructions import Declaration, Error, effective, xor_fold
from ....terms.instructions import display_rank as rank


def normalise(term: Term) -> Term:
    """Each scope's errors reduced, sorted and fused; then its declarations; then its blocks."""
    reduced = [
        (sorted(map(rank, effective(error.targets))), error.p) for error in heeding(term.errors)
    ]
    # Largest p first: certain flips then cancel before they can round away a small error.
    reduced.sort(key=lambda pair: (pair[0], -pair[1]))
    fused: list[Error] = []
    for ranks, p in heeding(reduced):
        targets = tuple([-index if is_observable else index for is_observable, index in ranks])
        if fused and fused[-1].targets == targets:
            p = min(xor_fold(fused.pop().p, p), 1.0)
        fused.append(Error(p, targets))
    items: list[Item] = [error for error in fused if error.p and error.targets]
    return Term((*items, *_declarations_and_blocks(term)))


def _declarations_and_blocks(term: Term) -> list[Item]:
    """Stim keeps a detector's first coordinates, so none passes a block that may declare it."""
    first: list[Item] = []
    rest: list[Item] = []
    declared, unseen = -1, []
    for item in term.items:
        if isinstance(item, Repeat):
            rest.append(replace(item, body=normalise(item.body)))
            unseen.append(item)
        elif isinstance(item, Declaration):
            while unseen:
                declared = max(declared, _last_declared(unseen.pop()))
            (rest if 0 <= item.target <= declared else first).append(item)
    return first + rest


def _last_declared(block: Repeat) -> int:
    """The highest detector that any iteration declares; negative if there is none."""
    inside = [_last_declared(inner) for inner in block.body.blocks]
    last = max(inside + [item.target for item in block.body.declarations], default=-1)
    return last + (block.count - 1) * block.shift if last >= 0 and block.count else -1
