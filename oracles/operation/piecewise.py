"""A proof that needs no unrolling: like loops, with bodies and surroundings that each agree."""

from __future__ import annotations

from dataclasses import replace

from ...terms.budget import Budget
from ...terms.gates import READOUTS
from ...terms.targets import lookbacks
from ...terms.text.circuits import records_made
from ...terms.text.syntax import Program, Statement, without
from .behaviour import Behaviour, Pairing, disagreement
from .lockstep import has_long_loop
from .noiseless import spelling
from .reordering import find_pairing
from .run import NoiselessRun, Wires


def agree_piecewise(a: Program, b: Program, budget: Budget) -> list[Pairing] | None:
    """How each piece's results pair up. None proves nothing: a gate may have changed pieces."""
    (pieces_a, counts_a), (pieces_b, counts_b) = _cut(a), _cut(b)
    if counts_a != counts_b:
        return None
    reach, pairings = max(map(_reach, pieces_a + pieces_b)), []
    for at, (here, there) in enumerate(zip(pieces_a, pieces_b, strict=True), 1):
        if spelling(here) != spelling(there):
            if (pairing := _pairing(here, there, reach * (at < len(pieces_a)), budget)) is None:
                return None
            pairings.append(pairing)
    return pairings


def _cut(program: Program) -> tuple[list[Program], list[object]]:
    """The stretches between the braces of long loops, and how those loops nest."""
    pieces: list[Program] = []
    counts: list[object] = []
    latest: list[Statement] = []
    for statement in program:
        if has_long_loop((statement,)):
            inside, inner_counts = _cut(statement.body or ())
            pieces += [tuple(latest), *inside]
            counts.append((statement.targets, inner_counts))
            latest = []
        else:
            latest.append(statement)
    return [*pieces, tuple(latest)], counts


def _reach(program: Program) -> int:
    """How far before its own start it looks back."""
    furthest = made = 0
    for statement in program:
        backs = lookbacks(statement.targets) if statement.body is None else [_reach(statement.body)]
        furthest = max(furthest, max(backs, default=0) - made)
        made += records_made(statement)
    return furthest


def _pairing(a: Program, b: Program, reach: int, budget: Budget) -> Pairing | None:
    """Whatever the results before them were. The last `reach` may be named later, so they stay."""
    wires = Wires.of(a + b, max(_reach(without(piece, *READOUTS)) for piece in (a, b)))
    here, there = (Behaviour.of(NoiselessRun(wires, budget).run(piece)) for piece in (a, b))
    shapes = [(len(s.results), len(s.run.detectors), s.stabilisers.keys()) for s in (here, there)]
    if shapes[0] != shapes[1]:
        return None
    as_recorded = {result: result for result in here.results}
    if disagreement(here, there, as_recorded, budget) is None:
        return as_recorded
    staying = range(max(len(as_recorded) - reach, 0), len(as_recorded))
    pins = {len(here.run.detectors) + result: frozenset([result]) for result in staying}
    here, there = (replace(side, declared={**side.declared, **pins}) for side in (here, there))
    found = find_pairing(here, there, as_recorded, budget)
    return found if found and disagreement(here, there, found, budget) is None else None
