"""A proof that needs no unrolling: like loops, with bodies and surroundings that each agree."""

from __future__ import annotations

from ...terms.text.syntax import Program, Statement
from ..verdict import Budget
from .behaviour import Behaviour, disagreement
from .lockstep import is_long
from .noiseless import spelling
from .run import NoiselessRun, Wires


def agree_piecewise(a: Program, b: Program, budget: Budget) -> bool:
    """False proves nothing: a gate may have moved from one piece to the next."""
    (pieces_a, loops_a), (pieces_b, loops_b) = _cut(a), _cut(b)
    return (
        [loop.targets for loop in loops_a] == [loop.targets for loop in loops_b]
        and all(
            agree_piecewise(here.body or (), there.body or (), budget)
            for here, there in zip(loops_a, loops_b, strict=True)
        )
        and all(_agree(*both, budget) for both in zip(pieces_a, pieces_b, strict=True))
    )


def _cut(program: Program) -> tuple[list[Program], list[Statement]]:
    pieces: list[list[Statement]] = [[]]
    loops = []
    for statement in program:
        if _has_long_loop(statement):
            loops.append(statement)
            pieces.append([])
        else:
            pieces[-1].append(statement)
    return list(map(tuple, pieces)), loops


def _has_long_loop(statement: Statement) -> bool:
    return is_long(statement) or any(map(_has_long_loop, statement.body or ()))


def _agree(a: Program, b: Program, budget: Budget) -> bool:
    """With results in the same order, whatever the results before them were."""
    if spelling(a) == spelling(b):
        return True
    wires = Wires.of(a + b, after_results=True)
    here, there = (Behaviour.of(NoiselessRun(wires, budget).do(program)) for program in (a, b))
    return (
        len(here.results) == len(there.results)
        and len(here.run.detectors) == len(there.run.detectors)
        and here.stabilisers.keys() == there.stabilisers.keys()
        and disagreement(here, there, {result: result for result in here.results}, budget) is None
    )
