"""Pairing the detectors of the long loops that two sides share, wherever each side has them."""

from __future__ import annotations

from collections.abc import Iterator

from ....terms.grammar import Term
from ....terms.instructions import detectors_of
from ....terms.structure import scopes
from ....terms.text.syntax import Program
from ...pair import Pair
from ...renumbering import Stretch

# A loop with fewer detectors is unrolled in no time.
_LONG = 5_000


def alignments(pair: Pair) -> Iterator[list[Stretch]]:
    """Guesses at which detectors the loops share, the likeliest first. None without long loops."""
    if pair.circuits:
        found = [_in_circuit(circuit.program) for circuit in pair.circuits]
    else:
        found = [_in_model(model.term) for model in pair.own_models]
    a, b = ([(start, length) for start, length in side if length >= _LONG] for side in found)
    if a != b and [length for _, length in a] == [length for _, length in b]:
        yield [Stretch(old, new, length) for (new, length), (old, _) in zip(a, b, strict=True)]
    if a and b:
        yield []


def _in_circuit(program: Program) -> Iterator[tuple[int, int]]:
    from ....terms.text.circuits import detectors_made

    start = 0
    for length in map(detectors_made, program):
        yield start, length
        start += length


def _in_model(term: Term) -> Iterator[tuple[int, int]]:
    end = 0
    for block in term.blocks:
        named = (i.targets for scope in scopes(block.body) for i in scope.body.instructions)
        if detectors := [d for targets in named for d in detectors_of(targets)]:
            start = max(min(detectors), end)
            end = start + block.count * block.shift
            yield start, end - start
